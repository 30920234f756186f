"""Number the distinct texts of a file, so that its cells can be held and compared as integers."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, scramble

# Cells, each given as the code of its text.
Codes: TypeAlias = NDArray[Any]

EMPTY = 0  # the code of ""

# Strings are packed this many at a time, which bounds the copy.
_BATCH = 1 << 14
# A hash of 40 bits times a multiplier of 20 never overflows in machine code.
_HASH_MASK, _MULTIPLIER = (1 << 40) - 1, 1_000_003


class _HashTable(NamedTuple):
    """Texts in UTF-8, each ended by a zero byte, which no decoded file holds.

    data    0 a b 0 c 0     the texts "", "ab" and "c"
    starts  0 1 4 6         where each begins, and where the next will
    slots   0 2 0 0 1 3 0 0 a hash table with linear probing: a code plus 1, or 0 if free
    """

    data: Any
    starts: Any
    slots: Any


class Texts:
    """Gives each distinct text a code, counting up in order of arrival.

    A dictionary would do the same, at several times the time and memory for a million cells.
    """

    def __init__(self) -> None:
        self._table = _HashTable(
            np.zeros(0, np.uint8), np.zeros(1, np.int64), np.zeros(0, np.int32)
        )
        self._count = 0
        self._decoded: list[str] = []
        self.encode([""])

    def __len__(self) -> int:
        return self._count

    def encode(self, cells: Iterable[str]) -> NDArray[np.int32]:
        remaining = iter(cells)
        parts = [np.empty(0, np.int32)]
        while batch := list(islice(remaining, _BATCH)):
            parts.append(self.encode_packed(_packed(batch)))
        return np.concatenate(parts)

    def encode_packed(self, packed: NDArray[np.uint8]) -> NDArray[np.int32]:
        """Like `encode`, of cells in UTF-8 that each end with a zero byte."""
        self._reserve(len(packed) - int(np.count_nonzero(packed)), len(packed))
        return self._look_up(packed, adding=True)

    def find(self, text: str) -> int:
        """The code of a text, or -1 if no cell has it."""
        return int(self._look_up(_packed([text]), adding=False)[0])

    @property
    def by_code(self) -> list[str]:
        if len(self._decoded) < self._count:
            data, starts, _ = self._table
            new = data[starts[len(self._decoded)] : starts[self._count] - 1]
            self._decoded += new.tobytes().decode(errors="surrogatepass").split("\0")
        return self._decoded

    def decode(self, codes: Codes) -> list[str]:
        return list(map(self.by_code.__getitem__, codes.tolist()))

    def among(self, *columns: Codes) -> NDArray[np.bool_]:
        """For each code, whether it occurs in the columns."""
        occurs = np.zeros(self._count, bool)
        for column in columns:
            occurs[column] = True
        return occurs

    def _look_up(self, packed: NDArray[np.uint8], *, adding: bool) -> NDArray[np.int32]:
        codes = np.empty(len(packed) - np.count_nonzero(packed), np.int32)
        mask = len(self._table.slots) - 1
        self._count = _look_up(
            self._table, mask, self._count, packed, len(packed), codes, adding, work=len(codes)
        )
        return codes

    def _reserve(self, texts: int, size: int) -> None:
        """For this many more texts of this many bytes in all, with the table at most half full."""
        data, starts, slots = self._table
        used = int(starts[self._count])
        if used + size > len(data):
            data = np.concatenate([data[:used], np.zeros(used + size, np.uint8)])
            self._table = _HashTable(data, starts, slots)
        if 2 * (self._count + texts) > len(slots):
            capacity = 1 << (self._count + texts).bit_length()
            self._table = _HashTable(
                data, np.zeros(capacity + 1, np.int64), np.zeros(2 * capacity, np.int32)
            )
            # Entered again in the same order, the texts get the same codes and places.
            self._count = 0
            self._look_up(data[:used], adding=True)


def _packed(cells: list[str]) -> NDArray[np.uint8]:
    return np.frombuffer("\0".join([*cells, ""]).encode(errors="surrogatepass"), np.uint8)


def _is_same(a: Buffer, in_a: int, b: Buffer, in_b: int) -> bool:
    while a[in_a] == b[in_b] and a[in_a] != 0:
        in_a += 1
        in_b += 1
    return a[in_a] == b[in_b]


@Kernel
def _look_up(
    table: _HashTable, mask: int, count: int, packed: Buffer, size: int, codes: Buffer, adding: int
) -> int:
    """Write the code of each packed cell, and return the new number of texts."""
    cell = begin = hashed = 0
    for end in range(size):
        if packed[end] != 0:
            hashed = (hashed * _MULTIPLIER + packed[end]) & _HASH_MASK
            continue
        slot = scramble(hashed) & mask
        code = table.slots[slot] - 1
        while code >= 0 and not _is_same(packed, begin, table.data, table.starts[code]):
            slot = (slot + 1) & mask
            code = table.slots[slot] - 1
        if code < 0 and adding:
            code = count
            count += 1
            table.slots[slot] = code + 1
            table.starts[count] = table.starts[code] + (end + 1 - begin)
            for i in range(end + 1 - begin):
                table.data[table.starts[code] + i] = packed[begin + i]
        codes[cell] = code
        cell += 1
        begin, hashed = end + 1, 0
    return count
