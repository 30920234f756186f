"""Read a table with one edge a row."""

import attrs
import numpy as np

from ucframe._errors import InputError, give_note
from ucframe._graphs.columns import UNDIRECTED_MARKS, is_head_before_tail
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.header import EdgeEvidence
from ucframe._graphs.files.listed import (
    EdgeList,
    check_comments,
    check_size,
    undirected,
    unique_names,
)
from ucframe._io import titles
from ucframe._io.cells import Rows
from ucframe._io.csv_text import unprotect
from ucframe._io.interning import Codes, Texts
from ucframe._io.text import note_line, shown
from ucframe._runtime.options import option


def read_edge_list(opened: GraphInput) -> EdgeList:
    name, table = opened.name, opened.table
    names, rows = _header_and_edges(opened)
    width = max(len(names), 2, int(rows.widths.max(initial=0)))
    check_size(name, len(rows), width - 2)
    tail, head = opened.ends.under(names, width, name)
    rows = _without_total(rows, (tail, head), name)
    columns = [rows.column(index) for index in range(width)]
    for end in (tail, head):
        if not columns[end].all():
            number, cells = rows[int(columns[end].argmin())]
            raise InputError(
                f"{name}, line {number}: {shown(*cells)} lacks a source or a target; if the file "
                f"is read wrongly, give {option('header', True)}, {option('delimiter')} or "
                f"{option('input_format')}"
            )
    if table.delimiter != " ":
        columns = unprotected(rows.texts, columns)
    given = dict(enumerate(names))
    called = [unprotect(given.get(index) or f"column{index + 1}") for index in range(width)]
    others = [index for index in range(width) if index not in (tail, head)]
    unique = unique_names(called[index] for index in others)
    extras = {title: columns[index] for title, index in zip(unique, others, strict=True)}
    edges = EdgeList(rows.texts, columns[tail], columns[head], rows.lines, extras)
    check_comments(table.comments, edges, name)
    if not opened.ends.given:
        if opened.detected:
            _check_unnamed_cells(rows, columns, max(len(names), 2), edges, name)
        if opened.header is None and not names:
            _note_numbers_above(rows, edges, opened)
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


def _header_and_edges(opened: GraphInput) -> tuple[titles.Cells, Rows]:
    name, rows = opened.name, opened.table.rows
    header = True if opened.header is None and opened.ends.needs_header else opened.header
    evidence = EdgeEvidence(rows, opened.ends)
    names, start = titles.split_header(rows.first(titles.OPENING_ROWS), name, header, evidence)
    edges = rows.after(start)
    again = edges.equal_to(names)
    if again.any() and evidence.is_clear_header(names, start - 1):
        titles.note_repeated_header(name, edges.lines[again.argmax()])
        edges = edges.only(~again)
    return names, edges


def _without_total(rows: Rows, ends: tuple[int, int], name: str) -> Rows:
    """Drop a last row that has the name of a total where an edge has its two ends."""
    if len(rows) < 2:
        return rows
    number, cells = rows[len(rows) - 1]
    named = [cells[end] for end in ends if end < len(cells) and cells[end]]
    if len(named) == 2 or not titles.is_total_name(next(filter(None, cells))):
        return rows
    note_line(name, number, f"skipped the total {shown(*filter(None, cells))}")
    return rows.only(slice(-1))


def unprotected(texts: Texts, columns: list[Codes]) -> list[Codes]:
    """The columns without the apostrophes that our own CSV puts before some names."""
    if "'" not in "".join(texts.by_code):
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
    options = f"give {option('input_format', 'adjacency')} or {option('input_format', 'edges')}"
    if rows.widths.min() != rows.widths.max():
        if holds_vertex.any():
            number, cells = rows[int(holds_vertex.any(axis=1).argmax())]
            raise InputError(
                f"{name}, line {number}: cannot tell whether {shown(*cells)} is one edge or "
                f"several; put names that hold the delimiter in quotes, or {options}"
            )
    elif holds_vertex.all() and edges.texts.among(edges.tails).sum() == len(rows):
        note_line(
            name,
            rows.lines[0],
            f"read each row as one edge with extra columns; to be sure, {options}",
        )


def _note_numbers_above(rows: Rows, edges: EdgeList, opened: GraphInput) -> None:
    """Two kinds of header look just like a first edge."""
    if len(rows) < 2:
        return
    number, cells = rows[0]
    as_edge, advice = f"read {shown(*cells)} as an edge", f"give {option('header', True)}"
    # Exercises and contests open a graph with the line "n m".
    if cells[1] == str(len(rows) - 1):
        vertex_count = edges.texts.among(edges.tails[1:], edges.heads[1:]).sum()
        if cells[0] == str(vertex_count):
            note_line(opened.name, number, f"{as_edge}; if it counts vertices and edges, {advice}")
    # pandas heads unnamed columns 0, 1, ...
    if number > 1 or cells != tuple(map(str, range(len(cells)))):
        return

    def surplus(vertex: int) -> int:
        return int((edges.tails == vertex).sum()) - int((edges.heads == vertex).sum())

    # Without the row, vertex 0 has one edge less leaving it, and vertex 1 one less entering.
    tail, head = surplus(edges.tails[0]), surplus(edges.heads[0])
    balances_the_graph = abs(tail) + abs(head) < abs(tail - 1) + abs(head + 1)
    if opened.both_ways or not balances_the_graph:
        note_line(opened.name, number, f"{as_edge}; if it is pandas' header, {advice}")


def _with_known_columns(edges: EdgeList, opened: GraphInput) -> EdgeList:
    """Heed the columns that change what a row means."""
    columns = {title.lower(): codes for title, codes in edges.columns.items()}
    if "step" in columns and "sample" in columns:  # Our own walk, whose every step leads one way.
        if edges.texts.among(columns["sample"]).sum() > 1:
            message = "the file holds several samples, and every row counts as an edge"
            note_line(opened.name, edges.lines[0], message)
        return edges
    is_undirected = np.zeros(len(edges.tails), bool)
    for title, marks in UNDIRECTED_MARKS.items():
        if title in columns:
            is_mark = np.array([text.lower() in marks for text in edges.texts.by_code])
            is_undirected |= is_mark[columns[title]]
    if not is_undirected.any():
        return edges
    if not opened.both_ways:
        raise undirected(f"{opened.name}, line {edges.lines[is_undirected.argmax()]}", "the edge")
    return attrs.evolve(edges, two_way=is_undirected)
