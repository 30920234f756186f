"""Uniform Euler circuits and trails of users' own graphs."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._cycles import counting
from ucframe._engine import circuits
from ucframe._engine.table import Table
from ucframe._errors import InputError, NoCycleError
from ucframe._graphs.edges import Edges
from ucframe._graphs.sources import edges_of
from ucframe._random import Random, SeedLike, resolve_seed
from ucframe._runtime.options import option
from ucframe._runtime.public import public

Edge = tuple[Any, ...]

# Short walks are drawn together, about this many edges at a time: a megabyte or two of indices.
_BATCH_EDGES = 1 << 18


@public
class EulerWalk(Sequence[Edge]):
    """The edges of a graph, each once, in the order walked.

    An item is `(u, v)` for a networkx DiGraph and `(u, v, key)` otherwise. The key tells parallel
    edges apart: it is the key or id that the graph's library gives the edge, its place among the
    given pairs or rows, or, for a matrix, which copy of the entry it is.

    Attributes:
        indices: The edges' places in the graph's own order of edges, as an array.
        seed: The integer that draws this walk again as `rng`.

    >>> import ucframe
    >>> walk = ucframe.random_euler_trail([("b", "c"), ("a", "b")])
    >>> list(walk), walk.indices.tolist()
    ([('a', 'b', 1), ('b', 'c', 0)], [1, 0])
    """

    def __init__(self, edges: Edges, indices: NDArray[Any], seed: int) -> None:
        self._edges = edges
        self.indices, self.seed = indices, seed

    def __getstate__(self) -> dict[str, Any]:
        # As a dictionary, so that the pickle names no private class.
        edges = attrs.asdict(self._edges, recurse=False)
        return {"version": 1, "edges": edges, "indices": self.indices, "seed": self.seed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Without a version, the state is the instance's dictionary, from ucframe 0.1.0.
        self._edges = Edges(**state["edges"]) if "version" in state else state["_edges"]
        self.indices, self.seed = state["indices"], state["seed"]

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


def random_euler_circuit(
    graph: Any, rng: SeedLike = None, start: Hashable = None, *, matrix: bool | None = None
) -> EulerWalk:
    """An Euler circuit of a directed multigraph, uniform over all of them.

    Circuits that begin with different edges count as different, as do those that swap parallel
    edges. Loops are fine, and isolated vertices are ignored.

    A seed promises one walk for one order of the edges. A set, and a networkx view made from one,
    has no fixed order; sort such edges first.

    Args:
        graph: Pairs of hashable nodes; an (m, 2) array; a DataFrame with a source and a target
            column; a square array, DataFrame or SciPy sparse matrix that counts the edges; or a
            directed graph of networkx, igraph or rustworkx.
        rng: An integer seed; a NumPy Generator, BitGenerator or SeedSequence; or None for a seed
            from the operating system.
        start: If given, the circuit is uniform over those that begin at this vertex.
        matrix: Whether an array, DataFrame or list of lists is a matrix of counts rather than
            a list of edges. By default a square array is, and so is a DataFrame whose index has
            its columns' labels. A 2 by 2 array is then two edges, with a `Notice`.

    Returns:
        The edges in the order walked.

    Raises:
        NoCycleError: The graph is empty, unbalanced or disconnected.
        InputError: The graph is undirected, has missing values or is of no known kind, or `start`
            is not in it.
        TooLargeError: The graph needs more memory than is at hand.

    >>> import ucframe
    >>> ucframe.random_euler_circuit([("a", "b"), ("b", "c"), ("c", "a")], start="b").vertices
    ['b', 'c', 'a', 'b']
    """
    advice = "call random_euler_trail to draw one"
    checked = EulerGraph(edges_of(graph, matrix), start, trail=False, trail_advice=advice)
    return next(checked.walks(resolve_seed(rng), 1))


def random_euler_trail(
    graph: Any, rng: SeedLike = None, start: Hashable = None, *, matrix: bool | None = None
) -> EulerWalk:
    """Like `random_euler_circuit`, but the walk may end elsewhere than it begins.

    A seed promises one walk for one order of the edges.

    Args:
        graph: A directed multigraph, of any kind that `random_euler_circuit` takes.
        rng: A seed, as for `random_euler_circuit`.
        start: If given, the walk is uniform over those that begin at this vertex.
        matrix: Whether an array or DataFrame is a matrix, as for `random_euler_circuit`.

    Returns:
        The edges in the order walked: a circuit if the graph is balanced.

    Raises:
        NoCycleError: The graph is empty, disconnected, or too unbalanced for a trail.
        InputError: The graph is not valid, or no trail begins at `start`.
        TooLargeError: The graph needs more memory than is at hand.

    >>> import ucframe
    >>> ucframe.random_euler_trail([("b", "c"), ("a", "b")]).vertices
    ['a', 'b', 'c']
    """
    return next(EulerGraph(edges_of(graph, matrix), start, trail=True).walks(resolve_seed(rng), 1))


def count_euler_circuits(
    graph: Any, *, trail: bool = False, log10: bool = False, matrix: bool | None = None
) -> int | float:
    """The number of Euler circuits up to rotation, by the BEST theorem.

    Parallel edges are told apart.

    Args:
        graph: A directed multigraph, of any kind that `random_euler_circuit` takes.
        trail: Whether a graph with no circuit has its trails counted.
        log10: Whether to give the number's logarithm, which reaches larger graphs.
        matrix: Whether an array or DataFrame is a matrix, as for `random_euler_circuit`.

    Returns:
        The exact number, or with `log10` a float.

    Raises:
        NoCycleError: The graph is empty, unbalanced or disconnected.
        InputError: The graph is not valid.
        TooLargeError: The graph is past the limits of counting.

    >>> import ucframe
    >>> ucframe.count_euler_circuits([("a", "b"), ("a", "b"), ("b", "a"), ("b", "a")])
    2
    """
    return EulerGraph(edges_of(graph, matrix), None, trail=trail).count(log10=log10)


class EulerGraph:
    """A graph known to have an Euler circuit, or a trail if that is allowed."""

    def __init__(
        self,
        edges: Edges,
        start: Hashable,
        *,
        trail: bool,
        trail_advice: str = "",
        offers_both_ways: bool = False,
    ) -> None:
        """A refusal advises only what the caller can do.

        Args:
            trail_advice: How to get a trail, for a caller that has no option `trail`.
            offers_both_ways: Whether the caller has the option `both_ways`.
        """
        if not len(edges.tails):
            raise NoCycleError("the graph has no edges")
        self._edges = edges
        self._table = table = Table.from_edges(len(edges.nodes), edges.tails, edges.heads)
        self._start = self._end = -1 if start is None else edges.number(start)
        problem = f"the graph has no Euler {'trail' if trail else 'circuit'}"
        surplus = table.surplus()
        is_open = np.abs(surplus).sum(dtype=np.int64) == 2
        if surplus.any() and not is_open:
            advice = "a circuit needs as many edges into each vertex as out of it"
            if trail:
                advice = "only a trail's first and last vertex may be unbalanced, by one edge each"
            if offers_both_ways and self._may_be_undirected():
                advice = (
                    f"each edge is one-way, and {option('both_ways', True)} takes it once in each"
                    " direction"
                )
            table.require_balanced(edges.spell, problem, advice)
        table.require_connected(edges.spell, problem)
        if is_open:
            if not trail:
                advice = trail_advice or f"{option('trail', True)} allows it"
                table.require_balanced(edges.spell, f"{problem}, only a trail", advice)
            first, self._end = int(surplus.argmax()), int(surplus.argmin())
            if self._start not in (-1, first):
                raise InputError(f"every Euler trail starts at {edges.spell(first)}, not {start!r}")
            self._start = first

    def walks(self, seed: int, count: int) -> Iterator[EulerWalk]:
        table, anchors = self._table, circuits.Anchors(self._end, self._start)
        rows = _BATCH_EDGES // table.size
        if count > 1 and rows > 1:
            for first in range(0, count, rows):
                streams = range(first, min(first + rows, count))
                block = circuits.draw_rows(table, anchors, seed, streams)
                yield from (EulerWalk(self._edges, row.astype(np.intp), seed) for row in block)
            return
        for stream in range(count):
            chunks = circuits.draw(table, anchors, Random(seed, stream))
            yield EulerWalk(self._edges, np.concatenate(list(chunks), dtype=np.intp), seed)

    def count(self, *, log10: bool) -> int | float:
        table = self._table
        if self._start != self._end:
            # An edge back to the start turns each trail into exactly one circuit.
            tails = np.append(table.tails, np.int32(self._end))
            heads = np.append(table.heads, np.int32(self._start))
            table = Table.from_edges(table.vertex_count, tails, heads)
        return counting.count_table(table, log10=log10)

    def _may_be_undirected(self) -> bool:
        """Whether it is connected, and no edge has its reverse, as two-way streets would."""
        try:
            self._table.require_connected(str, "")
        except NoCycleError:
            return False
        tails, heads = self._edges.tails.astype(np.int64), self._edges.heads.astype(np.int64)
        count = len(self._edges.nodes)
        has_reverse = np.isin(heads * count + tails, tails * count + heads)
        return not (has_reverse & (tails != heads)).any()
