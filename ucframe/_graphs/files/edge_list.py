"""Read a table with one edge a row."""

import numpy as np

from ucframe._errors import InputError
from ucframe._graphs.columns import end_columns
from ucframe._graphs.files.header import split_header
from ucframe._graphs.files.listed import (
    EdgeList,
    check_comments,
    check_size,
    undirected,
    unique_names,
)
from ucframe._graphs.files.source import Source
from ucframe._io.cells import Rows
from ucframe._io.csv_text import unprotect
from ucframe._io.interning import Codes, Texts
from ucframe._io.text import notify, shown


def read_edge_list(source: Source) -> EdgeList:
    name, table = source.name, source.table
    names, rows = split_header(table.rows, name, source.header)
    width = max(len(names), 2, int(rows.widths.max(initial=0)))
    check_size(name, len(rows), width - 2)
    tail, head = end_columns(names)
    columns = [rows.column(index) for index in range(width)]
    for end in (tail, head):
        if not columns[end].all():
            number, cells = rows[int(columns[end].argmin())]
            raise InputError(
                f"{name}, line {number}: {shown(*cells)} lacks a source or a target; "
                "if the file is read wrongly, give --header, --delimiter or --input-format"
            )
    if table.delimiter != " ":
        columns = unprotected(rows.texts, columns)
    others = [index for index in range(width) if index not in (tail, head)]
    given = dict(enumerate(names))
    titles = unique_names(unprotect(given.get(i) or f"column{i + 1}") for i in others)
    extras = {title: columns[i] for title, i in zip(titles, others, strict=True)}
    edges = EdgeList(rows.texts, columns[tail], columns[head], rows.lines, extras)
    check_comments(table.comments, edges, name)
    if source.detected:
        _check_unnamed_cells(rows, columns, max(len(names), 2), edges, name)
    if source.header is None and not names:
        _check_numbered_header(rows, edges, source)
    _check_known_columns(edges, source)
    return edges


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
    options = "give --input-format adjacency or --input-format edges"
    if rows.widths.min() != rows.widths.max():
        if holds_vertex.any():
            number, cells = rows[int(holds_vertex.any(axis=1).argmax())]
            raise InputError(
                f"{name}, line {number}: cannot tell whether {shown(*cells)} is one edge or "
                f"several; put names that hold the delimiter in quotes, or {options}"
            )
    elif holds_vertex.all() and edges.texts.among(edges.tails).sum() == len(rows):
        notify(name, rows.lines[0], f"read as one edge with extra columns; to be sure, {options}")


def _check_numbered_header(rows: Rows, edges: EdgeList, source: Source) -> None:
    """pandas heads unnamed columns 0, 1, ..., which also makes a common first edge."""
    if len(rows) < 2:
        return
    number, cells = rows[0]
    if number > 1 or cells != tuple(map(str, range(len(cells)))):
        return

    def surplus(vertex: int) -> int:
        return int((edges.tails == vertex).sum()) - int((edges.heads == vertex).sum())

    # Without the row, vertex 0 has one edge less leaving it, and vertex 1 one less entering.
    tail, head = surplus(edges.tails[0]), surplus(edges.heads[0])
    balances_the_graph = abs(tail) + abs(head) < abs(tail - 1) + abs(head + 1)
    if source.both_ways or not balances_the_graph:
        message = f"read {shown(*cells)} as an edge; if it is pandas' header, give --header"
        notify(source.name, number, message)


def _check_known_columns(edges: EdgeList, source: Source) -> None:
    """Heed the columns of Gephi's files and of our own output that change what a row means."""
    columns = {title.lower(): codes for title, codes in edges.columns.items()}
    if "type" in columns and not source.both_ways:
        is_undirected = np.array([text.lower() == "undirected" for text in edges.texts.by_code])
        lines = edges.lines[is_undirected[columns["type"]]]
        if len(lines):
            raise undirected(f"{source.name}, line {lines[0]}", "the edge")
    if "step" in columns and "sample" in columns and edges.texts.among(columns["sample"]).sum() > 1:
        message = "the file holds several samples, and every row counts as an edge"
        notify(source.name, edges.lines[0], message)
