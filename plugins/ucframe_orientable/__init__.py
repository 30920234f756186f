"""Orientable sequences of asymptotically optimal length (Sawada and Gabrić, Section 4.6)."""

import math
from pathlib import Path

import attrs

import ucframe
from ucframe import Word
from ucframe_orientable._bitmap import operations

__all__ = ["ucframe_families"]


@attrs.frozen
class Orientable:
    """Strings of length n over 0..k-1 whose cycles hold no window twice, in either direction.

    Of each necklace class and its distinct reversal, the set takes the one with the smaller
    necklace.
    """

    n: int = ucframe.parameter("Word length.", minimum=1)
    k: int = ucframe.parameter("Number of symbols.", default=2, minimum=1, counts_symbols=True)

    @property
    def symbols(self) -> range:
        return range(self.k)

    @property
    def word_length(self) -> int:
        return self.n

    @property
    def size(self) -> int:
        """Half of the strings whose reversal is not one of their rotations."""
        if self.k == 1:
            return 0
        # For each period: the necklaces of exactly that period which equal their reversal.
        symmetric: dict[int, int] = {}
        for period in (d for d in range(1, self.n + 1) if self.n % d == 0):
            necklaces = (self.k ** ((period + 1) // 2) + self.k ** (period // 2 + 1)) // 2
            shorter = sum(count for d, count in symmetric.items() if period % d == 0)
            symmetric[period] = necklaces - shorter
        return int(self.k**self.n - sum(d * count for d, count in symmetric.items())) // 2

    @property
    def rank_bound(self) -> int:
        return int(self.k ** (self.n - 1))

    def log10_size(self) -> float:
        return self.n * math.log10(self.k) - math.log10(2)

    def contains(self, word: Word) -> bool:
        return min(word) >= 0 and max(word) < self.k and _necklace(word) < _necklace(word[::-1])

    def random_edge(self, rng: ucframe.Random) -> Word:
        """By rejection, which takes about two tries once n is large."""
        if not self.size:
            raise ucframe.NoCycleError("the set is empty, so it has no edge to draw")
        while True:
            word = tuple(rng.below(self.k) for _ in range(self.n))
            if self.contains(word):
                return word

    def rank(self, vertex: Word) -> int:
        return sum(symbol * self.k**place for place, symbol in enumerate(reversed(vertex)))

    def successors(self, vertex: Word) -> list[int]:
        return [symbol for symbol in self.symbols if self.contains((*vertex, symbol))]

    def predecessors(self, vertex: Word) -> list[int]:
        """The set holds every rotation of its words."""
        return self.successors(vertex)

    def compiled(self) -> ucframe.Compiled | None:
        return operations(self.n, self.k)


def _necklace(word: Word) -> Word:
    least, doubled, n = min(word), word + word, len(word)
    return min([doubled[i : i + n] for i in range(n) if word[i] == least])


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    published = Path(__file__).with_name("cover_times.csv")
    return [ucframe.FamilySpec("orientable", Orientable, cover_times=published)]
