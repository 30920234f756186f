"""Cut-down de Bruijn sequences: balanced cycles of any length."""

import attrs
import numpy as np

import ucframe
from ucframe_cut_down._balanced import balanced_words

__all__ = ["ucframe_families"]

# What choosing and listing the words takes at its peak, by measurement.
_BYTES_PER_DISTINCT_WORD = 110
_BYTES_PER_WORD = 50
_COPIES_OF_EACH_SYMBOL = 3
# The engine refuses longer words, but only after they have been made.
_LONGEST_WINDOW = 100_000


@attrs.frozen
class CutDown:
    """A cycle of any length over 0..k-1, in which all windows of n symbols differ.

    Each word of j symbols, for j up to n, occurs length / k^j times, rounded down or up. So with a
    smaller n than the length needs, windows repeat evenly.

    The cycle is uniform over those of one fixed set of windows, not over all cut-down sequences.
    A few lengths have only one cycle; `ucframe count` shows how many there are.
    """

    length: int = ucframe.parameter("Length of the cycle.", minimum=1)
    k: int = ucframe.parameter("Number of symbols.", default=2, minimum=1, counts_symbols=True)
    n: int | None = ucframe.parameter(
        "Window length; by default the least for which all windows can differ.",
        default=None,
        minimum=1,
    )

    def __attrs_post_init__(self) -> None:
        if self.k == 1 and self.length > 1 and self.n is None:
            raise ValueError("with one symbol all windows are equal; give a larger k, or give n")
        if self.n is not None and self.n > _LONGEST_WINDOW:
            raise ValueError(f"n must be at most {_LONGEST_WINDOW:,}")

    @property
    def window_length(self) -> int:
        if self.n is not None:
            return self.n
        n = 1
        while self.k**n < self.length:
            n += 1
        return n


def _build(given: CutDown) -> ucframe.Family:
    length, n = given.length, given.window_length
    k = min(given.k, length)  # A shorter cycle has no place for the other symbols.
    ucframe.require_memory(_bytes_needed(length, k, n), f"a cycle of {length:,} symbols")
    return ucframe.from_words(balanced_words(length, k, n))


def _bytes_needed(length: int, k: int, n: int) -> int:
    distinct = min(length, int(k ** min(n, length.bit_length())))
    row_bytes = n * np.min_scalar_type(k).itemsize
    listed = length * (_BYTES_PER_WORD + _COPIES_OF_EACH_SYMBOL * row_bytes)
    return distinct * _BYTES_PER_DISTINCT_WORD + listed


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("cut-down", CutDown, _build)]
