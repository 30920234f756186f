"""Reads the first visible sheet of an xlsx workbook as a table, and that as lines with tabs."""

import contextlib
import datetime
import io
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

from ucframe._errors import InputError, TooLargeError, UcframeError, give_note
from ucframe._io.dialect import is_comment
from ucframe._io.lines import LINE_BLOCK_CHARACTERS, LineBlock
from ucframe._io.quotes import quote
from ucframe._io.text import InputFile
from ucframe._runtime.checks import require_within
from ucframe._runtime.installed import require_extra

# This much unpacked XML, or this many cells, are read in some seconds.
MAX_WORKBOOK_BYTES = 1 << 25
MAX_SHEET_CELLS = 500_000

_NEEDS_QUOTES = re.compile(r'^["\s]|[\t\n]|\s\Z')

# A cell's row and column, from 1.
_Position = tuple[int, int]


class SheetCell(str):
    """The text that a person sees in a cell, trimmed, with the value and format behind it."""

    __slots__ = "number_format", "value"
    value: Any
    number_format: str


class Sheet:
    """The rows and columns that hold something."""

    def __init__(self, file: InputFile, *, verbatim: bool) -> None:
        self._verbatim = verbatim
        self._cells = _read_cells(file, verbatim=verbatim)
        filled = [position for position, cell in self._cells.items() if cell]
        self._rows = sorted({row for row, _ in filled})
        self._columns = sorted({at for _, at in filled})
        require_within(len(self._rows) * len(self._columns), MAX_SHEET_CELLS, "cells", file.name)

    def cell(self, row: int, index: int) -> SheetCell | None:
        """By the number of its line, and its position among the cells of that line."""
        return self._cells.get((row, self._columns[index]))

    def as_text(self, *, splits_one_column: bool) -> tuple[Iterator[LineBlock], str | None]:
        """A line for each row, and their delimiter.

        With `splits_one_column`, the cells of a single column are lines with any delimiter.
        """
        is_plain = splits_one_column and len(self._columns) == 1
        return self._line_blocks(is_plain=is_plain), None if is_plain else "\t"

    def _line_blocks(self, *, is_plain: bool) -> Iterator[LineBlock]:
        def escaped(text: str) -> str:
            needs_quotes = "\n" in text if is_plain else _NEEDS_QUOTES.search(text)
            return quote(text) if needs_quotes else text

        first, lines, size = 1, list[str](), 0
        for row in self._rows:
            # Lines keep the numbers of their rows, also after a gap or a cell of several lines.
            if lines and (
                row != first + len(lines) or "\n" in lines[-1] or size > LINE_BLOCK_CHARACTERS
            ):
                yield LineBlock(first, "\n".join([*lines, ""]))
                lines, size = [], 0
            first = first if lines else row
            lines.append("\t".join(escaped(self._cells.get((row, at), "")) for at in self._columns))
            if not self._verbatim and is_comment(lines[-1]):
                lines[-1] = lines[-1].replace("\n", " ")  # Or else the comment would end there.
            size += len(lines[-1])
        yield LineBlock(first, "\n".join([*lines, ""]))


def _read_cells(file: InputFile, *, verbatim: bool) -> dict[_Position, SheetCell]:
    name = file.name
    require_extra("xlsx", f"{name} is a workbook, which", "save it as CSV")
    from ucframe._io.xlsx_parser import StoredSheet

    content = file.stream.read(MAX_WORKBOOK_BYTES + 1)
    cells, characters = dict[_Position, SheetCell](), 0
    with _reporting_damage(name):
        _require_small(content, name)
        sheet = StoredSheet(content, name)
        for row, column, value, number_format in sheet.cells():
            text = _text(value, number_format)
            cell = cells[row, column] = SheetCell(text if verbatim else text.strip())
            cell.value, cell.number_format = value, number_format
            # One stored string may stand in any number of cells.
            characters += len(text)
            require_within(characters, file.limit, "characters", name)
            require_within(len(cells), MAX_SHEET_CELLS, "cells", name)
        _fill_merged(cells, sheet.merged, name)
        require_within(sum(map(len, cells.values())), file.limit, "characters", name)
    if len(sheet.titles) > 1:
        message = f"{name} has {len(sheet.titles)} sheets; read the first, {sheet.titles[0]!r}"
        give_note(f"{message}; to read another, move it to the front")
    if sheet.has_hidden:
        message = f"{name} has hidden rows or columns, which are read too; delete any to leave out"
        give_note(message)
    return cells


def _require_small(content: bytes, name: str) -> None:
    import zipfile

    size = len(content)
    if size <= MAX_WORKBOOK_BYTES:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    if size > MAX_WORKBOOK_BYTES:
        raise TooLargeError(f"{name} unpacks past the limit of {MAX_WORKBOOK_BYTES:,} bytes")


def _text(value: Any, number_format: str) -> str:
    if isinstance(value, str):
        return value.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return _number(value, number_format) if type(value) in (int, float) else str(value)


def _number(value: float, style: str) -> str:
    """With the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3."""
    if style.endswith("0%"):
        return f"{100 * value:.15g}%"
    text = str(value) if isinstance(value, int) else f"{value:.15g}"
    digits = text.removeprefix("-")
    if digits.isdecimal() and not style.strip("0"):  # Such a format pads with zeros.
        return text.removesuffix(digits) + digits.zfill(len(style))
    return text


def _fill_merged(
    cells: dict[_Position, SheetCell], ranges: list[tuple[int, int, int, int]], name: str
) -> None:
    """Put a merged cell into each row and column that it covers, unless it is a title."""
    filled = [position for position, cell in cells.items() if cell]
    cells_in_row = Counter(row for row, _ in filled)
    rows, columns = sorted(cells_in_row), sorted({at for _, at in filled})
    covered = 0
    for left, top, right, bottom in ranges:
        its_rows = rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
        its_columns = columns[bisect_left(columns, left) : bisect_right(columns, right)]
        covered += max(len(its_rows), 1) * max(len(its_columns), 1)
        require_within(covered, MAX_SHEET_CELLS, "cells", name)
        stands_alone = len(its_rows) == 1 and cells_in_row[top] == 1
        if cells.get((top, left)) and not stands_alone:
            cells |= dict.fromkeys(product(its_rows, its_columns), cells[top, left])


@contextlib.contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    """A damaged file fails in many ways."""
    try:
        yield
    except (UcframeError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name} is no xlsx workbook, or is damaged; save it as CSV") from error
