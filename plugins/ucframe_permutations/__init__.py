"""Shorthand permutations (Sawada and Gabrić, Section 4.1)."""

import math
from pathlib import Path

import attrs

import ucframe
from ucframe import Word

__all__ = ["ucframe_families"]


@attrs.frozen
class Permutations(ucframe.AutomatonFamily):
    """The permutations of 1..n in shorthand: each without its last symbol."""

    n: int = ucframe.parameter("Number of things to permute.", minimum=2, counts_symbols=True)

    start = 0

    def step(self, used: int, symbol: int) -> int | None:
        return None if used >> symbol & 1 else used | 1 << symbol

    @property
    def symbols(self) -> range:
        return range(1, self.n + 1)

    @property
    def word_length(self) -> int:
        return self.n - 1

    @property
    def size(self) -> int:
        return math.factorial(self.n)

    @property
    def vertex_count(self) -> int:
        return self.size // 2

    def log10_size(self) -> float:
        return math.lgamma(self.n + 1) / math.log(10)

    def contains(self, word: Word) -> bool:
        return len(set(word).intersection(self.symbols)) == self.n - 1

    def random_edge(self, rng: ucframe.Random) -> Word:
        permutation = list(self.symbols)
        rng.shuffle(permutation)
        return tuple(permutation[:-1])

    def describe(self, word: Word) -> Word:
        return (*word, sum(self.symbols) - sum(word))


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    published = Path(__file__).with_name("cover_times.csv")
    return [ucframe.FamilySpec("permutations", Permutations, cover_times=published)]
