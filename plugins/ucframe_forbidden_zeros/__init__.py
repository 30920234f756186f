"""De Bruijn sequences with a forbidden run of zeros (Sawada and Gabrić, Section 4.5)."""

import math
from functools import cached_property
from pathlib import Path

import attrs

import ucframe
from ucframe import Word

__all__ = ["ucframe_families"]

# The word's leading zeros (-1 until they end), and its trailing zeros so far.
Runs = tuple[int, int]


@attrs.frozen
class ForbiddenZeros(ucframe.AutomatonFamily):
    """The strings of length n over 0..k-1 without z zeros in a row, wrap-around included.

    For z > n these are all strings. The edge sampler is the automaton's, which unranks.
    """

    n: int = ucframe.parameter("Word length.", minimum=1)
    z: int = ucframe.parameter("Length of the forbidden run of zeros.", minimum=1)
    k: int = ucframe.parameter("Number of symbols.", default=2, minimum=1, counts_symbols=True)

    start = -1, 0

    def step(self, runs: Runs, symbol: int) -> Runs | None:
        leading, trailing = runs
        if self.z > self.n:
            return runs
        if symbol:
            return (trailing if leading < 0 else leading), 0
        return (leading, trailing + 1) if trailing + 1 < self.z else None

    def accepts(self, runs: Runs) -> bool:
        return sum(runs) < self.z

    @property
    def symbols(self) -> range:
        return range(self.k)

    @property
    def word_length(self) -> int:
        return self.n

    @cached_property
    def _linear(self) -> list[int]:
        """F(0) to F(n-1): the strings without the run, wrap-around aside."""
        counts: list[int] = []
        recent = 0
        for length in range(self.n):
            counts.append((self.k - 1) * recent + (length < self.z))
            recent += counts[-1] - (counts[length - self.z] if length >= self.z else 0)
        return counts

    @property
    def size(self) -> int:
        n, k, z = self.n, self.k, self.z
        if self._free_symbols is not None:
            return int(self._free_symbols**n)
        # With j zeros around the wrap, placed in j + 1 ways, between two other symbols or one.
        between_two = sum((j + 1) * self._linear[n - j - 2] for j in range(min(z, n - 1)))
        return (k - 1) ** 2 * between_two + (k - 1) * n * (z == n)

    @property
    def vertex_count(self) -> int:
        if self._free_symbols is not None:
            return int(self._free_symbols ** (self.n - 1))
        return self._linear[-1]

    @property
    def _free_symbols(self) -> int | None:
        """If the set is all strings over some symbols, how many those are."""
        if self.z > self.n:
            return self.k
        return self.k - 1 if self.z == 1 or self.k == 1 else None

    def log10_size(self) -> float:
        """The size grows as the largest root of x = k - (k - 1) / x^z."""
        growth = self._free_symbols
        if growth is not None:
            return self.n * math.log10(growth) if growth else -math.inf
        root = float(self.k)
        for _ in range(200):
            root = self.k - (self.k - 1) * root**-self.z
        return self.n * math.log10(root)

    def contains(self, word: Word) -> bool:
        zeros = bytes(symbol == 0 for symbol in word)
        run_found = self.z <= self.n and b"\1" * self.z in zeros + zeros
        return all(0 <= symbol < self.k for symbol in word) and not run_found


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    published = Path(__file__).with_name("cover_times.csv")
    return [ucframe.FamilySpec("forbidden-zeros", ForbiddenZeros, cover_times=published)]
