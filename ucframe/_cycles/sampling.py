"""Drawing universal cycles."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._cycles.sample import Sample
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
    family: Family, rng: SeedLike = None, *, method: Method = "wilson", repeats: int = 1
) -> Sample:
    """Draw a universal cycle of `family`, uniformly over all of them in all their rotations.

    This is Algorithm R of Sawada and Gabrić (arXiv:2510.16545). It takes a few steps a symbol.

    Args:
        family: The set of words.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        method: How to draw the tree: by Wilson's loop-erased walks, or by the paper's slower
            backward walk. Both give the same distribution.
        repeats: How often each word is to occur.

    >>> import ucframe
    >>> ucframe.sample(ucframe.family("debruijn", n=3), rng=1).symbols.shape
    (8,)
    """
    seed = resolve_seed(rng)
    return Sample(
        sample_many(family, 1, seed, method=method, repeats=repeats)[0], seed, family=family
    )


def sample_many(
    family: Family,
    count: int,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    repeats: int = 1,
    jobs: int = 1,
    executor: Executor | None = None,
) -> NDArray[Any]:
    """Draw `count` independent cycles, one a row; the first is the one that `sample` draws.

    The work runs on `jobs` threads, or on `executor`. Row i depends only on the seed and i.

    >>> import ucframe
    >>> ucframe.sample_many(ucframe.family("permutations", n=3), 5, rng=1).shape
    (5, 6)
    """
    count = whole_number("count", count, 0)
    sampler = Sampler(family, rng, method, repeats, jobs, kept_samples=count)
    values = symbol_array(family.symbols)
    cycles = np.empty((count, sampler.size), values.dtype)
    for piece in sampler.pieces(count, executor):
        rows, columns = piece.labels.shape
        region = cycles[piece.sample : piece.sample + rows, piece.offset : piece.offset + columns]
        region[:] = to_symbols(values, piece.labels)
    return cycles


def stream(
    family: Family, rng: SeedLike = None, *, method: Method = "wilson", repeats: int = 1
) -> Iterator[NDArray[Any]]:
    """The cycle that `sample` draws, in consecutive chunks, never all in memory at once.

    >>> import ucframe
    >>> sum(map(len, ucframe.stream(ucframe.family("debruijn", n=5), rng=1)))
    32
    """
    sampler = Sampler(family, rng, method, repeats)
    values = symbol_array(family.symbols)
    return (to_symbols(values, piece.labels[0]) for piece in sampler.pieces(1))


@attrs.frozen(eq=False)
class Piece:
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
        kept_samples: int = 0,
    ) -> None:
        if method not in get_args(Method):
            raise InputError(f"method must be wilson or walk, not {method!r}")
        self.backward = method == "walk"
        self.seed = resolve_seed(rng)
        self.jobs = whole_number("jobs", jobs, 1)
        plan = Plan(family, repeats)
        self.size = plan.size
        held = kept_samples + (self.jobs + 1 if self.jobs > 1 else 0)
        plan.require_room(self.jobs, held * self.size * _symbol_bytes(family))
        self.graph = FamilyGraph(plan)

    def pieces(self, count: int, executor: Executor | None = None) -> Iterator[Piece]:
        if executor is None and (count == 1 or (self.jobs == 1 and self.size > CHUNK)):
            return self._one_by_one(count)
        return self._in_blocks(count, executor)

    def _one_by_one(self, count: int) -> Iterator[Piece]:
        for number in range(count):
            offset = 0
            for chunk in self.graph.draw(self.seed, number, backward=self.backward):
                yield Piece(number, offset, chunk[None], offset + len(chunk) == self.size)
                offset += len(chunk)

    def _in_blocks(self, count: int, executor: Executor | None) -> Iterator[Piece]:
        task = partial(self.graph.draw_rows, self.seed, backward=self.backward)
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
                yield Piece(block.start, offset, part, offset + CHUNK >= self.size)


def _symbol_bytes(family: Family) -> int:
    first, last = family.symbols[0], family.symbols[-1]
    if isinstance(first, str):
        return 4 * max(map(len, family.symbols))
    return 1 if first >= 0 and last < 256 else 8
