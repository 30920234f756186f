"""What the interleaved method asks of the graph of all strings, and a view for any alphabet.

A vertex is its symbols read as a number in base k, so none of the family's operations is needed.
"""

from typing import NamedTuple, Protocol

from ucframe._engine import steps
from ucframe._engine.interleaved.hub import Shape
from ucframe._engine.interleaved.lists import full_lists
from ucframe._engine.layouts import CACHE_LINE, Layout, LayoutFactory, layout_for
from ucframe._engine.view import Tree
from ucframe._native.kernel import Constant
from ucframe._native.primitives import Buffer

# With more symbols than this, a list is quicker than a queue.
_MOST_QUEUED_SYMBOLS = 4
# Their labels, of two bits each, fill 62 of a queue's 63 bits.
_MOST_QUEUED_EDGES = 31


class Strings(Protocol):
    """The graph of all strings, with the state of one sample on it."""

    def start_forest(self, roots: Buffer, count: int, state: Buffer, cursor: Buffer) -> None:
        """Forget any earlier sample, and start a forest with `count` roots."""

    def grow_forest(self, state: Buffer, cursor: Buffer, budget: int) -> int:
        """Go on with the forest. Return about how many vertices are left, and 0 at the end."""

    def arrange(self, state: Buffer) -> None:
        """Put each vertex's edge of the forest last, and shuffle its other edges."""

    def slot(self, vertex: int) -> int:
        """Where the vertex's order is kept."""

    def prefetch_slot(self, slot: int) -> None:
        """Start loading that order."""

    def next_label(self, slot: int) -> int:
        """Use up the next exit of a vertex."""

    def shifted(self, vertex: int, label: int) -> int:
        """The vertex less its first symbol, and with `label` appended."""

    def remainder(self, vertex: int, bound: int) -> int:
        """The vertex's last symbols. `bound` is a power of k."""


class AnyStrings(NamedTuple):
    """A `View` too, on which Wilson's method draws the forest."""

    has_two_exits: int
    symbols: int  # A `Constant`, as are the next two.
    is_power_of_two: int
    all_exits: int  # A mask, which only the queues read.
    vertices: int
    ahead: int  # k to the power of the steps that a prefetch looks ahead.
    layout: Layout

    def start_forest(self, roots: Buffer, count: int, state: Buffer, cursor: Buffer) -> None:
        for vertex in range(self.vertices):
            self.layout.set_last_exit(vertex, 0)
            self.layout.unjoin(vertex)
        for i in range(count):
            self.layout.join(roots[i])
        steps.pause(cursor, 0, -1, count)

    def grow_forest(self, state: Buffer, cursor: Buffer, budget: int) -> int:
        return steps.wilson(self, self.vertices, state, cursor, budget)

    def arrange(self, state: Buffer) -> None:
        self.layout.arrange(self, state)

    def slot(self, vertex: int) -> int:
        return vertex

    def prefetch_slot(self, slot: int) -> None:
        self.layout.load_exits(slot)

    def next_label(self, slot: int) -> int:
        return self.layout.next_label(slot, self.all_exits)

    def shifted(self, vertex: int, label: int) -> int:
        return self.remainder(vertex * self.symbols + label, self.vertices)

    def remainder(self, vertex: int, bound: int) -> int:
        return vertex & (bound - 1) if self.is_power_of_two else vertex % bound

    def tree(self) -> Tree:
        return self.layout

    def first(self) -> int:
        return 0

    def following(self, vertex: int) -> int:
        return vertex + 1 if vertex + 1 < self.vertices else -1

    def locate(self, vertex: int) -> tuple[int, int]:
        return vertex, self.all_exits

    def degree(self, slot: int, exits: int) -> int:
        return self.layout.degree(slot, exits)

    def head(self, vertex: int, exits: int, choice: int) -> int:
        return self.shifted(vertex, self.layout.chosen_label(exits, choice))

    def leave(self, vertex: int) -> tuple[int, int]:
        label = self.next_label(vertex)
        return self.shifted(vertex, label), label

    def prefetch_exits(self, vertex: int) -> None:
        self.layout.load_exits(vertex)

    def prefetch_tree(self, vertex: int) -> None:
        self.layout.load_tree(self.remainder(vertex * self.ahead, self.vertices))


def layout_of(shape: Shape) -> LayoutFactory:
    if 1 < shape.symbols <= _MOST_QUEUED_SYMBOLS and shape.degree <= _MOST_QUEUED_EDGES:
        return layout_for(shape.vertices, shape.symbols, shape.repeats, shape.symbols)
    return full_lists(shape)


def any_strings(shape: Shape) -> AnyStrings:
    k, layout = shape.symbols, layout_of(shape)
    slots_a_line = 8 * CACHE_LINE // layout.hot_bits
    ahead = k
    while ahead < ahead * k <= slots_a_line:
        ahead *= k
    return AnyStrings(
        Constant(False),
        Constant(k),
        Constant(k.bit_count() == 1),
        Constant((1 << k) - 1 if k <= _MOST_QUEUED_SYMBOLS else 0),
        shape.vertices,
        ahead,
        layout.new_state(),
    )
