"""The view of a graph whose edges are all stored."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import steps
from ucframe._engine.view import Tree
from ucframe._native.kernel import Constant
from ucframe._native.primitives import Buffer, beyond, prefetch

# A cache line of the usual records.
RECORDS_AHEAD = 16
# A batch on a regular graph of up to this degree gets machine code for just that degree.
_MOST_UNROLLED_EXITS = 4


class TableView(NamedTuple):
    """Vertex v owns the edges `offsets[v]` to `offsets[v + 1]`.

    An edge's record holds its head in the low `head_bits` bits and its label above them.
    Records themselves are shuffled, so the traversal reads each vertex's edges in sequence. A
    step waits only for the vertex's cell of `upcoming`, which it then refills.

    In a batch, a graph of up to two exits a vertex is padded so that it `has_two_exits`: vertex v
    has the records 2v and 2v + 1, which are alike if it has one exit. Nothing is left to shuffle,
    so `upcoming` gets the vertex's first record and `arranged` its last.
    """

    vertex_count: Buffer  # One cell, so that a kernel can reuse the view for many graphs.
    offsets: Buffer
    records: Buffer
    head_bits: int
    common_degree: int  # Or 0. In a regular graph, a step need not wait for `offsets`.
    has_two_exits: int
    entry_tails: Buffer  # The edges grouped by head; only the backward walk reads these two.
    entry_exits: Buffer
    joined: Buffer  # 1 for a vertex in the tree.
    edge_index: Buffer  # A vertex's last exit; once arranged, where its second next record is.
    upcoming: Buffer  # Each vertex's next record.
    arranged: Buffer  # The shuffled records, and one spare cell for the last refill to read.

    def sizes(self) -> tuple[int, int]:
        vertices = self.vertex_count[0]
        return vertices, self.offsets[vertices]

    def lane(self, number: int) -> "TableView":
        vertices = self.vertex_count[0]
        return TableView(
            self.vertex_count,
            self.offsets,
            self.records,
            self.head_bits,
            self.common_degree,
            self.has_two_exits,
            self.entry_tails,
            self.entry_exits,
            self.joined,
            beyond(self.edge_index, number * vertices),
            beyond(self.upcoming, number * vertices),
            beyond(self.arranged, number * self.offsets[vertices]),
        )

    def first(self) -> int:
        return 0

    def following(self, vertex: int) -> int:
        return vertex + 1 if vertex + 1 < self.vertex_count[0] else -1

    def locate(self, vertex: int) -> tuple[int, int]:
        room = 2 if self.has_two_exits else self.common_degree
        return vertex, vertex * room if room else self.offsets[vertex]

    def degree(self, slot: int, exits: int) -> int:
        return self.common_degree or self.offsets[slot + 1] - self.offsets[slot]

    def head(self, vertex: int, exits: int, choice: int) -> int:
        return self.records[exits + choice] & ((1 << self.head_bits) - 1)

    def entry(self, vertex: int, choice: int) -> tuple[int, int]:
        edge = self.offsets[vertex] + choice
        return self.entry_tails[edge], self.entry_exits[edge]

    def tree(self) -> Tree:
        return self

    def clear_tree(self) -> None:
        for vertex in range(self.vertex_count[0]):
            self.joined[vertex] = 0

    def in_tree(self, slot: int) -> int:
        return self.joined[slot]

    def join(self, slot: int) -> None:
        self.joined[slot] = 1

    def unjoin(self, slot: int) -> None:
        self.joined[slot] = 0

    def last_exit(self, slot: int) -> int:
        return self.edge_index[slot]

    def set_last_exit(self, slot: int, choice: int) -> None:
        self.edge_index[slot] = choice

    def arrange(self, state: Buffer) -> None:
        if self.has_two_exits:
            records, arranged = self.records, self.arranged
            for vertex in range(self.vertex_count[0]):
                last = 2 * vertex + self.edge_index[vertex]
                self.upcoming[vertex], arranged[vertex] = records[last ^ 1], records[last]
            return
        self.copy_records(self.vertex_count[0])
        for vertex in range(self.vertex_count[0]):
            steps.order_exits(self, vertex, self.locate(vertex)[1], state)

    def copy_records(self, slots: int) -> None:
        """All at once, which is quicker than for each vertex in `unshuffled`."""
        for edge in range(self.offsets[slots]):
            self.arranged[edge] = self.records[edge]

    def unshuffled(self, slot: int, exits: int) -> int:
        """An order is where the vertex's records begin in `arranged`."""
        return exits

    def swapped(self, order: int, i: int, j: int) -> int:
        records = beyond(self.arranged, order)
        records[i], records[j] = records[j], records[i]
        return order

    def keep(self, slot: int, order: int) -> None:
        self.upcoming[slot], self.edge_index[slot] = self.arranged[order], order + 1

    def leave(self, vertex: int) -> tuple[int, int]:
        record, edge = self.upcoming[vertex], self.edge_index[vertex]
        self.upcoming[vertex], self.edge_index[vertex] = self.arranged[edge], edge + 1
        return record & ((1 << self.head_bits) - 1), record >> self.head_bits

    def leave_in_cache(self, vertex: int) -> tuple[int, int]:
        if self.has_two_exits:
            record, self.upcoming[vertex] = self.upcoming[vertex], self.arranged[vertex]
        else:
            edge = self.edge_index[vertex]
            self.edge_index[vertex] = edge + 1
            record = self.arranged[edge - 1]
        return record & ((1 << self.head_bits) - 1), record >> self.head_bits

    def prefetch_tree(self, vertex: int) -> None:
        """No one knows where a walk goes before it reads the table."""

    def prefetch_exits(self, vertex: int) -> None:
        """A busy vertex will soon need its further records."""
        prefetch(self.arranged, self.edge_index[vertex] + RECORDS_AHEAD)


NO_ENTRIES = np.zeros(0, np.int32), np.zeros(0, np.int32)


def record_type(head_bits: int, label_bound: int) -> type[np.integer]:
    """The narrowest type for records. Two bytes would add a kernel to compile for little gain."""
    bits = head_bits + (label_bound - 1).bit_length()
    return np.uint8 if bits <= 8 else np.int32 if bits <= 31 else np.int64


def for_batch(view: TableView) -> TableView:
    """The view with what is known of its degrees compiled in. Traverse it by `leave_in_cache`."""
    if view.common_degree <= _MOST_UNROLLED_EXITS:
        view = view._replace(common_degree=Constant(view.common_degree))
    offsets = np.asarray(view.offsets)
    if np.diff(offsets).max() > 2:
        return view
    # The end of a trail may have no exit, and so no record of its own.
    pairs = np.asarray(view.records).take(
        np.column_stack([offsets[:-1], offsets[1:] - 1]), mode="clip"
    )
    return view._replace(records=pairs, has_two_exits=Constant(True))


def new_view(
    offsets: NDArray[np.int32],
    records: NDArray[np.integer],
    head_bits: int,
    entries: tuple[NDArray[np.int32], NDArray[np.int32]] = NO_ENTRIES,
    lanes: int = 1,
) -> TableView:
    """A view of the given graph, with state of its own for `lanes` samples at once."""
    vertices = len(offsets) - 1
    return TableView(
        np.array([vertices], np.int64),
        offsets,
        records,
        head_bits,
        int(offsets[1]) if (np.diff(offsets) == offsets[1]).all() else 0,
        Constant(False),
        *entries,
        np.zeros(vertices, np.uint8),
        np.zeros(lanes * vertices, np.int32),
        np.empty(lanes * vertices, records.dtype),
        np.empty(lanes * len(records) + 1, records.dtype),
    )
