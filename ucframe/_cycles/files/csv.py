"""Reads cycles from CSV with a `symbol` column, and perhaps `sample` and `position`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._family.symbols import Labels
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.csv_text import unprotect
from ucframe._io.quotes import QuoteError, split_record
from ucframe._io.text import shown, split_lines
from ucframe._io.titles import count_titles

# A header is looked for in this many lines, none longer than a header could be.
_HEADER_LINES, _HEADER_CHARACTERS = 50, 10_000
# Rows read at a time: enough to hide NumPy's calls, and few enough to stay in cache.
_ROWS = 1 << 13
# What a spreadsheet saves for a formula that failed, such as #N/A, #DIV/0! and #NAME?.
_FAILED_FORMULA = re.compile(r"#(?:N/A|[A-Z/0]{3,}[!?])")
# A spreadsheet may add decimals, or group the thousands.
_SPELLED_NUMBER = re.compile(r"(\d{1,9}(?:[,.' \xa0]\d{3}){0,3})(?:[.,]0{1,2})?")


class _Rows(NamedTuple):
    lines: Sequence[int]
    samples: NDArray[np.int64]
    positions: NDArray[np.int64]
    symbols: list[str]


class Layout:
    """Where a file has its columns. Without one for samples, all rows are of sample 0."""

    def __init__(self, name: str, header_line: int, columns: list[str], delimiter: str) -> None:
        self.name, self.header_line = name, header_line
        self.has_positions = "position" in columns
        self._delimiter, self._width = delimiter, len(columns)
        self._symbol = columns.index("symbol")
        self._sample = columns.index("sample") if "sample" in columns else None
        self._position = columns.index("position") if self.has_positions else None

    def split_plain(self, batch: list[str], first_line: int) -> _Rows | None:
        """Rows as `run` writes them, many times faster than `parse`; None for any others."""
        if (self._sample, self._position, self._symbol) != (0, 1, 2):
            return None
        text = self._delimiter.join(batch)
        if any(mark in text for mark in "\"'-# \t\xa0"):
            return None
        cells = text.split(self._delimiter)
        if len(cells) != 3 * len(batch) or "" in (symbols := cells[2::3]):
            return None
        try:
            samples, positions = (np.array(cells[i::3], np.int64) for i in (0, 1))
        except (ValueError, OverflowError):
            return None
        return _Rows(range(first_line, first_line + len(batch)), samples, positions, symbols)

    def parse(self, batch: list[str], first_line: int, vocabulary: Vocabulary) -> _Rows:
        lines, samples, positions, symbols = [], [], [], []
        numbered = enumerate(batch, first_line)
        following = (text for _, text in numbered)
        for line, text in numbered:
            try:
                row = split_record(text, self._delimiter, following)
                if not any(row) or self._is_comment(row):
                    continue
                samples.append(_whole_number(row, self._sample))
                positions.append(_whole_number(row, self._position))
                symbols.append(_symbol(row[self._symbol], vocabulary))
            except (IndexError, ValueError) as error:
                cause = "the row has too few cells" if isinstance(error, IndexError) else error
                raise InputError(f"{self.name}, line {line}: {cause}") from None
            lines.append(line)
        return _Rows(lines, np.array(samples, np.int64), np.array(positions, np.int64), symbols)

    def _is_comment(self, row: list[str]) -> bool:
        """A full row that starts like #DIV/0! or #### is a broken one, and a symbol may be #."""
        if self._symbol == 0 or not row[0].startswith("#"):
            return False
        return " " in row[0] or len(row) < self._width or not row[self._symbol]


def find_header(opening: str, name: str) -> Layout | None:
    """None if this is no such CSV."""
    lines = []
    for number, line in enumerate(opening.split("\n", _HEADER_LINES)[:_HEADER_LINES], 1):
        if not line.strip(",;\t| ") or line.lstrip().startswith("#"):
            continue
        lines.append((number, line))
        if layout := _as_header(line, name, number):
            count_titles(lines, name, lambda above: True, most=_HEADER_LINES)
            return layout
    return None


def read_rows(
    blocks: Iterable[str], layout: Layout, vocabulary: Vocabulary, *, from_zero: bool
) -> Iterator[tuple[int, Labels]]:
    """Chunks of symbols, each with the number that the file gives its sample."""
    lines = islice(split_lines(blocks), layout.header_line, None)
    first_line = layout.header_line + 1
    last_sample = last_position = -1
    while batch := list(islice(lines, _ROWS)):
        rows = layout.split_plain(batch, first_line) or layout.parse(batch, first_line, vocabulary)
        first_line += len(batch)
        if not rows.symbols:
            continue
        begins = np.diff(rows.samples, prepend=last_sample) != 0
        if layout.has_positions:
            expected = np.concatenate([[last_position], rows.positions[:-1]]) + 1
            expected[begins] = 0 if from_zero else rows.positions[begins]
            _require_positions(layout.name, rows, expected)
        last_sample, last_position = int(rows.samples[-1]), int(rows.positions[-1])
        cuts = np.flatnonzero(begins[1:]) + 1
        parts = np.split(vocabulary.of_names(rows.symbols), cuts)
        yield from zip(rows.samples[[0, *cuts]].tolist(), parts, strict=True)


def _as_header(line: str, name: str, number: int) -> Layout | None:
    if len(line) >= _HEADER_CHARACTERS or "symbol" not in line.lower():
        return None
    for delimiter in ",;\t|":
        try:
            columns = split_record(line.lower(), delimiter)
        except QuoteError:
            continue
        if "symbol" in columns and ("sample" in columns or "position" in columns):
            return Layout(name, number, columns, delimiter)
    return None


def _require_positions(name: str, rows: _Rows, expected: NDArray[np.int64]) -> None:
    is_wrong = rows.positions != expected
    if not is_wrong.any():
        return
    row = int(is_wrong.argmax())
    found, wanted = rows.positions[row], expected[row]
    if found < wanted:
        advice = "a row comes twice, or the rows are out of order; sort them by sample and position"
    elif wanted == 0:
        advice = "a row is missing, or the positions do not count from 0"
    else:
        advice = "a row is missing, or the rows are out of order"
    raise InputError(
        f"{name}, line {rows.lines[row]}: position {found} stands where {wanted} should: {advice}"
    )


def _symbol(cell: str, vocabulary: Vocabulary) -> str:
    if not cell:
        raise ValueError("the row has no symbol")
    if cell not in vocabulary and _FAILED_FORMULA.fullmatch(cell):
        raise ValueError(f"the symbol {shown(cell)} is a spreadsheet's error; see --alphabet")
    return unprotect(cell)


def _whole_number(row: list[str], column: int | None) -> int:
    if column is None:
        return 0
    cell = row[column]
    if cell.isdecimal() and len(cell) < 19:  # Any 18 digits fit in 64 bits.
        return int(cell)
    if not (match := _SPELLED_NUMBER.fullmatch(cell)):
        raise ValueError(f"a sample or position must be a whole number, not {shown(cell)}")
    return int(re.sub(r"\D", "", match[1]))
