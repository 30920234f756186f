"""Writes a workbook of one sheet through openpyxl, so that text stays text."""

import datetime
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from ucframe._errors import InputError, TooLargeError
from ucframe._io.text import shown

# The limits of the format.
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1 << 20, 1 << 14, (1 << 15) - 1
# The earliest time that a zip file can hold. With it, equal rows give equal bytes.
_NO_TIME = 1980, 1, 1, 0, 0, 0
# The format spells what XML cannot hold as _x000D_, and so must escape text that looks like that.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def require_xlsx_extra(name: object) -> None:
    try:
        import openpyxl  # noqa: F401
    except ImportError:
        raise InputError(
            f"writing {name} needs openpyxl: install ucframe's `xlsx` extra, or write a .csv file"
        ) from None


def workbook_bytes(
    title: str, header: Sequence[str], rows: Iterable[Sequence[Any]], row_count: int
) -> bytes:
    """Every `str` is stored as text, even if it looks like a number, a formula or an error."""
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.writer.excel import ExcelWriter

    if row_count >= _MOST_ROWS or len(header) > _MOST_COLUMNS:
        raise TooLargeError(
            f"a workbook holds {_MOST_ROWS:,} rows of {_MOST_COLUMNS:,} cells, but this one would"
            f" have {row_count + 1:,} of {len(header):,}; write a .csv file"
        )
    book = Workbook(write_only=True)
    book.properties.creator = "ucframe"
    book.properties.created = book.properties.modified = datetime.datetime(*_NO_TIME)
    sheet = book.create_sheet(title)

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, _escaped(text))
        cell.data_type = "s"
        cell.number_format = "@"  # It also stays text when someone edits it.
        return cell

    try:
        for row in chain([header], rows):
            sheet.append([text_cell(each) if isinstance(each, str) else each for each in row])
    finally:
        sheet.close()

    # openpyxl's own `save` would record the time, in the workbook and in each part of the zip file.
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, ZipFile(dated, "w")).save()
    with ZipFile(dated) as source, ZipFile(undated, "w") as target:
        for name in source.namelist():
            part = ZipInfo(name, _NO_TIME)
            part.create_system = 0
            target.writestr(part, source.read(name), ZIP_DEFLATED)
    return undated.getvalue()


def _escaped(text: str) -> str:
    escaped = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(escaped) > _MOST_CHARACTERS:
        raise TooLargeError(
            f"a workbook's cell holds {_MOST_CHARACTERS:,} characters, but {shown(text)} has"
            f" {len(escaped):,}; write a .csv file"
        )
    return escaped
