"""Running a study: its trials in blocks, anywhere, with what is finished kept."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.plan import Plan
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._random import SeedLike, resolve_seed
from ucframe._runtime import memory, parallel
from ucframe._runtime.arguments import whole_number
from ucframe._studies import checkpoint as checkpoints
from ucframe._studies import cover, discrepancy, same_words
from ucframe._studies.study import Study

Kind = Literal["cover-time", "discrepancy"]

# Edges times trials in one block: well under a second, which is all that a kill can cost.
_BLOCK_EDGES = 1 << 22
# On a tiny graph a trial's cost is no longer its edges, and the line in a checkpoint grows long.
_BLOCK_TRIALS = 4096
# A trial's number and value as Python integers in a dict, and its place in two arrays.
_BYTES_PER_TRIAL = 150


def cover_times(
    family: Family,
    trials: int,
    rng: SeedLike = None,
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study:
    """The steps that the paper's backward walk takes to see every vertex, divided by the edges.

    Each walk starts at the tail of a uniform edge. The graph is stored, at about 50 bytes an edge.

    Args:
        family: The set of words.
        trials: How many independent walks to take.
        rng: A seed, a NumPy Generator, or None for the checkpoint's seed or else a new one.
        jobs: How many threads share the trials. The result is the same.
        executor: Runs the trials in place of threads: a process pool, say, or Dask's.
        checkpoint: A file that keeps finished trials. Those already there are not run again.

    Returns:
        A `Study` with one float for each trial.

    Raises:
        InputError: An argument is not valid, or the checkpoint is in use or from another study.
        NoCycleError: The set is empty, unbalanced or disconnected.
        TooLargeError: The job needs more memory or threads than are at hand.

    Examples:
        >>> import ucframe
        >>> study = ucframe.cover_times(ucframe.family("permutations", n=3), 200, rng=1)
        >>> round(study.mean, 1)
        0.5
    """
    [study] = run_studies("cover-time", [family], trials, rng, jobs, executor, checkpoint)
    return study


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

    Args:
        family: The set of words, over at most 2,048 symbols.
        trials: How many independent cycles to measure.
        rng: A seed, a NumPy Generator, or None for the checkpoint's seed or else a new one.
        jobs: How many threads share the trials. The result is the same.
        executor: Runs the trials in place of threads: a process pool, say, or Dask's.
        checkpoint: A file that keeps finished trials. Those already there are not run again.

    Returns:
        A `Study` with one integer for each trial.

    Raises:
        InputError: An argument is not valid, or the checkpoint is in use or from another study.
        NoCycleError: The set is empty, unbalanced or disconnected.
        TooLargeError: There are too many symbols, or too little memory or too few threads.

    Examples:
        >>> import ucframe
        >>> ucframe.discrepancies(ucframe.family("debruijn", n=6), 4, rng=1).values.tolist()
        [11, 7, 12, 12]
    """
    [study] = run_studies("discrepancy", [family], trials, rng, jobs, executor, checkpoint)
    return study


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
    trials, jobs = whole_number("trials", trials, 1), whole_number("jobs", jobs, 1)
    if not isinstance(checkpoint, str | PathLike | None):
        raise InputError(f"checkpoint must be the path of a file, not {checkpoint!r}")
    memory.require(trials * _BYTES_PER_TRIAL, f"keeping {trials:,} trials")
    for family in reversed(families):
        _plan(kind, family, jobs)
    seed = resolve_seed(rng)
    with contextlib.ExitStack() as stack:
        saved = None
        if checkpoint is not None:
            about = {"study": kind, "families": [*map(same_words.header_name, families)]}
            saved = stack.enter_context(checkpoints.opened(Path(checkpoint), about))
            if rng is None and saved.seed is not None:
                seed = saved.seed
            saved.begin(seed)
        for row, family in enumerate(families):
            stage = f"row {row + 1} of {len(families)}" if len(families) > 1 else "trials"
            graph = FamilyGraph(_plan(kind, family, jobs))
            yield _run_row(kind, graph, trials, seed, jobs, executor, saved, row, stage)


def _run_row(
    kind: Kind,
    graph: FamilyGraph,
    trials: int,
    seed: int,
    jobs: int,
    executor: Executor | None,
    saved: checkpoints.Checkpoint | None,
    row: int,
    stage: str,
) -> Study:
    task: Callable[[range], list[int]] = partial(discrepancy.of_samples, graph, seed)
    quick_trials = length = min(max(1, _BLOCK_EDGES // graph.size), _BLOCK_TRIALS)
    if kind == "cover-time":
        task, length = cover.CoverWalks(graph, seed), max(length, cover.LANES)
    done, words = {}, ""
    if saved:
        done, words = saved.done[row], same_words.digest(graph)
        drawn_from = graph if kind == "discrepancy" else None
        same_words.require(saved, row, words, task, quick_trials, drawn_from)

    work = _missing(done, trials, min(length, math.ceil(trials / jobs)))
    for block, values in parallel.run_blocks(
        task,
        work,
        jobs=jobs,
        executor=executor,
        stage=stage,
        total=trials,
        done=trials - sum(map(len, work)),
        ordered=False,
    ):
        done.update(zip(block, values, strict=True))
        if saved:
            saved.save(row, words, block.start, values)
    counts = np.array([done[trial] for trial in range(trials)], np.int64)
    measured = counts / graph.size if kind == "cover-time" else counts
    return Study(measured, seed, graph.size, graph.graph.vertex_count)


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
