"""A uniform forest in the graph of all binary strings, by popping cycles.

Every vertex first gets a random exit. The exits on any cycle are drawn again, until no cycle is
left. That gives a uniform forest, whatever the order of popping (Propp and Wilson, 1998), and
Wilson's walks are one such order. But a walk that meets no cycle changes nothing, and very few
vertices lie on one. So most are first ruled out by operations on whole words of bits: a vertex that
no other leads to is on no cycle, nor is one that only such vertices lead to.
"""

from typing import NamedTuple

from ucframe._engine.interleaved.pages import ITEM_BITS
from ucframe._native.primitives import Buffer, beyond, lowest_one, prefetch, random_32
from ucframe._random import coin

# This many passes leave one vertex in 33 to walk from. Seeded output depends on it.
PASSES = 64
# A pass reads twice this many items before it writes any, which allows vector code. Seeded output
# depends on this too.
BLOCK = 256
# The vertices that a walk can reach in this many steps fill one cache line.
_STEPS_AHEAD = 9

# The cells of a cursor.
_PASSES_LEFT = 0
_ITEM = 1  # Where the search for pending vertices goes on.
_HAS_WALKED = 2  # Whether this round of the search has found any.


class Forest(NamedTuple):
    """Bit v of each array belongs to vertex v, and 32 bits make an item.

    Attributes:
        exits: The label of the vertex's last exit.
        pending: Whether a walk must yet start from the vertex, or join it to the forest.
        visited: Whether a walk has met it. It is in the forest if it is also no longer pending.
        block: Room for twice `BLOCK` items.
    """

    vertices: int
    items: int  # In each array.
    exits: Buffer
    pending: Buffer
    visited: Buffer
    block: Buffer

    def start(self, roots: Buffer, count: int, state: Buffer, cursor: Buffer) -> None:
        every_vertex = (1 << min(self.vertices, ITEM_BITS)) - 1
        for item in range(self.items):
            self.exits[item] = random_32(state, 1)
            self.pending[item], self.visited[item] = every_vertex, 0
        for i in range(count):
            self.visited[roots[i] >> 5] |= 1 << (roots[i] & 31)
        cursor[_PASSES_LEFT], cursor[_ITEM], cursor[_HAS_WALKED] = PASSES, 0, 0

    def grow(self, state: Buffer, cursor: Buffer, budget: int) -> int:
        """Make some passes, or some walks. In the work that is left, each kind counts for half."""
        if cursor[_PASSES_LEFT]:
            while cursor[_PASSES_LEFT] and budget > 0:
                self.rule_out()
                cursor[_PASSES_LEFT] -= 1
                budget -= self.items
            if not cursor[_PASSES_LEFT]:
                for item in range(self.items):  # The roots are in the forest from the start.
                    self.pending[item] &= ~self.visited[item]
            return self.vertices * (PASSES + cursor[_PASSES_LEFT]) // (2 * PASSES) or 1

        item = cursor[_ITEM]
        while item < self.items and budget > 0:
            later_bits = -1
            while self.pending[item] & later_bits:
                bit = lowest_one(self.pending[item] & later_bits)
                budget -= self.join((item << 5) | bit, state)
                later_bits = -2 << bit
                cursor[_HAS_WALKED] = 1
            item += 1
        # A popped cycle leaves its vertices pending, perhaps behind the search.
        if item == self.items and cursor[_HAS_WALKED]:
            item = cursor[_HAS_WALKED] = 0
        cursor[_ITEM] = item
        return (self.items - item) * ITEM_BITS // 2

    def rule_out(self) -> None:
        """Block by block, keep only the vertices that a pending vertex leads to.

        The edges into 2v and 2v + 1 come from v, in the low half, and from its like in the high.
        """
        half = self.items >> 1
        by_zero, by_one = self.block, beyond(self.block, BLOCK)
        for first in range(0, half, BLOCK):
            low, low_exits = beyond(self.pending, first), beyond(self.exits, first)
            high, high_exits = beyond(low, half), beyond(low_exits, half)
            count = min(BLOCK, half - first)
            for i in range(count):
                by_zero[i] = (low[i] & ~low_exits[i]) | (high[i] & ~high_exits[i])
                by_one[i] = (low[i] & low_exits[i]) | (high[i] & high_exits[i])
            heads = beyond(self.pending, 2 * first)
            for i in range(count):
                zeros, ones = by_zero[i], by_one[i]
                heads[2 * i] = _spread(zeros & 0xFFFF) | (_spread(ones & 0xFFFF) << 1)
                heads[2 * i + 1] = _spread(zeros >> 16) | (_spread(ones >> 16) << 1)

    def join(self, start: int, state: Buffer) -> int:
        """Walk to the forest, and join the path less its cycles. Return the length of the path."""
        vertex = start
        while True:
            item, bit = vertex >> 5, 1 << (vertex & 31)
            if self.visited[item] & bit:
                if not self.pending[item] & bit:
                    break
                # Its exit lay on a cycle of this walk or of an earlier one.
                self.exits[item] = (self.exits[item] & ~bit) | (bit * coin(state, 1))
            self.visited[item] |= bit
            self.pending[item] |= bit
            ahead = ((vertex << _STEPS_AHEAD) & (self.vertices - 1)) >> 5
            prefetch(self.visited, ahead)
            prefetch(self.pending, ahead)
            prefetch(self.exits, ahead)
            vertex = self.head(vertex)

        end, vertex, length = vertex, start, 0
        while vertex != end:
            self.pending[vertex >> 5] &= ~(1 << (vertex & 31))
            vertex, length = self.head(vertex), length + 1
        return length

    def head(self, vertex: int) -> int:
        label = (self.exits[vertex >> 5] >> (vertex & 31)) & 1
        return ((vertex << 1) | label) & (self.vertices - 1)


def _spread(bits: int) -> int:
    """Move bit i of 16 to bit 2i."""
    bits = (bits | (bits << 8)) & 0x00FF00FF
    bits = (bits | (bits << 4)) & 0x0F0F0F0F
    bits = (bits | (bits << 2)) & 0x33333333
    return (bits | (bits << 1)) & 0x55555555
