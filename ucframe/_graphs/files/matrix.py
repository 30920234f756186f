"""Read a square table in which the cell in row a and column b counts the edges from a to b."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._graphs.columns import named_ends
from ucframe._graphs.files.edge_list import unprotected
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import (
    MAX_COLUMNS,
    NUMBER,
    EdgeList,
    check_size,
    parse_counts,
)
from ucframe._io.cells import Rows
from ucframe._io.interning import EMPTY, Codes
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.splitting import MAX_CELLS
from ucframe._io.text import shown
from ucframe._io.titles import TITLE_LINES, count_titles, is_total_name
from ucframe._runtime.checks import require_within
from ucframe._runtime.options import option

# What R calls the columns of a matrix that has no names.
_R_COLUMN = re.compile(r"[VX]([0-9]+)")
_SHAPES = "a matrix is square, with names above its columns, beside its rows, both or neither"


class _Parts(NamedTuple):
    """Where the names and the counts are. `body` has the names of the rows, if any, first."""

    column_names: Codes | None
    has_row_names: bool
    body: Rows

    @property
    def names(self) -> list[Codes]:
        """Those beside the rows and those above the columns, as far as there are any."""
        sides = [self.body.column(0) if self.has_row_names else None, self.column_names]
        return [side for side in sides if side is not None]


def is_labelled_matrix(rows: Rows) -> bool:
    """Whether the names above the columns are those beside the rows, totals aside."""
    rows = rows.after(_title_count(rows))
    parts = _with_both_names(rows)
    if parts is None:
        return _is_r_matrix(rows)
    # Three rows that each end in a number, with some text before it, are weighted edges.
    _, first = rows[0]
    is_weighted = len(rows) == len(first) == 3 and first[0] and NUMBER.fullmatch(first[2])
    if is_weighted and not _are_counts(rows.texts.decode(rows.column(1))):
        return False
    beside, above = (
        sorted(name for name in rows.texts.decode(side) if not is_total_name(name))
        for side in parts.names
    )
    return len(parts.body) > 1 and beside == above


def refuse_unmatched_names(rows: Rows, name: str) -> None:
    """Refuse a matrix in which only some names of the rows are those of the columns.

    R writes Old.Church and X10 above the columns, where the rows have Old Church and 10.
    """
    rows = rows.after(_title_count(rows))
    if not 2 < len(rows) <= 2 * rows.widths[0] or _numbered_sides(rows)[1]:
        return
    (number, header), body = rows[0], rows.after(1)
    above = header[1:] if body.widths.min() <= len(header) else header
    if len(above) < 2 or named_ends(header[:MAX_COLUMNS]) or any(map(NUMBER.fullmatch, above)):
        return
    beside = rows.texts.decode(body.column(0))
    are_renamed_numbers = set(above) == {f"X{each}" for each in beside}
    if not are_renamed_numbers and set(map(_loosely, above)).isdisjoint(map(_loosely, beside)):
        return
    unmatched = sorted(set(above) ^ set(beside))
    if unmatched and all(_are_counts(cells[1:]) for _, cells in body.first(TITLE_LINES)):
        advice = "spell them alike, as R does with check.names=FALSE"
        if _with_both_names(rows):
            advice += f"; {option('input_format', 'matrix')} reads a missing row or column as 0s"
        raise InputError(
            f"{name}, line {number}: looks like a matrix whose names differ, since "
            f"{shown(unmatched[0])} is not both a row and a column; {advice}; "
            + f"if its rows are edges, {verbatim_advice()}"
        )


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold())) or name


def resembles_matrix(rows: Rows) -> bool:
    """Whether a table that passes for an edge list could well be a matrix."""
    rows = rows.after(_title_count(rows))
    if len(rows) < 2 or named_ends(rows[0][1][:MAX_COLUMNS]):
        return False
    if _with_both_names(rows):
        return _are_counts(rows.texts.decode(rows.column(1)[1:]))
    width = int(rows.widths[0])
    if abs(len(rows) - width) > 1 or (rows.widths != width).any():
        return False
    grid = rows.grid(width)

    def are_counts(cells: Codes) -> bool:
        return _are_counts(rows.texts.decode(np.flatnonzero(rows.texts.among(cells))))

    # Without its first row or column, if that holds names, it must be a square of numbers.
    first_row = 0 if are_counts(grid[0, 1:]) else 1
    first_column = 0 if are_counts(grid[1:, 0]) else 1
    counts = grid[first_row:, first_column:]
    return counts.shape[0] == counts.shape[1] > 1 and are_counts(counts)


def read_matrix(opened: GraphInput) -> EdgeList:
    name, rows = opened.name, opened.table.rows
    titles = _title_count(rows)
    opening, verbatim = rows.first(titles + 1), opened.verbatim
    rows = rows.after(count_titles(opening, name, lambda index: index < titles, verbatim=verbatim))
    if not len(rows):
        raise InputError(f"{name} holds no edges")
    parts = None
    if opened.header is not False:
        parts = _with_both_names(rows, certain=bool(opened.header))
        parts = parts or _matched_by_place(rows, name)
    parts = parts or _with_fewer_names(rows, opened.header)
    if parts is None:
        raise InputError(
            f"{name}: cannot read {len(rows):,} rows of up to {rows.widths.max():,} cells as a "
            f"matrix; {_SHAPES}, and the names of rows and columns match"
        )
    tails, heads = _vertices(parts, opened)
    # Blank cells at the ends of rows count here.
    require_within(len(tails) * len(heads), MAX_CELLS, "cells", name)
    counts = _counts(parts, len(heads), name)
    if parts.names and not verbatim:
        counts = _without_totals(counts, tails, heads, parts.body, opened)
        tails, heads = tails[: counts.shape[0]], heads[: counts.shape[1]]
    _note_doubtful_names(parts, tails, heads, opened)
    in_rows, in_columns = np.nonzero(counts)
    check_size(name, len(in_rows))
    lines = parts.body.lines[in_rows]
    edges = EdgeList(rows.texts, tails[in_rows], heads[in_columns], lines, {}, counts[counts > 0])
    opened.check_comments(opened.table.comments, edges, "matrix")
    return edges


def _are_counts(cells: Sequence[str]) -> bool:
    """Blank cells are allowed, as a pivot table has them for 0."""
    return all(NUMBER.fullmatch(cell) for cell in cells if cell)


def _title_count(rows: Rows) -> int:
    """A title is a lone cell of text, or text above a row that is not one of counts."""
    opening = [cells for _, cells in rows.first(TITLE_LINES + 2)]

    def is_title(index: int) -> bool:
        cells, below = opening[index], opening[index + 1]
        if _with_both_names(rows.after(index)):
            return False
        if sum(map(bool, cells)) == 1:
            return not _are_counts(cells)
        is_above_header = not below[0] or not _are_counts(below[1:])
        return is_above_header and not _are_counts(cells[1:])

    return len(list(takewhile(is_title, range(min(TITLE_LINES, len(opening) - 2)))))


def _with_both_names(rows: Rows, *, certain: bool = False) -> _Parts | None:
    """The parts, if the first row and the first column have most of their names in common."""
    if len(rows) < 2:
        return None
    _, header = rows[0]
    body = rows.after(1)
    if len(body) > 2 * len(header):  # Most names cannot match, so spare a long list the rest.
        return None
    # R's write.table leaves out the corner above the names of the rows.
    has_corner = not header[0] or body.widths.min() <= len(header)
    corner, names = (header[0], header[1:]) if has_corner else ("", header)
    row_names = rows.texts.decode(body.column(0))
    shared = set(names).intersection(row_names)
    if 2 * len(shared) <= len({*names, *row_names}) or body.widths.max() > len(names) + 1:
        return None
    # An empty corner shows a matrix. Any other first row could be an edge.
    if not certain and (corner or not has_corner):
        cells = [cell for _, row in body.first(TITLE_LINES) for cell in row[1:] if cell]
        numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in cells)
        if NUMBER.fullmatch(corner) or 2 * numbers <= len(cells) or len(set(row_names)) < len(body):
            return None
    return _Parts(rows.texts.encode(names), True, body)


def _numbered_sides(rows: Rows) -> tuple[bool, bool]:
    """For a square with names on both sides, whether its rows and its columns are just numbered."""
    size = len(rows) - 1
    if size < 2 or (rows.widths[1:] != size + 1).any() or rows.widths[0] not in (size, size + 1):
        return False, False
    _, header = rows[0]
    if any(header[:-size]):
        return False, False
    from_one, beside = list(map(str, range(1, size + 1))), rows.texts.decode(rows.column(0)[1:])
    above = [match[1] if (match := _R_COLUMN.fullmatch(name)) else name for name in header[-size:]]
    return beside in (from_one, ["0", *from_one[:-1]]), above == from_one


def _is_r_matrix(rows: Rows) -> bool:
    """R writes a matrix without names and a short list of edges alike, under V1, V2 and so on."""
    if not all(_numbered_sides(rows)):
        return False
    texts = rows.texts.decode(rows.after(1).grid(len(rows))[:, 1:].ravel())
    if not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    counts = np.array(list(map(int, texts))).reshape(len(rows) - 1, -1)
    is_balanced = len(counts) > 2 and np.array_equal(counts.sum(axis=0), counts.sum(axis=1))
    return is_balanced or not counts[:, :2].all()  # R numbers vertices from 1.


def _matched_by_place(rows: Rows, name: str) -> _Parts | None:
    """Where one side is only numbered, the other names both."""
    beside, above = _numbered_sides(rows)
    if not beside and not above:
        return None
    edges = f"{option('input_format', 'edges')} {option('header', True)}"
    message = "matched the matrix's rows and columns by place"
    note_lines(name, rows.lines[:1], message, f"if rows are edges, give {edges}")
    body = rows.after(1)
    if above:
        return _Parts(None, True, body)
    counts = attrs.evolve(body, starts=body.starts + 1, widths=body.widths - 1)
    return _Parts(rows.texts.encode(rows[0][1][-len(body) :]), False, counts)


def _with_fewer_names(rows: Rows, header: bool | None) -> _Parts | None:
    """The parts of a square with names on one side or none."""
    width = int(rows.widths.max())
    if len(rows) == width and not header:
        # Names on both sides that do not match have this shape too.
        return _Parts(None, False, rows) if _are_counts(rows[0][1][1:]) and rows[0][1][0] else None
    if len(rows) == width + 1 and header is not False and rows.widths[0] == width:
        return _Parts(rows.texts.encode(rows[0][1]), False, rows.after(1))
    if len(rows) == width - 1 and not header and not _are_counts(rows.texts.decode(rows.column(0))):
        return _Parts(None, True, rows)
    return None


def _vertices(parts: _Parts, opened: GraphInput) -> tuple[Codes, Codes]:
    """The vertex of each row and of each column. Without names, they count from 0."""
    texts = parts.body.texts
    sides = parts.names or [texts.encode(map(str, range(len(parts.body))))]
    sides = unprotected(sides, opened)
    for side in sides:
        if EMPTY in side:
            raise InputError(f"{opened.name}: a row or column of the matrix has no name")
        vertex, times = Counter(texts.decode(side)).most_common(1)[0]
        if times > 1:
            raise InputError(f"{opened.name}: {times} rows or columns are named {shown(vertex)}")
    return sides[0], sides[-1]


def _note_doubtful_names(parts: _Parts, tails: Codes, heads: Codes, opened: GraphInput) -> None:
    texts, line = parts.body.texts, parts.body.lines[0]
    has_numbered_columns = parts.column_names is not None and _are_counts(texts.decode(heads))
    if len(odd := np.setxor1d(tails, heads)):
        message = f"{shown(*texts.decode(odd))}: a row without a column, or the reverse; read as 0s"
        note_lines(opened.name, [line], message)
    elif has_numbered_columns and opened.detected and len(tails) == 2:
        # Three weighted edges look just like this, as do two under pandas' header and index.
        _, first = opened.table.rows[len(opened.table.rows) - len(parts.body) - 1]
        options = f"{option('input_format', 'edges')} {option('header', not first[0])}"
        note_lines(opened.name, [line], f"read as a matrix; if each row is an edge, give {options}")
    elif has_numbered_columns and not parts.has_row_names and opened.header is None:
        message = f"took the numbers above as names; {option('header', True)} confirms it"
        note_lines(opened.name, [line], message)


def _counts(parts: _Parts, columns: int, name: str) -> NDArray[np.int64]:
    body, first = parts.body, int(parts.has_row_names)
    cells = body.grid(first + columns)[:, first:].astype(np.int32)
    if (is_blank := cells == EMPTY).any():
        note_lines(name, body.lines[is_blank.any(axis=1)], "read blank cells as 0")
        cells[is_blank] = body.texts.encode(["0"])
    counts = parse_counts(body.texts, cells.ravel(), body.lines.repeat(columns), name)
    return counts.reshape(cells.shape)


def _without_totals(
    counts: NDArray[np.int64], tails: Codes, heads: Codes, body: Rows, opened: GraphInput
) -> NDArray[np.int64]:
    """Drop a last row or column that adds up the others, if its name says so too."""
    last_row, last_column = body.texts.by_code[tails[-1]], body.texts.by_code[heads[-1]]
    adds_rows = len(tails) > 1 and np.array_equal(counts[-1], counts[:-1].sum(axis=0))
    adds_columns = len(heads) > 1 and np.array_equal(counts[:, -1], counts[:, :-1].sum(axis=1))
    if last_row == last_column:  # Then both are totals, or neither is.
        adds_rows = adds_columns = adds_rows and adds_columns
    kept = counts
    if adds_rows and is_total_name(last_row):
        kept = kept[:-1]
    if adds_columns and is_total_name(last_column):
        kept = kept[:, :-1]
    if kept.shape != counts.shape:
        message = "skipped the totals at the end of the rows or columns"
        advice = f"{opened.verbatim_as('matrix')} reads them as a vertex"
        note_lines(opened.name, body.lines[-1:], message, advice)
    elif adds_rows and adds_columns and len(counts) > 2:
        message = f"read {shown(last_row)} as a vertex; remove it if it holds totals"
        note_lines(opened.name, body.lines[-1:], message)
    return kept
