"""The state of vertices with many edges, for walks that can prefetch each vertex that they leave.

Unlike `layouts.Lists`, it takes any number of symbols, and a step needs only one cache line.
"""

from typing import NamedTuple

import numpy as np

from ucframe._engine import steps
from ucframe._engine.interleaved.hub import Shape
from ucframe._engine.layouts import CACHE_LINE, LayoutFactory
from ucframe._engine.view import View
from ucframe._native.kernel import Constant
from ucframe._native.primitives import Buffer, beyond, prefetch


class FullLists(NamedTuple):
    """A `Layout` for vertices that all have `width` edges.

    growing    choices   [last choice | in tree]
    arranged   records   [edges used] [1st label] [2nd label] ...
    """

    repeats: int  # A `Constant` if it is 1, which spares a division.
    width: int
    choices: Buffer
    records: Buffer

    def degree(self, slot: int, exits: int) -> int:
        return self.width

    def chosen_label(self, exits: int, choice: int) -> int:
        return choice // self.repeats

    def in_tree(self, slot: int) -> int:
        return self.choices[slot] & 1

    def join(self, slot: int) -> None:
        self.choices[slot] |= 1

    def unjoin(self, slot: int) -> None:
        self.choices[slot] &= ~1

    def last_exit(self, slot: int) -> int:
        return self.choices[slot] >> 1

    def set_last_exit(self, slot: int, choice: int) -> None:
        self.choices[slot] = choice << 1

    def arrange(self, graph: View, state: Buffer) -> None:
        steps.order_all_exits(graph, self, state)

    def record(self, slot: int) -> int:
        return slot * (self.width + 1)

    def unshuffled(self, slot: int, exits: int) -> int:
        """An order is where the vertex's labels begin."""
        order = self.record(slot) + 1
        for choice in range(self.width):
            self.records[order + choice] = self.chosen_label(exits, choice)
        return order

    def swapped(self, order: int, i: int, j: int) -> int:
        labels = beyond(self.records, order)
        labels[i], labels[j] = labels[j], labels[i]
        return order

    def keep(self, slot: int, order: int) -> None:
        self.records[self.record(slot)] = 0

    def next_label(self, slot: int, exits: int) -> int:
        record = self.record(slot)
        used = self.records[record] + 1
        self.records[record] = used
        return self.records[record + used]

    def load_tree(self, slot: int) -> None:
        prefetch(self.choices, slot)

    def load_exits(self, slot: int) -> None:
        record = self.record(slot)
        if self.width < CACHE_LINE:
            prefetch(self.records, record)
            prefetch(self.records, record + self.width)
        else:  # Such vertices are few enough for their counts to stay in cache.
            prefetch(self.records, record + self.records[record] + 1)


def full_lists(shape: Shape) -> LayoutFactory:
    width = shape.degree
    choices = shape.vertices, np.min_scalar_type(2 * width)
    records = shape.vertices * (width + 1), np.min_scalar_type(width)
    repeats = Constant(1) if shape.repeats == 1 else shape.repeats
    return LayoutFactory(FullLists, (repeats, width), (choices, records), 8 * choices[1].itemsize)
