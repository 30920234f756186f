"""Kautz sequences: no symbol ever follows itself."""

import math

import attrs

import ucframe

__all__ = ["ucframe_families"]


@attrs.frozen
class NoRepeats(ucframe.AutomatonFamily):
    """The strings of length n over 0..k-1 in which no two neighbours are equal."""

    n: int = ucframe.parameter("Word length.", minimum=2)
    k: int = ucframe.parameter("Number of symbols.", minimum=1, counts_symbols=True)

    start = -1

    def step(self, previous: int, symbol: int) -> int | None:
        return None if symbol == previous else symbol

    @property
    def symbols(self) -> range:
        return range(self.k)

    @property
    def word_length(self) -> int:
        return self.n

    # The automaton could count these, but formulas answer at once for any n.

    @property
    def size(self) -> int:
        return self.vertex_count * (self.k - 1)

    @property
    def vertex_count(self) -> int:
        return int(self.k * (self.k - 1) ** (self.n - 2))

    def log10_size(self) -> float:
        return math.log10(self.k) + (self.n - 1) * math.log10(max(1, self.k - 1))


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("no-repeats", NoRepeats)]
