"""Turns a segment into a path through numbered vertices, one for each distinct (k-1)-let.

Letters and vertices are both numbered in order of first appearance. So a segment's shuffle depends
neither on the segments beside it nor on how its letters are spelt. With k = 3:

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

BYTE_VALUES = 256
# A key must stay positive in a signed 64-bit word, and hold two vertex numbers of 31 bits.
_KEY_BITS = 62
_NUMBER_BITS = 31
# A table this large still stays in cache, so even a short segment gains by not hashing.
_CACHED_SLOTS = 1 << 18
# How far ahead on the path memory is fetched: enough to cover a wait for main memory.
STEPS_AHEAD = 32
# A branch taken once in so many times costs less than the work that avoids it.
_RARELY = 16
# Slots a window in a hash table, if there is room. Collisions are then rare.
_SPARSE = 8


class Numbering(NamedTuple):
    """The buffers for one segment at a time. The two tables are all zeros between segments."""

    code_table: Buffer  # By letter: its code plus one.
    alphabet: Buffer  # By code: its letter.
    codes: Buffer  # The segment in codes. Like `path`, it has spare cells for reading ahead.
    slots: Buffer  # By key, or by its hash: the number of the key's vertex plus one.
    slot_count: int
    keys: Buffer  # By vertex: its key. Hashing needs a cell for each window.
    visits: Buffer  # By vertex: how often the path meets it.
    path: Buffer  # By position: the vertex of the window that starts there.


def alphabet_size_of(letters: NDArray[Any]) -> int:
    """How many different letters there are: exactly for bytes, and at most for wider codes."""
    if letters.dtype == np.uint8:
        return len(distinct_bytes(letters.tobytes()))
    return int(letters.max(initial=0)) + 1


def most_vertices(length: int, alphabet_size: int, width: int) -> int:
    """A bound on the vertices of a segment of `length` letters."""
    return int(min(length + 1, alphabet_size ** min(width, _NUMBER_BITS)))


def hashes(length: int, alphabet_size: int, width: int) -> bool:
    """Whether a slot for every possible key would take more room than the path or a hash table."""
    return _possible_keys(alphabet_size, width) > max(
        length, _hash_slots(length, alphabet_size, width)
    )


def _possible_keys(alphabet_size: int, width: int) -> int:
    return 1 << min((alphabet_size - 1).bit_length() * width, _KEY_BITS)


def _hash_slots(length: int, alphabet_size: int, width: int) -> int:
    at_most_half_full = 1 << (2 * most_vertices(length, alphabet_size, width)).bit_length()
    return max(at_most_half_full, _CACHED_SLOTS)


def new_numbering(length: int, alphabet_size: int, width: int, dtype: DTypeLike) -> Numbering:
    """Buffers for up to `length` letters that are bytes, or else below `alphabet_size`."""
    vertices = most_vertices(length, alphabet_size, width)
    if hashes(length, alphabet_size, width):
        slot_count, key_count = _hash_slots(length, alphabet_size, width), length
    else:
        slot_count, key_count = _possible_keys(alphabet_size, width), vertices
    buffers: dict[str, Any] = {
        "code_table": np.zeros(max(alphabet_size, BYTE_VALUES), np.int32),
        "alphabet": np.empty(alphabet_size, dtype),
        "codes": np.zeros(length + 1 + STEPS_AHEAD, dtype),
        "slots": np.zeros(slot_count, np.int32),
        "keys": np.empty(key_count + 1, np.int64),
        "visits": np.empty(vertices + 1, np.int32),
        "path": np.empty(length + 1 + STEPS_AHEAD, np.int32),
    }
    return Numbering(slot_count=slot_count, **buffers)


def encode(numbering: Numbering, letters: Buffer, length: int) -> int:
    """Fill `codes` and `alphabet` from `letters[:length]`. Return the size of the alphabet."""
    table = numbering.code_table
    alphabet_size = 0
    for i in range(length):
        letter = letters[i]
        entry = table[letter]
        if entry == 0:
            numbering.alphabet[alphabet_size] = letter
            alphabet_size += 1
            table[letter] = entry = alphabet_size
        numbering.codes[i] = entry - 1
    for code in range(alphabet_size):
        table[numbering.alphabet[code]] = 0
    return alphabet_size


def number_windows(numbering: Numbering, length: int, alphabet_size: int, width: int) -> int:
    """Fill `path` and `visits` from `codes[:length]`. Return the number of vertices."""
    bits = 0
    while (1 << bits) < alphabet_size:
        bits += 1
    windows = length - width + 1
    possible_keys = 1 << min(bits * width, _KEY_BITS)
    if possible_keys > numbering.slot_count:
        return _number_by_hash(numbering, length, width, bits)
    # Bytes that serve as their own codes seldom take many values.
    if alphabet_size == BYTE_VALUES or possible_keys <= min(windows // _RARELY, _CACHED_SLOTS):
        vertices = _number_few(numbering, windows, width, bits)
    else:
        vertices = _number_many(numbering, windows, width, bits)
    for vertex in range(vertices):
        numbering.slots[numbering.keys[vertex]] = 0
    return vertices


def key_at(codes: Buffer, start: int, width: int, bits: int) -> int:
    key = 0
    for i in range(start, start + width):
        key = (key << bits) | codes[i]
    return key


def _number_few(numbering: Numbering, windows: int, width: int, bits: int) -> int:
    """Each key has a slot to itself, and a new key is rare."""
    codes, slots, visits = numbering.codes, numbering.slots, numbering.visits
    mask = (1 << (bits * width)) - 1
    key = key_at(codes, 0, width, bits)
    vertices = 0
    for i in range(windows):
        following = codes[i + width]
        entry = slots[key]
        if entry == 0:
            numbering.keys[vertices], visits[vertices] = key, 0
            vertices += 1
            slots[key] = entry = vertices
        numbering.path[i] = entry - 1
        visits[entry - 1] += 1
        key = ((key << bits) | following) & mask
    return vertices


def _number_many(numbering: Numbering, windows: int, width: int, bits: int) -> int:
    """The same without a branch, since a new key is common, and with slots fetched ahead."""
    codes, slots, visits = numbering.codes, numbering.slots, numbering.visits
    mask = (1 << (bits * width)) - 1
    key = key_at(codes, 0, width, bits)
    key_ahead = vertices = 0
    for i in range(windows):
        key_ahead = ((key_ahead << bits) | codes[i + width + STEPS_AHEAD]) & mask
        prefetch(slots, key_ahead)
        numbering.keys[vertices], visits[vertices] = key, 0
        is_new = slots[key] == 0
        vertices += is_new
        slots[key] = entry = max(slots[key], vertices * is_new)
        numbering.path[i] = entry - 1
        key = ((key << bits) | codes[i + width]) & mask
    _count_visits(numbering, windows)
    return vertices


def _number_by_hash(numbering: Numbering, length: int, width: int, bits: int) -> int:
    """A window too long for one key is known by the numbers of two shorter ones that cover it.

    So with 2 bits a letter, 40 letters are known by the windows of 31 at their letters 0 and 9.
    """
    codes, keys, path = numbering.codes, numbering.keys, numbering.path
    known = min(width, _KEY_BITS // bits)
    all_but_oldest = (1 << (bits * (known - 1))) - 1
    key = key_at(codes, 0, known - 1, bits)
    for i in range(length - known + 1):
        keys[i] = key = ((key & all_but_oldest) << bits) | codes[i + known - 1]
    while True:
        vertices = _number_keys(numbering, length - known + 1)
        if known == width:
            _count_visits(numbering, length - width + 1)
            return vertices
        apart = min(known, width - known)
        known += apart
        for i in range(length - known + 1):
            keys[i] = (path[i] << _NUMBER_BITS) | path[i + apart]


def _number_keys(numbering: Numbering, windows: int) -> int:
    """`keys` holds each window's key, and a vertex's key takes the place of one already read."""
    slots, keys = numbering.slots, numbering.keys
    size = 2
    while size < _SPARSE * windows and size < numbering.slot_count:
        size *= 2
    vertices = 0
    for i in range(windows):
        if size > _CACHED_SLOTS and i + STEPS_AHEAD < windows:
            prefetch(slots, scramble(keys[i + STEPS_AHEAD]) & (size - 1))
            prefetch(keys, slots[scramble(keys[i + STEPS_AHEAD // 2]) & (size - 1)])
        key = keys[i]
        slot = scramble(key) & (size - 1)
        while slots[slot] and keys[slots[slot] - 1] != key:
            slot = (slot + 1) & (size - 1)
        if slots[slot] == 0:
            keys[vertices], numbering.visits[vertices] = key, 0
            vertices += 1
            slots[slot] = vertices
        numbering.path[i] = slots[slot] - 1
    for slot in range(size):
        slots[slot] = 0
    return vertices


def _count_visits(numbering: Numbering, windows: int) -> None:
    path, visits = numbering.path, numbering.visits
    for i in range(windows):
        prefetch(visits, path[i + STEPS_AHEAD])
        visits[path[i]] += 1
