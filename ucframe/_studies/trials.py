"""Running a study: the public functions, and the steps for each of its sources."""

import contextlib
import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import cache
from itertools import starmap
from os import PathLike
from pathlib import Path
from typing import Any, SupportsFloat, TypeVar, overload

from ucframe._cycles.sampling import Method
from ucframe._errors import InputError, give_note
from ucframe._family.protocol import Family
from ucframe._graphs.walks import EulerGraph
from ucframe._random import SeedLike, resolve_seed
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option
from ucframe._studies import checkpoint as checkpoints
from ucframe._studies import resuming, sources
from ucframe._studies.blocks import Runner
from ucframe._studies.comparing import CHECK_SECONDS
from ucframe._studies.functions import find_statistic
from ucframe._studies.statistic import Statistic
from ucframe._studies.study import Study
from ucframe._studies.values import Name, SameNames, Value, as_array

# A trial's number and value as Python numbers in a dict, and its place in two arrays.
_BYTES_PER_TRIAL = 150
# Each named value is one more number in a dict, and in an array.
_BYTES_PER_NAME = 80

Key = TypeVar("Key", bound=Name)
OneValue = str | Callable[[Any], SupportsFloat]


@overload
def study(
    source: Family | EulerGraph,
    statistic: OneValue,
    trials: int,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study: ...
@overload
def study(
    source: Family | EulerGraph,
    statistic: Callable[[Any], Mapping[Key, Any]] | Mapping[Key, str | Callable[[Any], Any]],
    trials: int,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> dict[Key, Study]: ...
@overload
def study(
    source: Family | EulerGraph,
    statistic: Callable[[Any], Any],
    trials: int,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study: ...
def study(
    source: Family | EulerGraph,
    statistic: str | Callable[[Any], Any] | Mapping[Any, Any],
    trials: int,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study | dict[Any, Study]:
    """Measure independent uniform samples. Value i is that of sample i of `iter_samples`.

    Args:
        source: A family, or an `EulerGraph`.
        statistic: A function from a `Sample` or `EulerWalk` to a number, or to a dict from names
            to numbers; a name from `ucframe list --statistics`; `"FILE.py:function"`, which runs
            that file; or a dict from names to any of these. A name is a string or an integer.
        trials: How many samples to measure.
        rng: A seed, a NumPy Generator, or None for the checkpoint's seed or else a new one.
        method: As for `sample`. A graph has only the default.
        jobs: How many threads share the trials. The result is the same.
        executor: Runs the trials in place of threads: a process pool, say, or Dask's.
        checkpoint: A file that keeps finished trials. Of those already there, only a few are run
            again, as a check.

    Returns:
        A `Study` with one value for each trial. Where the values have names, a dict with a
        `Study` for each name, all of the same samples.

    Raises:
        InputError: An argument is not valid; the statistic raised, overflowed, gave no finite
            number, changed its keys, or gave a worker another value than this process; or the
            checkpoint is in use, or from another study or an edited statistic.
        NoCycleError: The set is empty, unbalanced or disconnected.
        TooLargeError: The job needs more memory or threads than are at hand.

    Examples:
        >>> import ucframe
        >>> family = ucframe.family("debruijn", n=4)
        >>> def ones(cycle):
        ...     return sum(cycle[:8].astype(int))  # Symbols are narrow integers, which overflow.
        >>> ucframe.study(family, ones, 5, rng=1).values.tolist()
        [3, 4, 5, 6, 2]
        >>> studies = ucframe.study(family, {"ones": ones, "spread": "discrepancy"}, 5, rng=1)
        >>> studies["ones"].mean, studies["spread"].mean
        (4.0, 4.8)
    """
    if not isinstance(source, EulerGraph) and not hasattr(source, "word_length"):
        raise InputError(
            f"source must be a family or an EulerGraph, not {reprlib.repr(source)}; make one with"
            " ucframe.family(name, ...) or ucframe.EulerGraph(graph)"
        )
    [result] = run_studies(
        find_statistic(statistic), [source], trials, rng, jobs, executor, checkpoint, method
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
    assert isinstance(result, Study)
    return result


def discrepancies(
    family: Family,
    trials: int,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study:
    """The `discrepancy` of each row of `sample_many(family, trials, rng)`.

    Args:
        family: The set of words, over at most 2,048 symbols.
        trials: How many independent cycles to measure.
        rng, method, jobs, executor, checkpoint: As for `study`.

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
    [result] = run_studies(statistic, [family], trials, rng, jobs, executor, checkpoint, method)
    assert isinstance(result, Study)
    return result


def run_studies(
    statistic: Statistic,
    rows: Sequence[sources.Source],
    trials: int,
    rng: SeedLike,
    jobs: int,
    executor: Executor | None,
    checkpoint: str | PathLike[str] | None,
    method: str = sources.DEFAULT_METHOD,
) -> Iterator[Study | dict[Name, Study]]:
    """One result for each source, all of one seed. Every source is checked before any is run."""
    trials, jobs = whole_number("trials", trials, 1), whole_number("jobs", jobs, 1)
    if not isinstance(checkpoint, str | PathLike | None):
        raise InputError(f"checkpoint must be the path of a file, not {checkpoint!r}")
    if method != sources.DEFAULT_METHOD and not statistic.draws_cycles:
        raise InputError(f"{statistic.name} draws no cycle, so leave out {option('method')}")
    require_memory(trials * _BYTES_PER_TRIAL, f"keeping {trials:,} trials")
    for source in reversed(rows):
        statistic.check(source, method, jobs)
    seed = resolve_seed(rng)
    with contextlib.ExitStack() as stack:
        saved, of_statistic = None, {}
        if checkpoint is not None:
            about = {"study": statistic.name, "families": [*map(sources.header_name, rows)]}
            about |= sources.method_field(method)
            saved = stack.enter_context(checkpoints.opened(Path(checkpoint), about))
            if rng is None and saved.seed is not None:
                seed = saved.seed
            saved.begin(seed)
            of_statistic = statistic.digests()
        note = cache(give_note)  # Each note once, however many rows it holds for.
        same_names = SameNames(statistic.name)

        # A function, so that one row's graph is freed before the next is built.
        def run_row(row: int, source: sources.Source) -> Study | dict[Name, Study]:
            graph, task = statistic.load(source, method, seed)
            edges, vertices = sources.measures(graph)
            runner = Runner(statistic, task, edges, jobs, executor, note)
            done = saved.done.get(row, {}) if saved else {}
            digests = {"words": sources.digest(graph), **of_statistic} if saved else {}
            if saved and done:
                resuming.require_same(saved, row, digests, graph, runner, CHECK_SECONDS / len(rows))
                same_names.require(done.keys(), done.values())

            def keep(first: int, values: list[Value]) -> None:
                same_names.require(range(first, first + len(values)), values)
                if not done and isinstance(values[0], dict):
                    count = trials * len(values[0])
                    require_memory(count * _BYTES_PER_NAME, f"keeping {count:,} values")
                done.update(enumerate(values, first))
                if saved:
                    saved.save(row, digests, first, values)

            stage = f"row {row + 1} of {len(rows)}" if len(rows) > 1 else "trials"
            runner.run(trials, done.__contains__, keep, stage)
            values: list[Any] = [done[trial] for trial in range(trials)]
            if not isinstance(values[0], dict):
                return Study(statistic.finish(as_array(values), edges), seed, edges, vertices)
            return {
                name: Study(as_array([value[name] for value in values]), seed, edges, vertices)
                for name in values[0]
            }

        yield from starmap(run_row, enumerate(rows))
