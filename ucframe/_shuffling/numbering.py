"""Numbers each piece's windows in order of first appearance.

That order keeps a piece's shuffle independent of the pieces beside it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, scramble

KEY_BITS = 62
# Keys of up to this many bits index a table directly.
_DIRECT_BITS = 18


def number_windows(
    letters: NDArray[Any], letter_count: int, bounds: NDArray[Any], length: int, most: int
) -> NDArray[np.int32]:
    """The number of the window that starts at each position. No piece has over `most` kinds."""
    numbers = np.zeros(len(letters) + 1, np.int32)
    if not length:
        return numbers
    pieces, work = (bounds, len(bounds) - 1), len(letters)
    bits = max(1, (letter_count - 1).bit_length())
    if bits * length <= _DIRECT_BITS:
        slots = np.zeros(1 << bits * length, np.int32)
        _number_directly(letters, *pieces, length, bits, slots, numbers, work=work)
        return numbers
    slots = np.zeros(1 << (2 * most).bit_length(), np.int32)
    table = slots, len(slots), np.empty(most, np.int64)
    width = min(length, KEY_BITS // bits)
    _number_by_hash(letters, *pieces, width, bits, 0, *table, numbers, work=work)
    # A window too long for one key is known by two shorter ones that cover it.
    while width < length:
        apart = min(width, length - width)
        width += apart
        shorter, numbers = numbers, np.zeros_like(numbers)
        _number_by_hash(shorter, *pieces, width, 0, apart, *table, numbers, work=work)
    return numbers


def _opening_key(letters: Buffer, begin: int, width: int, bits: int) -> int:
    key = 0
    for i in range(begin, begin + width - 1):
        key = key << bits | letters[i]
    return key


@Kernel
def _number_directly(
    letters: Buffer,
    bounds: Buffer,
    pieces: int,
    width: int,
    bits: int,
    slots: Buffer,
    numbers: Buffer,
) -> int:
    """Slots count on from piece to piece, so the table never needs clearing."""
    count = 1
    for piece in range(pieces):
        begin, end, first = bounds[piece], bounds[piece + 1] - width + 1, count
        key = _opening_key(letters, begin, width, bits) if begin < end else 0
        for i in range(begin, end):
            key = (key << bits | letters[i + width - 1]) & (1 << bits * width) - 1
            is_new = slots[key] < first
            slots[key] = number = max(slots[key], count * is_new)
            numbers[i] = number - first
            count += is_new
    return 0


@Kernel
def _number_by_hash(
    source: Buffer,
    bounds: Buffer,
    pieces: int,
    width: int,
    bits: int,
    apart: int,
    slots: Buffer,
    slot_count: int,
    keys: Buffer,
    numbers: Buffer,
) -> int:
    """A key is letters of `source`, `bits` each, or two of its numbers that lie `apart`."""
    for piece in range(pieces):
        begin, end = bounds[piece], bounds[piece + 1] - width + 1
        size = 2
        while size < 4 * (end - begin) and size < slot_count:
            size *= 2
        for slot in range(size):
            slots[slot] = 0
        key = _opening_key(source, begin, width, bits) if begin < end and not apart else 0
        count = 0
        for i in range(begin, end):
            if apart:
                key = source[i] << 31 | source[i + apart]
            else:
                key = (key & (1 << bits * (width - 1)) - 1) << bits | source[i + width - 1]
            slot = scramble(key) & size - 1
            while slots[slot] and keys[slots[slot] - 1] != key:
                slot = slot + 1 & size - 1
            if not slots[slot]:
                keys[count] = key
                count += 1
                slots[slot] = count
            numbers[i] = slots[slot] - 1
    return 0
