"""Reads the kinds of graph that users hold in Python, without importing their libraries."""

import os
import reprlib
from collections.abc import Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, give_note
from ucframe._graphs.advice import undirected_graph
from ucframe._graphs.columns import UNDIRECTED_VALUES
from ucframe._graphs.costs import Costs, checked_costs
from ucframe._graphs.edge_frames import of_edge_frame, undirected_rows
from ucframe._graphs.edges import (
    Edges,
    is_missing,
    multiplied,
    objects,
    of_array,
    of_codes,
    of_pairs,
    whole_counts,
)
from ucframe._graphs.matrices import is_labelled_matrix, of_dense, of_matrix_frame, of_sparse

if TYPE_CHECKING:
    from ucframe._graphs.files.listed import GraphFile

# The name of a column or attribute, or one number for each edge.
PerEdge: TypeAlias = str | int | Iterable[Any] | None


def edges_of(
    graph: Any, matrix: bool | None, counts: PerEdge, cost: PerEdge, both_ways: bool
) -> tuple[Edges, Costs | None]:
    """The edges, and their costs if any are given. The arguments are those of `EulerGraph`."""
    if is_file(graph):
        return _of_file(graph, counts, cost, both_ways)
    names = [given for given in (counts, cost) if isinstance(given, str | int)]
    counts, cost = _values(graph, counts, "counts"), _values(graph, cost, "cost")
    if names and _is_frame(graph):  # Wherever those columns stand, they are no ends.
        graph = graph[[column for column in graph.columns if column not in names]]
    edges = _as_given(graph, matrix, both_ways, has_counts=counts is not None)
    size = len(edges.tails)
    costs = None if cost is None else _costs(cost, size)
    if counts is None and not both_ways:
        return edges, costs
    ends, places = multiplied(
        np.column_stack([edges.tails, edges.heads]),
        None if counts is None else _counts(counts, size),
        _two_way(graph, size) if both_ways else None,
    )
    # Numbered anew, since a count of 0 may leave a vertex without edges.
    copies = (
        of_codes(edges.nodes, ends) if edges.nodes.dtype == object else of_array(edges.nodes[ends])
    )
    keys = places if edges.keys is None else edges.keys[places]
    copies = attrs.evolve(copies, keys=keys, keyed=edges.keyed)
    return copies, None if costs is None else costs[places]


def _of_file(
    file: "GraphFile", counts: PerEdge, cost: PerEdge, both_ways: bool
) -> tuple[Edges, Costs | None]:
    listed, edges, size = file._listed, file._edges, len(file._listed.tails)
    if isinstance(counts, str | int):
        listed = listed.counted(str(counts), file._name)
    elif counts is not None:
        listed = listed.counted(_counts(counts, size), file._name)
    if counts is not None or both_ways:
        edges = listed.graph(both_ways=both_ways or file._both_ways)
    if cost is None:
        return edges, None
    is_name = isinstance(cost, str | int)
    costs = listed.costs(str(cost), file._name) if is_name else _costs(cost, size)
    return edges, costs if edges.keys is None else costs[edges.keys]


def _values(graph: Any, name: PerEdge, argument: str) -> Any:
    """Each edge's value in this column or attribute. Anything but a name is returned as it is."""
    if not isinstance(name, str | int):
        return name
    if _is_frame(graph):
        if name in list(graph.columns):
            return [None if is_missing(value) else value for value in graph[name].to_list()]
        raise InputError(
            f"the DataFrame has no column {name!r} for {argument};"
            f" it has {reprlib.repr(list(graph.columns))}"
        )
    if _is_networkx(graph):
        values = [attributes.get(name) for _, _, attributes in graph.edges(data=True)]
    elif _is_igraph(graph):
        values = [edge.attributes().get(name) for edge in graph.es]
    elif _is_rustworkx(graph):
        values = [
            held.get(name) if isinstance(held, Mapping) else getattr(held, str(name), None)
            for held in graph.edges()
        ]
    else:
        raise InputError(
            f"{argument}={name!r} names a column or attribute, but a graph of the type"
            f" {type(graph).__name__} has none; give one number for each edge"
        )
    for edge, value in enumerate(values):
        if value is None:
            raise InputError(f"edge {edge} has no attribute {name!r} for {argument}")
    return values


def _counts(given: Any, size: int) -> NDArray[np.intp]:
    values = _one_for_each(given, size, "counts")
    return whole_counts(values, lambda edge: f"the count of edge {edge}")


def _costs(given: Any, size: int) -> Costs:
    values = _one_for_each(given, size, "cost")
    return checked_costs(values, lambda edge: f"the cost of edge {edge} is {values[edge]}")


def _one_for_each(given: Any, size: int, argument: str) -> NDArray[np.float64]:
    wanted = f"{argument} must be a name, or one number for each of the {size:,} edges"
    if isinstance(given, Mapping | Set):
        raise InputError(f"{wanted}, in their order, which a {type(given).__name__} does not give")
    try:
        array = given if _has(given, "__array__") else np.array(list(given), np.float64)
        values = np.ma.asarray(array, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{wanted}, not {reprlib.repr(given)}") from None
    if values.shape != (size,):
        raise InputError(f"{wanted}, but its shape is {values.shape}")
    return np.asarray(values.filled(np.nan))


def _two_way(graph: Any, size: int) -> NDArray[np.bool_]:
    """The rows that a DataFrame marks as undirected, as a file may, or else all edges."""
    has_row_for_each = _is_frame(graph) and len(graph) == size
    if has_row_for_each and (is_marked := undirected_rows(graph, UNDIRECTED_VALUES)).any():
        return is_marked
    return np.ones(size, bool)


def _as_given(graph: Any, matrix: bool | None, both_ways: bool, *, has_counts: bool) -> Edges:
    """`matrix` says whether an array, a DataFrame or a list of lists is a matrix of counts."""
    # First, since a DataFrame shows its columns as attributes.
    if _is_frame(graph):
        if matrix or (matrix is None and is_labelled_matrix(graph)):
            return of_matrix_frame(graph, is_guessed=matrix is None)
        return of_edge_frame(graph, both_ways, has_counts=has_counts)
    if _is_networkx(graph):
        return _of_networkx(graph, both_ways)
    if _is_igraph(graph):
        return _of_igraph(graph, both_ways)
    if _is_rustworkx(graph):
        return _of_rustworkx(graph, both_ways)
    if _has(graph, "tocoo"):
        return of_sparse(graph)
    if _has(graph, "__array__") or (matrix and isinstance(graph, list | tuple)):
        return of_dense(graph, matrix)
    # A Mapping would give its keys. Those of networkx's `G.edges`, which is also a Set, are edges.
    is_mapping = isinstance(graph, Mapping) and not isinstance(graph, Set)
    if isinstance(graph, Iterable) and not isinstance(graph, str | bytes) and not is_mapping:
        return of_pairs(graph)
    raise _not_a_graph(graph)


def _not_a_graph(given: object) -> InputError:
    if isinstance(given, str | bytes | os.PathLike):
        advice = "to walk a file, read it first, with ucframe.read_graph"
    elif isinstance(given, Mapping):
        advice = (
            "if it maps each vertex to its successors, give"
            " [(u, v) for u in graph for v in graph[u]]"
        )
    else:
        advice = (
            "give a list of (source, target) pairs, an array, a DataFrame, a sparse matrix, or a"
            " directed graph of networkx, igraph or rustworkx"
        )
    return InputError(f"expected a graph, not {type(given).__name__}; {advice}")


def _has(graph: Any, *members: str) -> bool:
    return all(hasattr(graph, member) for member in members)


def is_file(graph: Any) -> "TypeGuard[GraphFile]":
    """Not by its class, since the readers take longer to import than a small graph to walk."""
    return _has(graph, "_listed", "_both_ways")


def _is_frame(graph: Any) -> bool:
    return _has(graph, "columns", "dtypes")


def _is_networkx(graph: Any) -> bool:
    return _has(graph, "is_directed", "is_multigraph")


def _is_igraph(graph: Any) -> bool:
    return _has(graph, "is_directed", "get_edgelist")


def _is_rustworkx(graph: Any) -> bool:
    return _has(graph, "edge_list", "edge_indices")


def _of_networkx(graph: Any, both_ways: bool) -> Edges:
    if not graph.is_directed() and not both_ways:
        raise undirected_graph("graph.to_directed()")
    edges = of_pairs(graph.edges())
    if graph.is_multigraph():
        return attrs.evolve(edges, keys=objects([key for _, _, key in graph.edges(keys=True)]))
    return attrs.evolve(edges, keyed=False)


def _of_igraph(graph: Any, both_ways: bool) -> Edges:
    if not graph.is_directed() and not both_ways:
        raise undirected_graph("graph.as_directed()")
    edges = of_pairs(graph.get_edgelist())
    if "name" not in graph.vs.attributes():
        return edges
    names = objects(graph.vs["name"])[edges.nodes.astype(np.intp)]
    if len(set(names) - {None}) < len(names):
        give_note("some vertices lack a name or share one, so all go by their ids")
        return edges
    return attrs.evolve(edges, nodes=names)


def _of_rustworkx(graph: Any, both_ways: bool) -> Edges:
    if not _has(graph, "in_degree") and not both_ways:
        raise undirected_graph("graph.to_directed()")
    return attrs.evolve(of_pairs(graph.edge_list()), keys=np.array(graph.edge_indices(), np.int64))
