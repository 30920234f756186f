"""Turns a piece into a path through numbered vertices, one for each kind of (k-1)-let.

Letters and vertices are both numbered in order of first appearance. So a piece's shuffle depends
neither on the pieces beside it nor on how its letters are spelt. With k = 3:

    letters   G  A  G  A  T  G  A
    codes     0  1  0  1  2  0  1     alphabet G A T, so a code takes 2 bits
    windows   GA AG GA AT TG GA       `width` = k - 1 letters each
    keys      1  4  1  6  8  1        AT is 0b01_10
    path      0  1  0  2  3  0
    visits    3  1  1  1              by vertex
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ucframe._family.vocabulary import distinct_bytes
from ucframe._native.primitives import Buffer, prefetch, scramble

# A key must stay positive in a signed 64-bit word, and hold two vertex numbers of 31 bits.
_KEY_BITS = 62
_NUMBER_BITS = 31
# A table this large still stays in cache, so even a short piece gains by not hashing.
_CACHED_SLOTS = 1 << 18
# How many windows ahead a slot is fetched: enough to cover a wait for main memory.
_WINDOWS_AHEAD = 32


class Numbering(NamedTuple):
    """The buffers for one piece at a time. The two tables are all zeros between pieces."""

    code_table: Buffer  # By letter: its code plus one.
    alphabet: Buffer  # By code: its letter.
    codes: Buffer  # The piece in codes.
    slots: Buffer  # By key, or by its hash: the number of the key's vertex plus one.
    slot_count: int
    keys: Buffer  # By vertex: its key.
    visits: Buffer  # By vertex: how often the path meets it.
    path: Buffer  # By position: the vertex of the window that starts there.


def kinds_of(letters: NDArray[Any]) -> int:
    """How many different letters there are: exactly for bytes, and at most for wider codes."""
    if letters.dtype == np.uint8:
        return len(distinct_bytes(letters.tobytes()))
    return int(letters.max(initial=0)) + 1


def most_vertices(length: int, kinds: int, width: int) -> int:
    """A bound on the vertices of a piece of `length` letters, of `kinds` different ones."""
    return int(min(length + 1, kinds ** min(width, _NUMBER_BITS)))


def new_numbering(length: int, kinds: int, width: int, dtype: DTypeLike) -> Numbering:
    """Buffers for up to `length` letters of `kinds` kinds. A letter is a byte or below `kinds`."""
    vertices = most_vertices(length, kinds, width)
    possible_keys = 1 << min((kinds - 1).bit_length() * width, _KEY_BITS)
    at_most_half_full = 1 << (2 * vertices).bit_length()
    slot_count = min(possible_keys, max(at_most_half_full, _CACHED_SLOTS))
    buffers: dict[str, Any] = {
        "code_table": np.zeros(max(kinds, 256), np.int32),
        "alphabet": np.empty(kinds, dtype),
        "codes": np.empty(length + _WINDOWS_AHEAD, dtype),
        "slots": np.zeros(slot_count, np.int32),
        "keys": np.empty(vertices + 1, np.int64),
        "visits": np.empty(vertices + 1, np.int32),
        "path": np.empty(length + 1, np.int32),
    }
    return Numbering(slot_count=slot_count, **buffers)


def encode(numbering: Numbering, letters: Buffer, length: int) -> int:
    """Fill `codes` and `alphabet` from `letters[:length]`. Return the size of the alphabet."""
    table = numbering.code_table
    kinds = 0
    for i in range(length):
        letter = letters[i]
        entry = table[letter]
        if entry == 0:
            numbering.alphabet[kinds] = letter
            kinds += 1
            table[letter] = entry = kinds
        numbering.codes[i] = entry - 1
    for code in range(kinds):
        table[numbering.alphabet[code]] = 0
    return kinds


def number_windows(numbering: Numbering, length: int, kinds: int, width: int) -> int:
    """Fill `path` and `visits` from `codes[:length]`. Return the number of vertices."""
    bits = 0
    while (1 << bits) < kinds:
        bits += 1
    if bits * width < _KEY_BITS and (1 << (bits * width)) <= numbering.slot_count:
        return _number_directly(numbering, length - width + 1, width, bits)
    known = min(width, _KEY_BITS // bits)
    vertices = _number_by_hash(numbering, length - known + 1, known, bits, 0)
    # A window too long for one key is known by two shorter ones that cover it: of 40 letters,
    # by the windows of 31 that start at its letters 0 and 9.
    while known < width:
        apart = min(known, width - known)
        known += apart
        vertices = _number_by_hash(numbering, length - known + 1, known, bits, apart)
    return vertices


def _opening_key(codes: Buffer, letters: int, bits: int) -> int:
    key = 0
    for i in range(letters):
        key = (key << bits) | codes[i]
    return key


def _number_directly(numbering: Numbering, windows: int, width: int, bits: int) -> int:
    """Each key has a slot to itself."""
    codes, slots, path = numbering.codes, numbering.slots, numbering.path
    mask = (1 << (bits * width)) - 1
    key = _opening_key(codes, width - 1, bits)
    newest = max(width - 1, 0)
    vertices = 0
    for i in range(windows):
        key = ((key << bits) | codes[i + newest]) & mask
        entry = slots[key]
        if entry == 0:
            numbering.keys[vertices] = key
            numbering.visits[vertices] = 0
            vertices += 1
            slots[key] = entry = vertices
        path[i] = entry - 1
        numbering.visits[entry - 1] += 1
    for vertex in range(vertices):
        slots[numbering.keys[vertex]] = 0
    return vertices


def _number_by_hash(numbering: Numbering, windows: int, width: int, bits: int, apart: int) -> int:
    """With `apart`, a key is the two numbers that lie so far apart on the present path."""
    codes, slots, path = numbering.codes, numbering.slots, numbering.path
    size = 2
    while size < 4 * windows and size < numbering.slot_count:
        size *= 2
    older = 0 if apart else (1 << (bits * (width - 1))) - 1
    key = 0 if apart else _opening_key(codes, width - 1, bits)
    vertices = 0
    for i in range(windows):
        if apart:
            key = (path[i] << _NUMBER_BITS) | path[i + apart]
        else:
            key = ((key & older) << bits) | codes[i + width - 1]
        slot = scramble(key) & (size - 1)
        while slots[slot] and numbering.keys[slots[slot] - 1] != key:
            slot = (slot + 1) & (size - 1)
        if slots[slot] == 0:
            numbering.keys[vertices] = key
            numbering.visits[vertices] = 0
            vertices += 1
            slots[slot] = vertices
        path[i] = slots[slot] - 1
        numbering.visits[path[i]] += 1
    for slot in range(size):
        slots[slot] = 0
    return vertices
