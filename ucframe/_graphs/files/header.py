"""Tell the titles and the header of an edge list from its edges.

The main evidence is whether a row's two ends are vertices of other rows: an edge's mostly are, and
the words of a title or header mostly are not.
"""

import re
from collections import Counter
from functools import cached_property

import numpy as np

from ucframe._errors import InputError
from ucframe._graphs.columns import end_columns, named_ends
from ucframe._graphs.files.listed import MAX_COLUMNS, NUMBER
from ucframe._io.cells import Rows
from ucframe._io.interning import EMPTY
from ucframe._io.rows import SAMPLE_LINES
from ucframe._io.text import notify, shown
from ucframe._io.titles import TITLE_LINES, count_titles

_LIKE_A_VERTEX = re.compile(r".|.*1")  # u, v1 and node1 name vertices as often as columns


class _Opening:
    """A row near the top, with what the rows below say about it."""

    def __init__(self, cells: tuple[str, ...], below: Rows) -> None:
        self.cells, self.below = cells, below
        self.named_ends = named_ends(cells[:MAX_COLUMNS])

    @cached_property
    def shared_ends(self) -> int:
        """How many ends of this row, read as an edge, are ends in other rows."""
        columns = end_columns(self.cells[:MAX_COLUMNS])
        ends = [self.cells[column] for column in columns if column < len(self.cells)]
        others = self.below.only(~self.below.equal_to(self.cells))
        return sum(any(others.having(column, end).any() for column in columns) for end in ends)

    @property
    def is_clear_header(self) -> bool:
        """It has the usual names for the ends, and they are no vertices."""
        return self.named_ends is not None and not self.shared_ends

    @cached_property
    def usual_width(self) -> int:
        return int(Counter(self.below.widths[:SAMPLE_LINES].tolist()).most_common(1)[0][0])

    @cached_property
    def numbers_below(self) -> list[bool]:
        """For each cell, whether the column below it holds only numbers."""
        sample = self.below.only(slice(SAMPLE_LINES))
        columns = map(sample.column, range(min(len(self.cells), MAX_COLUMNS)))
        return [all(map(NUMBER.fullmatch, sample.texts.decode(column))) for column in columns]

    @property
    def is_text_above_numbers(self) -> bool:
        pairs = zip(self.cells, self.numbers_below, strict=False)
        return any(numbers and cell and not NUMBER.fullmatch(cell) for cell, numbers in pairs)

    @property
    def is_numbers_above_numbers(self) -> bool:
        return all(self.numbers_below[:2]) and all(map(NUMBER.fullmatch, self.cells[:2]))


def split_header(rows: Rows, name: str, header: bool | None) -> tuple[tuple[str, ...], Rows]:
    """The column names, empty without a header, and the rows that are edges."""

    def is_title(index: int) -> bool:
        return _is_title(_Opening(rows[index][1], rows.after(index + 1)), header)

    edges = rows.after(count_titles(rows.first(TITLE_LINES + 1), name, is_title))
    if not len(edges) or header is False:
        return (), edges
    number, cells = edges[0]
    first = _Opening(cells, edges.after(1))
    if header is None and not _is_header(first, name, number):
        return (), edges
    edges = first.below
    if not len(edges):
        raise InputError(f"{name} holds only a header; --no-header reads it as an edge")
    if first.is_clear_header and (again := edges.equal_to(cells)).any():
        message = "skipped the header here and wherever else it comes again"
        notify(name, edges.lines[again.argmax()], message)
        edges = edges.only(~again)
    return cells, edges


def _is_title(row: _Opening, header: bool | None) -> bool:
    next_rows = [cells for _, cells in row.below.first(TITLE_LINES) if len(cells) > 1]
    if not next_rows or row.named_ends:
        return False
    # A single cell is a title, unless it is a vertex: then it is an edge that lacks an end.
    filled = tuple(filter(None, row.cells))
    if len(filled) == 1:
        return not _Opening(filled, row.below).shared_ends
    # Several cells are a title only above a header, and only if they are not an edge.
    if header is False:
        return False
    if any(_Opening(cells, row.below).is_clear_header for cells in next_rows):
        # One of a title's words may happen to be a vertex; its width then gives it away.
        return row.shared_ends == 0 or (row.shared_ends == 1 and len(row.cells) != row.usual_width)
    # A header with unusual names is as wide as the table, and shares no vertex with it.
    following = _Opening(row.below[0][1], row.below.after(1))
    only_following_fits = len(following.cells) == row.usual_width != len(row.cells)
    return only_following_fits and not row.shared_ends and not following.shared_ends


def _is_header(row: _Opening, name: str, number: int) -> bool:
    """Whether the first row names the columns. The first rule that applies decides."""
    if row.is_clear_header:
        return True
    if not len(row.below) or len(row.cells) < 2:
        return False
    if row.named_ends and row.is_text_above_numbers:
        return True
    if row.is_numbers_above_numbers:
        if _counts_vertices_and_edges(row):
            notify(name, number, "read as an edge; if it counts vertices and edges, give --header")
        return False
    if row.shared_ends or row.cells[0] == row.cells[1]:
        if not _could_be_title(row) and not _could_be_header(row):
            return False
    elif row.is_text_above_numbers:
        message = f"took {shown(*row.cells)} as the header; --no-header reads it as an edge"
        notify(name, number, message)
        return True
    raise InputError(
        f"{name}, line {number}: cannot tell whether {shown(*row.cells)} is a header or an edge; "
        "give --header or --no-header"
    )


def _could_be_title(row: _Opening) -> bool:
    """A title's words, split at spaces, may include a vertex, but make the row too wide."""
    return row.shared_ends < 2 and len(row.cells) > row.below.widths[:SAMPLE_LINES].max()


def _could_be_header(row: _Opening) -> bool:
    return row.named_ends is not None and not _LIKE_A_VERTEX.fullmatch(row.cells[row.named_ends[0]])


def _counts_vertices_and_edges(row: _Opening) -> bool:
    """Whether the row is the line "n m" with which exercises and contests open a graph."""
    below = row.below
    if row.cells[1] != str(len(below)):
        return False
    is_vertex = below.texts.among(below.column(0), below.column(1))
    is_vertex[EMPTY] = False
    return row.cells[0] == str(np.count_nonzero(is_vertex))
