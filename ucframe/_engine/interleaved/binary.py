"""The graph of all binary strings, in one bit a vertex.

A walk would need another cache line at every step if the bits were in the order of the vertices.
So a vertex's *slot* is the vertex with its parts exchanged:

    vertex   [high | line | low]    low begins with the vertex's last 01
    slot     [line | high | low]    high and low together have 9 bits

Until a walk writes its next 01, which takes four steps on average, `line` stays the same.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.interleaved.pages import ITEM_BITS
from ucframe._engine.interleaved.popping import BLOCK, Forest
from ucframe._native.primitives import Buffer, lowest_one, prefetch
from ucframe._runtime import memory

# A cache line holds 2^9 bits.
_OFFSET_BITS = 9
_LINE_ITEMS = (1 << _OFFSET_BITS) // ITEM_BITS
# The lines that `arrange` fills at a time, which stay in the first-level cache.
_LINES_AT_A_TIME = 256
# Vector code shifts a number in fewer steps if the compiler can see its sign.
_NOT_NEGATIVE = (1 << 62) - 1


class BinaryStrings(NamedTuple):
    """Two exits leave nothing to shuffle: the one that is not last comes first."""

    forest: Forest
    line_bits: int
    toggles: Buffer  # At each slot the last exit, which is toggled before each use.

    def start_forest(self, roots: Buffer, count: int, state: Buffer, cursor: Buffer) -> None:
        self.forest.start(roots, count, state, cursor)

    def grow_forest(self, state: Buffer, cursor: Buffer, budget: int) -> int:
        return self.forest.grow(state, cursor, budget)

    def arrange(self, state: Buffer) -> None:
        """Copy each vertex's last exit to its slot."""
        lines = 1 << self.line_bits
        for first in range(0, lines, _LINES_AT_A_TIME):
            stop = min(first + _LINES_AT_A_TIME, lines)
            for item in range(first * _LINE_ITEMS, stop * _LINE_ITEMS):
                self.toggles[item] = 0
            for low_bits in range(2, _OFFSET_BITS + 1):
                # Vertices that differ only within `low` have neighbouring slots.
                width = min(1 << low_bits, ITEM_BITS)
                for offset in range(0, min(1 << _OFFSET_BITS, self.forest.vertices), width):
                    self.copy_exits(first, stop, low_bits, offset, width)

    def copy_exits(self, first: int, stop: int, low_bits: int, offset: int, width: int) -> None:
        """In each of these lines, fill those of `width` slots whose `low` has `low_bits` bits."""
        mask = 0
        for i in range(width):
            mask |= (_low_bits(offset + i) == low_bits) << i
        low = offset & ((1 << low_bits) - 1)
        high_and_low = ((offset - low) << self.line_bits) | low
        for line in range(first, stop):
            vertex = high_and_low | (line << low_bits)
            bits = (self.forest.exits[vertex >> 5] >> (vertex & 31)) & mask
            self.toggles[line * _LINE_ITEMS + (offset >> 5)] |= bits << (offset & 31)

    def slot(self, vertex: int) -> int:
        low_bits = _low_bits(vertex)
        low_mask = (1 << low_bits) - 1
        line = (vertex >> low_bits) & ((1 << self.line_bits) - 1)
        high = (vertex >> self.line_bits) & ~low_mask
        return (line << _OFFSET_BITS) | high | (vertex & low_mask)

    def prefetch_slot(self, slot: int) -> None:
        prefetch(self.toggles, slot >> 5)

    def next_label(self, slot: int) -> int:
        toggled = self.toggles[slot >> 5] ^ (1 << (slot & 31))
        self.toggles[slot >> 5] = toggled
        return (toggled >> (slot & 31)) & 1

    def shifted(self, vertex: int, label: int) -> int:
        return self.remainder((vertex << 1) | label, self.forest.vertices) & _NOT_NEGATIVE

    def remainder(self, vertex: int, bound: int) -> int:
        return vertex & (bound - 1)


def _low_bits(vertex: int) -> int:
    """How many of the lowest bits it takes to include the last 01, but at most 9."""
    return lowest_one((vertex & ~(vertex >> 1)) | (1 << (_OFFSET_BITS - 2))) + 2


def binary_strings(vertices: int, scratch: NDArray[np.uint32]) -> BinaryStrings:
    """`scratch` has two bits for each vertex, and is free again once the view is arranged."""
    items = max(1, vertices // ITEM_BITS)
    # The forest is done with its visited bits before they become the toggles.
    toggles = memory.aligned_zeros(max(items, _LINE_ITEMS), np.uint32)
    block = np.zeros(2 * BLOCK, np.uint32)
    forest = Forest(vertices, items, scratch[:items], scratch[items:], toggles, block)
    return BinaryStrings(forest, max(0, vertices.bit_length() - 1 - _OFFSET_BITS), toggles)
