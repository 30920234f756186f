"""Gives the columns of a table their meaning as conditions."""

import re
from itertools import pairwise
from pathlib import Path

import attrs

from ucframe._designs.conditions import LIKE_WEIGHT, NAME_COLUMN, WEIGHT_COLUMN, ConditionRows, Row
from ucframe._errors import InputError
from ucframe._io import dialect, formats, titles
from ucframe._io.dialect import CsvRecord, TableKind
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.table import InputTable
from ucframe._io.text import InputFile, input_name, open_input, shown
from ucframe._io.titles import OPENING_ROWS, TITLE_LINES, Cells, Verdict
from ucframe._runtime.checks import require_within
from ucframe._runtime.options import option

# Room for tens of thousands of sentences as stimuli. A larger file is no table of conditions.
# The cells have the same limit, since those that a short row leaves out count too.
MAX_TABLE_CHARACTERS = 1 << 23

# The space matters: #ff0000 is a colour, and #### a mask. "% correct" and "# of tones" are names.
_COMMENT = re.compile(rf"\s*+(?:(?!# of )(?:#+|//) +\w|{dialect.MARKDOWN})")
# Slashes may be a stimulus, as in `// left,f`, and `# 2,j` may be a numbered one.
_MAY_BE_A_NAME = re.compile(r"\s*+(?://|# \d)")
_LIKE_A_COMMENT = re.compile(r"(?!#[0-9a-f]{3,8}\Z)(?:#|//|%) ?[^\W\d]", re.IGNORECASE)
_LIKE_A_SUMMARY = re.compile(
    r"(?:sub-?|grand )?totals?\b|(?:sum|mean|average):?\Z|(?:notes?|source):", re.IGNORECASE
)
_LIKE_A_RULE = re.compile(r"[-=:|]{3,}")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?")
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def read_conditions(
    path: str | Path,
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    verbatim: bool = False,
) -> ConditionRows:
    """Without a header, a single column holds names, and several are called column1 and so on."""
    name = input_name(path)
    with open_input(path) as stream:
        file = InputFile(stream, name, encoding, MAX_TABLE_CHARACTERS)
        formats.recognise(file, "conditions", verbatim=verbatim)
        kind = TableKind(
            names_columns=_names_a_known_column,
            comment=_COMMENT,
            keeps_lone_column=True,
            keeps_accents=file.is_workbook,
            verbatim=verbatim,
        )
        table = InputTable(file, kind, delimiter)
        rows = _without_comments(table)
    _refuse_split_sentences(table, rows, header)
    opening = [(number, cells[: _width(cells)]) for number, cells, _ in rows[:OPENING_ROWS]]
    evidence = _ConditionEvidence(name, opening)
    names, start = titles.split_header(opening, name, header, evidence, verbatim=verbatim)
    body = rows[start:]
    first = rows[start - 1] if names else _made_header(body)
    require_within(len(body) * len(first.cells), MAX_TABLE_CHARACTERS, "cells", name)
    columns = _named_columns(name, first, body)
    if not verbatim:
        body = _without_total(name, first, _without_header(name, first, body), columns)
        _note_doubtful_rows(name, body, has_several_columns=len(columns) > 1)
        if table.delimiter != "," and not table.sheet:
            _use_decimal_points(name, first, body)
    placed: list[Row]
    if sheet := table.sheet:
        placed = [(row.number, [sheet.cell(row.number, at) for at in columns]) for row in body]
    else:
        width = len(first.cells)
        padded = ((number, cells + [""] * (width - len(cells))) for number, cells, _ in body)
        placed = [(number, [cells[at] or None for at in columns]) for number, cells in padded]
    return ConditionRows(name, [first.cells[at] for at in columns], placed, "line", verbatim)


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
    is_spaced = not re.search(
        r',(?! [^"])', "\n".join(dialect.sample_lines(table.lines, verbatim=table.verbatim))
    )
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


def _without_comments(table: InputTable) -> list[CsvRecord]:
    rows, comments = list[CsvRecord](), list[CsvRecord]()
    for row in table.records():
        is_comment = row.comment and not _is_data_after_all(row, rows[-1:], table.delimiter)
        (comments if is_comment else rows).append(row)
    if not rows:
        reason = f"holds only comments; {verbatim_advice()}" if comments else "is empty"
        raise InputError(f"{table.name} {reason}")
    if comments:
        message = f"skipped the comment {shown(comments[0].comment.strip())}"
        note_lines(table.name, [row.number for row in comments], message, verbatim_advice())
    return rows


def _is_data_after_all(row: CsvRecord, above: list[CsvRecord], delimiter: str) -> bool:
    if _MAY_BE_A_NAME.match(row.comment):
        is_prose = f"{delimiter} " in row.comment
        return not is_prose and any(1 < _width(row.cells) == len(cells) for _, cells, _ in above)
    # Something like |---| is a rule only where bars frame the cells.
    is_framed = any(cells[0].startswith("|") and not comment for _, cells, comment in above)
    return delimiter != "|" and not is_framed and not row.comment.strip("-|: ")


def _without_header(name: str, first: CsvRecord, body: list[CsvRecord]) -> list[CsvRecord]:
    repeats = [row.number for row in body if row.cells == first.cells]
    if not repeats or _width(first.cells) == 1:
        return body
    titles.note_repeated_header(name, repeats[0])
    return [row for row in body if row.cells != first.cells]


def _named_columns(name: str, first: CsvRecord, body: list[CsvRecord]) -> list[int]:
    names = first.cells
    for number, cells, _ in body:
        if any(cells[len(names) :]):
            raise InputError(
                f"{name}, line {number}: {_width(cells)} cells, but the header has {len(names)};"
                " name each column, and quote a cell that holds the delimiter"
            )
    unnamed = [at for at, title in enumerate(names) if not title]
    if numbers := [at + 1 for at in unnamed if any(_cell(row, at) for row in body)]:
        note_lines(name, numbers, "left out a column that has no name", unit="column")
    return [at for at, title in enumerate(names) if title]


def _use_decimal_points(name: str, first: CsvRecord, body: list[CsvRecord]) -> None:
    """The output has commas between cells, and PsychoPy then needs points in numbers."""
    changed, unclear = list[str](), list[str]()
    for at, title in enumerate(first.cells):
        filled = [row.cells for row in body if _cell(row, at)]
        is_carried = title and not _names_a_known_column([title])
        if not is_carried or not all(_NUMBER.fullmatch(cells[at]) for cells in filled):
            continue
        with_commas = [cells[at] for cells in filled if "," in cells[at]]
        if not all(map(_LIKE_THOUSANDS.fullmatch, with_commas)):
            changed.append(shown(title))
            for cells in filled:
                cells[at] = cells[at].replace(",", ".")
        elif with_commas:
            unclear.append(shown(title))
    if changed:
        message = "took the commas for decimal points"
        note_lines(name, changed, message, verbatim_advice("keeps them"), unit="column")
    if unclear:
        message = "kept the commas, which may be decimal points or set off thousands"
        advice = f"if they are points, write them so; {verbatim_advice('drops this note')}"
        note_lines(name, unclear, message, advice, unit="column")


def _without_total(
    name: str, first: CsvRecord, body: list[CsvRecord], columns: list[int]
) -> list[CsvRecord]:
    """Drop a last row that has the name of a total, and otherwise only sums of its columns."""
    filled = [at for at in columns if body and _cell(body[-1], at)]
    if len(body) < 3 or len(filled) < 2:
        return body
    label = body[-1].cells[filled[0]]
    if not titles.is_total_name(label):
        return body
    has_sums = all(_adds_up(first.cells[at], [_cell(row, at) for row in body]) for at in filled[1:])
    if not has_sums and label.lower() != "grand total":
        return body
    if label.lower() == "all":  # One sum is too little to show that this is no ordinary name.
        _note_kept(name, body[-1:], "a total")
        return body
    note_lines(name, [body[-1].number], f"left out the total {label!r}", verbatim_advice())
    return body[:-1]


def _adds_up(title: str, cells: list[str]) -> bool:
    if not all(len(cell) < 19 and (cell or "0").isdecimal() for cell in cells):
        return False
    numbers = [int(cell or "0") for cell in cells]
    # Codes and levels such as 1, 2, 3 add up by chance.
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    are_levels = len(steps) == 1 and any(numbers) and not LIKE_WEIGHT.fullmatch(title.lower())
    return sum(numbers[:-1]) == numbers[-1] and not are_levels


def _note_doubtful_rows(name: str, body: list[CsvRecord], *, has_several_columns: bool) -> None:
    """A condition may look like anything, so these rows stay."""
    lone = {row.number for row in body if len(row.cells) - row.cells.count("") == 1}
    if not has_several_columns or 2 * len(lone) > len(body):
        lone.clear()
    # One last word, such as nogo without a key, is neither a heading nor a footnote.
    if body and " " not in "".join(body[-1].cells):
        lone.discard(body[-1].number)
    # A footnote stands below the only gap in a table.
    if len(body) > 2 and body[-2].number - body[0].number == len(body) - 2:
        below_the_rest = body[-2].number + "".join(body[-2].cells).count("\n") + 1
        if body[-1].number > below_the_rest:
            lone.add(body[-1].number)
    rules = [row for row in body if all(map(_LIKE_A_RULE.fullmatch, row.cells))]
    if 2 * len(rules) < len(body):
        _note_kept(name, rules, "a rule")
    comments, others = list[CsvRecord](), list[CsvRecord]()
    for row in body:
        label = row.cells[0] or next(filter(None, row.cells))
        was_quoted = _COMMENT.match(label) and not row.comment
        if (_LIKE_A_COMMENT.match(label) and not was_quoted) or _MAY_BE_A_NAME.match(row.comment):
            comments.append(row)
        elif row.number in lone or _LIKE_A_SUMMARY.match(label):
            others.append(row)
    _note_kept(name, comments, "a comment")
    _note_kept(name, others, "a heading, total or footnote")


def _note_kept(name: str, rows: list[CsvRecord], otherwise: str) -> None:
    if rows:
        message = f"kept {shown(*filter(None, rows[0].cells))} as a condition"
        advice = f"remove it if it is {otherwise}; {verbatim_advice('drops this note')}"
        note_lines(name, [row.number for row in rows], message, advice)
