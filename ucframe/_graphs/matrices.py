"""Reads arrays, sparse matrices and DataFrames whose entries count edges."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, give_note
from ucframe._graphs.columns import named_ends
from ucframe._graphs.edges import Edges, objects, of_array, of_entries
from ucframe._runtime.options import option

# Integers whose sizes add up to less have no partial sum that wraps in 64 bits.
_SAFE_IN_INT64 = 1 << 62


def of_sparse(matrix: Any) -> Edges:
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


def of_dense(given: Any, matrix: bool | None) -> Edges:
    """Unless `matrix` says which it is, the shape tells a matrix from a list of edges."""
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


def of_matrix_frame(frame: Any, *, is_guessed: bool) -> Edges:
    """A DataFrame of pandas, or one without an index, such as Polars has."""
    columns = list(frame.columns)
    index = frame.index if hasattr(frame, "index") else columns
    places = {label: place for place, label in enumerate(columns)}
    if not (len(index) == len(columns) == len(places) and set(index) == places.keys()):
        raise InputError(
            "the DataFrame was taken as a matrix of counts, which needs the same labels, each once,"
            f" in its index and its columns; reindex it, or give {option('matrix', False)} if each"
            " row is an edge"
        )
    labels = list(index)
    counts = np.asarray(frame)[:, [places[label] for label in labels]]
    edges = _of_matrix(counts)
    if is_guessed and _ends_in_totals(counts):
        give_note(
            f"took {labels[-1]!r} as a vertex; drop its row and column if they hold totals, or give"
            f" {option('matrix', True)} to confirm the matrix"
        )
    return attrs.evolve(edges, nodes=objects(labels)[edges.nodes.astype(np.intp)])


def _ends_in_totals(counts: NDArray[Any]) -> bool:
    """Whether the last row and column add up the others, as the margins of a crosstab do."""
    return (
        len(counts) > 2
        and counts.dtype.kind in "iuf"
        and all(np.array_equal(rows[-1], rows[:-1].sum(axis=0)) for rows in (counts, counts.T))
    )


def is_labelled_matrix(frame: Any) -> bool:
    """Whether the frame is meant as a matrix, though perhaps one that lacks a row or a column."""
    if not hasattr(frame, "index"):
        return False
    columns = list(frame.columns)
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
