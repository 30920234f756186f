"""The view of a de Bruijn graph whose edges are computed from a family's compiled operations.

A vertex is its code, and its slot is its rank. The state of the sample is stored in one of the
`layouts`. Ranks follow the codes' order, so all vertices some steps ahead of a walk lie side by
side, and one prefetch covers them.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Protocol

from ucframe._engine.layouts import CACHE_LINE, Layout
from ucframe._engine.operations import Operations
from ucframe._engine.view import Tree, TwoWayView
from ucframe._native.bounds import as_integer, unchecked
from ucframe._native.primitives import Buffer, count_ones, prefetch


class CodeView(TwoWayView, Protocol):
    """What the checks of a computed graph use, beyond what the steps do."""

    def probe(self, code: int) -> tuple[int, int]:
        """Like `locate`, for a code that may be no vertex: it then has no exits."""

    def shifted(self, vertex: int, label: int) -> int:
        """The vertex less its first symbol, and with `label` appended."""

    def store_mask(self, slot: int, exits: int) -> None:
        """The validation pass offers each vertex's exits, for `locate` to read back."""

    def prefetch_graph(self, vertex: int) -> None:
        """Start loading what `locate` will soon need, for a walk that touches no state."""


@cache
def view_class(
    operations: Operations,
    checked: Operations,
    ranks_are_safe: bool,
    is_derived: bool,
    mask_width: int,
) -> Callable[..., CodeView]:
    """The view specialised to these operations, which compile into the kernels that use it.

    `checked` serves the validation pass, and the methods that meet codes which it may have missed.
    `mask_width` is the width of a stored mask of exits: 2, 4 or 8, or 0 if none are stored.
    """
    exits_of, rank, next_code = operations
    checked_exits, checked_rank, checked_next = checked

    class ComputedView(NamedTuple):
        data: Buffer  # For `operations`.
        cells: Buffer  # For `checked`.
        is_validated: int  # A `Constant`, so that the checks are compiled away once it is true.
        has_two_exits: int
        symbol_count: int
        symbol_bits: int
        code_bits: int
        rank_bound: int
        repeats: int
        ahead_bits: int  # How far a prefetch shifts a code; 0 when the state is in cache.
        layout: Layout
        masks: Buffer  # For a `MaskArrayView`.

        def tree(self) -> Tree:
            return self.layout

        def first(self) -> int:
            return 0 if self.probe(0)[1] else self.following(0)

        def following(self, vertex: int) -> int:
            while True:
                if self.is_validated:
                    code = as_integer(next_code(unchecked(self.data), vertex), "following")
                else:
                    code = checked_next(self.cells, vertex)
                if code <= vertex or code >> self.code_bits:
                    return -1
                if self.probe(code)[1]:
                    return code
                vertex = code

        def is_slot(self, slot: int) -> bool:
            """A faulty rank must not reach memory."""
            return ranks_are_safe or 0 <= slot < self.rank_bound

        def probe(self, code: int) -> tuple[int, int]:
            if not self.is_validated:
                return self.checked_probe(code)
            slot = as_integer(rank(unchecked(self.data), code), "rank")
            if not self.is_slot(slot):
                return 0, 0
            return slot, as_integer(exits_of(unchecked(self.data), code, slot), "exits")

        def checked_probe(self, code: int) -> tuple[int, int]:
            slot = checked_rank(self.cells, code)
            return (slot, checked_exits(self.cells, code, slot)) if self.is_slot(slot) else (0, 0)

        def locate(self, vertex: int) -> tuple[int, int]:
            # The exits do not hang on the test, so the compiler can fold constant ones away.
            slot = as_integer(rank(unchecked(self.data), vertex), "rank")
            slot = slot if self.is_slot(slot) else 0
            return slot, as_integer(exits_of(unchecked(self.data), vertex, slot), "exits")

        def degree(self, slot: int, exits: int) -> int:
            return self.layout.degree(slot, exits)

        def shifted(self, vertex: int, label: int) -> int:
            return ((vertex << self.symbol_bits) | label) & ((1 << self.code_bits) - 1)

        def head(self, vertex: int, exits: int, choice: int) -> int:
            return self.shifted(vertex, self.layout.chosen_label(exits, choice))

        def entry(self, vertex: int, choice: int) -> tuple[int, int]:
            label = vertex & ((1 << self.symbol_bits) - 1)
            for symbol in range(self.symbol_count):
                tail = ((symbol << self.code_bits) | vertex) >> self.symbol_bits
                _, exits = self.checked_probe(tail)
                copies = ((exits >> label) & 1) * self.repeats
                if choice < copies:
                    earlier_exits = count_ones(exits & ((1 << label) - 1))
                    return tail, earlier_exits * self.repeats + choice
                choice -= copies
            return vertex, 0

        def arrange(self, state: Buffer) -> None:
            self.layout.arrange(self, state)

        def leave(self, vertex: int) -> tuple[int, int]:
            slot, exits = self.locate(vertex)
            label = self.layout.next_label(slot, exits)
            return self.shifted(vertex, label), label

        def code_ahead(self, vertex: int) -> int:
            """The lowest code that a walk from `vertex` can reach in `ahead_bits` of steps."""
            return (vertex & ((1 << (self.code_bits - self.ahead_bits)) - 1)) << self.ahead_bits

        def slot_ahead(self, vertex: int) -> int:
            return checked_rank(self.cells, self.code_ahead(vertex))

        def store_mask(self, slot: int, exits: int) -> None:
            pass

        def prefetch_graph(self, vertex: int) -> None:
            pass

        def prefetch_tree(self, vertex: int) -> None:
            if self.ahead_bits:
                self.prefetch_graph(vertex)
                self.layout.load_tree(self.slot_ahead(vertex))

        def prefetch_exits(self, vertex: int) -> None:
            if self.ahead_bits:
                self.prefetch_graph(vertex)
                self.layout.load_exits(self.slot_ahead(vertex))

    class DerivedView(ComputedView):
        """`Derived` operations need no checks."""

        def following(self, vertex: int) -> int:
            return next_code(unchecked(self.data), vertex)

        def slot_ahead(self, vertex: int) -> int:
            return rank(unchecked(self.data), self.code_ahead(vertex))

    class MaskArrayView(ComputedView):
        """A step would wait for the family's large data, but a copy of the exits is prefetched."""

        def store_mask(self, slot: int, exits: int) -> None:
            bit = slot * mask_width
            self.masks[bit >> 3] |= exits << (bit & 7)

        def locate(self, vertex: int) -> tuple[int, int]:
            slot = as_integer(rank(unchecked(self.data), vertex), "rank")
            slot = slot if self.is_slot(slot) else 0
            bit = slot * mask_width
            return slot, (self.masks[bit >> 3] >> (bit & 7)) & ((1 << mask_width) - 1)

        def prefetch_graph(self, vertex: int) -> None:
            byte = (self.slot_ahead(vertex) * mask_width) >> 3
            prefetch(self.masks, byte)
            prefetch(self.masks, byte + CACHE_LINE)

    if is_derived:
        return DerivedView
    return MaskArrayView if mask_width else ComputedView
