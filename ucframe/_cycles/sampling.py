"""Samples universal cycles: one, many, or as a stream."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._cycles.sample import Job, Sample
from ucframe._cycles.start import start_word
from ucframe._engine.circuits import CHUNK
from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.interleaved import drawing as interleaved
from ucframe._engine.interleaved.plan import InterleavedPlan, copies_of_every_string
from ucframe._engine.plan import Plan
from ucframe._errors import InputError, TooLargeError
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import Labels, symbol_array, to_symbols
from ucframe._parallel import scheduling
from ucframe._random import SeedLike, resolve_seed
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory

Method: TypeAlias = Literal["wilson", "walk", "interleaved"]

# Symbols in one block of a batch: long enough to hide its Python, short enough to share out.
BLOCK_SYMBOLS = 1 << 19
# Kernels number samples in 63 bits, and no job runs long enough to get there from here.
_HIGHEST_FIRST = 1 << 62
# A loop over samples still holds one while the next is drawn.
_KEPT_BY_A_LOOP = 2
# From this length on, the default method takes seconds.
_LONG_CYCLE = 1 << 26


def sample(
    family: Family,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    repeats: int = 1,
    start: Sequence[Any] | None = None,
) -> Sample:
    """Draw a universal cycle of `family`, uniformly over all of them in all their rotations.

    This is Algorithm R of Sawada and Gabrić (arXiv:2510.16545). It takes a few steps a symbol.

    Args:
        family: The set of words.
        rng: A seed, a NumPy Generator, BitGenerator or SeedSequence, or None for a seed from the
            operating system.
        method: "wilson" draws the tree by loop-erased walks, and "walk" by the paper's slower
            backward walk. "interleaved" is several times faster on long cycles, but needs the set
            of all strings. All give the same distribution, but other cycles for one seed.
        repeats: How often each word is to occur. The draw is uniform over the written strings,
            so a periodic cycle, which has fewer rotations, is rarer than the others.
        start: A word of the set, as text or as a sequence of symbols. The draw is then uniform
            among the cycles that begin with it.

    Returns:
        The cycle, with the seed that draws it again.

    Raises:
        NoCycleError: The set is empty, unbalanced or disconnected.
        TooLargeError: The job needs more memory than is at hand.
        InputError: Another argument is not valid.
        FamilyError: The family breaks the protocol.

    Examples:
        >>> import ucframe
        >>> print(ucframe.sample(ucframe.family("debruijn", n=3), rng=1))
        00101110
        >>> print(ucframe.sample(ucframe.family("debruijn", n=3), rng=1, start="000"))
        00010111
    """
    return next(iter_samples(family, 1, rng, method=method, repeats=repeats, start=start))


def sample_many(
    family: Family,
    count: int,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    repeats: int = 1,
    start: Sequence[Any] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> NDArray[Any]:
    """Draw `count` independent cycles, one a row; the first is the one that `sample` draws.

    Args:
        family: The set of words.
        count: How many cycles to draw.
        rng: As for `sample`. Row i depends only on the seed and i.
        method: As for `sample`.
        repeats: As for `sample`.
        start: As for `sample`.
        jobs: How many threads share the work.
        executor: Runs the work in place of those threads, in other processes if it likes.

    Returns:
        An array of `count` rows of symbols, in the narrowest type that holds them.

    Raises:
        TooLargeError: The array needs more memory than is at hand; `iter_samples` does not.
        UcframeError: As for `sample`.

    Examples:
        >>> import ucframe
        >>> ucframe.sample_many(ucframe.family("permutations", n=3), 2, rng=1)
        array([[1, 2, 1, 3, 2, 3],
               [2, 1, 3, 2, 3, 1]], dtype=uint8)
    """
    count = whole_number("count", count, 0)
    sampler = Sampler(family, rng, method, repeats, jobs, start=start, kept_samples=count)
    values = symbol_array(family.symbols)
    cycles = np.empty((count, sampler.size), values.dtype)
    for chunk in sampler.chunks(count, executor):
        height, width = chunk.labels.shape
        rows = slice(chunk.sample, chunk.sample + height)
        columns = slice(chunk.offset, chunk.offset + width)
        cycles[rows, columns] = to_symbols(values, chunk.labels)
    return cycles


def iter_samples(
    family: Family,
    count: int,
    rng: SeedLike = None,
    *,
    first: int = 0,
    method: Method = "wilson",
    repeats: int = 1,
    start: Sequence[Any] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Iterator[Sample]:
    """Draw `count` independent cycles as they are wanted, in memory that does not grow with it.

    Sample number i is row i of `sample_many`. Short cycles are drawn ahead, in batches.

    Args:
        family: The set of words.
        count: How many cycles to draw.
        rng: As for `sample`.
        first: The number of the first sample. The ones before it are not drawn.
        method: As for `sample`.
        repeats: As for `sample`.
        start: As for `sample`.
        jobs: As for `sample_many`.
        executor: As for `sample_many`.

    Returns:
        An iterator over the samples, in the order of their numbers.

    Raises:
        UcframeError: As for `sample`, and at the call. That a large graph is disconnected shows
            only at the first sample.

    Examples:
        >>> import ucframe
        >>> list(ucframe.iter_samples(ucframe.family("permutations", n=3), 2, rng=1))
        [Sample('121323', seed=1), Sample('213231', seed=1, number=1)]
    """
    numbers = sample_numbers(count, first)
    kept = min(count, _KEPT_BY_A_LOOP)
    sampler = Sampler(family, rng, method, repeats, jobs, start=start, kept_samples=kept)
    return sampler.samples(numbers, executor)


def stream(
    family: Family,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    repeats: int = 1,
    start: Sequence[Any] | None = None,
) -> Iterator[NDArray[Any]]:
    """The cycle that `sample` draws, in consecutive chunks.

    It is never all in memory at once, except that the interleaved method holds it packed.

    Args:
        family: The set of words.
        rng: As for `sample`.
        method: As for `sample`.
        repeats: As for `sample`.
        start: As for `sample`.

    Returns:
        An iterator over arrays of up to 2^20 symbols.

    Raises:
        UcframeError: As for `sample`. That a large graph is disconnected shows at the first chunk.

    Examples:
        >>> import ucframe
        >>> list(ucframe.stream(ucframe.family("debruijn", n=3), rng=1))
        [array([0, 0, 1, 0, 1, 1, 1, 0], dtype=uint8)]
    """
    sampler = Sampler(family, rng, method, repeats, start=start)
    values = symbol_array(family.symbols)
    return (to_symbols(values, chunk.labels[0]) for chunk in sampler.chunks(1))


@attrs.frozen(eq=False)
class Chunk:
    """Several whole samples, one a row, or a single row that is part of a long one."""

    sample: int
    offset: int
    labels: Labels
    ends: bool


class Sampler:
    """The arguments of a job, checked, with its graph loaded. It pickles as those arguments."""

    def __init__(
        self,
        family: Family,
        rng: SeedLike,
        method: str,
        repeats: int,
        jobs: int = 1,
        *,
        start: Sequence[Any] | None = None,
        kept_samples: int = 0,
    ) -> None:
        self.seed = resolve_seed(rng)
        self.jobs = whole_number("jobs", jobs, 1)
        plan = plan_for(family, method, repeats)
        self.family, self.size = family, plan.size
        self.start = None if start is None else start_word(family, start)
        self.job = Job(self.seed, method, plan.repeats, self.start)
        _require_room(plan, self.jobs, kept_samples)
        # The interleaved method builds no graph, so its plan stands for one.
        self.graph: FamilyGraph | InterleavedPlan
        self._draw: Callable[[int], Iterator[Labels]]
        self._draw_rows: Callable[[range], Labels]
        if isinstance(plan, InterleavedPlan):
            self.graph = plan
            labels = [family.symbols.index(symbol) for symbol in self.start or ()]
            self._draw = partial(interleaved.draw, plan.shape, self.seed, start=labels)
            self._draw_rows = partial(interleaved.draw_rows, plan.shape, self.seed, start=labels)
        else:
            self.graph = graph = FamilyGraph(plan)
            backward = method == "walk"
            self._draw = partial(graph.draw, self.seed, backward=backward, start=self.start)
            self._draw_rows = partial(
                graph.draw_rows, self.seed, backward=backward, start=self.start
            )

    def samples(self, numbers: range, executor: Executor | None = None) -> Iterator[Sample]:
        family, job = self.family, self.job
        values = symbol_array(family.symbols)
        count = numbers.stop - numbers.start  # `len` fails past 63 bits.
        for chunk in self.chunks(count, executor, first=numbers.start):
            height, width = chunk.labels.shape
            if chunk.offset == 0:
                rows = np.empty((height, self.size), values.dtype)
            rows[:, chunk.offset : chunk.offset + width] = to_symbols(values, chunk.labels)
            if chunk.ends:
                for number, row in enumerate(rows, chunk.sample):
                    # A sample that is kept must not keep its whole batch alive.
                    symbols = row.copy() if height > 1 else row
                    yield Sample(symbols, job.seed, family=family, number=number, _job=job)

    def chunks(
        self, count: int, executor: Executor | None = None, *, first: int = 0
    ) -> Iterator[Chunk]:
        numbers = range(first, first + count)
        if executor is None and (count == 1 or (self.jobs == 1 and self.size > CHUNK)):
            return self._one_by_one(numbers)
        return self._in_blocks(numbers, executor)

    def _one_by_one(self, numbers: range) -> Iterator[Chunk]:
        for number in numbers:
            offset = 0
            for labels in self._draw(number):
                yield Chunk(number, offset, labels[None], offset + len(labels) == self.size)
                offset += len(labels)

    def _in_blocks(self, numbers: range, executor: Executor | None) -> Iterator[Chunk]:
        # Each block has a fixed cost, so they are small only where threads must share them evenly.
        on_threads = executor is None and self.jobs > 1
        rows = max(1, (BLOCK_SYMBOLS if on_threads else CHUNK) // self.size)
        for block, labels in scheduling.run_blocks(
            self._draw_rows,
            scheduling.blocks(numbers, rows),
            jobs=self.jobs,
            executor=executor,
            result_bytes=rows * self.size,
            stage="drawing samples",
            total=numbers.stop - numbers.start,
        ):
            for offset in range(0, self.size, CHUNK):
                part = labels[:, offset : offset + CHUNK]
                yield Chunk(block.start, offset, part, offset + CHUNK >= self.size)


def plan_for(family: Family, method: str, repeats: int) -> Plan:
    if method not in get_args(Method):
        raise InputError(f"method must be wilson, walk or interleaved, not {method!r}")
    return (InterleavedPlan if method == "interleaved" else Plan)(family, repeats)


def would_gain_by_interleaving(family: Family, repeats: int) -> bool:
    """Whether that method can draw these cycles, and they are long enough to be worth a word."""
    words = sizes.runnable_size(family)
    return words * repeats >= _LONG_CYCLE and copies_of_every_string(family, words) > 0


def sample_numbers(count: int, first: int) -> range:
    """The arguments `count` and `first` of an `iter_samples`, checked."""
    count, first = whole_number("count", count, 0), whole_number("first", first, 0)
    if first > _HIGHEST_FIRST:
        raise InputError(f"first must be at most 2^62, not {first}")
    return range(first, first + count)


def require_room_for_rows(count: int, length: int, item_bytes: int, beside: int = 0) -> None:
    """Refuse the array of a `sample_many`, unless it fits in memory with `beside` bytes more."""
    job = f"an array of {count:,} samples of length {length:,}"
    advice = "ask for fewer, or take them one at a time from iter_samples"
    _require(count * length * item_bytes + beside, job, advice)


def held_bytes(plan: Plan, jobs: int) -> int:
    """The memory of the whole cycles that are being drawn or written on threads."""
    under_way = jobs + 2 if jobs > 1 else 0
    return under_way * plan.size * _symbol_bytes(plan.family)


def _require_room(plan: Plan, jobs: int, kept_samples: int) -> None:
    """Refuse a job for what does not fit: the graph, or else the samples that are kept."""
    held = held_bytes(plan, jobs)
    plan.require_room(jobs, held)
    drawing, symbol_bytes = plan.bytes_needed(jobs) + held, _symbol_bytes(plan.family)
    if kept_samples > _KEPT_BY_A_LOOP:
        require_room_for_rows(kept_samples, plan.size, symbol_bytes, drawing)
    elif kept_samples:
        job = f"holding whole cycles of {plan.size:,} symbols"
        advice = "ucframe.stream gives a cycle in chunks"
        _require(kept_samples * plan.size * symbol_bytes + drawing, job, advice)


def _require(needed: int, job: str, advice: str) -> None:
    try:
        require_memory(needed, job)
    except TooLargeError as error:
        raise TooLargeError(f"{error}; {advice}") from None


def _symbol_bytes(family: Family) -> int:
    first, last = family.symbols[0], family.symbols[-1]
    if isinstance(first, str):
        return 4 * max(map(len, family.symbols))
    return 1 if first >= 0 and last < 256 else 8
