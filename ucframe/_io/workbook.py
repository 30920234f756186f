"""Reads the first visible sheet of an xlsx workbook, through openpyxl, as lines with tabs."""

import contextlib
import datetime
import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import islice, product
from typing import Any

from ucframe._errors import InputError, TooLargeError, UcframeError, give_note
from ucframe._io.lines import PASSAGE_CHARACTERS, Passage
from ucframe._io.quotes import quote
from ucframe._io.text import InputFile

# openpyxl reads about this much unpacked XML, or this many cells, in some seconds.
MAX_WORKBOOK_BYTES = 1 << 25
MAX_SHEET_CELLS = 500_000
# The format's own limit. Spreadsheets may store an empty last row, with nothing but a style.
_SHEET_ROWS = 1 << 20

# What openpyxl does not tell when it streams a sheet, which is its only way in bounded memory.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col)\s[^<>]*?hidden=["'](?:1|true)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")
_NEEDS_QUOTES = re.compile(r'^"|[\t\n]')

# A cell's row and column, from 1.
_Place = tuple[int, int]


def read_as_text(
    file: InputFile, *, splits_one_column: bool
) -> tuple[Iterator[Passage], str | None]:
    """A line for each row, and their delimiter. Empty columns are left out.

    With `splits_one_column`, the cells of a single column are lines with any delimiter.
    """
    texts = _read_texts(file.stream.read(MAX_WORKBOOK_BYTES + 1), file.name)
    numbers, columns = sorted({row for row, _ in texts}), sorted({at for _, at in texts})
    _require_few_cells(len(numbers) * len(columns), file.name)
    is_plain = splits_one_column and len(columns) == 1

    def spelled(text: str) -> str:
        needs_quotes = "\n" in text if is_plain else _NEEDS_QUOTES.search(text)
        return quote(text) if needs_quotes else text

    def passages() -> Iterator[Passage]:
        first, held, size = 1, list[str](), 0
        for row in numbers:
            # Lines keep the numbers of their rows, also after a gap or a cell of several lines.
            if held and (row != first + len(held) or "\n" in held[-1] or size > PASSAGE_CHARACTERS):
                yield Passage(first, "\n".join([*held, ""]))
                held, size = [], 0
            first = first if held else row
            held.append("\t".join(spelled(texts.get((row, at), "")) for at in columns))
            size += len(held[-1])
        yield Passage(first, "\n".join([*held, ""]))

    return passages(), None if is_plain else "\t"


def _read_texts(content: bytes, name: str) -> dict[_Place, str]:
    with _damage_named(name):
        uncalculated = _UNCALCULATED.search(_settings(content, name))
        sheets = _visible_sheets(content, name, results=True)
        with sheets[0]._get_source() as source:
            xml = source.read()
        cells = _cells(sheets[0], name)
        if _FORMULA.search(xml):
            entries = _cells(_visible_sheets(content, name, results=False)[0], name)
            for place, entry in entries.items():
                if entry.data_type == "f":
                    _require_result(cells[place], name, zero_is_none=bool(uncalculated))
        texts = {place: text for place, cell in cells.items() if (text := _text(cell, name))}
        _fill_merged(texts, _MERGED.findall(xml), name)
    if len(sheets) > 1:
        message = f"{name} has {len(sheets)} sheets; read the first, {sheets[0].title!r}"
        give_note(f"{message}; to read another, move it to the front")
    if _HIDDEN.search(xml):
        message = f"{name} has hidden rows or columns, which are read too; delete any to leave out"
        give_note(message)
    return texts


def _settings(content: bytes, name: str) -> bytes:
    """The workbook's own part, once the whole is known to be small enough."""
    import zipfile

    if len(content) <= MAX_WORKBOOK_BYTES:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = archive.infolist()
        if sum(part.file_size for part in parts) <= MAX_WORKBOOK_BYTES:
            return b"".join(archive.read(p) for p in parts if p.filename.endswith("workbook.xml"))
    raise TooLargeError(f"{name} unpacks past the limit of {MAX_WORKBOOK_BYTES:,} bytes")


def _visible_sheets(content: bytes, name: str, *, results: bool) -> list[Any]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError(
            f"{name} is a workbook, which needs openpyxl: install ucframe's `xlsx` extra, or save"
            " it as CSV"
        ) from None
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=results)
    return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _cells(sheet: Any, name: str) -> dict[_Place, Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # Some programs state a range that leaves cells out.
    cells: dict[_Place, Any] = {}
    seen = 0
    for row in filter(None, islice(sheet.iter_rows(), _SHEET_ROWS)):
        seen += len(row)
        _require_few_cells(seen, name)
        cells |= {(cell.row, cell.column): cell for cell in row if cell is not EMPTY_CELL}
    return cells


def _require_result(cell: Any, name: str, *, zero_is_none: bool) -> None:
    """A library that cannot calculate stores nothing or 0, and asks the spreadsheet to do it."""
    # A result that is empty text has the type "str".
    if (cell.value is None and cell.data_type != "str") or (zero_is_none and cell.value == 0):
        raise InputError(
            f"{name}, cell {cell.coordinate}: the formula has no saved result;"
            " open the workbook in a spreadsheet, recalculate it and save it"
        )


def _text(cell: Any, name: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        raise InputError(f"{name}, cell {cell.coordinate}: it shows the error {value}; correct it")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    if cell.data_type == "n":
        return _number(value, cell.number_format)
    text = _ESCAPED_CONTROL.sub(lambda escape: chr(int(escape[1], 16)), str(value))
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").strip()


def _number(value: float, style: str) -> str:
    """With the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3."""
    if style.endswith("0%"):
        return f"{100 * value:.15g}%"
    if isinstance(value, int):
        return str(value).zfill(len(style) if not style.strip("0") else 0)
    return f"{value:.15g}"


def _fill_merged(texts: dict[_Place, str], ranges: list[bytes], name: str) -> None:
    """Give a merged cell's text to each row and column that it covers, unless it is a title."""
    from openpyxl.utils import range_boundaries

    cells_in_row = Counter(row for row, _ in texts)
    rows, columns = sorted(cells_in_row), sorted({at for _, at in texts})
    covered = 0
    for reference in ranges:
        left, top, right, bottom = range_boundaries(reference.decode())
        its_rows = rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
        its_columns = columns[bisect_left(columns, left) : bisect_right(columns, right)]
        covered += max(len(its_rows), 1) * max(len(its_columns), 1)
        _require_few_cells(covered, name)
        stands_alone = len(its_rows) == 1 and cells_in_row[top] == 1
        if (top, left) in texts and not stands_alone:
            texts |= dict.fromkeys(product(its_rows, its_columns), texts[top, left])


def _require_few_cells(count: int, name: str) -> None:
    if count > MAX_SHEET_CELLS:
        raise TooLargeError(f"{name} is past the limit of {MAX_SHEET_CELLS:,} cells")


@contextlib.contextmanager
def _damage_named(name: str) -> Iterator[None]:
    """openpyxl fails on a damaged file in many ways, and warns of styles that do not matter."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (UcframeError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name} is no xlsx workbook, or is damaged; save it as CSV") from error
