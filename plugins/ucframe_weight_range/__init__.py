"""Weight-range de Bruijn sequences (Sawada and Gabrić, Section 4.4)."""

from pathlib import Path

import attrs

import ucframe
from ucframe import Word
from ucframe_weight_range._counting import count_between, log10_between

__all__ = ["ucframe_families"]


@attrs.frozen
class WeightRange(ucframe.AutomatonFamily):
    """The strings of length n over 0..k-1 whose symbols sum to between lower and upper.

    The edge sampler is the automaton's, which unranks lexicographically like Algorithm 3.
    """

    n: int = ucframe.parameter("Word length.", minimum=1)
    lower: int = ucframe.parameter("Least sum.", minimum=0)
    upper: int = ucframe.parameter("Greatest sum.", minimum=0)
    k: int = ucframe.parameter("Number of symbols.", default=2, minimum=1, counts_symbols=True)

    def __attrs_post_init__(self) -> None:
        if self.lower > self.upper:
            raise ValueError(f"lower must be at most upper, {self.upper}, not {self.lower}")
        # Words of one weight follow only their own rotations, and only the weights next to
        # the extremes have a single rotation class.
        if self.lower == self.upper and self.n > 1 and 2 <= self.lower <= self.n * (self.k - 1) - 2:
            raise ucframe.NoCycleError(
                "the set has no universal cycle: with lower = upper its graph is disconnected,"
                " since a word can be followed only by its own rotation"
            )

    @property
    def start(self) -> tuple[int, int]:
        return self.n, 0

    def step(self, state: tuple[int, int], symbol: int) -> tuple[int, int] | None:
        left, weight = state[0] - 1, state[1] + symbol
        return (left, weight) if self.lower - left * (self.k - 1) <= weight <= self.upper else None

    @property
    def symbols(self) -> range:
        return range(self.k)

    @property
    def word_length(self) -> int:
        return self.n

    @property
    def size(self) -> int:
        return count_between(self.n, self.k, self.lower, self.upper)

    @property
    def vertex_count(self) -> int:
        return count_between(self.n - 1, self.k, self.lower - (self.k - 1), self.upper)

    def log10_size(self) -> float:
        return log10_between(self.n, self.k, self.lower, self.upper)

    def contains(self, word: Word) -> bool:
        return all(0 <= s < self.k for s in word) and self.lower <= sum(word) <= self.upper


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    published = Path(__file__).with_name("cover_times.csv")
    return [ucframe.FamilySpec("weight-range", WeightRange, cover_times=published)]
