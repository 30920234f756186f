"""The view of a de Bruijn graph whose edges are computed from a family's compiled operations.

Only the state of the sample is stored, a few bits a vertex. Ranks follow the codes' order, so
all vertices some steps ahead of a walk lie side by side, and one prefetch covers them.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from ucframe._engine.codes import MAX_DEGREE, Operation
from ucframe._native.primitives import Buffer, count_ones, lowest_one, prefetch
from ucframe._random import below


class Layout(NamedTuple):
    """How a vertex with up to `degree` exits keeps its state.

    Two exits need one bit: the last exit, toggled at each visit. More are kept as a queue of
    `choice_bits`-bit exit numbers, in one array item of `item_bits` bits.

    While the tree grows, whether a vertex is in it lies next to its last exit, so that a step
    waits for one cache line: in alternate bytes for single bits, and otherwise in the item.
    """

    degree: int
    choice_bits: int
    item_bits: int


_IN_TREE = 1 << 7
_LAYOUTS = Layout(2, 1, 1), Layout(4, 2, 8), Layout(8, 3, 32), Layout(MAX_DEGREE, 4, 64)


def layout_for(max_degree: int) -> Layout:
    return next(layout for layout in _LAYOUTS if max_degree <= layout.degree)


def layout_items(rank_bound: int, toggles: bool) -> int:
    return (rank_bound + 7 >> 3) * 2 if toggles else rank_bound


@cache
def view_class(
    rank: Operation,
    exits_of: Callable[[Buffer, int, int], int],
    next_code: Operation,
    layout: Layout,
    ranks_are_safe: bool,
) -> Any:
    """The view specialised to these operations, which compile into the kernels that use it."""
    capacity, choice_bits, _ = layout
    toggles = capacity == 2
    choice_mask = (1 << choice_bits) - 1
    in_order = sum(choice << choice * choice_bits for choice in range(capacity))

    def label_of(exits: int, choice: int) -> int:
        if toggles:  # The choice arrives last, so both answers are made ready first.
            first = lowest_one(exits)
            return first + choice * (lowest_one(exits & exits + 1 - count_ones(exits)) - first)
        # A fixed number of rounds, because a random one would defeat branch prediction.
        for skipped in range(capacity - 1):
            exits &= exits - (1 if skipped < choice else 0)
        return lowest_one(exits)

    def swapped(queue: int, i: int, j: int) -> int:
        difference = (queue >> i * choice_bits ^ queue >> j * choice_bits) & choice_mask
        return queue ^ difference << i * choice_bits ^ difference << j * choice_bits

    class ComputedView(NamedTuple):
        data: Buffer
        symbol_count: int
        symbol_bits: int
        code_bits: int
        rank_bound: int
        ahead_bits: int  # How far `look_ahead` shifts a code; 0 when the state is in cache.
        leap_steps: int
        items: Buffer

        def first(self) -> int:
            return 0 if self.probe(0)[1] else self.following(0)

        def following(self, vertex: int) -> int:
            while True:
                code = next_code(self.data, vertex)
                if code <= vertex or code >> self.code_bits:
                    return -1
                if self.probe(code)[1]:
                    return code
                vertex = code

        def is_slot(self, slot: int) -> bool:
            """A faulty rank must not reach memory."""
            return ranks_are_safe or 0 <= slot < self.rank_bound

        def probe(self, code: int) -> tuple[int, int]:
            """Like `locate`, for a code that may be no vertex: it then has no exits."""
            slot = rank(self.data, code)
            return (slot, exits_of(self.data, code, slot)) if self.is_slot(slot) else (0, 0)

        def locate(self, vertex: int) -> tuple[int, int]:
            # The exits do not hang on the test, so the compiler can fold constant ones away.
            slot = rank(self.data, vertex)
            slot = slot if self.is_slot(slot) else 0
            return slot, exits_of(self.data, vertex, slot)

        def degree(self, slot: int, exits: int) -> int:
            return count_ones(exits)

        def shifted(self, vertex: int, label: int) -> int:
            return (vertex << self.symbol_bits | label) & (1 << self.code_bits) - 1

        def head(self, vertex: int, exits: int, choice: int) -> int:
            return self.shifted(vertex, label_of(exits, choice))

        def entry(self, vertex: int, choice: int) -> tuple[int, int]:
            label = vertex & (1 << self.symbol_bits) - 1
            for symbol in range(self.symbol_count):
                tail = (symbol << self.code_bits | vertex) >> self.symbol_bits
                exits = self.probe(tail)[1]
                choice -= exits >> label & 1
                if choice < 0:
                    return tail, count_ones(exits & (1 << label) - 1)
            return vertex, 0

        def clear_tree(self) -> None:
            for i in range(layout_items(self.rank_bound, toggles)):
                self.items[i] = 0

        def in_tree(self, slot: int) -> int:
            if toggles:
                return self.items[slot >> 3 << 1] >> (slot & 7) & 1
            return self.items[slot] & _IN_TREE

        def join(self, slot: int) -> None:
            if toggles:
                self.items[slot >> 3 << 1] |= 1 << (slot & 7)
            else:
                self.items[slot] |= _IN_TREE

        def last_exit(self, slot: int) -> int:
            if toggles:
                return self.items[slot >> 2 | 1] >> (slot & 7) & 1
            return self.items[slot] & choice_mask

        def set_last_exit(self, slot: int, choice: int) -> None:
            if toggles:
                others = self.items[slot >> 2 | 1] & ~(1 << (slot & 7))
                self.items[slot >> 2 | 1] = others | choice << (slot & 7)
            else:
                self.items[slot] = choice

        def arrange(self, state: Buffer) -> None:
            if toggles:  # There is nothing to shuffle; only the bytes of last exits are kept.
                for i in range(self.rank_bound + 7 >> 3):
                    self.items[i] = self.items[2 * i + 1]
                return
            vertex = self.first()
            while vertex >= 0:
                slot, exits = self.locate(vertex)
                last = count_ones(exits) - 1
                queue = swapped(in_order, self.last_exit(slot), last)
                while last > 1:
                    queue = swapped(queue, last - 1, below(state, last))
                    last -= 1
                self.items[slot] = queue
                vertex = self.following(vertex)

        def leave(self, vertex: int) -> tuple[int, int]:
            slot, exits = self.locate(vertex)
            if toggles:
                item = self.items[slot >> 3] ^ 1 << (slot & 7)
                self.items[slot >> 3] = item
                # The exit that is not last comes first, unless there is only one.
                label = label_of(exits, item >> (slot & 7) & 1)
            else:
                item = self.items[slot]
                self.items[slot] = item >> choice_bits
                label = label_of(exits, item & choice_mask)
            return self.shifted(vertex, label), label

        def look_ahead(self, vertex: int, growing: int) -> None:
            if self.ahead_bits:
                kept = vertex & (1 << self.code_bits - self.ahead_bits) - 1
                slot = rank(self.data, kept << self.ahead_bits)
                prefetch(self.items, slot >> 3 - growing if toggles else slot)
                if toggles and growing:
                    prefetch(self.items, (slot >> 2) + 64)

        def leap_length(self) -> int:
            return self.leap_steps

        def fetch(self, slot: int) -> None:
            prefetch(self.items, slot >> 2 if toggles else slot)

    return ComputedView
