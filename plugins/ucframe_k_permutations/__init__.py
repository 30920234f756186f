"""Universal cycles for k-permutations: arrangements of k things out of n."""

import math

import attrs

import ucframe

__all__ = ["ucframe_families"]


@attrs.frozen
class KPermutations(ucframe.AutomatonFamily):
    """The words of k distinct symbols of 1..n."""

    n: int = ucframe.parameter("Number of symbols.", minimum=2, counts_symbols=True)
    k: int = ucframe.parameter("Word length, less than n.", minimum=1)

    start = 0

    def __attrs_post_init__(self) -> None:
        if self.k >= self.n:
            raise ValueError(
                f"k must be less than n, {self.n}, not {self.k}; for whole permutations, see the"
                " family `permutations`"
            )

    def step(self, used: int, symbol: int) -> int | None:
        bit = 1 << symbol
        return None if used & bit else used | bit

    @property
    def symbols(self) -> range:
        return range(1, self.n + 1)

    @property
    def word_length(self) -> int:
        return self.k

    # The automaton could count these, but formulas answer at once for any n.

    @property
    def size(self) -> int:
        return math.perm(self.n, self.k)

    @property
    def vertex_count(self) -> int:
        return math.perm(self.n, self.k - 1)

    def log10_size(self) -> float:
        """For a very long word, an upper bound within a factor of e^k."""
        if self.k > 10_000:
            return self.k * math.log10(self.n)
        return sum(math.log10(self.n - used) for used in range(self.k))


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("k-permutations", KPermutations)]
