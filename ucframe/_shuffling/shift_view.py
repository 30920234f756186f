"""The view of a long segment over few letters, whose graph is too large for the cache.

Each step through a table waits for memory. Here a vertex is its window's key, so an edge is its
label alone: it leads to the key with that code shifted in. All keys a few steps ahead then lie
side by side, and can be fetched before the walk has chosen among them. With 2 bits a code:

    vertex GATC = 10 00 11 01     one step on: 00 11 01 xx     two: 11 01 xx xx

Vertices keep their order of first appearance, so a seed gives what it gives on a table.
"""

from typing import NamedTuple

from ucframe._engine import steps
from ucframe._engine.table_view import TableView
from ucframe._engine.view import Tree
from ucframe._native.primitives import Buffer, prefetch
from ucframe._shuffling.klets import STEPS_AHEAD

# A cache line holds this many cells of `joined` and `upcoming`, and of `offsets` and `edge_index`.
_BYTES_A_LINE, _WORDS_A_LINE = 64, 16
_KEY_BITS = 32


class ShiftView(NamedTuple):
    """A `View` for Wilson's method and the traversal.

    Only `following` puts a rank above a key, to find the next. Such a vertex starts a walk and
    never ends another, so it is never compared with its bare key.
    """

    table: TableView  # By key. A record is a label, with no bits for a head.
    bits: int  # Of a code.
    mask: int  # The largest key.
    keys: Buffer  # By rank, with spare cells for reading ahead.
    vertex_count: Buffer  # One cell: how many keys occur.
    has_two_exits: int  # False, as in the table.

    def first(self) -> int:
        return self.keys[0]

    def following(self, vertex: int) -> int:
        rank = (vertex >> _KEY_BITS) + 1
        if rank == self.vertex_count[0]:
            return -1
        _prefetch_ranks(self, rank, self.table.records)
        return (rank << _KEY_BITS) | self.keys[rank]

    def locate(self, vertex: int) -> tuple[int, int]:
        return self.table.locate(vertex & self.mask)

    def degree(self, slot: int, exits: int) -> int:
        return self.table.degree(slot, exits)

    def head(self, vertex: int, exits: int, choice: int) -> int:
        return shifted(self, vertex, self.table.records[exits + choice])

    def tree(self) -> Tree:
        return self.table

    def arrange(self, state: Buffer) -> None:
        table = self.table
        table.copy_records(self.mask + 1)
        for rank in range(self.vertex_count[0]):
            _prefetch_ranks(self, rank, table.records)
            _prefetch_ranks(self, rank, table.arranged)
            prefetch(table.upcoming, self.keys[rank + STEPS_AHEAD])
            slot, exits = table.locate(self.keys[rank])
            steps.order_exits(table, slot, exits, state)

    def leave(self, vertex: int) -> tuple[int, int]:
        _, label = self.table.leave(vertex)
        return shifted(self, vertex, label), label

    def prefetch_tree(self, vertex: int) -> None:
        table = self.table
        near, far = _ahead(self, vertex, _WORDS_A_LINE), _ahead(self, vertex, _BYTES_A_LINE)
        prefetch(table.joined, far)
        for key in range(far, far + _BYTES_A_LINE, _WORDS_A_LINE):
            prefetch(table.offsets, key)
        # The offsets of the near keys were fetched a step ago, as far ones.
        prefetch(table.edge_index, near)
        prefetch(table.records, table.offsets[near])
        prefetch(table.records, table.offsets[(near + _WORDS_A_LINE - 1) & self.mask])

    def prefetch_exits(self, vertex: int) -> None:
        prefetch(self.table.upcoming, _ahead(self, vertex, _BYTES_A_LINE))
        prefetch(self.table.edge_index, _ahead(self, vertex, _WORDS_A_LINE))


def shifted(graph: ShiftView, key: int, code: int) -> int:
    """The key of the next window, which ends with `code`."""
    return ((key << graph.bits) | code) & graph.mask


def _ahead(graph: ShiftView, vertex: int, count: int) -> int:
    """The first of the `count` keys that a walk may reach: 16 in two steps of 2 bits."""
    return ((vertex & graph.mask) * count) & graph.mask


def _prefetch_ranks(graph: ShiftView, rank: int, records: Buffer) -> None:
    """Fetch the offset of a vertex of later rank, and the records of one halfway there."""
    far, near = graph.keys[rank + STEPS_AHEAD], graph.keys[rank + STEPS_AHEAD // 2]
    prefetch(graph.table.offsets, far)
    prefetch(graph.table.edge_index, far)
    prefetch(records, graph.table.offsets[near])
