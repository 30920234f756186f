"""Writes a workbook of one sheet through openpyxl, in memory, so that each cell keeps its type."""

import datetime
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from types import SimpleNamespace
from typing import Any, NamedTuple

from ucframe._errors import TooLargeError
from ucframe._io.text import shown

# The limits of the format.
_MAX_ROWS, _MAX_COLUMNS, _MAX_CHARACTERS = 1 << 20, 1 << 14, (1 << 15) - 1
# The earliest time that a zip file can hold. With it, equal rows give equal bytes.
_NO_TIME = 1980, 1, 1, 0, 0, 0
# The format spells what XML cannot hold as _x000D_.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
# Text that looks like that is cut into runs here. openpyxl would read an escape for it back as is.
_INSIDE_LOOKALIKE = re.compile(r"(?<=_x)(?=[0-9A-Fa-f]{4}(?:_|[\x00-\x1f\ufffe\uffff]))")


class Cell(NamedTuple):
    value: Any
    number_format: str = "General"


def workbook_bytes(
    header: Sequence[str], rows: Iterable[Sequence[int | Cell]], row_count: int
) -> bytes:
    """Every `str` is stored as text, even if it looks like a number, a formula or an error."""
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    from openpyxl import Workbook
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    if row_count >= _MAX_ROWS or len(header) > _MAX_COLUMNS:
        raise TooLargeError(
            f"a workbook holds {_MAX_ROWS:,} rows of {_MAX_COLUMNS:,} cells, but this one would"
            f" have {row_count + 1:,} of {len(header):,}; write a .csv file"
        )
    book = Workbook(write_only=True)
    book.properties.creator = "ucframe"
    book.properties.created = book.properties.modified = datetime.datetime(*_NO_TIME)
    sheet = book.create_sheet("trials")
    # openpyxl's own writer would make a temporary file, which a killed process leaves behind.
    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.cleanup = lambda: None
    sheet._writer.write_top()
    try:
        for row in chain([map(Cell, header)], rows):
            sheet.append([_stored(sheet, each) if isinstance(each, Cell) else each for each in row])
    finally:
        sheet.close()

    # openpyxl's own `save` would record the time, in the workbook and in each part of the zip file.
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:

        def add(name: str, content: bytes) -> None:
            part = ZipInfo(name, _NO_TIME)
            part.create_system = 0
            archive.writestr(part, content, ZIP_DEFLATED)

        undated = SimpleNamespace(
            writestr=add,
            write=lambda source, name: add(name, source.getvalue()),
            namelist=archive.namelist,
        )
        ExcelWriter(book, undated).write_data()
    return packed.getvalue()


def _stored(sheet: Any, given: Cell) -> Any:
    from openpyxl.cell import WriteOnlyCell

    value, number_format = given
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _escaped(value))
        cell.data_type, number_format = "s", "@"  # It also stays text when someone edits it.
    elif type(value) in (int, float):
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl would round it to 16 digits.
        cell.data_type = "n"
    else:
        cell = WriteOnlyCell(sheet, value)
    if number_format != "General":
        cell.number_format = number_format
    return cell


def _escaped(text: str) -> Any:
    from openpyxl.cell.rich_text import CellRichText

    runs = [
        _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", run)
        for run in _INSIDE_LOOKALIKE.split(text)
    ]
    if (length := sum(map(len, runs))) > _MAX_CHARACTERS:
        raise TooLargeError(
            f"a workbook's cell holds {_MAX_CHARACTERS:,} characters, but {shown(text)} has"
            f" {length:,}; write a .csv file"
        )
    return runs[0] if len(runs) == 1 else CellRichText(runs)
