"""Reads the kinds of graph that users hold, without importing networkx or SciPy."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import Indices, require_room
from ucframe._errors import InputError


@attrs.frozen(eq=False)
class Edges:
    """Edges in the user's order, between numbered nodes. No node is isolated."""

    nodes: NDArray[Any]
    tails: Indices
    heads: Indices
    keys: NDArray[Any] | None = None  # None means each edge's own index.
    keyed: bool = True

    def named(self, numbers: NDArray[Any]) -> list[Any]:
        return list(self.nodes[numbers].tolist())

    def spell(self, number: int) -> str:
        return repr(self.nodes[[number]].tolist()[0])

    def number(self, node: Hashable) -> int:
        try:
            return int(self.nodes.tolist().index(node))
        except ValueError:
            raise InputError(f"the start {node!r} is not a vertex with an edge") from None

    def items(self, indices: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
        columns = [self.named(self.tails[indices]), self.named(self.heads[indices])]
        if self.keyed:
            columns.append((indices if self.keys is None else self.keys[indices]).tolist())
        return zip(*columns, strict=True)


def edges_of(graph: Any) -> Edges:
    if hasattr(graph, "is_directed") and hasattr(graph, "is_multigraph"):
        return _of_networkx(graph)
    if hasattr(graph, "tocoo"):
        return _of_sparse(graph)
    if hasattr(graph, "__array__"):
        return _of_array(np.asarray(graph))
    if isinstance(graph, Iterable) and not isinstance(graph, str | bytes | dict):
        return of_pairs(graph)
    raise InputError(
        "a graph must be a networkx DiGraph or MultiDiGraph, pairs of nodes, an (m, 2) array or"
        f" a sparse matrix, not {type(graph).__name__}"
    )


def of_pairs(pairs: Iterable[Any]) -> Edges:
    numbers: dict[Hashable, int] = {}
    ends: list[int] = []
    for pair in pairs:
        try:
            tail, head = pair
            ends += numbers.setdefault(tail, len(numbers)), numbers.setdefault(head, len(numbers))
        except (TypeError, ValueError):
            raise InputError(
                f"edge {len(ends) // 2} must be a pair of hashable nodes, not {pair!r}"
            ) from None
    return _numbered(_objects(list(numbers)), np.array(ends, np.int32).reshape(-1, 2))


def _objects(items: Sequence[Any]) -> NDArray[Any]:
    """Unlike `np.array`, this keeps a tuple as one item."""
    return np.fromiter(items, object, len(items))


def _numbered(nodes: NDArray[Any], ends: NDArray[Any]) -> Edges:
    require_room(len(ends), f"a graph of {len(ends):,} edges")
    return Edges(nodes, ends[:, 0].astype(np.int32), ends[:, 1].astype(np.int32))


def _of_networkx(graph: Any) -> Edges:
    if not graph.is_directed():
        raise InputError(
            "the graph is undirected, and this method is not uniform for undirected graphs"
        )
    edges = of_pairs(graph.edges())
    if graph.is_multigraph():
        return attrs.evolve(edges, keys=_objects([key for _, _, key in graph.edges(keys=True)]))
    return attrs.evolve(edges, keyed=False)


def _of_array(ends: NDArray[Any]) -> Edges:
    if ends.ndim != 2 or ends.shape[1] != 2:
        raise InputError(f"an array of edges must have shape (m, 2), not {ends.shape}")
    if ends.dtype.kind == "f" and np.isnan(ends).any():
        raise InputError(f"edge {np.isnan(ends).any(axis=1).argmax()} has NaN for a vertex")
    if ends.dtype.kind == "O" or not ends.size:
        return of_pairs(ends.tolist())
    if ends.dtype.kind in "iu" and ends.min() >= 0 and (highest := int(ends.max())) < 4 * ends.size:
        # The same numbers as `np.unique` gives, without its sort.
        present = np.zeros(highest + 1, bool)
        present[ends] = True
        numbers = np.cumsum(present, dtype=np.int32) - 1
        return _numbered(np.flatnonzero(present), numbers[ends])
    nodes, places = np.unique(ends, return_inverse=True)
    return _numbered(nodes, places.reshape(-1, 2))


def _of_sparse(matrix: Any) -> Edges:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a matrix of multiplicities must be square, not {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    # Widened first, so that duplicate entries of a narrow type cannot overflow.
    entries.data = entries.data.astype(np.result_type(entries.data, np.float64))
    entries.sum_duplicates()
    values = entries.data
    wrong = ~np.isfinite(values) | (values != np.abs(np.round(values)))
    for i in np.flatnonzero(wrong)[:1]:
        raise InputError(
            f"entry ({entries.row[i]}, {entries.col[i]}) is {values[i]}, but a multiplicity must"
            " be a whole number, at least 0"
        )
    total = int(values.real.sum())
    require_room(total, f"a graph of {total:,} edges")
    counts = values.real.astype(np.int64)
    edges = _of_array(np.repeat(np.column_stack([entries.row, entries.col]), counts, axis=0))
    copies = np.arange(total) - np.repeat(np.cumsum(counts) - counts, counts)
    return attrs.evolve(edges, keys=copies)
