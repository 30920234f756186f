"""Shorthand subsets (Sawada and Gabrić, Section 4.1)."""

import math
from pathlib import Path

import attrs

import ucframe
from ucframe import Word

__all__ = ["ucframe_families"]


@attrs.frozen
class Subsets(ucframe.AutomatonFamily):
    """The k-subsets of 1..n in shorthand: n bits with k ones, without the last bit."""

    n: int = ucframe.parameter("Size of the whole set.", minimum=2)
    k: int = ucframe.parameter("Size of a subset.", minimum=0)

    symbols = range(2)

    def __attrs_post_init__(self) -> None:
        if self.k > self.n:
            raise ValueError(f"k must be at most n, {self.n}, not {self.k}")

    @property
    def start(self) -> tuple[int, int]:
        return self.n - self.k, self.k

    def step(self, left: tuple[int, int], bit: int) -> tuple[int, int] | None:
        zeros, ones = left
        return (zeros - 1 + bit, ones - bit) if left[bit] else None

    @property
    def word_length(self) -> int:
        return self.n - 1

    @property
    def size(self) -> int:
        return math.comb(self.n, self.k)

    @property
    def vertex_count(self) -> int:
        return sum(math.comb(self.n - 2, ones) for ones in range(max(0, self.k - 2), self.k + 1))

    def log10_size(self) -> float:
        fewer = min(self.k, self.n - self.k)
        if fewer < 10_000:  # The difference of two huge log-gammas would lose these.
            return sum(math.log10(self.n - i) - math.log10(i + 1) for i in range(fewer))
        share = fewer / self.n
        entropy = -share * math.log(share) - (1 - share) * math.log1p(-share)
        return (self.n * entropy - math.log(math.tau * fewer * (1 - share)) / 2) / math.log(10)

    def contains(self, word: Word) -> bool:
        return set(word) <= {0, 1} and self.k - sum(word) in (0, 1)

    def random_edge(self, rng: ucframe.Random) -> Word:
        bits = [1] * self.k + [0] * (self.n - self.k)
        rng.shuffle(bits)
        return tuple(bits[:-1])

    def describe(self, word: Word) -> set[int]:
        return {element for element, bit in enumerate((*word, self.k - sum(word)), 1) if bit}


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    published = Path(__file__).with_name("cover_times.csv")
    return [ucframe.FamilySpec("subsets", Subsets, cover_times=published)]
