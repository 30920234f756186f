"""Reads cycles from a table with a `symbol` column, and perhaps `sample` and `position`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._family.symbols import Labels
from ucframe._family.vocabulary import Vocabulary
from ucframe._io import dialect, titles
from ucframe._io.csv_writer import unprotect
from ucframe._io.dialect import TableKind
from ucframe._io.lines import Line, LineBlock
from ucframe._io.notes import note_lines
from ucframe._io.table import table_line_blocks
from ucframe._io.text import InputFile, shown
from ucframe._runtime.options import option

# A header is looked for in this many lines, none longer than a header could be.
_HEADER_LINES, _HEADER_CHARACTERS = 50, 10_000
# What a spreadsheet saves for a formula that failed, such as #N/A, #DIV/0! and #NAME?.
_FAILED_FORMULA = re.compile(r"#(?:N/A|[A-Z/0]{3,}[!?])")
# A spreadsheet may add decimals, or group the thousands.
_SPELLED_NUMBER = re.compile(r"(\d{1,9}(?:[,.' \xa0]\d{3}){0,3})(?:[.,]0{1,2})?")


class _SymbolRows(NamedTuple):
    lines: Sequence[int]
    samples: NDArray[np.int64]
    positions: NDArray[np.int64]
    symbols: list[str]


def _names_columns(cells: Sequence[str]) -> bool:
    names = {cell.lower() for cell in cells}
    return "symbol" in names and not names.isdisjoint(("sample", "position"))


_CYCLE_TABLE = TableKind(names_columns=_names_columns, keeps_lone_column=True)


class _Columns:
    """Where a file has its columns. Without one for samples, all rows are of sample 0."""

    def __init__(self, name: str, names: list[str], delimiter: str, verbatim: bool) -> None:
        self.name, self._names, self._delimiter, self._verbatim = name, names, delimiter, verbatim
        columns = [each.lower() for each in names]
        self.has_positions = "position" in columns
        self._symbol = columns.index("symbol")
        self._sample = columns.index("sample") if "sample" in columns else None
        self._position = columns.index("position") if self.has_positions else None
        self._is_repeated = False

    def split_plain(self, line_block: LineBlock) -> _SymbolRows | None:
        """Rows as `run` writes them, many times faster than `parse`; None for any others."""
        if (self._sample, self._position, self._symbol) != (0, 1, 2):
            return None
        first_line, text = line_block
        if any(character in text for character in "\"'-# \t\xa0" if character != self._delimiter):
            return None
        cells = text[:-1].replace("\n", self._delimiter).split(self._delimiter)
        if len(cells) != 3 * text.count("\n") or "" in (symbols := cells[2::3]):
            return None
        try:
            samples, positions = (np.array(cells[i::3], np.int64) for i in (0, 1))
        except (ValueError, OverflowError):
            return None
        return _SymbolRows(
            range(first_line, first_line + len(symbols)), samples, positions, symbols
        )

    def parse(self, line_block: LineBlock, vocabulary: Vocabulary) -> _SymbolRows:
        lines, samples, positions, symbols = [], [], [], []
        verbatim = self._verbatim
        records = dialect.records_of(
            line_block.lines(), self.name, self._delimiter, verbatim=verbatim
        )
        for line, row, comment in records:
            if not any(row) or (comment and not self._is_full(row)):
                continue
            if row == self._names and not verbatim:
                if not self._is_repeated:
                    titles.note_repeated_header(self.name, line)
                self._is_repeated = True
                continue
            try:
                samples.append(_whole_number(row, self._sample))
                positions.append(_whole_number(row, self._position))
                symbols.append(_symbol(row[self._symbol], vocabulary, verbatim))
            except (IndexError, ValueError) as error:
                cause = "the row has too few cells" if isinstance(error, IndexError) else error
                raise InputError(f"{self.name}, line {line}: {cause}") from None
            lines.append(line)
        return _SymbolRows(
            lines, np.array(samples, np.int64), np.array(positions, np.int64), symbols
        )

    def _is_full(self, row: list[str]) -> bool:
        """A full row that starts like #DIV/0! or #### is a broken one, and a symbol may be #."""
        if self._symbol == 0:
            return len(row) > 1
        return " " not in row[0] and len(row) >= len(self._names) and row[self._symbol] != ""


def read_table(
    file: InputFile, vocabulary: Vocabulary, *, from_zero: bool, verbatim: bool | None
) -> Iterator[tuple[int, Labels]] | None:
    """Chunks of symbols, each with the number that the file gives its sample.

    Gives None, and leaves the file unread, if it is text without the header of such a table.
    """
    kind = attrs.evolve(_CYCLE_TABLE, verbatim=bool(verbatim))
    line_blocks, stated = table_line_blocks(file, kind)
    top: Iterator[Line]
    # Text is judged by its first block, so that it can still be read from the start.
    if file.is_workbook:
        held = list(line_blocks)
        line_blocks, top = iter(held), chain.from_iterable(map(LineBlock.lines, held))
    else:
        top = enumerate(file.opening.split("\n", _HEADER_LINES), 1)
    short = [line for line in islice(top, _HEADER_LINES) if len(line[1]) < _HEADER_CHARACTERS]
    if any("symbol" in text.lower() for _, text in short):
        short = [line for line in short if not dialect.EXCEL_HINT.fullmatch(line[1])]
        sample = dialect.sample_lines(short, verbatim=kind.verbatim)
        delimiter = stated or dialect.find_delimiter(sample, kind) or ","
        rows = [(n, dialect.split_leniently(t, delimiter)) for n, t in short if t in sample]
        for index, (number, cells) in enumerate(rows):
            if _names_columns(cells):
                if index and verbatim:
                    raise InputError(
                        f"{file.name}, line {number}: with {option('verbatim', True)},"
                        " nothing may stand above the header"
                    )
                titles.count_titles(rows, file.name, lambda _: True, most=index, verbatim=verbatim)
                columns = _Columns(file.name, cells, delimiter, kind.verbatim)
                return _chunks(_after_line(number, line_blocks), columns, vocabulary, from_zero)
    if file.is_workbook:
        raise InputError(f"{file.name} has no header with `symbol`, and `sample` or `position`")
    return None


def _after_line(number: int, line_blocks: Iterable[LineBlock]) -> Iterator[LineBlock]:
    for first_line, text in line_blocks:
        skipped = max(0, number + 1 - first_line)
        if rest := text.split("\n", skipped)[-1]:
            yield LineBlock(first_line + skipped, rest)


def _chunks(
    line_blocks: Iterable[LineBlock], columns: _Columns, vocabulary: Vocabulary, from_zero: bool
) -> Iterator[tuple[int, Labels]]:
    last_sample = last_position = -1
    origin = None  # The position at which a sample must begin, if one is required.
    for line_block in line_blocks:
        rows = columns.split_plain(line_block) or columns.parse(line_block, vocabulary)
        if not rows.symbols:
            continue
        begins = np.diff(rows.samples, prepend=last_sample) != 0
        if columns.has_positions:
            expected = np.concatenate([[last_position], rows.positions[:-1]]) + 1
            if from_zero and origin is None:
                origin = 1 if rows.positions[0] == 1 else 0
                if origin:
                    message = "the file counts positions from 1, but those given here count from 0"
                    note_lines(columns.name, rows.lines[:1], message)
            expected[begins] = rows.positions[begins] if origin is None else origin
            _require_positions(columns.name, rows, expected)
        last_sample, last_position = int(rows.samples[-1]), int(rows.positions[-1])
        cuts = np.flatnonzero(begins[1:]) + 1
        parts = np.split(vocabulary.of_names(rows.symbols), cuts)
        yield from zip(rows.samples[[0, *cuts]].tolist(), parts, strict=True)


def _require_positions(name: str, rows: _SymbolRows, expected: NDArray[np.int64]) -> None:
    is_wrong = rows.positions != expected
    if not is_wrong.any():
        return
    row = int(is_wrong.argmax())
    found, wanted = rows.positions[row], expected[row]
    if found < wanted:
        advice = "a row comes twice, or the rows are out of order; sort them by sample and position"
    elif wanted == 0:
        advice = "a row is missing, or the positions count from neither 0 nor 1"
    else:
        advice = "a row is missing, or the rows are out of order"
    raise InputError(
        f"{name}, line {rows.lines[row]}: position {found} stands where {wanted} should: {advice}"
    )


def _symbol(cell: str, vocabulary: Vocabulary, verbatim: bool) -> str:
    if not cell:
        raise ValueError("the row has no symbol")
    if verbatim:
        return cell
    if cell not in vocabulary and _FAILED_FORMULA.fullmatch(cell):
        advice = (
            f"if it is a symbol, name it in {option('alphabet')} or give {option('verbatim', True)}"
        )
        raise ValueError(f"the symbol {shown(cell)} is a spreadsheet's error; {advice}")
    return unprotect(cell)


def _whole_number(row: list[str], column: int | None) -> int:
    if column is None:
        return 0
    cell = row[column]
    if cell.isdecimal() and len(cell) <= 19 and int(cell) < 1 << 63:
        return int(cell)
    if not (match := _SPELLED_NUMBER.fullmatch(cell)):
        raise ValueError(f"a sample or position must be a whole number, not {shown(cell)}")
    return int(re.sub(r"\D", "", match[1]))
