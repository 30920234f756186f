"""Cayley permutations: weak orders written by height."""

import math

import attrs

import ucframe

__all__ = ["ucframe_families"]


@attrs.frozen
class CayleyPermutations(ucframe.AutomatonFamily):
    """The words of length n that use every symbol from 1 up to their largest, as 112 does."""

    n: int = ucframe.parameter("Word length.", minimum=1, counts_symbols=True)

    start = 0

    def step(self, used: int, height: int) -> int:
        return used | (1 << (height - 1))

    def accepts(self, used: int) -> bool:
        """Adding one to a run of ones from the lowest bit clears them all."""
        return (used & (used + 1)) == 0

    @property
    def symbols(self) -> range:
        return range(1, self.n + 1)

    @property
    def word_length(self) -> int:
        return self.n

    def log10_size(self) -> float:
        """The size is close to n! / (2 (ln 2)^(n+1)), so a huge n needs no automaton."""
        log = math.lgamma(self.n + 1) - math.log(2) - (self.n + 1) * math.log(math.log(2))
        return log / math.log(10)


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("cayley-permutations", CayleyPermutations)]
