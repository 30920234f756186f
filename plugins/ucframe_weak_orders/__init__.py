"""Weak orders (Sawada and Gabrić, Section 4.2)."""

import math
from functools import cached_property
from pathlib import Path

import attrs

import ucframe
from ucframe import Word

__all__ = ["ucframe_families"]


@attrs.frozen
class WeakOrders(ucframe.AutomatonFamily):
    """The ranks in which n competitors can finish with ties: in 113, two share first place."""

    n: int = ucframe.parameter("Number of competitors.", minimum=1, counts_symbols=True)

    start = 0, 0

    def step(self, state: tuple[int, int], rank: int) -> tuple[int, int] | None:
        """Competitors tied at a rank fill the places from there on, so ties must not overlap."""
        filled, ranks = state
        bit = 1 << rank
        if not filled & bit:
            return filled | bit, ranks | bit
        place = bit << 1
        while place & filled & ~ranks:
            place <<= 1
        fits = ranks & bit and not filled & place and place <= 1 << self.n
        return (filled | place, ranks) if fits else None

    @property
    def symbols(self) -> range:
        return range(1, self.n + 1)

    @property
    def word_length(self) -> int:
        return self.n

    @cached_property
    def _counts(self) -> list[int]:
        """W_0 to W_n, by the size of the tie for first place."""
        counts = [1]
        for m in range(1, self.n + 1):
            counts.append(sum(math.comb(m, tied) * counts[m - tied] for tied in range(1, m + 1)))
        return counts

    @property
    def size(self) -> int:
        return self._counts[self.n]

    @property
    def vertex_count(self) -> int:
        """Each vertex has just one out-edge on which the last competitor ties with no one."""
        others, counts = self.n - 1, self._counts
        return sum(math.comb(others, j) * counts[j] * counts[others - j] for j in range(self.n))

    def log10_size(self) -> float:
        """W_n is close to n! / (2 (ln 2)^(n+1))."""
        log = math.lgamma(self.n + 1) - (self.n + 1) * math.log(math.log(2)) - math.log(2)
        return log / math.log(10)

    def contains(self, word: Word) -> bool:
        ranks = sorted(word)
        return all(rank == 1 + ranks.index(rank) for rank in ranks)

    def random_edge(self, rng: ucframe.Random) -> Word:
        """Draw each tie's size by the recurrence, then shuffle.

        The paper's Algorithm 2 carries one random number through all ties without scaling it
        down to the orders that remain; a fresh number for each tie is exact.
        """
        ranks: list[int] = []
        while left := self.n - len(ranks):
            r, tied = rng.below(self._counts[left]), 1
            while r >= (orders := math.comb(left, tied) * self._counts[left - tied]):
                r -= orders
                tied += 1
            ranks += [len(ranks) + 1] * tied
        rng.shuffle(ranks)
        return tuple(ranks)


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    published = Path(__file__).with_name("cover_times.csv")
    return [ucframe.FamilySpec("weak-orders", WeakOrders, cover_times=published)]
