"""Two ways to find the first number that comes once too often.

`restart` begins a cycle. `first_excess` then gets the numbers of its windows, some at a time,
and answers with the place among them of the first that is foreign or in excess, or with None.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import TooLargeError
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, prefetch, scramble
from ucframe._runtime import memory
from ucframe._verify.hashing import FOREIGN, Numbers

# With more possible numbers than this for each that comes, an array outweighs a hash table.
DENSE_NUMBERS = 96
_CELL_POWER = 5
_CELL_BITS = 1 << _CELL_POWER
_MOST_USES = (1 << _CELL_BITS) - 1
# Counting this many windows takes about as long as one load from memory.
_PREFETCHED_WINDOWS = 48
_EMPTY = -1


class CounterArray:
    """Keeps, for each number, how often it may still come.

    Counters are 1, 2, 4, 8, 16 or 32 bits wide, and packed into cells of 32 bits. At 2 bits, a
    cell holds 16, so the counter of the number 37 is bits 10 and 11 of cell 2.
    """

    def __init__(self, bound: int, uses: int | NDArray[Any]) -> None:
        """`uses` is how often each number below `bound` is to come: all alike, or one by one."""
        if (uses if isinstance(uses, int) else uses.max()) > _MOST_USES:
            raise TooLargeError(f"a word can be counted at most {_MOST_USES:,} times")
        self._full: NDArray[np.uint32]  # The cells at the start; a single one stands for all.
        if isinstance(uses, int):
            self._width_power = (uses.bit_length() - 1).bit_length()
            shifts = range(0, _CELL_BITS, 1 << self._width_power)
            self._full = np.array([sum(uses << shift for shift in shifts)], np.uint32)
        else:
            self._width_power = _CELL_POWER
            self._full = uses.astype(np.uint32)
        self._per_cell = _CELL_BITS >> self._width_power
        self._cell_count = (bound + self._per_cell - 1) // self._per_cell
        self._cells: NDArray[np.uint32] | None = None
        self.bytes_needed = self._cell_count * self._full.itemsize

    def restart(self) -> None:
        if self._cells is None:
            self._cells = memory.aligned_zeros(self._cell_count, np.uint32)
        self._cells[:] = self._full

    def first_excess(self, numbers: Numbers) -> int | None:
        assert self._cells is not None
        # The number of counters tells how much is still to come, at a quarter of an edge each.
        work = max(len(numbers), self._cell_count * self._per_cell // 4)
        place = _decrement(self._cells, self._width_power, numbers, len(numbers), work=work)
        return None if place == len(numbers) else place

    def allow_only_those_counted(self) -> None:
        """From now on, allow only the numbers of the cycle just counted."""
        assert self._cells is not None
        self._full, self._cells = np.subtract(self._full, self._cells, out=self._cells), None

    def covers_each(self, cycles: Numbers) -> bool:
        """Whether no row of numbers has an excess. Each row has counters of its own."""
        if cycles.min() == FOREIGN:
            return False
        cells = np.empty((len(cycles), self._cell_count), np.uint32)
        cells[:] = self._full
        firsts = np.arange(len(cycles), dtype=np.int64) * self._cell_count * self._per_cell
        numbers = (cycles + firsts[:, None]).ravel()
        count = len(numbers)
        return _decrement(cells, self._width_power, numbers, count, work=count) == count


class CounterHashTable:
    """Keeps the numbers that came in a hash table, where too few are in use for a `CounterArray`.

    A number takes the first empty slot from its hash on, so it passes all its earlier copies.
    """

    def __init__(self, windows: int, uses: int) -> None:
        self._uses = uses
        self._slot_count = windows + windows // 2 + 1  # A third stays empty, for short searches.
        self._slots = np.empty(0, np.int64)
        self.bytes_needed = self._slot_count * self._slots.itemsize

    def restart(self) -> None:
        if not len(self._slots):
            self._slots = np.empty(self._slot_count, np.int64)
        self._slots.fill(_EMPTY)

    def first_excess(self, numbers: Numbers) -> int | None:
        count = len(numbers)
        place = _insert(self._slots, self._slot_count, self._uses, numbers, count, work=count)
        return None if place == count else place


def _decrement_counters(cells: Buffer, width_power: int, numbers: Buffer, count: int) -> int:
    """How many of the numbers found their counter above zero."""
    mask = (1 << (1 << width_power)) - 1
    for i in range(count):
        if i + _PREFETCHED_WINDOWS < count:
            prefetch(cells, (numbers[i + _PREFETCHED_WINDOWS] << width_power) >> _CELL_POWER)
        if numbers[i] == FOREIGN:
            return i
        bit = numbers[i] << width_power
        cell, shift = bit >> _CELL_POWER, bit & (_CELL_BITS - 1)
        if ((cells[cell] >> shift) & mask) == 0:
            return i
        cells[cell] -= 1 << shift
    return count


def _home_slot(number: int, slot_count: int) -> int:
    return (scramble(number) & ((1 << 62) - 1)) % slot_count


def _insert_numbers(slots: Buffer, slot_count: int, uses: int, numbers: Buffer, count: int) -> int:
    """How many of the numbers could be inserted."""
    for i in range(count):
        if i + _PREFETCHED_WINDOWS < count:
            prefetch(slots, _home_slot(numbers[i + _PREFETCHED_WINDOWS], slot_count))
        slot, copies = _home_slot(numbers[i], slot_count), 0
        while slots[slot] != _EMPTY:
            if slots[slot] == numbers[i]:
                copies += 1
            slot = slot + 1 if slot + 1 < slot_count else 0
        if copies == uses:
            return i
        slots[slot] = numbers[i]
    return count


_decrement = Kernel(_decrement_counters, resumable=True)
_insert = Kernel(_insert_numbers, resumable=True)
