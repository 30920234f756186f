"""The one reader of tables, for text and workbooks. docs/input-files.md states its rules.

    bytes -> lines (`text`, `workbook`) -> cells (`dialect`) -> titles and header (`titles`)

A feature describes its `TableKind`, and gives meaning to the columns.
"""

from collections.abc import Iterator
from functools import cached_property

import attrs

from ucframe._io import dialect
from ucframe._io.cells import Row, Rows
from ucframe._io.dialect import CsvRecord, MultilineRow, TableKind
from ucframe._io.lines import LineBlock, Lines, collect_lines, line_blocks_of
from ucframe._io.notes import note_lines
from ucframe._io.splitting import split_rows
from ucframe._io.text import InputFile
from ucframe._io.workbook import Sheet


class InputTable:
    """A file as lines, as records, or as arrays of cells. Each is made when first asked for."""

    def __init__(self, file: InputFile, kind: TableKind, delimiter: str | None = None) -> None:
        self.name, self.kind, self._file = file.name, kind, file
        self.verbatim = kind.verbatim
        self._user_delimiter = None if delimiter is None else dialect.checked_delimiter(delimiter)

    @cached_property
    def lines(self) -> Lines:
        """The whole text, without Excel's `sep=` line."""
        return self._text[0]

    @cached_property
    def sheet(self) -> Sheet | None:
        """The cells behind the lines, if the file is a workbook."""
        return Sheet(self._file, verbatim=self.verbatim) if self._file.is_workbook else None

    @property
    def stated_delimiter(self) -> str | None:
        """The one that the user gives, or else the file."""
        _, file_delimiter = self._text
        if self._file.is_workbook and file_delimiter:
            return file_delimiter
        return file_delimiter if self._user_delimiter is None else self._user_delimiter

    @property
    def delimiter(self) -> str:
        """A space stands for any run of white space, and "" for a cell to each character."""
        return self._dialect[1]

    def records(self) -> list[CsvRecord]:
        """The rows that hold something, comments included, as lists of strings."""
        lines, delimiter = self._dialect
        multiline_rows: list[MultilineRow] = []
        found = dialect.records_of(
            iter(lines),
            self.name,
            delimiter,
            self.kind.comment,
            verbatim=self.verbatim,
            multiline_rows=multiline_rows,
        )
        records = [record for record in found if any(record.cells)]
        self._note_multiline_rows(multiline_rows)
        return records

    @property
    def rows(self) -> Rows:
        """The rows without the comments, in a fraction of the time and memory of `records`."""
        return self._split[0]

    @property
    def comments(self) -> list[Row]:
        """What `rows` leaves out. Only the caller can tell whether one of them is data."""
        return self._split[1]

    @cached_property
    def _text(self) -> tuple[Lines, str | None]:
        if self.sheet:
            splits = not self.kind.keeps_lone_column
            line_blocks, workbook_delimiter = self.sheet.as_text(splits_one_column=splits)
        else:
            line_blocks, workbook_delimiter = line_blocks_of(self._file.all_blocks()), None
        lines = collect_lines(
            line_blocks, self.name, verbatim=self.verbatim or self.kind.keeps_accents
        )
        return lines, workbook_delimiter or dialect.take_excel_hint(lines)

    @cached_property
    def _dialect(self) -> tuple[Lines, str]:
        kind, lines, stated = self.kind, self.lines, self.stated_delimiter
        # Excel's sep= line may stand above a single column, whose cells are then the lines.
        is_only_a_hint = kind.splits_characters and self._user_delimiter is None
        if stated and (self._file.is_workbook or not is_only_a_hint):
            return lines, stated
        if stated == "" and kind.splits_characters:
            # A comma may then be a symbol, so only a column in quotes is unwrapped.
            sample = dialect.sample_lines(lines, verbatim=self.verbatim)
            if all(text.lstrip().startswith('"') for text in sample):
                lines = dialect.unwrap_single_column(lines, verbatim=self.verbatim)
            return lines, ""
        if not kind.keeps_lone_column:
            lines = dialect.unwrap_single_column(lines, verbatim=self.verbatim)
        sample = dialect.sample_lines(lines, kind.comment, verbatim=self.verbatim)
        kind = attrs.evolve(kind, delimiters=(stated or "") + kind.delimiters)
        if delimiter := dialect.find_delimiter(sample, kind):
            if not self.verbatim:
                dialect.require_whole_brackets(sample, delimiter, self.name)
            return lines, delimiter
        if kind.splits_characters:
            return lines, ""
        # A spreadsheet may have padded the single column with empty cells.
        padded = sum(text.rstrip().endswith(";") for text in sample)
        return lines, ";" if 2 * padded > len(sample) else ","

    @cached_property
    def _split(self) -> tuple[Rows, list[Row]]:
        lines, delimiter = self._dialect
        multiline_rows: list[MultilineRow] = []
        rows, comments = split_rows(
            lines, self.name, delimiter, verbatim=self.verbatim, multiline_rows=multiline_rows
        )
        self._note_multiline_rows(multiline_rows)
        return rows.without_margin(), comments

    def _note_multiline_rows(self, multiline_rows: list[MultilineRow]) -> None:
        if multiline_rows and not self.sheet:
            last_line = multiline_rows[0].last
            message = f"a cell in quotes runs on to line {last_line}, and takes in those rows"
            advice = 'if the quote is part of the text, write the cell as in """Stop now"'
            note_lines(self.name, [row.first for row in multiline_rows], message, advice)


def table_line_blocks(file: InputFile, kind: TableKind) -> tuple[Iterator[LineBlock], str | None]:
    """The lines of a table as they are read, and the delimiter if the format settles it."""
    if file.is_workbook:
        sheet = Sheet(file, verbatim=kind.verbatim)
        return sheet.as_text(splits_one_column=not kind.keeps_lone_column)
    return line_blocks_of(file.blocks()), None
