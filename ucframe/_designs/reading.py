"""Gives the columns of a table their meaning as conditions."""

import re
from pathlib import Path

import attrs

from ucframe._designs.conditions import NAME_COLUMN, WEIGHT_COLUMN, ConditionRows, of_rows
from ucframe._errors import InputError, TooLargeError
from ucframe._io import dialect, formats, titles
from ucframe._io.dialect import CsvRecord, TableKind
from ucframe._io.table import InputTable
from ucframe._io.text import InputFile, input_name, note_line, open_input, shown
from ucframe._io.titles import OPENING_ROWS, TITLE_LINES, Cells, Verdict
from ucframe._runtime.options import option

# Room for tens of thousands of sentences as stimuli. A larger file is no table of conditions.
# The cells have the same limit, since those that a short row leaves out count too.
MAX_TABLE_CHARACTERS = 1 << 23

# The space matters: #ff0000 is a colour, and #### a mask. "% correct" is a name.
_REMARK = re.compile(rf"\s*+(?:(?:#+|//) +\w|{dialect.MARKDOWN})")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?")
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def read_conditions(
    path: str | Path,
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> ConditionRows:
    """Without a header, a single column holds names, and several are called column1 and so on."""
    name = input_name(path)
    with open_input(path) as stream:
        file = InputFile(stream, name, encoding, MAX_TABLE_CHARACTERS)
        formats.recognise(file, "conditions")
        kind = TableKind(
            names_columns=_names_a_known_column,
            comment=_REMARK,
            keeps_lone_column=True,
            keeps_accents=file.is_workbook,
        )
        table = InputTable(file, kind, delimiter)
        records = list(table.records())
    rows = [record for record in records if not record.comment]
    if not rows:
        raise InputError(f"{name} is empty")
    _refuse_split_sentences(table, rows, header)
    opening = [(number, cells[: _width(cells)]) for number, cells, _ in rows[:OPENING_ROWS]]
    names, start = titles.split_header(opening, name, header, _ConditionEvidence(name, opening))
    first = rows[start - 1] if names else _made_header(rows[start:])
    body = _body(table, records, first, after=first.number if names else rows[start].number - 1)
    columns = _named_columns(name, first, body)
    if len(body) * len(first.cells) > MAX_TABLE_CHARACTERS:
        raise TooLargeError(f"{name} is past the limit of {MAX_TABLE_CHARACTERS:,} cells")
    if table.delimiter != "," and not file.is_workbook:
        _use_decimal_points(name, first, body)
    placed = [
        (f"{name}, line {row.number}", [_cell(row, at) or None for at in columns])
        for row in _without_total(name, body, columns)
    ]
    return of_rows(name, [first.cells[at] for at in columns], placed)


@attrs.frozen
class _ConditionEvidence:
    name: str
    opening: list[tuple[int, list[str]]]
    row: str = "a condition"

    def is_data(self, index: int) -> bool | None:
        _, cells = self.opening[index]
        below = [later for _, later in self.opening[index + 1 : index + 1 + TITLE_LINES]]
        if _names_a_known_column(cells):
            return True
        # In a single column, `condition` may be a word among the stimuli, but not below prose.
        if len(cells) == 1 and " " in cells[0] and any(map(_names_a_known_column, below[:3])):
            return False
        if below and _groups_columns(cells, *below):
            return False
        return None if any(len(later) > len(cells) for later in below) else True

    def is_clear_header(self, cells: Cells, index: int) -> bool:
        return _names_a_known_column(cells) and len(cells) > len(self.opening[index][1])

    def as_header(self, index: int) -> Verdict:
        number, cells = self.opening[index]
        place = f"{self.name}, line {number}"
        if _names_a_known_column(cells):
            return "header"
        if {NAME_COLUMN, WEIGHT_COLUMN} <= set(cells[0].lower().split()):
            raise InputError(f"{place}: put commas or tabs between columns, not spaces")
        if not any(map(_NUMBER.fullmatch, cells)):
            return "likely header"
        if len(cells) == 1:
            return "unclear"
        raise InputError(
            f"{place}: {shown(*cells)} is no header; add a row that names the columns, such as"
            f" {NAME_COLUMN} and {WEIGHT_COLUMN}, or if it is one, give {option('header', True)}"
        )


def _names_a_known_column(cells: Cells) -> bool:
    return any(cell.lower() in (NAME_COLUMN, WEIGHT_COLUMN) for cell in cells)


def _groups_columns(cells: Cells, header: Cells, *body: Cells) -> bool:
    """Whether `cells` are the upper row of a header that has two."""
    if len(set(cells)) < len(cells):  # A merged cell stands above each column of its group.
        return _names_a_known_column(header)
    names = [cell.lower() for cell in header]
    if NAME_COLUMN not in names or WEIGHT_COLUMN not in names:
        return False
    # Both words might be stimuli, but not with numbers below the second.
    at = names.index(WEIGHT_COLUMN)
    return bool(body) and all(_NUMBER.fullmatch(row[at]) for row in body if at < len(row))


def _width(cells: list[str]) -> int:
    """How many cells there are, up to the last one that is filled."""
    return len(cells) if cells[-1] else max(at for at, cell in enumerate(cells, 1) if cell)


def _cell(row: CsvRecord, at: int) -> str:
    return row.cells[at] if at < len(row.cells) else ""


def _refuse_split_sentences(table: InputTable, rows: list[CsvRecord], header: bool | None) -> None:
    """One column of sentences looks like a title above a table with a space after each comma."""
    top = [row.cells for row in rows[:TITLE_LINES]]
    if table.stated_delimiter or table.delimiter != "," or any(map(_names_a_known_column, top)):
        return
    several = [cells for cells in top if _width(cells) > 1]
    has_no_header_as_wide = header is False or _width(top[0]) == 1
    has_phrases = 2 * sum(" " in "".join(cells) for cells in several) > len(several)
    is_spaced = not re.search(r',(?! [^"])', "\n".join(dialect.sample_lines(table.lines)))
    if has_no_header_as_wide and has_phrases and is_spaced:
        raise InputError(
            f"{table.name}: cannot tell whether the commas in {shown(*several[0])} separate"
            f" columns; if they do, give {option('delimiter', 'comma')}, and if not, put each"
            f" line in double quotes or give {option('delimiter', 'tab')}"
        )


def _made_header(rows: list[CsvRecord]) -> CsvRecord:
    filled = {at for row in rows for at, cell in enumerate(row.cells) if cell}
    names = [""] * (max(filled) + 1)
    for at in filled:
        names[at] = NAME_COLUMN if len(filled) == 1 else f"column{at + 1}"
    return CsvRecord(rows[0].number, names)


def _body(
    table: InputTable, records: list[CsvRecord], first: CsvRecord, after: int
) -> list[CsvRecord]:
    """The rows of data below line `after`. A comment that fills every column is one of them."""
    width, body, repeats = _width(first.cells), list[CsvRecord](), list[CsvRecord]()
    for row in records:
        if row.comment:
            is_prose = f"{table.delimiter} " in row.comment or "---" in row.comment
            if row.number <= after or is_prose or not 1 < _width(row.cells) == width:
                note_line(
                    table.name, row.number, f"skipped the comment {shown(row.comment.strip())}"
                )
                continue
            message = "fills every column, so it is a condition; remove it if it is a comment"
            note_line(table.name, row.number, f"{shown(*row.cells)} {message}")
        if row.number > after:
            (repeats if width > 1 and row.cells == first.cells else body).append(row)
    if repeats:
        titles.note_repeated_header(table.name, repeats[0].number)
    return body


def _named_columns(name: str, first: CsvRecord, body: list[CsvRecord]) -> list[int]:
    names, unnamed = first.cells, set()
    for number, cells, _ in body:
        if _width(cells) > len(names):
            raise InputError(
                f"{name}, line {number}: {_width(cells)} cells, but the header has {len(names)};"
                " name each column, and quote a cell that holds the delimiter"
            )
        unnamed |= {at for at, cell in enumerate(cells) if cell and not names[at]}
    for at in sorted(unnamed):
        note_line(name, first.number, f"left out column {at + 1}, which has no name")
    return [at for at, title in enumerate(names) if title]


def _use_decimal_points(name: str, first: CsvRecord, body: list[CsvRecord]) -> None:
    """The output has commas between cells, and PsychoPy then needs points in numbers."""
    for at, title in enumerate(first.cells):
        filled = [row.cells for row in body if _cell(row, at)]
        is_carried = title and not _names_a_known_column([title])
        if not is_carried or not all(_NUMBER.fullmatch(cells[at]) for cells in filled):
            continue
        if any("," in cells[at] and not _LIKE_THOUSANDS.fullmatch(cells[at]) for cells in filled):
            message = f"took the commas under {shown(title)} for decimal points"
            note_line(
                name, first.number, f"{message}; they stay in a file with commas between cells"
            )
            for cells in filled:
                cells[at] = cells[at].replace(",", ".")


def _without_total(name: str, body: list[CsvRecord], columns: list[int]) -> list[CsvRecord]:
    """Drop a last row that has the name of a total, and otherwise only sums of its columns."""
    filled = [at for at in columns if body and _cell(body[-1], at)]
    if len(body) < 3 or len(filled) < 2 or not titles.is_total_name(body[-1].cells[filled[0]]):
        return body
    for at in filled[1:]:
        *above, last = (_cell(row, at) or "0" for row in body)
        if not all(cell.isdecimal() and len(cell) < 19 for cell in [*above, last]):
            return body
        if sum(map(int, above)) != int(last):
            return body
    is_left_out = titles.note_total(f"{name}, line {body[-1].number}", body[-1].cells[filled[0]])
    return body[:-1] if is_left_out else body
