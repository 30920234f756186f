"""The packed labels of the trails, and how they are read back as one cycle."""

from typing import NamedTuple

import numpy as np

from ucframe._engine.interleaved.hub import Shape
from ucframe._native.kernel import Constant
from ucframe._native.primitives import Buffer, beyond
from ucframe._runtime import memory

ITEM_BITS = 32
# An odd number of cache lines, so that the lanes' pages do not compete for one set of the cache.
_MOST_ITEMS = 16 * 127

# The cells of `cursor`.
_NEXT_EDGE = 0  # Its index in `circuit`.
_LEFT = 1  # How many labels of the present trail have not been read.
_PLACE = 2


class Pages(NamedTuple):
    """The labels that follow each edge of the hub, in linked pages of equal length.

    A label's *place* is its index among all that `items` has room for.
    """

    bits: int  # Of a label: a `Constant`, and a power of two.
    item_count: int  # Of a page.
    length: int  # Of a page, in labels.
    degree: int
    repeats: int
    hub_edges: int
    items: Buffer
    following: Buffer  # For each page, the one in which its last trail goes on.
    cursor: Buffer
    # These have an item for each edge of the hub.
    places: Buffer
    lengths: Buffer
    circuit: Buffer  # The edges in the order of the cycle.

    def first_label(self, edge: int) -> int:
        return (edge % self.degree) // self.repeats

    def rewind(self) -> None:
        self.cursor[_NEXT_EDGE] = self.cursor[_LEFT] = 0

    def read(self, labels: Buffer, count: int, is_skipped: int) -> None:
        """Move on by `count` labels, around the end too. Unless skipped, they fill `labels`."""
        index, left, place = self.cursor[_NEXT_EDGE], self.cursor[_LEFT], self.cursor[_PLACE]
        done = 0
        while done < count:
            if left:
                page, offset = divmod(place, self.length)
                run = min(left, count - done, self.length - offset)
                if not is_skipped:
                    self.unpack(place, beyond(labels, done), run)
                done, left, place = done + run, left - run, place + run
                if offset + run == self.length:
                    place = self.following[page] * self.length
            else:
                edge = self.circuit[index]
                if not is_skipped:
                    labels[done] = self.first_label(edge)
                done, left, place = done + 1, self.lengths[edge], self.places[edge]
                index = (index + 1) % self.hub_edges
        self.cursor[_NEXT_EDGE], self.cursor[_LEFT], self.cursor[_PLACE] = index, left, place

    def unpack(self, place: int, labels: Buffer, count: int) -> None:
        an_item, mask = ITEM_BITS // self.bits, (1 << self.bits) - 1
        done = 0
        while done < count:
            index, shift = divmod((place + done) * self.bits, ITEM_BITS)
            whole_items = 0 if shift else (count - done) // an_item
            if whole_items:
                for j in range(whole_items):
                    item, first = self.items[index + j], done + j * an_item
                    for i in range(an_item):
                        labels[first + i] = (item >> (i * self.bits)) & mask
                done += whole_items * an_item
            else:
                labels[done] = (self.items[index] >> shift) & mask
                done += 1


def dimensions(shape: Shape, lanes: int) -> tuple[int, int, int]:
    """The bits of a label, the items of a page, and the most pages that a sample can take."""
    bits = 1
    while shape.symbols > (1 << bits):
        bits *= 2
    full_items = shape.size * bits // ITEM_BITS
    item_count = min(_MOST_ITEMS, full_items // lanes + 1)
    # Each lane leaves one page unfilled.
    return bits, item_count, full_items // item_count + lanes


def new_pages(shape: Shape, lanes: int) -> Pages:
    bits, item_count, page_count = dimensions(shape, lanes)
    return Pages(
        Constant(bits),
        item_count,
        item_count * ITEM_BITS // bits,
        shape.degree,
        shape.repeats,
        shape.hub_edges,
        memory.aligned_zeros(page_count * item_count, np.uint32),
        np.zeros(page_count, np.int64),
        np.zeros(3, np.int64),
        np.zeros(shape.hub_edges, np.int64),
        np.zeros(shape.hub_edges, np.int64),
        np.zeros(shape.hub_edges, np.int32),
    )
