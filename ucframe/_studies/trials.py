"""Running a study: its trials in blocks, anywhere, with what is finished kept."""

import hashlib
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.plan import Plan
from ucframe._family.protocol import Family
from ucframe._family.symbols import spell
from ucframe._plugins.lookup import NamedFamily
from ucframe._random import Random, SeedLike, resolve_seed
from ucframe._runtime import memory, parallel
from ucframe._runtime.arguments import whole_number
from ucframe._runtime.progress import report
from ucframe._runtime.public import public
from ucframe._studies import cover, discrepancy
from ucframe._studies.checkpoint import Checkpoint

Kind = Literal["cover-time", "discrepancy"]

# Edges times trials in one block: well under a second, which is all that a kill can cost.
_BLOCK_EDGES = 1 << 22
_BLOCK_TRIALS = 4096
_BYTES_PER_TRIAL = 150


@public
@attrs.frozen(eq=False)
class Study:
    """The values of independent trials on one family.

    Attributes:
        values: One for each trial. Value i depends only on the seed and i.
        seed: The integer that repeats the study as `rng`.
        edges: The size of the set.
        vertices: The number of vertices in its graph.
    """

    values: NDArray[Any]
    seed: int
    edges: int
    vertices: int

    @property
    def mean(self) -> float:
        return math.fsum(self.values.tolist()) / len(self.values)

    @property
    def stderr(self) -> float:
        """The standard error of the mean; NaN for one trial."""
        count, mean = len(self.values), self.mean
        squares = math.fsum((value - mean) * (value - mean) for value in self.values.tolist())
        return math.sqrt(squares / (count - 1) / count) if count > 1 else math.nan


def cover_times(
    family: Family,
    trials: int,
    rng: SeedLike = None,
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study:
    """The steps that the paper's backward walk takes to see every vertex, divided by |S|.

    Each walk starts at the tail of a uniform edge. The trials run on `jobs` threads or on
    `executor`, with the same results. With `checkpoint`, finished trials are saved in that file,
    and those already there are not run again. The graph is stored, at about 50 bytes an edge.

    >>> import ucframe
    >>> round(cover_times(ucframe.family("permutations", n=3), 200, rng=1).mean, 1)
    0.5
    """
    return next(run_studies("cover-time", [family], trials, rng, jobs, executor, checkpoint))


def discrepancies(
    family: Family,
    trials: int,
    rng: SeedLike = None,
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study:
    """The `discrepancy` of each row of `sample_many(family, trials, rng)`.

    The other arguments are those of `cover_times`.

    >>> import ucframe
    >>> discrepancies(ucframe.family("debruijn", n=3), 4, rng=1).values.tolist()
    [3, 3, 3, 3]
    """
    return next(run_studies("discrepancy", [family], trials, rng, jobs, executor, checkpoint))


def run_studies(
    kind: Kind,
    families: Sequence[Family],
    trials: int,
    rng: SeedLike,
    jobs: int,
    executor: Executor | None,
    checkpoint: str | PathLike[str] | None,
) -> Iterator[Study]:
    """One study for each family, all of one seed. Every family is checked before any is run."""
    trials, jobs = (
        whole_number("trials", trials, 1),
        whole_number("jobs", jobs, 1),
    )
    memory.require(trials * _BYTES_PER_TRIAL, f"keeping {trials:,} trials")
    for family in reversed(families):
        _plan(kind, family, jobs)
    saved = None
    if checkpoint is not None:
        saved = Checkpoint(
            Path(checkpoint), {"study": kind, "families": [*map(_identity, families)]}
        )
    seed = resolve_seed(saved.seed if saved and rng is None else rng)
    if saved:
        saved.begin(seed)

    for row, family in enumerate(families):
        graph = FamilyGraph(_plan(kind, family, jobs))
        task: Callable[[range], list[int]] = partial(discrepancy.of_samples, graph, seed)
        length = min(max(1, _BLOCK_EDGES // graph.size), _BLOCK_TRIALS)
        if kind == "cover-time":
            task, length = cover.CoverWalks(graph, seed), max(length, cover.LANES)
        done = saved.done[row] if saved else {}
        work = _missing(done, trials, min(length, -(-trials // jobs)))
        results = parallel.run_blocks(task, work, jobs=jobs, executor=executor, ordered=False)
        for block, values in results:
            done.update(zip(block, values, strict=True))
            if saved:
                saved.save(row, block.start, values)
            report(f"trials on {graph.size:,} edges", len(done), trials)
        counts = np.array([done[trial] for trial in range(trials)])
        measured = counts / graph.size if kind == "cover-time" else counts
        yield Study(measured, seed, graph.size, graph.graph.vertex_count)


def _plan(kind: Kind, family: Family, jobs: int) -> Plan:
    plan = Plan(family, stored=kind == "cover-time")
    if kind == "cover-time":
        plan.require_room(1, jobs * plan.size * cover.BYTES_PER_EDGE)
    else:
        discrepancy.require_small_alphabet(len(family.symbols))
        plan.require_room(jobs)
    return plan


def _missing(done: dict[int, int], trials: int, length: int) -> list[range]:
    blocks: list[range] = []
    for is_done, run in groupby(range(trials), done.__contains__):
        if not is_done:
            gap = list(run)
            blocks += parallel.blocks(range(gap[0], gap[-1] + 1), length)
    return blocks


def _identity(family: Family) -> str:
    """What a checkpoint knows a family by: its name and parameters, or else some of its words."""
    if isinstance(family, NamedFamily):
        return family.identity
    rng = Random(0)
    words = [spell(family.random_edge(rng)) for _ in range(256)]
    return f"{family.size} words, {hashlib.sha256(str(words).encode()).hexdigest()[:16]}"
