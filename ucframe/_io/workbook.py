"""Reads the first sheet of an xlsx workbook as rows of text, through openpyxl."""

import contextlib
import datetime
import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ucframe._errors import InputError, Notice, TooLargeError, UcframeError

# openpyxl reads about this much unpacked XML, or this many cells, in some seconds.
MAX_WORKBOOK_BYTES = 1 << 25
MAX_SHEET_CELLS = 500_000
# The format's own limit. Spreadsheets may store an empty last row, with nothing but a style.
_SHEET_ROWS = 1 << 20

_ZIP_MAGIC = b"PK\x03\x04"


def is_workbook(stream: io.BufferedReader) -> bool:
    return stream.peek(len(_ZIP_MAGIC)).startswith(_ZIP_MAGIC)


def read_rows(stream: io.BufferedReader, name: str) -> list[tuple[int, list[str]]]:
    """The rows with their numbers, all equally long. A formula gives its saved result."""
    content = stream.read(MAX_WORKBOOK_BYTES + 1)
    with _damage_named(name):
        _require_small(content, name)
        sheets, results = _first_sheet(content, name, results=True)
        _, entries = _first_sheet(content, name, results=False)
    if len(sheets) > 1:
        message = f"{name} has {len(sheets)} sheets; read the first, {sheets[0]!r}"
        warnings.warn(message, Notice, stacklevel=2)
    for place, result in results.items():
        # A result that is empty text has the type "str"; a missing one has none.
        if result.value is None and result.data_type != "str" and entries[place].data_type == "f":
            raise InputError(
                f"{name}, cell {entries[place].coordinate}: the formula has no saved result;"
                " open the workbook in a spreadsheet and save it"
            )
    texts = {place: text for place, cell in results.items() if (text := _text(cell.value))}
    numbers, columns = sorted({row for row, _ in texts}), sorted({at for _, at in texts})
    _require_few_cells(len(numbers) * len(columns), name)
    return [(row, [texts.get((row, at), "") for at in columns]) for row in numbers]


def _first_sheet(
    content: bytes, name: str, *, results: bool
) -> tuple[list[str], dict[tuple[int, int], Any]]:
    """The names of all sheets, and the first one's cells by row and column."""
    try:
        from openpyxl import load_workbook
        from openpyxl.cell.read_only import EMPTY_CELL
    except ImportError:
        raise InputError(
            f"{name} is a workbook, which needs openpyxl: install ucframe's `xlsx` extra, or save"
            " it as CSV"
        ) from None
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=results)
    sheet = book.worksheets[0]
    sheet.reset_dimensions()  # Some programs state a range that leaves cells out.
    cells: dict[tuple[int, int], Any] = {}
    seen = 0
    for row in filter(None, islice(sheet.iter_rows(), _SHEET_ROWS)):
        seen += len(row)
        _require_few_cells(seen, name)
        cells |= {(cell.row, cell.column): cell for cell in row if cell is not EMPTY_CELL}
    return [each.title for each in book.worksheets], cells


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"  # All that a spreadsheet shows: 0.1 + 0.2 is 0.3.
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value).strip()


def _require_small(content: bytes, name: str) -> None:
    import zipfile

    size = len(content)
    if size <= MAX_WORKBOOK_BYTES:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    if size > MAX_WORKBOOK_BYTES:
        raise TooLargeError(f"{name} unpacks past the limit of {MAX_WORKBOOK_BYTES:,} bytes")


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
