"""Uniform Euler circuits and trails of users' own graphs."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ucframe._cycles import counting
from ucframe._engine import circuits
from ucframe._engine.table import Table
from ucframe._errors import InputError, NoCycleError
from ucframe._graphs.edges import Edges, edges_of
from ucframe._random import Random, SeedLike, resolve_seed
from ucframe._runtime.public import public

Edge = tuple[Any, ...]


@public
class EulerWalk(Sequence[Edge]):
    """The edges of a graph, each once, in the order walked.

    An item is `(u, v)` for a networkx DiGraph and `(u, v, key)` otherwise. The key tells parallel
    edges apart: it is networkx's key, the edge's place among the given pairs or rows, or, for a
    sparse matrix, which copy of the entry it is.

    Attributes:
        indices: The edges' places in the graph's own order of edges, as an array.
        seed: The integer that draws this walk again as `rng`.
    """

    def __init__(self, edges: Edges, indices: NDArray[Any], seed: int) -> None:
        self._edges = edges
        self.indices, self.seed = indices, seed

    @cached_property
    def vertices(self) -> list[Any]:
        """The vertices passed, one more than there are edges."""
        edges = self._edges
        return edges.named(np.append(edges.tails[self.indices[:1]], edges.heads[self.indices]))

    def __len__(self) -> int:
        return len(self.indices)

    def __iter__(self) -> Iterator[Edge]:
        return self._edges.items(self.indices)

    @overload
    def __getitem__(self, index: int) -> Edge: ...

    @overload
    def __getitem__(self, index: slice) -> list[Edge]: ...

    def __getitem__(self, index: int | slice) -> Edge | list[Edge]:
        if isinstance(index, slice):
            return list(self._edges.items(self.indices[index]))
        return next(self._edges.items(self.indices[[index]]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EulerWalk | list) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"EulerWalk({self[:8]}{' ...' if len(self) > 8 else ''})"


def random_euler_circuit(graph: Any, rng: SeedLike = None, start: Hashable = None) -> EulerWalk:
    """An Euler circuit of a directed multigraph, uniform over all of them.

    Circuits that begin with different edges count as different, as do those that swap parallel
    edges. Loops are fine, and isolated vertices are ignored.

    Args:
        graph: A networkx DiGraph or MultiDiGraph, pairs of hashable nodes, an (m, 2) array, or
            a SciPy sparse matrix of multiplicities.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        start: If given, the circuit is uniform over those that begin at this vertex.

    >>> random_euler_circuit([("a", "b"), ("b", "c"), ("c", "a")], start="b").vertices
    ['b', 'c', 'a', 'b']
    """
    return next(EulerGraph(edges_of(graph), start, trail=False).walks(resolve_seed(rng), 1))


def random_euler_trail(graph: Any, rng: SeedLike = None, start: Hashable = None) -> EulerWalk:
    """Like `random_euler_circuit`, but the walk may end elsewhere than it begins.

    >>> random_euler_trail([("b", "c"), ("a", "b")]).vertices
    ['a', 'b', 'c']
    """
    return next(EulerGraph(edges_of(graph), start, trail=True).walks(resolve_seed(rng), 1))


def count_euler_circuits(graph: Any, *, trail: bool = False, log10: bool = False) -> int | float:
    """The number of Euler circuits up to rotation, by the BEST theorem, or its logarithm.

    Parallel edges are told apart. With `trail`, a graph with no circuit has its trails counted.

    >>> count_euler_circuits([("a", "b"), ("a", "b"), ("b", "a"), ("b", "a")])
    2
    """
    return EulerGraph(edges_of(graph), None, trail=trail).count(log10=log10)


class EulerGraph:
    """A graph known to have an Euler circuit, or a trail if that is allowed."""

    def __init__(self, edges: Edges, start: Hashable, *, trail: bool) -> None:
        if not len(edges.tails):
            raise NoCycleError("the graph has no edges")
        self._edges = edges
        self._table = table = Table.from_edges(len(edges.nodes), edges.tails, edges.heads)
        self._start = self._end = -1 if start is None else edges.number(start)
        problem = f"the graph has no Euler {'trail' if trail else 'circuit'}"
        surplus = table.surplus()
        is_open = np.abs(surplus).sum() == 2
        if surplus.any() and not is_open:
            table.require_balanced(edges.spell, problem)
        table.require_connected(edges.spell, problem)
        if is_open:
            if not trail:
                table.require_balanced(edges.spell, f"{problem}, only a trail")
            first, self._end = int(surplus.argmax()), int(surplus.argmin())
            if self._start not in (-1, first):
                raise InputError(f"every Euler trail starts at {edges.spell(first)}, not {start!r}")
            self._start = first

    def walks(self, seed: int, count: int) -> Iterator[EulerWalk]:
        table = self._table
        rows = circuits.CHUNK // 4 // table.size
        if count > 1 and rows > 1:
            for first in range(0, count, rows):
                streams = range(first, min(first + rows, count))
                block = circuits.draw_rows(
                    table, seed, streams, backward=False, root=self._end, start=self._start
                )
                yield from (EulerWalk(self._edges, row.astype(np.intp), seed) for row in block)
            return
        for stream in range(count):
            rng = Random(seed, stream)
            root = self._end if self._end >= 0 else int(table.tails[rng.below(table.size)])
            chunks = circuits.draw(
                table, root, rng, start=self._start if self._start >= 0 else root
            )
            yield EulerWalk(self._edges, np.concatenate(list(chunks), dtype=np.intp), seed)

    def count(self, *, log10: bool) -> int | float:
        table = self._table
        if self._start != self._end:
            # An edge back to the start turns each trail into exactly one circuit.
            tails = np.append(table.tails, np.int32(self._end))
            heads = np.append(table.heads, np.int32(self._start))
            table = Table.from_edges(table.vertex_count, tails, heads)
        return counting.count_table(table, log10=log10)
