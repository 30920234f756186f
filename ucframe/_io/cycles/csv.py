"""Reads cycles from CSV with a `symbol` column, and perhaps `sample` and `position`."""

import csv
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
from ucframe._io.text import split_lines

_HEADER_LINES, _HEADER_CHARACTERS = 50, 10_000
_ROWS = 1 << 13


def find_header(opening: str) -> tuple[int, str] | None:
    """How many lines stand above the header, and the delimiter; None if this is no such CSV."""
    for index, line in enumerate(opening.split("\n", _HEADER_LINES)[:_HEADER_LINES]):
        for delimiter in ",;\t|" * (len(line) < _HEADER_CHARACTERS):
            cells = set(_column_names(line, delimiter))
            if "symbol" in cells and cells & {"sample", "position"} and line.lstrip()[0] != "#":
                return index, delimiter
    return None


def read_rows(
    blocks: Iterable[str], name: str, header: tuple[int, str], vocabulary: Vocabulary
) -> Iterator[tuple[int, Labels]]:
    """Chunks of symbols, each with the number of its sample."""
    skipped, delimiter = header
    lines = islice(split_lines(blocks), skipped, None)
    layout = _Layout(name, next(lines), delimiter)
    first_line, sample = skipped + 2, -1
    last_key = last_position = -1
    while batch := list(islice(lines, _ROWS)):
        rows = layout.split_plain(batch, first_line) or layout.parse(batch, first_line)
        first_line += len(batch)
        if not rows.symbols:
            continue
        begins = np.diff(rows.samples, prepend=last_key) != 0
        backwards = (np.diff(rows.positions, prepend=last_position) <= 0) & ~begins
        if backwards.any():
            raise InputError(
                f"{name}, line {rows.lines[backwards.argmax()]}: the rows are out of order;"
                " sort them by sample and position"
            )
        last_key, last_position = int(rows.samples[-1]), int(rows.positions[-1])
        parts = np.split(vocabulary.of_names(rows.symbols), np.flatnonzero(begins))
        yield from ((sample + i, part) for i, part in enumerate(parts) if len(part))
        sample += len(parts) - 1


class _Rows(NamedTuple):
    lines: Sequence[int]
    samples: NDArray[np.int64]
    positions: NDArray[np.int64]
    symbols: list[str]


class _Layout:
    """Without a column for them, all rows are of sample 0, and in order."""

    def __init__(self, name: str, header: str, delimiter: str) -> None:
        self._name, self._delimiter = name, delimiter
        columns = _column_names(header, delimiter)
        self._symbol = columns.index("symbol")
        self._sample = columns.index("sample") if "sample" in columns else None
        self._position = columns.index("position") if "position" in columns else None

    def split_plain(self, batch: list[str], first_line: int) -> _Rows | None:
        """Rows as `run` writes them, many times faster than `parse`; None for any others."""
        if (self._sample, self._position, self._symbol) != (0, 1, 2):
            return None
        text = self._delimiter.join(batch)
        if any(mark in text for mark in "\"'-# \t\xa0"):
            return None
        cells = text.split(self._delimiter)
        if len(cells) != 3 * len(batch):
            return None
        try:
            samples, positions = (np.array(cells[i::3], np.int64) for i in (0, 1))
        except (ValueError, OverflowError):
            return None
        return _Rows(range(first_line, first_line + len(batch)), samples, positions, cells[2::3])

    def parse(self, batch: list[str], first_line: int) -> _Rows:
        reader = csv.reader(batch, delimiter=self._delimiter, skipinitialspace=True)
        lines, samples, positions, symbols = [], [], [], []
        try:
            for row in reader:
                if not "".join(row).strip() or (self._symbol and row[0].startswith("#")):
                    continue
                line = first_line + reader.line_num - 1
                lines.append(line)
                samples.append(0 if self._sample is None else _whole_number(row[self._sample]))
                positions.append(
                    line if self._position is None else _whole_number(row[self._position])
                )
                symbols.append(unprotect(row[self._symbol].strip()))
        except (IndexError, ValueError, csv.Error) as error:
            cause = "the row has too few cells" if isinstance(error, IndexError) else error
            line = first_line + reader.line_num - 1
            raise InputError(f"{self._name}, line {line}: {cause}") from None
        return _Rows(lines, np.array(samples, np.int64), np.array(positions, np.int64), symbols)


def _column_names(header: str, delimiter: str) -> list[str]:
    return [cell.strip(' "\xa0').lower() for cell in header.split(delimiter)]


def _whole_number(cell: str) -> int:
    if cell.isdecimal() and len(cell) < 19:
        return int(cell)
    # A spreadsheet may add decimals, or group the thousands.
    match = re.fullmatch(r"(\d{1,9}(?:[,.' \xa0]\d{3}){0,3})(?:[.,]0{1,2})?", cell.strip())
    if not match:
        raise ValueError(f"a sample or position must be a whole number, not {cell[:40]!r}")
    return int(re.sub(r"\D", "", match[1]))
