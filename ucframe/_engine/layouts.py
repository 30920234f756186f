"""Three ways for a computed graph to keep the state of a sample, from few exits to many.

A vertex's *exits* are a mask with a bit for each label that leaves it. With R repeats each is R
edges, so that a *choice* c among the vertex's edges means exit number c // R.

Each layout has two phases. While the tree grows, it holds each vertex's last exit and whether the
vertex has joined, side by side, so that a step waits for one cache line. Once arranged, it holds
the order in which the traversal takes the exits.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, Protocol

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._engine import steps
from ucframe._engine.view import Tree, View
from ucframe._native.kernel import Constant
from ucframe._native.primitives import Buffer, beyond, count_ones, lowest_one, prefetch
from ucframe._runtime import memory

CACHE_LINE = 64


class Layout(Tree, Protocol):
    """What a computed view asks of its state. `View` explains `degree` and `arrange`."""

    def degree(self, slot: int, exits: int) -> int: ...

    def chosen_label(self, exits: int, choice: int) -> int: ...

    def arrange(self, graph: View, state: Buffer) -> None: ...

    def next_label(self, slot: int, exits: int) -> int:
        """Use up the vertex's next exit."""

    def load_tree(self, slot: int) -> None:
        """Start loading what the tree needs of the slots from this one on."""

    def load_exits(self, slot: int) -> None:
        """Likewise for the traversal."""


class Toggles(NamedTuple):
    """Up to two edges a vertex, in two bits. Eight slots share a pair of bytes.

        growing    byte 2i      [7 6 5 4 3 2 1 0]   slot 8i + b is in the tree
                   byte 2i + 1  [7 6 5 4 3 2 1 0]   its last exit
        arranged   byte i       [7 6 5 4 3 2 1 0]   the same exit, toggled before each use

    Two exits leave nothing to shuffle: the one that is not last comes first.
    """

    groups: int  # Of eight slots.
    items: Buffer

    def degree(self, slot: int, exits: int) -> int:
        return count_ones(exits)

    def chosen_label(self, exits: int, choice: int) -> int:
        """The choice arrives last, so both answers are made ready first."""
        first = lowest_one(exits)
        # A single exit is its own second one.
        second = lowest_one((exits & (exits - 1)) or exits)
        return first ^ ((first ^ second) & -choice)

    def in_tree(self, slot: int) -> int:
        return (self.items[_joined_byte(slot)] >> (slot & 7)) & 1

    def join(self, slot: int) -> None:
        self.items[_joined_byte(slot)] |= 1 << (slot & 7)

    def unjoin(self, slot: int) -> None:
        self.items[_joined_byte(slot)] &= ~(1 << (slot & 7))

    def last_exit(self, slot: int) -> int:
        return (self.items[_exit_byte(slot)] >> (slot & 7)) & 1

    def set_last_exit(self, slot: int, choice: int) -> None:
        others = self.items[_exit_byte(slot)] & ~(1 << (slot & 7))
        self.items[_exit_byte(slot)] = others | (choice << (slot & 7))

    def arrange(self, graph: View, state: Buffer) -> None:
        for i in range(self.groups):
            self.items[i] = self.items[2 * i + 1]

    def next_label(self, slot: int, exits: int) -> int:
        item = self.items[slot >> 3] ^ (1 << (slot & 7))
        self.items[slot >> 3] = item
        return self.chosen_label(exits, (item >> (slot & 7)) & 1)

    def load_tree(self, slot: int) -> None:
        """The slots that fill one cache line when arranged fill two now."""
        prefetch(self.items, slot >> 2)
        prefetch(self.items, (slot >> 2) + CACHE_LINE)

    def load_exits(self, slot: int) -> None:
        prefetch(self.items, slot >> 3)


def _joined_byte(slot: int) -> int:
    return (slot >> 3) << 1


def _exit_byte(slot: int) -> int:
    return (slot >> 2) | 1


_IN_TREE = 1 << 7


@cache
def _queues(exit_bits: int, is_repeated: bool) -> Callable[..., Layout]:
    """As constants, these unroll the search for a label and spare most graphs a division."""
    exit_mask = (1 << exit_bits) - 1

    def label_of(exits: int, number: int) -> int:
        # A fixed number of rounds, because a random one would defeat branch prediction.
        for skipped in range(exit_mask):
            exits &= exits - (1 if skipped < number else 0)
        return lowest_one(exits)

    class Queues(NamedTuple):
        """A few edges a vertex, in one integer. For four exits of two bits:

        growing    [in tree | last choice, 7 bits]
        arranged   [4th | 3rd | 2nd | 1st exit]     shifted down at each use
        """

        repeats: int
        in_order: int  # The queue of a vertex's edges before they are shuffled.
        items: Buffer

        def degree(self, slot: int, exits: int) -> int:
            return count_ones(exits) * self.repeats if is_repeated else count_ones(exits)

        def chosen_label(self, exits: int, choice: int) -> int:
            return label_of(exits, choice // self.repeats if is_repeated else choice)

        def in_tree(self, slot: int) -> int:
            return self.items[slot] & _IN_TREE

        def join(self, slot: int) -> None:
            self.items[slot] |= _IN_TREE

        def unjoin(self, slot: int) -> None:
            self.items[slot] &= ~_IN_TREE

        def last_exit(self, slot: int) -> int:
            return self.items[slot] & (_IN_TREE - 1)

        def set_last_exit(self, slot: int, choice: int) -> None:
            self.items[slot] = choice

        def arrange(self, graph: View, state: Buffer) -> None:
            steps.order_all_exits(graph, self, state)

        def unshuffled(self, slot: int, exits: int) -> int:
            return self.in_order

        def swapped(self, order: int, i: int, j: int) -> int:
            at_i, at_j = i * exit_bits, j * exit_bits
            difference = ((order >> at_i) ^ (order >> at_j)) & exit_mask
            return order ^ (difference << at_i) ^ (difference << at_j)

        def keep(self, slot: int, order: int) -> None:
            self.items[slot] = order

        def next_label(self, slot: int, exits: int) -> int:
            queue = self.items[slot]
            self.items[slot] = queue >> exit_bits
            return label_of(exits, queue & exit_mask)

        def load_tree(self, slot: int) -> None:
            prefetch(self.items, slot)

        def load_exits(self, slot: int) -> None:
            prefetch(self.items, slot)

    return Queues


# No label is this high.
_USED_UP = 255
# A power of two, and enough steps for a load from main memory to arrive.
_REFILL_DELAY = 32
# After the ring of slots to refill, a cell says where the oldest one is.
_OLDEST = _REFILL_DELAY


class Lists(NamedTuple):
    """Any number of edges a vertex, at a byte each.

                   upcoming       counters       lists, `width` bytes a slot
        growing    [in tree]      [last choice]
        arranged   [next label]   [edges used]   [1st label] [2nd label] ...

    `upcoming` is small enough to stay in cache, and a step waits only for that. The lists are
    in slow memory, so a step just starts loading the vertex's next label, and puts its slot in a
    ring to be refilled some steps later.
    """

    repeats: int  # A `Constant` if it is 1, which spares a division.
    mask_bits: int  # A `Constant`: 8, 16, 32 or 64, enough for every symbol.
    nth_one: Buffer  # At 8 * byte + n, the position of the byte's one number n.
    width: int
    upcoming: Buffer
    counters: Buffer
    lists: Buffer
    to_refill: Buffer

    def degree(self, slot: int, exits: int) -> int:
        return count_ones(exits) * self.repeats

    def chosen_label(self, exits: int, choice: int) -> int:
        """A binary search by counts of ones finds the byte, and a table the bit in it."""
        number, label = choice // self.repeats, 0
        half = self.mask_bits >> 1
        while half >= 8:
            lower = count_ones((exits >> label) & ((1 << half) - 1))
            is_higher = lower <= number
            label += half if is_higher else 0
            number -= lower if is_higher else 0
            half >>= 1
        return label + self.nth_one[(((exits >> label) & 255) << 3) | number]

    def in_tree(self, slot: int) -> int:
        return self.upcoming[slot]

    def join(self, slot: int) -> None:
        self.upcoming[slot] = 1

    def unjoin(self, slot: int) -> None:
        self.upcoming[slot] = 0

    def last_exit(self, slot: int) -> int:
        return self.counters[slot]

    def set_last_exit(self, slot: int, choice: int) -> None:
        self.counters[slot] = choice

    def arrange(self, graph: View, state: Buffer) -> None:
        steps.order_all_exits(graph, self, state)

    def unshuffled(self, slot: int, exits: int) -> int:
        """Write the label of each edge to the slot's list. An order is where that begins."""
        order = place = slot * self.width
        while exits:
            for _ in range(self.repeats):
                self.lists[place] = lowest_one(exits)
                place += 1
            exits &= exits - 1
        return order

    def swapped(self, order: int, i: int, j: int) -> int:
        labels = beyond(self.lists, order)
        labels[i], labels[j] = labels[j], labels[i]
        return order

    def keep(self, slot: int, order: int) -> None:
        self.upcoming[slot], self.counters[slot] = self.lists[order], 0

    def next_label(self, slot: int, exits: int) -> int:
        label = self.upcoming[slot]
        if label == _USED_UP:  # The walk is back before the refill.
            label = self.lists[self.next_place(slot)]
        self.upcoming[slot] = _USED_UP
        self.counters[slot] += 1
        prefetch(self.lists, self.next_place(slot))

        oldest = self.to_refill[_OLDEST]
        waiting = self.to_refill[oldest]
        self.upcoming[waiting] = self.lists[self.next_place(waiting)]
        self.to_refill[oldest] = slot
        self.to_refill[_OLDEST] = (oldest + 1) & (_REFILL_DELAY - 1)
        return label

    def next_place(self, slot: int) -> int:
        return slot * self.width + self.counters[slot]

    def load_tree(self, slot: int) -> None:
        prefetch(self.upcoming, slot)

    def load_exits(self, slot: int) -> None:
        prefetch(self.upcoming, slot)
        prefetch(self.counters, slot)


@cache
def _nth_one() -> NDArray[np.uint8]:
    bits = (np.arange(256)[:, None] >> np.arange(8)) & 1
    return np.argsort(1 - bits, axis=1, kind="stable").astype(np.uint8)


# A queue finds a label in time that grows with the exits, and past four a list is quicker.
_MOST_QUEUED_EXITS = 4
# But a queue is smaller, which matters more once the lists would take this many bytes.
_LARGE_LISTS = 1 << 30
# The types of a queue, by the bits that it may use: kernels shift signed integers.
_ITEM_TYPES = {8: np.uint8, 16: np.uint16, 31: np.int32, 63: np.int64}


@attrs.frozen
class LayoutFactory:
    """How to make the state of one sample, and what it will take."""

    _kind: Callable[..., Layout]
    _constants: tuple[Any, ...]
    _arrays: tuple[tuple[int, Any], ...]  # The length and type of each.
    hot_bits: int  # The bits of a slot that a step of the traversal waits for.

    @property
    def size_bytes(self) -> int:
        return sum(length * np.dtype(kind).itemsize for length, kind in self._arrays)

    def new_state(self) -> Layout:
        return self._kind(*self._constants, *(memory.aligned_zeros(*a) for a in self._arrays))

    def without_state(self) -> Layout:
        return self._kind(*self._constants, *(np.zeros(0, kind) for _, kind in self._arrays))


def layout_for(slots: int, most_exits: int, repeats: int, symbol_count: int) -> LayoutFactory:
    """The best layout for vertices with up to `most_exits` exits."""
    edges = most_exits * repeats
    if most_exits <= 2 and repeats == 1:
        groups = (slots + 7) // 8
        return LayoutFactory(Toggles, (groups,), ((2 * groups, np.uint8),), hot_bits=1)

    exit_bits = max(1, (most_exits - 1).bit_length())
    prefers_queue = most_exits <= _MOST_QUEUED_EXITS or slots * edges > _LARGE_LISTS
    if prefers_queue and edges * exit_bits <= max(_ITEM_TYPES):
        kind = _ITEM_TYPES[min(bits for bits in _ITEM_TYPES if bits >= edges * exit_bits)]
        in_order = sum((choice // repeats) << (choice * exit_bits) for choice in range(edges))
        queues = _queues(exit_bits, repeats > 1)
        return LayoutFactory(
            queues, (repeats, in_order), ((slots, kind),), 8 * np.dtype(kind).itemsize
        )

    counter = np.uint8 if edges <= np.iinfo(np.uint8).max else np.int32
    # The last use of a vertex reads one label past its own.
    arrays = (slots, np.uint8), (slots, counter), (slots * edges + 1, np.uint8)
    ring = _OLDEST + 1, np.int64
    mask_bits = Constant(max(8, 1 << (symbol_count - 1).bit_length()))
    constants = Constant(1) if repeats == 1 else repeats, mask_bits, _nth_one(), edges
    return LayoutFactory(Lists, constants, (*arrays, ring), hot_bits=8)
