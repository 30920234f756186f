"""Read a table with one edge a row."""

import re
from collections import Counter

import attrs
import numpy as np

from ucframe._errors import InputError, give_note
from ucframe._graphs.columns import UNDIRECTED_VALUES, WALK_NAMES, is_head_before_tail
from ucframe._graphs.files.graph_input import Ends, GraphInput
from ucframe._graphs.files.listed import (
    MAX_COLUMNS,
    NUMBER,
    EdgeList,
    check_size,
    undirected,
    unique_names,
)
from ucframe._io import titles
from ucframe._io.cells import Rows
from ucframe._io.csv_writer import unprotect
from ucframe._io.dialect import SAMPLE_LINES
from ucframe._io.interning import Codes
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.text import shown
from ucframe._io.titles import TITLE_LINES, Cells, Verdict
from ucframe._runtime.options import option

_LIKE_A_VERTEX = re.compile(r".|.*1")  # u, v1 and node1 name vertices as often as columns
_WHOLE = re.compile(r"[0-9]{1,9}")


def read_edge_list(opened: GraphInput) -> EdgeList:
    name, table = opened.name, opened.table
    names, rows = _header_and_edges(opened)
    width = max(len(names), 2, int(rows.widths.max(initial=0)))
    check_size(name, len(rows), width - 2)
    tail, head = opened.ends.under(names, width, name)
    if not opened.verbatim:
        rows = _without_total(rows, (tail, head), name)
    columns = [rows.column(index) for index in range(width)]
    for end in (tail, head):
        if not columns[end].all():
            number, cells = rows[int(columns[end].argmin())]
            raise InputError(
                f"{name}, line {number}: {shown(*cells)} lacks a source or a target; if the file "
                f"is read wrongly, give {option('header', True)}, {option('delimiter')}, "
                f"{option('input_format')} or {option('verbatim', True)}"
            )
    columns = unprotected(columns, opened)
    given = dict(enumerate(names if opened.verbatim else map(unprotect, names)))
    called = [given.get(index) or f"column{index + 1}" for index in range(width)]
    others = [index for index in range(width) if index not in (tail, head)]
    unique = unique_names(called[index] for index in others)
    extras = {title: columns[index] for title, index in zip(unique, others, strict=True)}
    edges = EdgeList(rows.texts, columns[tail], columns[head], rows.lines, extras)
    opened.check_comments(table.comments, edges, "edges")
    if not opened.ends.given:
        if opened.detected and not opened.verbatim:
            _check_unnamed_cells(rows, columns, max(len(names), 2), edges, name)
        if opened.header is None and not names and not opened.verbatim:
            _note_numbers_above(rows, opened)
        if is_head_before_tail(names):
            reverse = f"{option('source', names[head])} {option('target', names[tail])}"
            message = f"took each edge to lead from its tail to its head; {reverse} reverses them"
            give_note(f"{name}: {message}")
        if others and not opened.ends.named_in(names):
            guess = (
                f"took the columns {shown(called[tail])} and {shown(called[head])} as the ends; "
                f"{option('source')} and {option('target')} name others"
            )
            edges = attrs.evolve(edges, guess=guess)
            if names:  # Without a header, the first two columns are the rule and no guess.
                give_note(f"{name}: {guess}")
    return _with_known_columns(edges, opened)


def _header_and_edges(opened: GraphInput) -> tuple[Cells, Rows]:
    name, rows = opened.name, opened.table.rows
    header = True if opened.header is None and opened.ends.needs_header else opened.header
    evidence = _EdgeEvidence(rows, opened.ends)
    opening = rows.first(titles.OPENING_ROWS)
    names, start = titles.split_header(opening, name, header, evidence, verbatim=opened.verbatim)
    edges = rows.after(start)
    if opened.verbatim:
        return names, edges
    # Above weighted edges, the line "n m" is too short to be one of them.
    is_short = not names and len(edges) > 2 and edges.widths[0] < edges.widths[1:].min()
    if header is None and is_short and _gives_sizes(edges) and not _balances(edges):
        message = f"skipped {shown(*edges[0][1])}, which counts vertices and edges"
        note_lines(name, edges.lines[:1], message, verbatim_advice("reads it as an edge"))
        return (), edges.after(1)
    again = edges.equal_to(names)
    if again.any() and evidence.is_clear_header(names, start - 1):
        titles.note_repeated_header(name, edges.lines[again.argmax()])
        edges = edges.only(~again)
    return names, edges


@attrs.frozen
class _EdgeEvidence:
    """What the edges say about the rows above them, for `split_header`.

    An edge's ends mostly are vertices of other rows, and the words of a title or header are not.
    """

    rows: Rows
    ends: Ends
    row: str = "an edge"

    def is_data(self, index: int) -> bool | None:
        _, cells = self.rows[index]
        widths = self.rows.widths[index + 1 :][:SAMPLE_LINES]
        if self.ends.named_in(cells):
            return True
        # A single cell is a title, unless it is a vertex: then it is an edge that lacks an end.
        if len(filled := tuple(filter(None, cells))) == 1:
            return bool(self._shared_ends(filled, index)) or not (widths[:TITLE_LINES] > 1).any()
        shared = self._shared_ends(cells, index)
        if shared == 1 and len(cells) != Counter(widths.tolist()).most_common(1)[0][0]:
            # One of a title's words may happen to be a vertex, but only a header below proves it.
            below = self.rows.after(index + 1).first(TITLE_LINES)
            return not any(self.is_clear_header(later, index) for _, later in below)
        return True if shared else None

    def is_clear_header(self, cells: Cells, index: int) -> bool:
        """It has the names of the ends, and they are no vertices."""
        if self.ends.named_in(cells) is None:
            return False
        return self.ends.needs_header or not self._shared_ends(cells, index)

    def as_header(self, index: int) -> Verdict:
        """The first rule that applies decides."""
        _, cells = self.rows[index]
        below = self.rows.after(index + 1).only(slice(SAMPLE_LINES))
        named, (tail, head) = self.ends.named_in(cells), self.ends.places(cells)
        if self.is_clear_header(cells, index):
            return "header"
        if not len(below) or len(cells) <= max(tail, head):
            return "data"
        is_number = [bool(NUMBER.fullmatch(cell)) for cell in cells[:MAX_COLUMNS]]
        has_numbers_below = [
            all(map(NUMBER.fullmatch, below.texts.decode(below.column(place))))
            for place in range(len(is_number))
        ]
        is_text_above_numbers = any(
            cell and not number and numbers
            for cell, number, numbers in zip(cells, is_number, has_numbers_below, strict=False)
        )
        if named and is_text_above_numbers:
            return "header"
        if all(is_number[:2] + has_numbers_below[:2]):
            return "data"
        shared = self._shared_ends(cells, index)
        if not shared and cells[0] != cells[1]:
            return "likely header" if is_text_above_numbers else "unclear"
        # A title's words, split at spaces, may include a vertex, but make the row too wide.
        could_be_title = shared < 2 and len(cells) > below.widths.max()
        could_be_header = named and not _LIKE_A_VERTEX.fullmatch(cells[tail])
        return "unclear" if could_be_title or could_be_header else "data"

    def _shared_ends(self, cells: Cells, index: int) -> int:
        """How many ends of this row, read as an edge, are ends in other rows after `index`."""
        places, below = self.ends.places(cells), self.rows.after(index + 1)
        ends = [cells[place] for place in places if place < len(cells)]
        others = below.only(~below.equal_to(cells))
        return sum(any(others.having(place, end).any() for place in places) for end in ends)


def _without_total(rows: Rows, ends: tuple[int, int], name: str) -> Rows:
    """Drop a last row that has the name of a total where an edge has its two ends."""
    if len(rows) < 2:
        return rows
    number, cells = rows[len(rows) - 1]
    named = [cells[end] for end in ends if end < len(cells) and cells[end]]
    if len(named) == 2 or not titles.is_total_name(next(filter(None, cells))):
        return rows
    message = f"skipped the total {shown(*filter(None, cells))}"
    note_lines(name, [number], message, verbatim_advice("skips no row"))
    return rows.only(slice(-1))


def unprotected(columns: list[Codes], opened: GraphInput) -> list[Codes]:
    """The columns without the apostrophes that our own CSV puts before some names."""
    texts = opened.table.rows.texts
    if opened.verbatim or opened.table.delimiter == " " or "'" not in "".join(texts.by_code):
        return columns
    marked = [text for text in texts.by_code if text.startswith("'")]
    renamed = np.arange(len(texts), dtype=np.int32)
    renamed[texts.encode(marked)] = texts.encode(map(unprotect, marked))
    return [renamed[column] for column in columns]


def _check_unnamed_cells(
    rows: Rows, columns: list[Codes], named: int, edges: EdgeList, name: str
) -> None:
    """Vertices in unnamed columns may be further targets, or parts of a name that was split."""
    if len(columns) == named:
        return
    is_vertex = edges.texts.among(edges.tails, edges.heads)
    holds_vertex = np.column_stack([is_vertex[column] for column in columns[named:]])
    options = (
        f"give {option('input_format', 'adjacency')} or {option('input_format', 'edges')}; "
        + verbatim_advice("also takes each row as one edge")
    )
    if rows.widths.min() != rows.widths.max():
        if holds_vertex.any():
            number, cells = rows[int(holds_vertex.any(axis=1).argmax())]
            raise InputError(
                f"{name}, line {number}: cannot tell whether {shown(*cells)} is one edge or "
                f"several; put names that hold the delimiter in quotes, or {options}"
            )
    elif holds_vertex.all() and edges.texts.among(edges.tails).sum() == len(rows):
        message = "read each row as one edge with extra columns"
        note_lines(name, rows.lines[:1], message, f"to be sure, {options}")


def _note_numbers_above(rows: Rows, opened: GraphInput) -> None:
    """Two kinds of header look just like a first edge."""
    if len(rows) < 2:
        return
    number, cells = rows[0]
    as_edge, advice = f"read {shown(*cells)} as an edge", f"give {option('header', True)}"
    if _gives_sizes(rows):
        note_lines(opened.name, [number], as_edge, f"if it counts vertices and edges, {advice}")
    # pandas heads unnamed columns 0, 1, ...
    is_numbered = number == 1 and cells == tuple(map(str, range(len(cells))))
    if is_numbered and (opened.both_ways or not (_balances(rows) and _allows_a_trail(rows))):
        note_lines(opened.name, [number], as_edge, f"if it is pandas' header, {advice}")


def _gives_sizes(rows: Rows) -> bool:
    """Whether the first row is the line "n m", with which exercises and contests open a graph."""
    _, cells = rows[0]
    if cells[1:2] != (str(len(rows) - 1),):
        return False
    is_vertex = rows.texts.among(rows.column(0)[1:], rows.column(1)[1:])
    vertices = rows.texts.decode(np.flatnonzero(is_vertex))
    if cells[0] == str(len(vertices)):
        return True
    # If some vertices have no edge, the others show by their numbers that n can be right.
    numbers = [int(text) for text in (cells[0], *vertices) if _WHOLE.fullmatch(text)]
    are_numbered = len(cells) == 2 and len(numbers) == 1 + len(vertices)
    return are_numbered and max(numbers) == numbers[0] > len(vertices)


def _balances(rows: Rows) -> bool:
    """Whether the first row, as an edge, makes the graph more nearly balanced."""
    tails, heads = rows.column(0), rows.column(1)
    tail, head = (int((tails == end).sum() - (heads == end).sum()) for end in (tails[0], heads[0]))
    # Without the row, its tail has one edge less leaving it, and its head one less entering.
    return bool(tails[0] != heads[0]) and abs(tail) + abs(head) < abs(tail - 1) + abs(head + 1)


def _allows_a_trail(rows: Rows) -> bool:
    """In a graph that is further from balanced, any row may bring it nearer by chance."""
    leaving, entering = (np.bincount(rows.column(end), minlength=len(rows.texts)) for end in (0, 1))
    return bool(np.abs(leaving - entering).sum() <= 2)


def _with_known_columns(edges: EdgeList, opened: GraphInput) -> EdgeList:
    """Apply the columns that change what a row means."""
    columns = {title.lower(): codes for title, codes in edges.columns.items()}
    if WALK_NAMES.issubset(columns):
        if edges.texts.among(columns["sample"]).sum() > 1:
            message = "the file holds several samples, and every row counts as an edge"
            note_lines(opened.name, edges.lines[:1], message)
        return edges
    is_undirected = np.zeros(len(edges.tails), bool)
    for title, values in UNDIRECTED_VALUES.items():
        if title in columns:
            declares_it = np.array([text.lower() in values for text in edges.texts.by_code])
            is_undirected |= declares_it[columns[title]]
    if not is_undirected.any():
        return edges
    if not opened.both_ways:
        raise undirected(f"{opened.name}, line {edges.lines[is_undirected.argmax()]}", "the edge")
    return attrs.evolve(edges, two_way=is_undirected)
