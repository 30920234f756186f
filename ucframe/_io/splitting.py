"""Split the lines of a large table into arrays of cells.

`_split_by_record` handles every case. `_split_vectorized` gives the same for a whole block at once,
several times faster, or None if the block has comments, or quotes or spaces that need parsing.
"""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._io.cells import Row, Rows
from ucframe._io.dialect import COMMENT, CsvRecord, MultilineRow, records_of
from ucframe._io.interning import EMPTY, Codes, Texts
from ucframe._io.lines import Line, LineBlock, Lines
from ucframe._io.quotes import QUOTED
from ucframe._runtime.checks import require_within
from ucframe._runtime.memory import require_memory
from ucframe._runtime.progress import report

# Ten columns of the most lines allowed.
MAX_CELLS = 50_000_000
# A short text in the hash table, and again as a string.
_BYTES_PER_TEXT = 120
# Fewer distinct texts than this need too little memory to ask about.
_MANY_TEXTS = 1 << 20

_LINE_END, _SPACE, _QUOTE, _LAST_ASCII = ord("\n"), ord(" "), ord('"'), 127


class _RowBatch(NamedTuple):
    """Consecutive rows: all their cells, and each one's width and line."""

    codes: Codes
    widths: NDArray[Any]
    lines: NDArray[Any]


def split_rows(
    lines: Lines,
    name: str,
    delimiter: str,
    *,
    verbatim: bool = False,
    multiline_rows: list[MultilineRow] | None = None,
) -> tuple[Rows, list[Row]]:
    """Split lines into trimmed cells, less the empty ones at the end.

    A `delimiter` of "" makes each character a cell. Returns the rows that hold something, and
    apart from them the comments, split likewise: only the caller can tell whether one is data that
    begins with a comment prefix. `multiline_rows` is as for `records_of`.
    """
    _check_cell_count(lines, name, delimiter)
    texts = Texts()
    comments: list[Row] = []
    parts = [_RowBatch(np.empty(0, np.uint8), np.empty(0, np.int32), np.empty(0, np.int32))]
    remaining = deque(lines.line_blocks)
    split = partial(
        records_of, name=name, delimiter=delimiter, verbatim=verbatim, multiline_rows=multiline_rows
    )
    texts_allowed = _MANY_TEXTS
    while remaining:
        report("splitting rows", len(lines.line_blocks) - len(remaining), len(lines.line_blocks))
        if part := _split_vectorized(remaining[0], delimiter, texts, verbatim=verbatim):
            remaining.popleft()
        else:
            part = _split_by_record(remaining, split, texts, comments)
        parts.append(_trimmed(part, len(texts)))
        if len(texts) > texts_allowed:
            # Suppose that new texts keep coming as they have so far.
            to_come = len(texts) * len(remaining) // (len(lines.line_blocks) - len(remaining))
            require_memory(to_come * _BYTES_PER_TEXT, f"reading {name}")
            texts_allowed = len(texts) + to_come
    codes, widths, numbers = map(np.concatenate, zip(*parts, strict=True))
    starts = np.cumsum(widths, dtype=np.int32) - widths
    return Rows(texts, codes, starts, widths, numbers), comments


def _check_cell_count(lines: Lines, name: str, delimiter: str) -> None:
    """Refuse by counting, which takes a small part of the time that splitting does."""
    if sum(len(text) for _, text in lines.line_blocks) <= MAX_CELLS:
        return
    total = 0
    for done, (_, text) in enumerate(lines.line_blocks):
        report("counting cells", done, len(lines.line_blocks))
        if not delimiter:
            total += len(text) - text.count("\n")
        else:
            bare = re.sub(QUOTED, "x", text) if '"' in text else text
            if delimiter == " ":
                total += len(bare.split())
            else:
                total += bare.count(delimiter) + bare.count("\n")
        require_within(total, MAX_CELLS, "cells" if delimiter else "symbols", name)


def _split_by_record(
    remaining: deque[LineBlock],
    split: Callable[[Iterator[Line]], Iterator[CsvRecord]],
    texts: Texts,
    comments: list[Row],
) -> _RowBatch:
    """Take the next block, and further ones while a quote is open. Appends to `comments`."""
    pending = deque(remaining.popleft().lines())

    def lines() -> Iterator[Line]:
        while pending or remaining:
            if not pending:
                pending.extend(remaining.popleft().lines())
            yield pending.popleft()

    cells: list[str] = []
    widths, numbers = [], []
    for number, row, comment in split(lines()):
        if comment:
            while row and not row[-1]:
                row.pop()
            comments.append((number, tuple(row)))
        else:
            cells += row
            widths.append(len(row))
            numbers.append(number)
        if not pending:
            break
    return _RowBatch(texts.encode(cells), np.array(widths, np.int32), np.array(numbers, np.int32))


def _split_vectorized(
    block: LineBlock, delimiter: str, texts: Texts, *, verbatim: bool
) -> _RowBatch | None:
    text = block.text
    # Searching for single characters is many times faster than the pattern.
    may_have_comments = any(sign in text for sign in "#%/`") or ("|" in text and "---" in text)
    if (may_have_comments and not verbatim and COMMENT.search(text)) or not delimiter.isascii():
        return None
    data = np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)
    has_quotes = delimiter and '"' in text
    if has_quotes:
        if not _quotes_only_wrap_cells(data, _ends_cell(data, delimiter)):
            return None
        text, data = text.replace('"', ""), data[data != _QUOTE]
    is_line_end, ends_cell = data == _LINE_END, _ends_cell(data, delimiter)
    may_be_padded = bool((((data <= _SPACE) | (data > _LAST_ASCII)) & ~ends_cell).any())
    if may_be_padded and (delimiter in ("", " ") or (verbatim and has_quotes)):
        return None
    # Runs of spaces, and comments at the end of a line, need the general parser.
    if delimiter == " " and ("#" in text or (ends_cell & np.roll(ends_cell, 1)).any()):
        return None
    if not delimiter:
        codes = _encode_characters(data[~is_line_end], texts)
        widths = np.diff(np.flatnonzero(is_line_end), prepend=-1) - 1
    else:
        if may_be_padded:
            codes = texts.encode(
                map(str.strip, text[:-1].replace("\n", delimiter).split(delimiter))
            )
        else:
            codes = texts.encode_packed(np.where(ends_cell, np.uint8(0), data))
        widths = np.diff(np.flatnonzero(is_line_end[ends_cell]), prepend=-1)
    numbers = np.arange(block.first_line, block.first_line + len(widths), dtype=np.int32)
    return _RowBatch(codes, widths.astype(np.int32), numbers)


def _ends_cell(data: NDArray[np.uint8], delimiter: str) -> NDArray[np.bool_]:
    ends: NDArray[np.bool_] = (data == _LINE_END) | (data == ord(delimiter or "\n"))
    return ends


def _encode_characters(data: NDArray[np.uint8], texts: Texts) -> Codes:
    present = np.flatnonzero(np.bincount(data))
    codes = np.zeros(_LAST_ASCII + 1, np.int32)
    codes[present] = texts.encode(map(chr, present.tolist()))
    return codes.take(data)


def _quotes_only_wrap_cells(data: NDArray[np.uint8], ends_cell: NDArray[np.bool_]) -> bool:
    """Whether the quotes come in pairs, each around a whole cell that would do without them."""
    quotes = np.flatnonzero(data == _QUOTE)
    if len(quotes) % 2 or len(data) > csv.field_size_limit():
        return False
    opening, closing = quotes[0::2], quotes[1::2]
    cell_ends = np.flatnonzero(ends_cell)
    # Index -1, before the first byte, is the block's last line end.
    opens_cell = ends_cell[opening - 1]
    closes_same_cell = cell_ends[cell_ends.searchsorted(opening)] == closing + 1
    return bool((opens_cell & closes_same_cell).all())


def _trimmed(part: _RowBatch, text_count: int) -> _RowBatch:
    """Drop the empty cells that end a row, and then empty rows. Codes take the narrowest type."""
    codes, widths, lines = part
    if not codes.all():
        row_of_cell = np.repeat(np.arange(len(widths)), widths)
        column_of_cell = np.arange(len(codes)) - (np.cumsum(widths) - widths)[row_of_cell]
        filled = codes != EMPTY
        widths = np.zeros_like(widths)
        np.maximum.at(widths, row_of_cell[filled], column_of_cell[filled].astype(np.int32) + 1)
        codes = codes[column_of_cell < widths[row_of_cell]]
    kept = widths > 0
    return _RowBatch(codes.astype(np.min_scalar_type(text_count)), widths[kept], lines[kept])
