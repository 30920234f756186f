"""Drawing universal cycles."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._cycles.sample import Sample
from ucframe._cycles.start import start_word
from ucframe._engine.circuits import CHUNK
from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.plan import Plan
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._family.symbols import Labels, symbol_array, to_symbols
from ucframe._random import SeedLike, resolve_seed
from ucframe._runtime import parallel
from ucframe._runtime.arguments import whole_number

Method: TypeAlias = Literal["wilson", "walk"]

# Symbols in one block of a batch: long enough to hide its Python, short enough to share out.
BLOCK_SYMBOLS = 1 << 19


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
        method: How to draw the tree: by Wilson's loop-erased walks, or by the paper's slower
            backward walk. Both give the same distribution.
        repeats: How often each word is to occur.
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
    seed = resolve_seed(rng)
    symbols = sample_many(family, 1, seed, method=method, repeats=repeats, start=start)[0]
    return Sample(symbols, seed, family=family)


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
    for portion in sampler.portions(count, executor):
        height, width = portion.labels.shape
        rows = slice(portion.sample, portion.sample + height)
        columns = slice(portion.offset, portion.offset + width)
        cycles[rows, columns] = to_symbols(values, portion.labels)
    return cycles


def stream(
    family: Family,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    repeats: int = 1,
    start: Sequence[Any] | None = None,
) -> Iterator[NDArray[Any]]:
    """The cycle that `sample` draws, in consecutive chunks, never all in memory at once.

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
    return (to_symbols(values, portion.labels[0]) for portion in sampler.portions(1))


@attrs.frozen(eq=False)
class Portion:
    """Several whole samples, one a row, or a single row that is part of a long one."""

    sample: int
    offset: int
    labels: Labels
    ends: bool


class Sampler:
    """The arguments of a job, checked, with its graph loaded."""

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
        if method not in get_args(Method):
            raise InputError(f"method must be wilson or walk, not {method!r}")
        self.backward = method == "walk"
        self.seed = resolve_seed(rng)
        self.jobs = whole_number("jobs", jobs, 1)
        plan = Plan(family, repeats)
        self.size = plan.size
        self.start = None if start is None else start_word(family, start)
        plan.require_room(self.jobs, held_bytes(plan, self.jobs, kept_samples))
        self.graph = FamilyGraph(plan)

    def portions(self, count: int, executor: Executor | None = None) -> Iterator[Portion]:
        if executor is None and (count == 1 or (self.jobs == 1 and self.size > CHUNK)):
            return self._one_by_one(count)
        return self._in_blocks(count, executor)

    def _one_by_one(self, count: int) -> Iterator[Portion]:
        for number in range(count):
            offset = 0
            chunks = self.graph.draw(self.seed, number, backward=self.backward, start=self.start)
            for chunk in chunks:
                yield Portion(number, offset, chunk[None], offset + len(chunk) == self.size)
                offset += len(chunk)

    def _in_blocks(self, count: int, executor: Executor | None) -> Iterator[Portion]:
        task = partial(self.graph.draw_rows, self.seed, backward=self.backward, start=self.start)
        # Each block has a fixed cost, so they are small only where threads must share them evenly.
        on_threads = executor is None and self.jobs > 1
        rows = max(1, (BLOCK_SYMBOLS if on_threads else CHUNK) // self.size)
        for block, labels in parallel.run_blocks(
            task,
            parallel.blocks(range(count), rows),
            jobs=self.jobs,
            executor=executor,
            result_bytes=rows * self.size,
            stage="drawing samples",
            total=count,
        ):
            for offset in range(0, self.size, CHUNK):
                part = labels[:, offset : offset + CHUNK]
                yield Portion(block.start, offset, part, offset + CHUNK >= self.size)


def held_bytes(plan: Plan, jobs: int, kept_samples: int = 0) -> int:
    """The memory of whole cycles: those kept, and on threads those being drawn or written."""
    under_way = jobs + 2 if jobs > 1 else 0
    return (kept_samples + under_way) * plan.size * _symbol_bytes(plan.family)


def _symbol_bytes(family: Family) -> int:
    first, last = family.symbols[0], family.symbols[-1]
    if isinstance(first, str):
        return 4 * max(map(len, family.symbols))
    return 1 if first >= 0 and last < 256 else 8
