"""Shorthand permutations of a multiset (Sawada and Gabrić, Section 4.1)."""

import math
from collections import Counter
from functools import cached_property

import attrs

import ucframe
from ucframe import Word

__all__ = ["ucframe_families"]

Counts = tuple[int, ...]


@attrs.frozen
class Multiset(ucframe.AutomatonFamily):
    """The arrangements of a multiset in shorthand: each without its last item."""

    items: tuple[int | str, ...] = ucframe.parameter("The items, such as 1,1,2,3.")

    def __attrs_post_init__(self) -> None:
        if len(self.items) < 2:
            raise ValueError("items must hold at least 2 items, separated by commas")

    @cached_property
    def _counts(self) -> Counter[int | str]:
        return Counter(sorted(self.items))

    @cached_property
    def symbols(self) -> Word:
        return tuple(self._counts)

    @property
    def start(self) -> Counts:
        return tuple(self._counts.values())

    def step(self, left: Counts, item: int | str) -> Counts | None:
        i = self.symbols.index(item)
        return (*left[:i], left[i] - 1, *left[i + 1 :]) if left[i] else None

    @property
    def word_length(self) -> int:
        return len(self.items) - 1

    @property
    def size(self) -> int:
        return math.factorial(len(self.items)) // math.prod(map(math.factorial, self.start))

    @property
    def vertex_count(self) -> int:
        """A vertex has one out-edge if its two missing items are alike, and otherwise two."""
        n = len(self.items)
        ending_alike = self.size * sum(c * (c - 1) for c in self.start) // (n * (n - 1))
        return (self.size + ending_alike) // 2

    def log10_size(self) -> float:
        alike = sum(math.lgamma(count + 1) for count in self.start)
        return (math.lgamma(len(self.items) + 1) - alike) / math.log(10)

    def contains(self, word: Word) -> bool:
        return Counter(word) <= self._counts

    def random_edge(self, rng: ucframe.Random) -> Word:
        items = sorted(self.items)
        rng.shuffle(items)
        return tuple(items[:-1])

    def describe(self, word: Word) -> Word:
        return (*word, *(self._counts - Counter(word)))


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("multiset", Multiset)]
