"""Deciding whether all windows of a cycle differ, which needs no family."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ucframe._cycles.locating import scan, unrolled
from ucframe._cycles.numbering import ByHash, ByValue, has_values
from ucframe._cycles.tallies import DENSE_NUMBERS, Ledger, Stock
from ucframe._cycles.verifying import BLOCK, Verdict, chunks_of
from ucframe._family.symbols import Labels, spell
from ucframe._family.vocabulary import Vocabulary
from ucframe._runtime import memory
from ucframe._runtime.arguments import whole_number
from ucframe._runtime.progress import report


def verify_distinct(
    cycle: Any, n: int, *, linear: bool = False, either_direction: bool = False
) -> Verdict:
    """Whether all windows of `n` symbols in `cycle` differ, so that each tells its position.

    The answer is exact, and the time is linear in the length.

    Args:
        cycle: A `Sample`, an array or sequence of symbols, or a string of one-character symbols.
        n: The length of a window.
        linear: Whether windows stop at the cycle's end. Otherwise they wrap around it.
        either_direction: Whether each window must also differ from every window read backwards,
            its own reversal included.

    Returns:
        A `Verdict`. If it is false, its reason has the window and both positions, and its
        `position` is the later one. A cycle without any window is not valid.

    Raises:
        InputError: `n` is not at least 1, or `cycle` is not flat or too large for memory.

    Examples:
        >>> import ucframe
        >>> bool(ucframe.verify_distinct("001101", 5, either_direction=True))
        True
        >>> ucframe.verify_distinct("001101", 2).reason
        "window '01' is at positions 1 and 4"
    """
    n = whole_number("n", n, 1)
    vocabulary = Vocabulary([])
    labels = np.concatenate([np.zeros(0, np.uint8), *chunks_of(cycle, vocabulary)])
    return first_repeat(labels, vocabulary.names, n, linear=linear, both_ways=either_direction)


def first_repeat(
    labels: Labels, names: Sequence[str], n: int, *, linear: bool, both_ways: bool
) -> Verdict:
    """The verdict on a cycle of labels, which stand for `names`."""
    if len(labels) < (n if linear else 1):
        return Verdict(f"wrong length: {len(labels):,} symbols hold no window of {n:,}")
    memory.require(3 * (len(labels) + n) * labels.itemsize, f"checking windows of {n:,} symbols")
    labels = unrolled(labels, n, linear)
    for position in _suspects(labels, len(names), n, both_ways):
        window, so_far = labels[position : position + n], labels[: position + n]
        earlier = next(scan(so_far, window, linear=True))
        backwards = next(scan(so_far, window[::-1], linear=True), None) if both_ways else None
        if earlier < position:
            fault = f"is at positions {earlier} and {position}"
        elif backwards == position:
            fault = f"at position {position} reads the same backwards"
        elif backwards is not None:
            fault = f"at position {position} is the one at position {backwards} read backwards"
        else:
            continue  # Two windows only shared a hash.
        return Verdict(f"window {spell([names[i] for i in window.tolist()])} {fault}", position)
    return Verdict()


def _suspects(labels: Labels, k: int, n: int, both_ways: bool) -> Iterator[int]:
    """The positions of the windows whose number has come before, in order.

    With `both_ways`, each window enters two numbers: its own, and then that of its reversal.
    """
    windows, ways = len(labels) - n + 1, 2 if both_ways else 1
    numbering = ByValue(k, n) if has_values(k, n) else ByHash(n)
    is_dense = numbering.bound <= DENSE_NUMBERS * windows * ways
    tally = Stock(numbering.bound, 1) if is_dense else Ledger(windows * ways, 1)
    memory.require(tally.bytes_needed, f"checking {windows:,} windows")
    tally.restart()
    step = max(BLOCK, n)
    for start in range(0, windows, step):
        report("checking windows", start, windows)
        segment = labels[start : start + step + n - 1]
        numbers = numbering(segment)
        if both_ways:
            numbers = numbers.repeat(2)
            numbers[1::2] = numbering(segment[::-1].copy())[::-1]
        entered = 0
        while (excess := tally.first_excess(numbers[entered:])) is not None:
            yield start + (entered + excess) // ways
            entered += excess + 1
