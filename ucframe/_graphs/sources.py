"""Reads the kinds of graph that users hold in Python, without importing their libraries."""

import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, give_note
from ucframe._graphs.columns import end_columns, is_head_before_tail, named_ends
from ucframe._graphs.edges import (
    NOT_UNIFORM,
    Edges,
    objects,
    of_array,
    of_entries,
    of_pairs,
)
from ucframe._runtime.options import option

# Floats hold every integer below this exactly.
_EXACT_IN_FLOATS = 1 << 53
# Integers whose sizes add up to less have no partial sum that wraps in 64 bits.
_SAFE_IN_INT64 = 1 << 62


def edges_of(graph: Any, matrix: bool | None = None) -> Edges:
    """`matrix` says whether an array, a DataFrame or a list of lists is a matrix of counts."""
    # First, since a DataFrame shows its columns as attributes.
    if _has(graph, "columns", "dtypes"):
        return _of_frame(graph, matrix)
    if _has(graph, "is_directed", "is_multigraph"):
        return _of_networkx(graph)
    if _has(graph, "is_directed", "get_edgelist"):
        return _of_igraph(graph)
    if _has(graph, "edge_list", "edge_indices"):
        return _of_rustworkx(graph)
    if _has(graph, "tocoo"):
        return _of_sparse(graph)
    if _has(graph, "__array__") or (matrix and isinstance(graph, list | tuple)):
        return _of_dense(graph, matrix)
    # A Mapping would give its keys. Those of networkx's `G.edges`, which is also a Set, are edges.
    is_mapping = isinstance(graph, Mapping) and not isinstance(graph, Set)
    if isinstance(graph, Iterable) and not isinstance(graph, str | bytes) and not is_mapping:
        return of_pairs(graph)
    raise _not_a_graph(graph)


def _not_a_graph(given: object) -> InputError:
    if isinstance(given, str | bytes | os.PathLike):
        advice = (
            "to walk a file, read it first, as with pandas.read_csv, or run the command"
            " `ucframe euler`"
        )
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


def _undirected(way_forward: str) -> InputError:
    return InputError(
        f"the graph is undirected, and {NOT_UNIFORM}; "
        f"{way_forward} takes every edge once in each direction"
    )


def _of_networkx(graph: Any) -> Edges:
    if not graph.is_directed():
        raise _undirected("graph.to_directed()")
    edges = of_pairs(graph.edges())
    if graph.is_multigraph():
        return attrs.evolve(edges, keys=objects([key for _, _, key in graph.edges(keys=True)]))
    return attrs.evolve(edges, keyed=False)


def _of_igraph(graph: Any) -> Edges:
    if not graph.is_directed():
        raise _undirected("graph.as_directed()")
    edges = of_pairs(graph.get_edgelist())
    if "name" not in graph.vs.attributes():
        return edges
    names = objects(graph.vs["name"])[edges.nodes.astype(np.intp)]
    if len(set(names) - {None}) < len(names):
        give_note("some vertices lack a name or share one, so all go by their ids")
        return edges
    return attrs.evolve(edges, nodes=names)


def _of_rustworkx(graph: Any) -> Edges:
    if not _has(graph, "in_degree"):
        raise _undirected("graph.to_directed()")
    return attrs.evolve(of_pairs(graph.edge_list()), keys=np.array(graph.edge_indices(), np.int64))


def _of_sparse(matrix: Any) -> Edges:
    _require_square(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.data = _widened(entries.data)
    entries.sum_duplicates()
    return of_entries(entries.row, entries.col, entries.data)


def _widened(values: NDArray[Any]) -> NDArray[Any]:
    """In a type in which whole numbers add up without wrapping or rounding.

    Booleans stay, since they say whether there is an edge: True and True make True.
    """
    if values.dtype.kind in "iu":
        is_safe = np.abs(values.astype(np.float64)).sum() < _SAFE_IN_INT64
        return values.astype(np.int64 if is_safe else np.float64)
    if values.dtype == np.float32 and (values == np.round(values)).all():
        return values.astype(np.float64)
    return values


def _of_dense(given: Any, matrix: bool | None) -> Edges:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError("the rows of a matrix must be equally long") from None
    if np.ma.isMaskedArray(given) and array.ndim == 2 and np.ma.is_masked(given):
        row = np.ma.getmaskarray(given).any(axis=1).argmax()
        raise InputError(f"row {row} has a masked value; drop or fill it")
    if matrix is None:
        is_square = array.ndim == 2 and array.shape[0] == array.shape[1]
        matrix = is_square and len(array) != 2
        if is_square and not matrix:
            _note_two_by_two(array)
    if matrix:
        return _of_matrix(array)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"the array has shape {array.shape}; give one row of two vertices for each edge, in"
            " shape (m, 2), or a square matrix of counts"
        )
    return of_array(array)


def _of_matrix(counts: NDArray[Any]) -> Edges:
    _require_square(counts.shape)
    if counts.dtype.kind not in "biufcO":
        raise InputError(
            f"a matrix of counts must hold numbers, but this one has the type {counts.dtype}"
        )
    # Among objects, None would pass for a zero.
    filled = np.ones(counts.shape, bool) if counts.dtype.kind == "O" else counts
    rows, columns = np.nonzero(filled)
    return of_entries(rows, columns, counts[rows, columns])


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"a matrix of counts must be square, but this one has shape {shape}")


def _note_two_by_two(array: NDArray[Any]) -> None:
    if array.dtype.kind in "biuf":
        give_note(
            f"took the 2 by 2 array as two edges; give {option('matrix', True)} if it is a matrix"
            f" of counts, or {option('matrix', False)} to confirm the edges"
        )


def _of_frame(frame: Any, matrix: bool | None) -> Edges:
    """A DataFrame of pandas, or one without an index, such as Polars has."""
    columns = list(frame.columns)
    index = frame.index if _has(frame, "index") else columns
    if matrix is None:
        matrix = _has(frame, "index") and _is_labelled_matrix(frame, columns)
    if not matrix:
        return _of_edge_frame(frame, [str(column) for column in columns])
    places = {label: place for place, label in enumerate(columns)}
    if not (len(index) == len(columns) == len(places) and set(index) == places.keys()):
        raise InputError(
            "the DataFrame was taken as a matrix of counts, which needs the same labels, each once,"
            f" in its index and its columns; reindex it, or give {option('matrix', False)} if each"
            " row is an edge"
        )
    labels = list(index)
    edges = _of_matrix(np.asarray(frame)[:, [places[label] for label in labels]])
    return attrs.evolve(edges, nodes=objects(labels)[edges.nodes.astype(np.intp)])


def _is_labelled_matrix(frame: Any, columns: list[Any]) -> bool:
    """Whether the frame is meant as a matrix, though perhaps one that lacks a row or a column."""
    if len(columns) == 2 and all(map(_is_word, np.asarray(frame.iloc[:1]).flat)):
        return False
    # `pd.crosstab` names the axes, which tells its labels 0, 1, ... from the default ones.
    if len(frame) == len(columns) and set(frame.index) == set(columns):
        if columns == [0, 1] and frame.columns.name is None:
            _note_two_by_two(np.asarray(frame))
            return False
        if set(columns) == {0, 1} and frame.index.name is None:
            give_note(
                f"took the 2 by 2 DataFrame as a matrix of counts; give {option('matrix', False)}"
                f" if its rows are two edges, or {option('matrix', True)} to confirm the matrix"
            )
        return True
    if named_ends([str(column) for column in columns]):
        return False
    is_crosstab = frame.columns.name is not None and frame.index.name is not None
    labels = [column for column in columns if is_crosstab or isinstance(column, str)]
    return frame.index.nlevels == 1 and bool(frame.index.isin(labels).any())


def _is_word(value: object) -> bool:
    """Whether it is text that cannot be a count."""
    return isinstance(value, str) and any(map(str.isalpha, value))


def _of_edge_frame(frame: Any, names: list[str]) -> Edges:
    if len(names) < 2:
        raise InputError("a DataFrame of edges needs a column of sources and one of targets")
    by_place = frame.iloc if _has(frame, "iloc") else frame
    ends = end_columns(names)
    if is_head_before_tail(names):
        give_note(
            "took each edge to lead from its tail to its head; to say which way they lead, call"
            " the columns source and target"
        )
    for place, name in enumerate(names):
        if name.lower() == "type" and place not in ends:
            kinds = {str(kind).lower() for kind in by_place[:, place].to_list()}
            if "undirected" in kinds:
                raise _undirected("adding the reversed rows, and dropping the column of types,")
    array = np.asarray(by_place[:, list(ends)])
    has_one_type = all(np.asarray(by_place[:, end]).dtype == array.dtype for end in ends)
    if has_one_type and array.dtype.kind not in "mM":
        return of_array(array)
    # The array has changed the values' type, so the nodes come from the columns themselves.
    tails, heads = (objects(by_place[:, end].to_list()) for end in ends)
    if array.dtype.kind == "f" and (np.abs(array) >= _EXACT_IN_FLOATS).any():
        return of_pairs(zip(tails, heads, strict=True))
    edges = of_array(array)
    nodes = np.empty(len(edges.nodes), object)
    nodes[edges.heads], nodes[edges.tails] = heads, tails
    return attrs.evolve(edges, nodes=nodes)
