"""Uniform trees of graphs with long two-way paths, on which random walks take quadratic time.

Two vertices are *linked* if an edge runs between them either way. Loops are in no tree. Two
rules, which spare the root, leave a *core* on which Wilson's method is run.

Peeling. A vertex with one link must lead along it, and so nothing leads to it. Removing such
vertices again and again removes every two-way tree.

Chains. A vertex with two links, each with c edges either way, is *inner*. Take a chain of L
links from a to b through inner vertices. In a tree it either leads a all the way to b, or b to
a, or it breaks at one of its L links, the two parts leading outwards. So an edge from a into the
chain counts as 1/L of an edge to b. The core gets that weight from an auxiliary vertex, with
one exit on to b, and L - 1 back to a.

    a == x == y == b      becomes      a --> aux --> b    and the same from b to a
                                       ^-----'' (twice)
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import Indices, Table
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._random import below

_NONE = -1


class _Chains(NamedTuple):
    """Each chain twice, once from either end."""

    total: int
    origins: Buffer  # The vertex of the core that it leaves,
    entries: Buffer  # its first inner vertex,
    ends: Buffer  # the vertex of the core that it reaches,
    lengths: Buffer  # and its number of links.
    # For each vertex, the exclusive or of those that it is still linked to. Given one neighbour
    # of an inner vertex, this gives the other.
    neighbour_xor: Buffer
    is_inner: Buffer


class Reduction:
    """`core` has the vertices of `table` under their own numbers, and then the auxiliary ones."""

    def __init__(self, table: Table, root: int) -> None:
        self._table, count = table, table.vertex_count
        near, far, ways = _links(table)
        link_counts = np.bincount(near, minlength=count).astype(np.int32)
        neighbour_xor = np.zeros(count, np.int32)
        np.bitwise_xor.at(neighbour_xor, near, far)
        self._parents = np.full(count, _NONE, np.int32)
        _peel(link_counts, neighbour_xor, self._parents, count, root, work=table.size)

        remains = self._parents == _NONE
        live = remains[near] & remains[far]
        near, far, ways = near[live], far[live], ways[live]
        fewest, most = np.full(count, table.size, np.int64), np.zeros(count, np.int64)
        for end in (near, far):
            np.minimum.at(fewest, end, ways)
            np.maximum.at(most, end, ways)
        is_inner = remains & (link_counts == 2) & (fewest == most)
        is_inner[root] = False
        self._is_core = remains & ~is_inner

        entering = self._is_core[near] & is_inner[far]
        origins, entries = near[entering], far[entering]
        ends, lengths = np.zeros((2, len(origins)), np.int32)
        inner = is_inner.view(np.uint8)
        self._chains = _Chains(len(origins), origins, entries, ends, lengths, neighbour_xor, inner)
        _measure_chains(self._chains, work=table.size)

        tails, heads = table.tails, table.heads
        self._kept = np.flatnonzero(self._is_core[tails] & remains[heads] & (tails != heads))
        tails, heads = tails[self._kept], heads[self._kept]
        into_chain = is_inner[heads]
        heads[into_chain] = count + np.searchsorted(
            _pairs(origins, entries, count), _pairs(tails[into_chain], heads[into_chain], count)
        )
        aux_tails = np.repeat(np.arange(count, count + len(origins)), lengths)
        aux_heads = np.repeat(origins, lengths)
        aux_heads[np.cumsum(lengths, dtype=np.int64) - 1] = ends
        # The removed vertices lead straight to the root, which draws nothing.
        removed = np.flatnonzero(~self._is_core)
        self.core = Table.from_edges(
            count + len(origins),
            np.concatenate([tails, aux_tails, removed], dtype=np.int32),
            np.concatenate([heads, aux_heads, np.full(len(removed), root)], dtype=np.int32),
        )
        self._is_core[root] = False

    def last_exits(self, core_exits: Indices, state: NDArray[np.uint64]) -> Indices:
        """A uniform tree of the table, from one of the core. The root's exit means nothing."""
        table, core, parents = self._table, self.core, self._parents.copy()
        vertices = np.flatnonzero(self._is_core)
        chosen = core.labels[core.offsets[vertices] + core_exits[vertices]]
        parents[vertices] = table.heads[self._kept[chosen]]
        _orient_chains(self._chains, parents, state, work=table.size)
        exits = np.zeros(table.vertex_count, np.int32)
        graph = table.offsets, table.heads, table.vertex_count
        _draw_exits_to(parents, *graph, state, exits, work=table.size)
        return exits


def _pairs(first: Indices, second: Indices, bound: int) -> NDArray[np.int64]:
    return first.astype(np.int64) * bound + second


def _links(table: Table) -> tuple[Indices, Indices, NDArray[np.int64]]:
    """Each link from both its ends, sorted, with the number of edges that run that way."""
    count, no_loop = table.vertex_count, table.tails != table.heads
    tails, heads = table.tails[no_loop], table.heads[no_loop]
    both_ways = np.concatenate([_pairs(tails, heads, count), _pairs(heads, tails, count)])
    pairs, places = np.unique(both_ways, return_inverse=True)
    near, far = np.divmod(pairs, count)
    ways = np.bincount(places[: len(tails)], minlength=len(pairs))
    return near.astype(np.int32), far.astype(np.int32), ways


@Kernel
def _peel(
    link_counts: Buffer, neighbour_xor: Buffer, parents: Buffer, vertices: int, root: int
) -> int:
    for start in range(vertices):
        vertex = start
        while link_counts[vertex] == 1 and vertex != root:
            parent = parents[vertex] = neighbour_xor[vertex]
            link_counts[vertex] = 0
            link_counts[parent] -= 1
            neighbour_xor[parent] ^= vertex
            vertex = parent
    return 0


@Kernel
def _measure_chains(chains: _Chains) -> int:
    for chain in range(chains.total):
        before, vertex, length = chains.origins[chain], chains.entries[chain], 1
        while chains.is_inner[vertex]:
            before, vertex = vertex, chains.neighbour_xor[vertex] ^ before
            length += 1
        chains.ends[chain], chains.lengths[chain] = vertex, length
    return 0


@Kernel
def _orient_chains(chains: _Chains, parents: Buffer, state: Buffer) -> int:
    for chain in range(chains.total):
        if parents[chains.origins[chain]] == chains.entries[chain]:
            _orient(chains, chain, 0, parents)
    for chain in range(chains.total):
        if parents[chains.entries[chain]] == _NONE:  # Neither end leads into it.
            _orient(chains, chain, below(state, chains.lengths[chain]), parents)
    return 0


def _orient(chains: _Chains, chain: int, leading_back: int, parents: Buffer) -> None:
    """Let the first `leading_back` inner vertices lead to the origin, and the others away."""
    before, vertex = chains.origins[chain], chains.entries[chain]
    for place in range(chains.lengths[chain] - 1):
        after = chains.neighbour_xor[vertex] ^ before
        parents[vertex] = before if place < leading_back else after
        before, vertex = vertex, after


@Kernel
def _draw_exits_to(
    parents: Buffer, offsets: Buffer, heads: Buffer, vertices: int, state: Buffer, exits: Buffer
) -> int:
    """For each vertex, a uniform one of its exits to its parent, by reservoir sampling."""
    for vertex in range(vertices):
        seen = 0
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            if heads[edge] == parents[vertex]:
                seen += 1
                if below(state, seen) == 0:
                    exits[vertex] = edge - offsets[vertex]
    return 0
