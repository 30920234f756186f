"""Read a table with one edge a row."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice

import attrs

from ucframe._errors import InputError, TooLargeError
from ucframe._io.csv_text import unprotect
from ucframe._io.rows import (
    COMMENT_MARKS,
    DELIMITERS,
    MAX_CELLS,
    SAMPLE_LINES,
    TITLE_LINES,
    Line,
    Row,
    is_comment,
    notify,
    sample_lines,
    sample_rows,
    shown,
    split_rows,
    unwrap_single_column,
)

MAX_EDGES = 5_000_000
MAX_COLUMNS = 1000
UNDIRECTED = "this method is not uniform for undirected graphs"

# In order of preference: next to "source", a column "start" is more likely a time.
_TAIL_NAMES = ("source", "from", "src", "tail", "origin", "node1", "vertex1", "v1", "u", "start")
_HEAD_NAMES = (
    *("target", "to", "dst", "dest", "destination", "head"),
    *("node2", "vertex2", "v2", "v", "end"),
)
_NAME_PADDING = re.compile(r"^(?:node|vertex)(?=\D)|(?:node|vertex)?(?:id|name)?$")
_NUMBERED_VERTEX = re.compile(r".|.*1")  # u, v1 and node1 name vertices as often as columns
_NUMBER = re.compile(r"[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d++)?")


@attrs.frozen
class EdgeList:
    """Edges in file order. `extras` has one list for each name in `columns`."""

    tails: list[str]
    heads: list[str]
    columns: list[str] = attrs.Factory(list)
    extras: list[list[str]] = attrs.Factory(list)


def check_size(place: str, edges: int, extra_columns: int = 0) -> None:
    """Refuse an EdgeList that is past a limit."""
    columns = extra_columns + 2
    if edges > MAX_EDGES:
        raise TooLargeError(f"{place}: past the limit of {MAX_EDGES:,} edges")
    if columns > MAX_COLUMNS:
        raise TooLargeError(f"{place}: past the limit of {MAX_COLUMNS:,} columns")
    if edges * columns > MAX_CELLS:
        raise TooLargeError(f"{place}: past the limit of {MAX_CELLS:,} cells")


def unique_names(names: Iterable[str]) -> list[str]:
    """Add _2, _3, ... to names that come again."""
    unique: dict[str, None] = {}
    for name in names:
        candidate, count = name, 1
        while candidate in unique:
            count += 1
            candidate = f"{name}_{count}"
        unique[candidate] = None
    return list(unique)


def check_comments(comments: Iterable[Row], edges: EdgeList, name: str) -> None:
    """Speak up about comments, given as (tail, head), that may be edges from a name like #a."""
    suspects = [row for row in comments if len(row[1]) > 1]
    vertices = {*edges.tails, *edges.heads} if suspects else set()
    for number, (tail, *_) in suspects:
        if tail in vertices:
            raise InputError(
                f"{name}, line {number}: is this a comment, or an edge from {shown(tail)}? "
                "Put the name in double quotes, or remove the line"
            )
    numbers = [
        number
        for number, (tail, head, *_) in suspects
        if tail not in COMMENT_MARKS and (head in vertices or is_comment(head))
    ]
    if numbers:
        notify(
            name,
            numbers[0],
            f"skipped a comment that looks like an edge ({len(numbers):,} in all); "
            "a name that starts with a comment mark needs double quotes",
        )


def read_edge_list(
    lines: list[Line], name: str, *, header: bool | None, delimiter: str | None, certain: bool
) -> EdgeList:
    """Read the edges. `certain` says that the user has ruled out adjacency lines."""
    if not delimiter:
        lines = unwrap_single_column(lines)
        sample = sample_lines(lines)
        delimiter = max(DELIMITERS, key=lambda candidate: _fit(sample, candidate))
    rows, comments = split_rows(lines, name, delimiter)
    names, rows = _split_header(_without_margin(rows), name, header)
    tail, head = _end_columns(names)
    width = max(len(names), 2, *{len(cells) for _, cells in rows})
    check_size(name, len(rows), width - 2)
    table = [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in range(width)]
    for end in (tail, head):
        if "" in table[end]:
            number, cells = rows[table[end].index("")]
            raise InputError(
                f"{name}, line {number}: {shown(*cells)} lacks a source or a target; "
                "if the line is split wrongly, give --delimiter or --input-format"
            )
    if delimiter != " ":
        table = [[unprotect(c) if "'" in c else c for c in column] for column in table]
    others = [i for i in range(width) if i not in (tail, head)]
    titles = dict(enumerate(names))
    edges = EdgeList(
        table[tail],
        table[head],
        unique_names(unprotect(titles.get(i) or f"column{i + 1}") for i in others),
        [table[i] for i in others],
    )
    check_comments(comments, edges, name)
    if not certain:
        _check_unnamed_cells(rows, max(len(names), 2), edges, name)
    _check_known_columns(rows, edges, name)
    return edges


def _fit(sample: list[str], delimiter: str) -> tuple[int, bool, bool]:
    """Rank a delimiter: it splits half of the lines, reveals a header, gives edges that meet."""
    rows = sample_rows(sample, delimiter)
    tails = {cells[0] for cells in rows}
    return (
        min(2 * len(rows), len(sample)),
        any(_named_ends(cells) for cells in rows[:TITLE_LINES]),
        any(cells[1] in tails for cells in rows),
    )


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns to the left of a table."""
    if any(cells[0] for _, cells in rows):
        return rows
    margin = min((cells.index(next(filter(None, cells))) for _, cells in rows), default=0)
    return [(number, cells[margin:]) for number, cells in rows]


def _named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns with a usual name for the source and for the target, if there are both."""
    keys = [_NAME_PADDING.sub("", re.sub(r"[\W_]", "", c.lower())) for c in cells[:MAX_COLUMNS]]
    tails = [keys.index(key) for key in _TAIL_NAMES if key in keys]
    heads = [keys.index(key) for key in _HEAD_NAMES if key in keys]
    return (tails[0], heads[0]) if tails and heads else None


def _end_columns(names: Sequence[str]) -> tuple[int, int]:
    # An unnamed first column is the row index that pandas and R write.
    return _named_ends(names) or ((1, 2) if len(names) > 2 and not names[0] else (0, 1))


def _split_header(
    rows: list[Row], name: str, header: bool | None
) -> tuple[tuple[str, ...], list[Row]]:
    """The column names, empty without a header, and the rows that are edges."""
    for index, (number, cells) in enumerate(rows[:TITLE_LINES]):
        body = rows[index + 1 :]
        if _is_title(cells, body, header):
            notify(name, number, f"skipped the title {shown(*cells)}")
        elif header or (header is None and _is_header(rows[index], body, name)):
            if not body:
                raise InputError(f"{name} holds only a header; --no-header reads it as an edge")
            again = next((row for row in body if row[1] == cells), None)
            if again and _named_ends(cells) and not _shared_ends(cells, body):
                notify(name, again[0], "skipped the header here and wherever else it comes again")
                body = [row for row in body if row[1] != cells]
            return cells, body
        else:
            return (), rows[index:]
    return (), rows[TITLE_LINES:]


def _shared_ends(cells: tuple[str, ...], body: list[Row]) -> int:
    """How many ends of this row, read as an edge, are ends in other rows."""
    tail, head = _end_columns(cells)
    ends = cells[tail : tail + 1] + cells[head : head + 1]
    return sum(
        any(
            other != cells and (end in other[tail : tail + 1] or end in other[head : head + 1])
            for _, other in body
        )
        for end in ends
    )


def _usual_width(body: list[Row]) -> int:
    return Counter(len(cells) for _, cells in body[:SAMPLE_LINES]).most_common(1)[0][0]


def _is_title(cells: tuple[str, ...], body: list[Row], header: bool | None) -> bool:
    below = [other for _, other in body[:TITLE_LINES] if len(other) > 1]
    if not below or _named_ends(cells):
        return False
    if sum(map(bool, cells)) == 1:
        return not _shared_ends(tuple(filter(None, cells)), body)
    if header is False:
        return False
    # Several cells are a title only above a header, and only if they are not an edge.
    shared = _shared_ends(cells, body)
    if any(_named_ends(other) and not _shared_ends(other, body) for other in below):
        return not shared or (shared == 1 and len(cells) != _usual_width(body))
    next_fits = len(body[0][1]) == _usual_width(body) != len(cells)
    return not shared and next_fits and not _shared_ends(body[0][1], body[1:])


def _is_header(row: Row, body: list[Row], name: str) -> bool:
    """Whether the first row names the columns. Raises InputError if that cannot be told."""
    number, cells = row
    shared = _shared_ends(cells, body)
    named = _named_ends(cells)
    if named and not shared:
        return True
    if not body or len(cells) < 2:
        return False
    below = [other for _, other in body[:SAMPLE_LINES]]
    numeric = [
        all(len(other) > i and _NUMBER.fullmatch(other[i]) for other in below)
        for i in range(min(len(cells), MAX_COLUMNS))
    ]
    texts = [bool(cell) and not _NUMBER.fullmatch(cell) for cell in cells[:MAX_COLUMNS]]
    text_above_numbers = any(map(all, zip(texts, numeric, strict=True)))
    if named and text_above_numbers:
        return True
    if all(numeric[:2]) and not any(texts[:2]) and all(cells[:2]):
        vertices = set(chain.from_iterable(other[:2] for _, other in body))
        if cells[:2] == (str(len(vertices)), str(len(body))):
            notify(name, number, "read as an edge; if it counts vertices and edges, give --header")
        return False
    if shared or cells[0] == cells[1]:
        # A title's words, split at spaces, may include a vertex; its width gives it away.
        like_title = shared < 2 and len(cells) > max(map(len, below))
        like_header = named and not _NUMBERED_VERTEX.fullmatch(cells[named[0]])
        if not like_title and not like_header:
            return False
    elif text_above_numbers:
        notify(name, number, f"took {shown(*cells)} as the header; --no-header reads it as an edge")
        return True
    raise InputError(
        f"{name}, line {number}: cannot tell whether {shown(*cells)} is a header or an edge; "
        "give --header or --no-header"
    )


def _check_unnamed_cells(rows: list[Row], named: int, edges: EdgeList, name: str) -> None:
    """Vertices in unnamed columns may be further targets, or parts of a name that was split."""
    longer = [row for row in rows if len(row[1]) > named]
    if not longer:
        return
    vertices = {*edges.tails, *edges.heads}
    options = "give --input-format adjacency or --input-format edges"
    if len({len(cells) for _, cells in rows}) > 1:
        for number, cells in longer:
            if not vertices.isdisjoint(cells[named:]):
                raise InputError(
                    f"{name}, line {number}: cannot tell whether {shown(*cells)} is one edge or "
                    f"several; put names that hold the delimiter in quotes, or {options}"
                )
    elif len(set(edges.tails)) == len(rows) and all(
        vertices.issuperset(islice(cells, named, None)) for _, cells in rows
    ):
        notify(name, rows[0][0], f"read as one edge with extra columns; to be sure, {options}")


def _check_known_columns(rows: list[Row], edges: EdgeList, name: str) -> None:
    """Heed the columns of Gephi's files and of our own output that change what a row means."""
    columns = dict(zip(map(str.lower, edges.columns), edges.extras, strict=True))
    for row, kind in zip(rows, columns.get("type", ()), strict=False):
        if kind.lower() == "undirected":
            raise InputError(f"{name}, line {row[0]}: the edge is undirected, and {UNDIRECTED}")
    if "step" in columns and len(set(columns.get("sample", ()))) > 1:
        notify(name, rows[0][0], "the file holds several samples, and every row counts as an edge")
