"""Running a study: its trials in blocks, anywhere, with what is finished kept."""

import contextlib
import math
import reprlib
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import groupby, starmap
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._graphs.walks import EulerGraph
from ucframe._parallel import scheduling
from ucframe._random import SeedLike, resolve_seed
from ucframe._runtime.arguments import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._studies import checkpoint as checkpoints
from ucframe._studies import resuming, sources
from ucframe._studies.functions import find_statistic
from ucframe._studies.statistic import Statistic, Task
from ucframe._studies.study import Study

# Edges times trials in one block: well under a second, which is all that a kill can cost.
_BLOCK_EDGES = 1 << 22
# On a tiny graph a trial's cost is no longer its edges, and the line in a checkpoint grows long.
_BLOCK_TRIALS = 4096
# Where a trial's cost is unknown, blocks grow from one trial until they take about this long.
_BLOCK_SECONDS = 0.2
_MOST_GROWTH = 8
# A trial's number and value as Python numbers in a dict, and its place in two arrays.
_BYTES_PER_TRIAL = 150


def study(
    source: Family | EulerGraph,
    statistic: str | Callable[[Any], Any],
    trials: int,
    rng: SeedLike = None,
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study:
    """Measure independent uniform samples. Value i is that of sample i of `iter_samples`.

    Args:
        source: A family, or an `EulerGraph`.
        statistic: A function from a `Sample` or `EulerWalk` to an integer or a float; a name from
            `ucframe list --statistics`; or `"FILE.py:function"`, which runs that file.
        trials: How many samples to measure.
        rng: A seed, a NumPy Generator, or None for the checkpoint's seed or else a new one.
        jobs: How many threads share the trials. The result is the same.
        executor: Runs the trials in place of threads: a process pool, say, or Dask's.
        checkpoint: A file that keeps finished trials. Those already there are not run again.

    Returns:
        A `Study` with one value for each trial.

    Raises:
        InputError: An argument is not valid; the statistic raised, or gave no finite number; or
            the checkpoint is in use, or from another study or an edited statistic.
        NoCycleError: The set is empty, unbalanced or disconnected.
        TooLargeError: The job needs more memory or threads than are at hand.

    Examples:
        >>> import ucframe
        >>> family = ucframe.family("debruijn", n=4)
        >>> ucframe.study(family, lambda cycle: sum(cycle[:8]), 5, rng=1).values.tolist()
        [3, 4, 5, 6, 2]
    """
    if not isinstance(source, EulerGraph) and not hasattr(source, "word_length"):
        raise InputError(
            f"source must be a family or an EulerGraph, not {reprlib.repr(source)}; make one with"
            " ucframe.family(name, ...) or ucframe.EulerGraph(graph)"
        )
    [result] = run_studies(
        find_statistic(statistic), [source], trials, rng, jobs, executor, checkpoint
    )
    return result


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
        rng, jobs, executor, checkpoint: As for `study`.

    Returns:
        A `Study` with one float for each trial.

    Raises:
        UcframeError: As for `study`.

    Examples:
        >>> import ucframe
        >>> study = ucframe.cover_times(ucframe.family("permutations", n=3), 200, rng=1)
        >>> round(study.mean, 1)
        0.5
    """
    statistic = find_statistic("cover-time")
    [result] = run_studies(statistic, [family], trials, rng, jobs, executor, checkpoint)
    return result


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
        rng, jobs, executor, checkpoint: As for `study`.

    Returns:
        A `Study` with one integer for each trial.

    Raises:
        UcframeError: As for `study`.

    Examples:
        >>> import ucframe
        >>> ucframe.discrepancies(ucframe.family("debruijn", n=6), 4, rng=1).values.tolist()
        [11, 7, 12, 12]
    """
    statistic = find_statistic("discrepancy")
    [result] = run_studies(statistic, [family], trials, rng, jobs, executor, checkpoint)
    return result


def run_studies(
    statistic: Statistic,
    rows: Sequence[sources.Source],
    trials: int,
    rng: SeedLike,
    jobs: int,
    executor: Executor | None,
    checkpoint: str | PathLike[str] | None,
) -> Iterator[Study]:
    """One study for each source, all of one seed. Every source is checked before any is run."""
    trials, jobs = whole_number("trials", trials, 1), whole_number("jobs", jobs, 1)
    if not isinstance(checkpoint, str | PathLike | None):
        raise InputError(f"checkpoint must be the path of a file, not {checkpoint!r}")
    require_memory(trials * _BYTES_PER_TRIAL, f"keeping {trials:,} trials")
    for source in reversed(rows):
        statistic.check(source, jobs)
    seed = resolve_seed(rng)
    with contextlib.ExitStack() as stack:
        saved, of_statistic = None, {}
        if checkpoint is not None:
            about = {"study": statistic.name, "families": [*map(sources.header_name, rows)]}
            saved = stack.enter_context(checkpoints.opened(Path(checkpoint), about))
            if rng is None and saved.seed is not None:
                seed = saved.seed
            saved.begin(seed)
            of_statistic = statistic.digests()

        # A function, so that one row's graph is freed before the next is built.
        def run_row(row: int, source: sources.Source) -> Study:
            graph, task = statistic.load(source, seed)
            edges, vertices = sources.measures(graph)
            quick_trials = min(max(1, _BLOCK_EDGES // edges), _BLOCK_TRIALS)
            done, save = {}, None
            if saved:
                digests = {"words": sources.digest(graph), **of_statistic}
                drawn_from = graph if statistic.draws_cycles else None
                resuming.require_same(saved, row, digests, task, quick_trials, drawn_from)
                done, save = saved.done[row], partial(saved.save, row, digests)

            longest = min(max(quick_trials, statistic.fewest_in_block), math.ceil(trials / jobs))
            missing = _Missing(done, trials, longest if statistic.has_known_cost else 1, longest)
            stage = f"row {row + 1} of {len(rows)}" if len(rows) > 1 else "trials"
            missing.run(task, save, jobs, executor, stage)
            values = _as_array([done[trial] for trial in range(trials)])
            return Study(statistic.finish(values, edges), seed, edges, vertices)

        yield from starmap(run_row, enumerate(rows))


class _Outcome(NamedTuple):
    """What became of a block. After a failure, it has the values of the trials before that one."""

    values: list[float]
    failure: InputError | None
    seconds: float


def _attempt(task: Task, block: range) -> _Outcome:
    values, failure, began = [], None, time.perf_counter()
    try:
        for value in task(block):
            values.append(value)
    except InputError as error:
        failure = error
    return _Outcome(values, failure, time.perf_counter() - began)


class _Missing:
    """The trials that `done` lacks, which are cut into blocks as the workers need them."""

    def __init__(self, done: dict[int, float], trials: int, shortest: int, longest: int) -> None:
        self._done, self._trials = done, trials
        self._shortest, self._longest = shortest, longest
        self._timed_trials, self._seconds = 0, 0.0
        runs = groupby(range(trials), done.__contains__)
        gaps = (list(run) for is_done, run in runs if not is_done)
        self._gaps = [range(gap[0], gap[-1] + 1) for gap in gaps]

    def run(
        self,
        task: Task,
        save: Callable[[int, list[float]], None] | None,
        jobs: int,
        executor: Executor | None,
        stage: str,
    ) -> None:
        """Fill `done`, or raise the failure of the lowest trial, however the work is split."""
        failures: dict[int, InputError] = {}
        outcomes = scheduling.run_blocks(
            partial(_attempt, task),
            self._blocks(),
            jobs=jobs,
            executor=executor,
            stage=stage,
            total=self._trials,
            done=self._trials - sum(map(len, self._gaps)),
            ordered=False,
        )
        with contextlib.closing(outcomes):
            for block, (values, failure, seconds) in outcomes:
                self._done.update(enumerate(values, block.start))
                if save and values:
                    save(block.start, values)
                if failure:
                    failures[block.start + len(values)] = failure
                lowest = min(failures, default=0)
                if failures and all(trial in self._done for trial in reversed(range(lowest))):
                    raise failures[lowest]
                self._timed_trials += len(values)
                self._seconds += seconds

    def _blocks(self) -> Iterator[range]:
        for gap in self._gaps:
            while block := gap[: self._next_length()]:
                gap = gap[len(block) :]
                yield block

    def _next_length(self) -> int:
        growth = _BLOCK_SECONDS / max(self._seconds, _BLOCK_SECONDS / _MOST_GROWTH)
        return min(max(self._shortest, int(growth * self._timed_trials)), self._longest)


def _as_array(values: list[float]) -> NDArray[Any]:
    if float in map(type, values):
        return np.array(values, np.float64)
    try:
        return np.array(values, np.int64)
    except OverflowError:
        return np.array(values, object)
