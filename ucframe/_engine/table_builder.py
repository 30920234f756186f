"""Turns a family into a table, trusting none of what the family says."""

from bisect import bisect_left
from collections.abc import Callable
from numbers import Integral

import numpy as np

from ucframe._engine.computed import Computed
from ucframe._engine.table import Table
from ucframe._errors import FamilyError, NoCycleError
from ucframe._family import codes, members
from ucframe._family.protocol import EdgeTable, Family, Word
from ucframe._family.sizes import BALANCE_HINT, NO_CYCLE
from ucframe._family.symbols import spell, symbol_positions
from ucframe._random import Random
from ucframe._runtime.progress import report


class FamilyTable:
    """A family's table, with the way between vertex numbers and vertices."""

    def __init__(self, family: Family, table: Table, vertex: Callable[[int], Word]) -> None:
        self._rank = family.rank
        self.table, self.vertex = table, vertex

    def number(self, vertex: Word) -> int:
        """The number of `vertex`, which the family says is one."""
        numbers, rank = range(self.table.vertex_count), int(self._rank(vertex))
        if rank in numbers and tuple(self.vertex(rank)) == vertex:  # The ranks have no gaps.
            return rank
        found = bisect_left(numbers, rank, key=lambda i: self._rank(self.vertex(i)))
        if found not in numbers or tuple(self.vertex(found)) != vertex:
            raise FamilyError(f"the family's graph has no vertex {spell(vertex)} at its rank")
        return found

    def name(self, number: int) -> str:
        return spell(self.vertex(number))


def search_bytes_per_edge(family: Family) -> int:
    """Python's tuples and dictionary entries, as measured."""
    return 300 + 8 * family.word_length


def build(family: Family, size: int, computed: Computed | None = None) -> FamilyTable:
    """The family's graph, known to be Eulerian with `size` edges, by the quickest way offered."""
    if computed:
        stored = _from_computed(family, computed)
    else:
        offered = members.optional(family, "edge_table")
        stored = _from_edge_table(family, offered or search(family, size))
        stored.table.require_balanced(stored.name, NO_CYCLE, BALANCE_HINT)
    stored.table.require_connected(stored.name, NO_CYCLE)
    if stored.table.size < size:
        raise NoCycleError(
            f"{NO_CYCLE}: its graph is disconnected, or its size is wrong; only"
            f" {stored.table.size:,} of {size:,} words can be reached from {stored.name(0)}"
        )
    if stored.table.size > size:
        raise _too_many_edges(size)
    return stored


def random_root(family: Family, rng: Random) -> Word:
    """Step 1 of Algorithm R."""
    edge = tuple(family.random_edge(rng))
    known = len(edge) == family.word_length and all(symbol in family.symbols for symbol in edge)
    if not (known and family.contains(edge)):
        raise FamilyError(f"the family's random_edge gave {spell(edge)}, which is not in its set")
    return edge[:-1]


def search(family: Family, size: int) -> EdgeTable:
    """The part of the graph that can be reached from one edge, found by plain operations."""
    position, bound = symbol_positions(family.symbols), family.rank_bound
    ranks: dict[Word, int] = {}
    vertices: dict[int, Word] = {}
    pending: list[Word] = []

    def discover(vertex: Word) -> int:
        if vertex not in ranks:
            rank = family.rank(vertex)
            if not (isinstance(rank, Integral) and 0 <= rank < bound):
                raise FamilyError(
                    f"the family ranks vertex {spell(vertex)} as {rank}, outside range({bound})"
                )
            if rank in vertices:
                raise FamilyError(
                    f"the family gives vertices {spell(vertices[rank])} and {spell(vertex)}"
                    f" the same rank {rank}"
                )
            ranks[vertex], vertices[rank] = rank, vertex
            pending.append(vertex)
        return ranks[vertex]

    edges: list[tuple[int, int, int]] = []
    discover(random_root(family, Random(0)))
    while pending:
        tail = pending.pop()
        for symbol in family.successors(tail):
            try:
                label = position(symbol)
            except (LookupError, ValueError):
                raise FamilyError(
                    f"the family follows vertex {spell(tail)} by {symbol!r}, which is no symbol"
                ) from None
            edges.append((ranks[tail], label, discover((*tail, symbol)[1:])))
            if len(edges) % 4096 == 0:
                report("storing the graph", len(edges), size)
        if len(edges) > size:
            raise _too_many_edges(size)

    order = sorted(vertices)
    numbers = {rank: number for number, rank in enumerate(order)}
    tails = np.array([numbers[edge[0]] for edge in edges], np.int32)
    labels = np.array([edge[1] for edge in edges], np.int32)
    heads = np.array([numbers[edge[2]] for edge in edges], np.int32)
    by_tail = np.lexsort((labels, tails))
    return EdgeTable(tails[by_tail], heads[by_tail], labels[by_tail], lambda i: vertices[order[i]])


def _too_many_edges(size: int) -> FamilyError:
    return FamilyError(f"the family's graph has more edges than its size, {size:,}")


def _from_computed(family: Family, computed: Computed) -> FamilyTable:
    table, vertices = computed.table()

    def vertex(number: int) -> Word:
        digits = codes.unpack(int(vertices[number]), computed.symbol_bits, family.word_length - 1)
        return tuple(family.symbols[digit] for digit in digits)

    return FamilyTable(family, table, vertex)


def _from_edge_table(family: Family, edges: EdgeTable) -> FamilyTable:
    tails, heads, labels = (np.asarray(a) for a in (edges.tails, edges.heads, edges.labels))
    if not tails.size:
        raise FamilyError("the family's graph has no edges, though its size says otherwise")
    symbol_count = len(family.symbols)
    for column, bound in ((tails, 2 * tails.size), (heads, 2 * tails.size), (labels, symbol_count)):
        shaped = column.shape == (tails.size,) and column.dtype.kind in "iu"
        if not (shaped and column.min() >= 0 and column.max() < bound):
            raise FamilyError("the family's edge_table has a column out of shape or out of range")
    same_tail = tails[1:] == tails[:-1]
    if (tails[1:] < tails[:-1]).any() or (same_tail & (labels[1:] < labels[:-1])).any():
        raise FamilyError("the family's edge_table is not sorted by tail and then by label")
    vertex_count = 1 + int(max(tails[-1], heads.max()))
    tails, heads, labels = (np.ascontiguousarray(a, np.int32) for a in (tails, heads, labels))
    return FamilyTable(
        family, Table(vertex_count, tails, heads, labels, symbol_count), edges.vertex
    )
