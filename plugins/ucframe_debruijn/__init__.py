"""De Bruijn sequences (Sawada and Gabrić, Section 4.3)."""

import functools
import math
from collections.abc import Callable
from pathlib import Path

import attrs
import numpy as np

import ucframe
from ucframe import Buffer, Word

__all__ = ["ucframe_families"]


@attrs.frozen
class DeBruijn(ucframe.AutomatonFamily):
    """All strings of length n over the symbols 0..k-1."""

    n: int = ucframe.parameter("Word length.", minimum=1)
    k: int = ucframe.parameter("Number of symbols.", default=2, minimum=1, counts_symbols=True)

    start = 0

    def step(self, state: int, symbol: int) -> int:
        """One state accepts everything. The formulas below answer at once for any n and k."""
        return state

    @property
    def symbols(self) -> range:
        return range(self.k)

    @property
    def word_length(self) -> int:
        return self.n

    @property
    def size(self) -> int:
        return self.k * self.vertex_count

    @property
    def vertex_count(self) -> int:
        return int(self.k ** (self.n - 1))

    @property
    def rank_bound(self) -> int:
        return self.vertex_count

    def log10_size(self) -> float:
        return self.n * math.log10(self.k)

    def cycle_count_factors(self) -> list[tuple[int, int]]:
        """(k!)^(k^(n-1)) / k^n, by van Aardenne-Ehrenfest and de Bruijn (1951)."""
        return [(math.factorial(self.k), self.vertex_count), (self.k, -self.n)]

    def contains(self, word: Word) -> bool:
        return all(0 <= symbol < self.k for symbol in word)

    def random_edge(self, rng: ucframe.Random) -> Word:
        return tuple(rng.below(self.k) for _ in range(self.n))

    def rank(self, vertex: Word) -> int:
        rank = 0
        for symbol in vertex:
            rank = rank * self.k + symbol
        return rank

    def successors(self, vertex: Word) -> range:
        return self.symbols

    def predecessors(self, vertex: Word) -> range:
        return self.symbols

    def edge_table(self) -> ucframe.EdgeTable:
        words = np.arange(self.size, dtype=np.int32)
        tails, labels = np.divmod(words, self.k)
        return ucframe.EdgeTable(tails, words % self.vertex_count, labels, self._vertex)

    def compiled(self) -> ucframe.Compiled:
        return ucframe.Compiled(exits=_every_symbol(self.k), max_degree=self.k)

    def _vertex(self, rank: int) -> Word:
        return tuple(rank // self.k**place % self.k for place in reversed(range(self.n - 1)))


@functools.cache
def _every_symbol(k: int) -> Callable[[Buffer, int, int], int]:
    """As a constant, k lets the compiler fold away the choice among exits."""

    def exits(data: Buffer, code: int, rank: int) -> int:
        return (1 << k) - 1

    return exits


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    published = Path(__file__).with_name("cover_times.csv")
    return [ucframe.FamilySpec("debruijn", DeBruijn, cover_times=published)]
