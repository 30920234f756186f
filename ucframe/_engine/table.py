"""A directed multigraph held in arrays, and the test of whether it is Eulerian."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table_view import NO_ENTRIES, TableView, new_view, record_type
from ucframe._errors import NoCycleError, TooLargeError
from ucframe._family.symbols import label_type
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._runtime.memory import require_memory

# Edges are numbered in int32.
MAX_STORED_EDGES = (1 << 31) - 1
# The peak while a table is built, checked and walked.
BYTES_PER_EDGE = 40
# As many as fit in a line of a message.
_NAMED_VERTICES = 4

Indices = NDArray[np.int32]


def require_storable(edges: int) -> None:
    if edges > MAX_STORED_EDGES:
        raise TooLargeError(
            f"this job stores its {edges:,} edges; the limit is {MAX_STORED_EDGES:,}"
        )


def require_room(edges: int, job: str) -> None:
    require_memory(edges * BYTES_PER_EDGE, job)
    require_storable(edges)


class Table:
    """Edges sorted by tail. Vertices count from 0, and each is an end of some edge."""

    def __init__(
        self, vertex_count: int, tails: Indices, heads: Indices, labels: Indices, label_bound: int
    ) -> None:
        self.vertex_count, self.size = vertex_count, len(tails)
        self.tails, self.heads, self.labels = tails, heads, labels
        self.label_bound = label_bound
        self.label_type = label_type(label_bound)
        self.offsets = offsets_of(tails, vertex_count)
        self.was_reduced = False  # Whether Wilson's method has ever given up on it.

    @classmethod
    def from_edges(cls, vertex_count: int, tails: Indices, heads: Indices) -> "Table":
        """The graph of unsorted edges, each labelled with its place among them."""
        order = sorting_order(tails, vertex_count)
        return cls(vertex_count, tails[order], heads[order], order, len(tails))

    def repeated(self, times: int) -> "Table":
        if times == 1:
            return self
        tails, heads, labels = (np.repeat(a, times) for a in (self.tails, self.heads, self.labels))
        return Table(self.vertex_count, tails, heads, labels, self.label_bound)

    def view(self, *, backward: bool, lanes: int = 1) -> TableView:
        entries = self.entries if backward else NO_ENTRIES
        return new_view(self.offsets, self._records, self._head_bits, entries, lanes)

    def first_exit(self, vertex: int, label: int) -> int:
        """Which of the vertex's edges is the first with this label, or -1."""
        labels = self.labels[self.offsets[vertex] : self.offsets[vertex + 1]].tolist()
        return labels.index(label) if label in labels else -1

    @cached_property
    def entries(self) -> tuple[Indices, Indices]:
        """For the edges sorted by head: each one's tail, and which exit of the tail it is."""
        order = sorting_order(self.heads, self.vertex_count)
        tails = self.tails[order]
        return tails, order - self.offsets[tails]

    @property
    def _head_bits(self) -> int:
        return (self.vertex_count - 1).bit_length()

    @cached_property
    def _records(self) -> NDArray[np.integer]:
        kind = record_type(self._head_bits, self.label_bound)
        records = self.labels.astype(kind)
        records <<= self._head_bits
        records |= self.heads.astype(kind, copy=False)
        return records

    def surplus(self) -> Indices:
        """Out-degree minus in-degree, for each vertex."""
        return np.diff(self.offsets - offsets_of(self.heads, self.vertex_count))

    def require_balanced(self, name: Callable[[int], str], problem: str, hint: str = "") -> None:
        surplus = self.surplus()
        unbalanced = np.flatnonzero(surplus)
        if len(unbalanced):
            named = []
            for vertex in unbalanced[:_NAMED_VERTICES].tolist():
                out = self.offsets[vertex + 1] - self.offsets[vertex]
                named.append(f"{name(vertex)} (in {out - surplus[vertex]}, out {out})")
            more = len(unbalanced) - len(named)
            rest = f" and {more:,} more" if more else ""
            if hint:
                rest += f"; {hint}"
            raise NoCycleError(f"{problem}: unbalanced vertices {', '.join(named)}{rest}")

    def require_connected(self, name: Callable[[int], str], problem: str) -> None:
        leaders = np.arange(self.vertex_count, dtype=np.int32)
        apart = _find_apart(
            self.tails, self.heads, self.size, leaders, self.vertex_count, work=self.size
        )
        if apart:
            raise NoCycleError(
                f"{problem}: the graph is disconnected;"
                f" {name(0)} and {name(apart)} lie in different components"
            )


def offsets_of(keys: Indices, bound: int) -> Indices:
    """Where each key's run would begin if `keys` were sorted, and where the last would end."""
    offsets = np.zeros(bound + 1, np.int32)
    _accumulate(keys, len(keys), offsets, bound, work=len(keys) // 4)
    return offsets


def sorting_order(keys: Indices, bound: int) -> Indices:
    """A stable argsort in linear time."""
    order: NDArray[Any] = np.empty(len(keys), np.int32)
    _distribute(keys, len(keys), offsets_of(keys, bound), order, work=len(keys))
    return order


@Kernel
def _accumulate(keys: Buffer, count: int, offsets: Buffer, bound: int) -> int:
    for i in range(count):
        offsets[keys[i] + 1] += 1
    for key in range(bound):
        offsets[key + 1] += offsets[key]
    return 0


@Kernel
def _distribute(keys: Buffer, count: int, offsets: Buffer, order: Buffer) -> int:
    for i in range(count):
        order[offsets[keys[i]]] = i
        offsets[keys[i]] += 1
    return 0


def _leader(leaders: Buffer, vertex: int) -> int:
    while leaders[vertex] != vertex:
        leaders[vertex] = leaders[leaders[vertex]]
        vertex = leaders[vertex]
    return vertex


@Kernel
def _find_apart(tails: Buffer, heads: Buffer, edges: int, leaders: Buffer, vertices: int) -> int:
    """By union-find, the first vertex outside the component of vertex 0, or 0 if none is."""
    for edge in range(edges):
        a, b = _leader(leaders, tails[edge]), _leader(leaders, heads[edge])
        leaders[max(a, b)] = min(a, b)
    for vertex in range(1, vertices):
        if leaders[vertex] == vertex:
            return vertex
    return 0
