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

    A *wide* record is longer than a cache line, so its count would take a line of its own.
    It is kept in `choices` instead, which is small enough to stay in cache.
    """

    repeats: int  # A `Constant` if it is 1, which spares a division.
    width: int
    is_wide: int  # A `Constant`.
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
        for label in range(self.width // self.repeats):
            for copy in range(self.repeats):
                self.records[order + label * self.repeats + copy] = label
        return order

    def swapped(self, order: int, i: int, j: int) -> int:
        labels = beyond(self.records, order)
        labels[i], labels[j] = labels[j], labels[i]
        return order

    def keep(self, slot: int, order: int) -> None:
        self.records[self.record(slot)] = self.choices[slot] = 0

    def next_label(self, slot: int, exits: int) -> int:
        record = self.record(slot)
        if self.is_wide:
            self.choices[slot] += 1
            return self.records[record + self.choices[slot]]
        used = self.records[record] + 1
        self.records[record] = used
        return self.records[record + used]

    def load_tree(self, slot: int) -> None:
        prefetch(self.choices, slot)

    def load_exits(self, slot: int) -> None:
        record = self.record(slot)
        if self.is_wide:
            prefetch(self.records, record + self.choices[slot] + 1)
        else:
            prefetch(self.records, record)
            prefetch(self.records, record + self.width)


def full_lists(shape: Shape) -> LayoutFactory:
    width = shape.degree
    choices = shape.vertices, np.min_scalar_type(2 * width)
    records = shape.vertices * (width + 1), np.min_scalar_type(width)
    repeats = Constant(1) if shape.repeats == 1 else shape.repeats
    constants = repeats, width, Constant(width >= CACHE_LINE)
    return LayoutFactory(FullLists, constants, (choices, records), 8 * choices[1].itemsize)
