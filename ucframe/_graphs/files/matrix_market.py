"""Read a Matrix Market file, whose entries count edges. Its vertices are numbered from 1."""

import re

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import EdgeList, check_size, parse_counts, undirected
from ucframe._io.cells import Rows
from ucframe._io.interning import Codes
from ucframe._io.notes import note_lines
from ucframe._io.splitting import split_rows
from ucframe._io.text import shown

# Some collections write the banner with one percent sign.
_BANNER = re.compile(r"\s*+%%?MatrixMarket\b", re.IGNORECASE)
_INDEX = re.compile(r"[0-9]{1,18}")


def read_matrix_market(opened: GraphInput) -> EdgeList:
    name = opened.name
    storage, field, is_symmetric = _read_banner(opened)
    rows, _ = split_rows(opened.table.lines, name, " ")
    is_dense = storage == "array"
    form = "rows columns" if is_dense else "rows columns entries"
    number, sizes = rows[0] if len(rows) else (1, ())
    if len(sizes) != len(form.split()) or not all(map(_INDEX.fullmatch, sizes)):
        raise InputError(f"{name}, line {number}: expected the sizes, as '{form}'")
    order = int(sizes[0])
    if order != int(sizes[1]):
        raise InputError(f"{name}, line {number}: the matrix is not square, so it is no graph")

    entries = rows.after(1)
    if is_dense:
        form, declared = "count", order * (order + 1) // 2 if is_symmetric else order * order
    else:
        form, declared = "row column" if field == "pattern" else "row column count", int(sizes[2])
    width = len(form.split())
    if (is_odd := entries.widths != width).any():
        odd_number, cells = entries[int(is_odd.argmax())]
        raise InputError(f"{name}, line {odd_number}: expected '{form}', not {shown(*cells)}")
    if len(entries) != declared:
        raise InputError(
            f"{name}, line {number}: declares {declared:,} entries, but {len(entries):,} follow"
        )
    check_size(name, declared)

    texts = rows.texts
    counts = None
    if field != "pattern":
        counts = parse_counts(texts, entries.column(width - 1), entries.lines, name)
    if is_dense:
        vertices = texts.encode(map(str, range(1, order + 1)))
        # Column by column; a symmetric matrix has each column only from the diagonal down.
        places = np.triu_indices(order) if is_symmetric else np.indices((order, order))
        heads, tails = (vertices[place.ravel()] for place in places)
    else:
        tails, heads = (_vertices(entries, column, order, name) for column in (0, 1))
    # SciPy chooses this storage for any matrix that allows it, so with counts it says no more.
    two_way = tails != heads if is_symmetric and counts is not None else None
    if two_way is not None and not opened.both_ways:
        message = "the matrix is symmetric, so an entry off the diagonal counts edges each way"
        note_lines(name, [number], message)
    return EdgeList(texts, tails, heads, entries.lines, {}, counts, two_way=two_way)


def _read_banner(opened: GraphInput) -> tuple[str, str, bool]:
    """The storage, the type of the entries, and whether the matrix is symmetric."""
    number, banner = next(((n, text) for n, text in opened.table.lines if text.strip()), (1, ""))
    place = f"{opened.name}, line {number}"
    words = banner.lower().split()
    is_banner = _BANNER.match(banner) and len(words) == 5 and words[1] == "matrix"
    if (
        not is_banner
        or words[2] not in ("coordinate", "array")
        or words[2:4] == ["array", "pattern"]
    ):
        raise InputError(
            f"{place}: expected a banner such as '%%MatrixMarket matrix coordinate integer general'"
        )
    storage, field, symmetry = words[2:]
    if field not in ("integer", "unsigned-integer", "real", "double", "pattern"):
        raise InputError(f"{place}: entries of type {shown(field)} cannot count edges")
    if symmetry not in ("general", "symmetric"):
        raise InputError(f"{place}: a {shown(symmetry)} matrix cannot count edges")
    if symmetry == "symmetric" and field == "pattern" and not opened.both_ways:
        raise undirected(place, "a symmetric pattern")
    return storage, field, symmetry == "symmetric"


def _vertices(entries: Rows, column: int, order: int, name: str) -> Codes:
    """One column of indices, checked, and spelled without leading zeros."""
    texts, cells = entries.texts, entries.column(column)
    distinct = np.flatnonzero(texts.among(cells))
    indices = [int(text) if _INDEX.fullmatch(text) else 0 for text in texts.decode(distinct)]
    renamed: NDArray[np.int32] = np.zeros(len(texts), np.int32)
    renamed[distinct] = texts.encode(str(index) if 1 <= index <= order else "" for index in indices)
    vertices = renamed[cells]
    if not vertices.all():
        number, row = entries[int(vertices.argmin())]
        raise InputError(f"{name}, line {number}: {shown(row[column])} is no index in 1..{order}")
    return vertices
