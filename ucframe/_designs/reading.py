"""Reads a table of conditions: CSV as people save it, or a workbook."""

import io
import re
from pathlib import Path

from ucframe._designs.conditions import NAME_COLUMN, WEIGHT_COLUMN, Condition, of_rows
from ucframe._errors import InputError
from ucframe._io import rows, text, workbook
from ucframe._io.quotes import QuoteError, split_record
from ucframe._io.text import notify, shown
from ucframe._io.titles import TITLE_LINES, count_titles

# Room for tens of thousands of sentences as stimuli. A larger file is no table of conditions.
MAX_TABLE_CHARACTERS = 1 << 23

_DELIMITERS = "\t;,|"  # In order of preference: a table with semicolons may hold decimal commas.
# A remark, or a Markdown fence. The space matters: #ff0000 is a colour, and #### a mask.
_COMMENT = re.compile(r"\s*#+ +\w|```\w*\Z")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?")

# A row's line number, and its cells.
_Row = tuple[int, list[str]]


def read_conditions(
    path: str | Path,
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> list[Condition]:
    """`header` says whether the first row names the columns. Without one, the first holds names."""
    name = text.input_name(path)
    with text.open_input(path) as stream:
        if workbook.is_workbook(stream):
            found, delimiter = workbook.read_rows(stream, name), None
        else:
            found, delimiter = _text_rows(stream, name, delimiter, encoding)
    filled = [(number, cells) for number, cells in found if any(cells)]
    if not filled:
        raise InputError(f"{name} is empty")
    filled = filled[count_titles(filled, name, lambda at: _is_title(filled, at)) :]
    if header is False:
        width = max(_width(cells) for _, cells in filled)
        filled.insert(0, (1, [NAME_COLUMN, *(f"column{at + 1}" for at in range(1, width))]))
    first, *body = filled
    columns = _named_columns(name, first, body)
    if delimiter not in (None, ","):
        _use_decimal_points(name, first, body)
    placed = [
        (f"{name}, line {number}", [_cell(cells, at) for at in columns]) for number, cells in body
    ]
    return of_rows(name, [first[1][at] for at in columns], placed)


def _text_rows(
    stream: io.BufferedReader, name: str, delimiter: str | None, encoding: str | None
) -> tuple[list[_Row], str]:
    """The rows, and the delimiter that they were split at."""
    blocks = text.limit_text(text.text_blocks(stream, name, encoding), name, MAX_TABLE_CHARACTERS)
    lines = rows.numbered_lines(list(blocks), name)
    delimiter = rows.stated_delimiter(lines, delimiter, "--delimiter") or _delimiter_of(lines)
    found = []
    remaining = iter(lines)
    for number, line in remaining:
        if _COMMENT.match(line):
            notify(name, number, f"skipped the comment {shown(line.strip())}")
            continue
        try:
            found.append((number, split_record(line, delimiter, (more for _, more in remaining))))
        except QuoteError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
    return found, delimiter


def _delimiter_of(lines: rows.Lines) -> str:
    """The mark that sets off a known column's name, or else the one that splits the most lines."""
    sample = rows.sample_lines(lines)
    splits = {mark: rows.sample_rows(sample, mark) for mark in _DELIMITERS}
    for mark, split in splits.items():
        if any(map(_names_a_known_column, split[: TITLE_LINES + 1])):
            return mark
    best = max(splits, key=lambda mark: len(splits[mark]))
    if 2 * len(splits[best]) > len(sample):
        return best
    # A single column, which a spreadsheet may have padded with empty cells.
    padded = sum(line.rstrip().endswith(";") for line in sample)
    return ";" if 2 * padded > len(sample) else ","


def _names_a_known_column(cells: list[str]) -> bool:
    return any(cell.lower() in (NAME_COLUMN, WEIGHT_COLUMN) for cell in cells)


def _is_title(found: list[_Row], at: int) -> bool:
    """A title is narrower than a header below it, or is one cell above rows of several."""
    cells = found[at][1]
    below = [later for _, later in found[at + 1 : at + 1 + TITLE_LINES]]
    if _names_a_known_column(cells):
        return False
    if any(_names_a_known_column(later) and _width(later) > _width(cells) for later in below):
        return True
    if _width(cells) > 1:
        return False
    # In a single column, `condition` may be a word among the stimuli, but not below prose.
    is_prose_above_header = " " in cells[0] and any(map(_names_a_known_column, below[:3]))
    return is_prose_above_header or 2 * sum(_width(later) > 1 for later in below) > len(below)


def _width(cells: list[str]) -> int:
    """How many cells there are, up to the last one that is filled."""
    return max(at for at, cell in enumerate(cells, 1) if cell)


def _named_columns(name: str, header: _Row, body: list[_Row]) -> list[int]:
    line, titles = header
    if not _names_a_known_column(titles) and any(map(_NUMBER.fullmatch, titles)):
        raise InputError(
            f"{name}, line {line}: {shown(*titles)} is no header; the first row must name the"
            f" columns, such as {NAME_COLUMN} and {WEIGHT_COLUMN}"
        )
    if {NAME_COLUMN, WEIGHT_COLUMN} <= set(titles[0].lower().split()):
        raise InputError(f"{name}, line {line}: put commas or tabs between columns, not spaces")
    unnamed = set()
    for number, cells in body:
        if _width(cells) > len(titles):
            raise InputError(
                f"{name}, line {number}: {_width(cells)} cells, but the header has {len(titles)};"
                " name each column, and quote a cell that holds the delimiter"
            )
        if cells == titles and len(titles) > 1:
            raise InputError(f"{name}, line {number}: the header is there again; remove it")
        unnamed |= {at for at, cell in enumerate(cells) if cell and not titles[at]}
    for at in sorted(unnamed):
        notify(name, line, f"left out column {at + 1}, which has no name")
    return [at for at, title in enumerate(titles) if title]


def _use_decimal_points(name: str, header: _Row, body: list[_Row]) -> None:
    """The output has commas between cells, and PsychoPy then needs points in numbers."""
    line, titles = header
    for at, title in enumerate(titles):
        filled = [cells for _, cells in body if _cell(cells, at)]
        is_carried = title and not _names_a_known_column([title])
        is_numeric = all(_NUMBER.fullmatch(cells[at]) for cells in filled)
        if is_carried and is_numeric and any("," in cells[at] for cells in filled):
            notify(name, line, f"took the commas under {shown(title)} for decimal points")
            for cells in filled:
                cells[at] = cells[at].replace(",", ".")


def _cell(cells: list[str], at: int) -> str | None:
    return cells[at] if at < len(cells) and cells[at] else None
