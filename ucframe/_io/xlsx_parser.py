"""Parses the XML of a workbook's first visible sheet into cells.

openpyxl opens the package and knows the formats, but the cells are read here. Its own reader warns
of features that do not matter, pads rows with empty cells, and undoes escapes only in part.
"""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.xml.constants import ARC_STYLE, SHARED_STRINGS
from openpyxl.xml.functions import iterparse

from ucframe._errors import InputError

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _COLUMN, _MERGED, _VALUE, _FORMULA, _INLINE, _SHARED, _TEXT, _RUN = (
    _MAIN + tag for tag in ("row", "col", "mergeCell", "v", "f", "is", "si", "t", "r")
)
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# What XML cannot hold, and the underscore of text that only looks like that. Any other _x1024_ is
# part of a name, from a program that does not escape.
_ESCAPE = re.compile(r"_x((?i:00[01][0-9A-F]|005F|FFF[EF]))_")
# The built-in formats that openpyxl lacks, which depend on an East Asian or Thai locale. One number
# may be a date in one locale and a time in another, so this format lets the value decide.
_DATE_OR_TIME = "[<1]h:mm:ss;yyyy-mm-dd"
_LOCALE_FORMATS = {
    **dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], _DATE_OR_TIME),
    67: "0%",
    68: "0.00%",
    79: "[h]:mm:ss",
}


class StoredCell(NamedTuple):
    row: int
    column: int
    value: Any
    number_format: str


class StoredSheet:
    """`merged` and `has_hidden` are known once the cells have been read."""

    def __init__(self, content: bytes, name: str) -> None:
        book = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
        book.read_manifest()
        book.read_workbook()
        links = book.parser.rels
        visible = [
            sheet
            for sheet in book.parser.sheets
            if sheet.id and sheet.state == "visible" and "chartsheet" not in links[sheet.id].Type
        ]
        self.titles: list[str] = [sheet.name for sheet in visible]
        self.merged: list[tuple[int, int, int, int]] = []  # Left, top, right and bottom.
        self.has_hidden = False
        self._name, self._book, self._part = name, book, links[visible[0].id].target
        self._strings, self._formats = self._shared_strings(), self._number_formats()
        settings = book.archive.read(book.parser.workbook_part_name)
        self._is_uncalculated = _UNCALCULATED.search(settings) is not None

    def cells(self) -> Iterator[StoredCell]:
        """Those that hold something. A formula gives its saved result."""
        row = 0
        for element in self._elements(self._part):
            if element.tag in (_ROW, _COLUMN) and element.get("hidden") in ("1", "true"):
                self.has_hidden = True
            if element.tag == _MERGED:
                self.merged.append(range_boundaries(element.get("ref")))
            elif element.tag == _ROW:
                # A row or cell without a reference follows the one before.
                row, column = int(float(element.get("r", row + 1))), 0
                for cell in element:
                    reference = cell.get("r")
                    column = coordinate_to_tuple(reference)[1] if reference else column + 1
                    if len(cell) and (stored := self._stored(cell, row, column)):
                        yield stored
                element.clear()

    def _stored(self, cell: Any, row: int, column: int) -> StoredCell | None:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        number_format = self._formats.get(cell.get("s", "0"), "General")
        value: Any
        if kind == "inlineStr":
            value = "".join(map(_text_in, cell.findall(_INLINE)))
        elif kind == "str" and text is not None:  # An empty text is a result too.
            value = _unescaped(text)
        elif not text:
            value = None
        elif kind == "n":
            value = self._number(text, number_format)
        elif kind == "s":
            value = self._strings[int(text)]
        elif kind == "b":
            value = bool(int(text))
        elif kind == "d":
            value = from_ISO8601(text)
        else:
            raise self._cell_error(row, column, f"it shows the error {text}; correct it")
        # A library that cannot calculate stores nothing or 0, and asks the spreadsheet to do it.
        lacks_result = value is None or (self._is_uncalculated and text == "0" and kind == "n")
        if lacks_result and cell.find(_FORMULA) is not None:
            advice = "open the workbook in a spreadsheet, recalculate it and save it"
            raise self._cell_error(row, column, f"the formula has no saved result; {advice}")
        return None if value in (None, "") else StoredCell(row, column, value, number_format)

    def _number(self, text: str, number_format: str) -> Any:
        """Only its format tells a date or a time from a number."""
        number = int(text) if text.lstrip("-").isdecimal() else float(text)
        if number_format != "General" and is_date_format(number_format):
            with contextlib.suppress(OverflowError, ValueError):
                return from_excel(number, self._book.wb.epoch, is_timedelta_format(number_format))
        return number

    def _cell_error(self, row: int, column: int, reason: str) -> InputError:
        return InputError(f"{self._name}, cell {get_column_letter(column)}{row}: {reason}")

    def _shared_strings(self) -> list[str]:
        strings = []
        if listed := self._book.package.find(SHARED_STRINGS):
            for element in self._elements(listed.PartName.removeprefix("/")):
                if element.tag == _SHARED:
                    strings.append(_text_in(element))
                    element.clear()
        return strings

    def _number_formats(self) -> dict[str, str]:
        """By the number of a cell's style."""
        if ARC_STYLE not in self._book.valid_files:
            return {}
        *_, styles = self._elements(ARC_STYLE)
        codes = _LOCALE_FORMATS | BUILTIN_FORMATS
        for custom in styles.iterfind("{*}numFmts/*"):
            codes[int(custom.get("numFmtId"))] = custom.get("formatCode")
        used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/*"))
        return {str(at): codes.get(code) or "General" for at, code in enumerate(used)}

    def _elements(self, part: str) -> Iterator[Any]:
        """Each comes when it has been read to its end, so the root is the last."""
        with self._book.archive.open(part) as source:
            for _, element in iterparse(source):
                yield element


def _text_in(string: Any) -> str:
    """A string is one text, or runs of text in different fonts."""
    texts = [string.findtext(_TEXT), *(run.findtext(_TEXT) for run in string.findall(_RUN))]
    return "".join(map(_unescaped, filter(None, texts)))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text
