"""Cut-down de Bruijn sequences: cycles of any length, balanced or under constraints."""

import warnings
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

import ucframe
from ucframe_cut_down._balanced import balanced_words
from ucframe_cut_down._constrained import constrained_cycle
from ucframe_cut_down._eulerian_sets import Request
from ucframe_cut_down._single_cycle import has_single_cycle
from ucframe_cut_down._values import cyclic_windows

__all__ = ["ucframe_families"]

# What choosing and listing the words takes at its peak, by measurement.
_BYTES_PER_DISTINCT_WORD = 110
_BYTES_PER_WORD = 50
_COPIES_OF_EACH_SYMBOL = 3
# The engine refuses longer words, but only after they have been made.
_LONGEST_WINDOW = 100_000
# From `_build` to the line that called `ucframe.family`.
_CALLER_LEVEL = 4


@attrs.frozen
class CutDown:
    """A cycle of any length over 0..k-1, in which all windows of n symbols differ.

    The cycle is balanced: each word of j symbols, for j up to n, occurs length / k^j times, rounded
    down or up. So with a smaller n than the length needs, windows repeat evenly.

    With --max-run or --either-direction, a search finds the windows. The cycle is then not
    balanced, and n is by default the least for which the search succeeds.

    The cycle is uniform over those of one fixed set of windows, not over all cut-down sequences.
    `ucframe count` shows how many there are.
    """

    length: int = ucframe.parameter("Length of the cycle.", minimum=1)
    k: int = ucframe.parameter("Number of symbols.", default=2, minimum=1, counts_symbols=True)
    n: int | None = ucframe.parameter(
        "Window length; by default the least for which all windows can differ.",
        default=None,
        minimum=1,
    )
    max_run: int | None = ucframe.parameter(
        "Most equal symbols in a row, around the end too.",
        default=None,
        minimum=1,
        added_later=True,
    )
    either_direction: bool = ucframe.parameter(
        "Make each window differ from every window read backwards too.",
        default=False,
        added_later=True,
    )

    def __attrs_post_init__(self) -> None:
        if self.is_constrained and 1 in (self.k, self.length):
            raise ucframe.NoCycleError(
                "a cycle of one symbol is an endless run, and reads the same backwards;"
                " k and the length must be at least 2"
            )
        if self.k == 1 and self.length > 1 and self.n is None:
            raise ValueError("with one symbol all windows are equal; give a larger k, or give n")
        if self.n is not None and self.n > _LONGEST_WINDOW:
            raise ValueError(f"n must be at most {_LONGEST_WINDOW:,}")

    @property
    def is_constrained(self) -> bool:
        return self.max_run is not None or self.either_direction

    @property
    def window_length(self) -> int:
        """Under constraints, the default may be longer than this."""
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
    words = _constrained_words(given, k) if given.is_constrained else balanced_words(length, k, n)
    family = ucframe.from_words(words)
    if has_single_cycle(family):
        warnings.warn(
            f"the set for length {length:,} and n={family.word_length} has only one cycle,"
            " so a seed only rotates it",
            ucframe.Notice,
            stacklevel=_CALLER_LEVEL,
        )
    return family


def _constrained_words(given: CutDown, k: int) -> NDArray[Any]:
    request = Request(given.length, k, given.max_run, given.either_direction)
    wanted = "windows that all differ"
    if given.either_direction:
        wanted += " in either direction"
    if given.max_run is not None:
        wanted += f", and no run longer than {given.max_run}"
    cycles = f"cycle of length {given.length:,} with k={given.k}"

    found = constrained_cycle(request)
    if found is None:
        raise ucframe.NoCycleError(f"for any n, no {cycles} has {wanted}")
    cycle, least_n = found
    if given.n is not None and given.n < least_n:
        raise ucframe.NoCycleError(
            f"for n={given.n}, found no {cycles} that has {wanted}; n={least_n} works"
        )
    return cyclic_windows(cycle, given.n or least_n).copy()


def _bytes_needed(length: int, k: int, n: int) -> int:
    distinct = min(length, int(k ** min(n, length.bit_length())))
    row_bytes = n * np.min_scalar_type(k).itemsize
    listed = length * (_BYTES_PER_WORD + _COPIES_OF_EACH_SYMBOL * row_bytes)
    return distinct * _BYTES_PER_DISTINCT_WORD + listed


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("cut-down", CutDown, _build)]
