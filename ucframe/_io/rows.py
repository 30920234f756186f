"""Turn the text of a table into numbered lines and rows of cells, within the size limits."""

import io
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

from ucframe._errors import InputError, TooLargeError
from ucframe._io.quotes import QUOTED, QuoteError, split_record, unquote
from ucframe._io.text import limit_text, split_lines, text_blocks
from ucframe._io.text import notify as notify
from ucframe._io.text import shown as shown
from ucframe._io.titles import TITLE_LINES as TITLE_LINES

MAX_CHARACTERS = 1 << 28
MAX_LINES = 5_000_000
MAX_LINE_CHARACTERS = 1 << 24
MAX_CELLS = 50_000_000

SAMPLE_LINES = 200  # how many lines the detection of a layout looks at
COMMENT_MARKS = ("#", "%", "//")
DELIMITERS = "\t;, "  # in order of preference: a table with semicolons may hold decimal commas

Line = tuple[int, str]
Row = tuple[int, tuple[str, ...]]

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_EMPTY_ROW = re.compile(r'(?:[,;\s]|"")*+')
_LONE_CELL = re.compile(rf'[,;\s]*+(?:=?({QUOTED})|([^,;\t"]*+))[,;\s]*+')
_TRAILING_COMMENT = re.compile(rf'((?:[^"#]|{QUOTED}|(?<!\s)#|#(?!\s))*+)#')


def read_text(stream: io.BufferedReader, name: str, encoding: str | None) -> list[str]:
    """All blocks of a file. Reading before parsing is what makes a refusal for size quick."""
    return list(limit_text(text_blocks(stream, name, encoding), name, MAX_CHARACTERS))


def numbered_lines(blocks: list[str], name: str) -> list[Line]:
    """Number the lines. Accents and no-break spaces get one form, so names that look alike are."""
    if sum(block.count("\n") for block in blocks) > MAX_LINES:
        raise TooLargeError(f"{name} is past the limit of {MAX_LINES:,} lines")
    lines = []
    for number, text in enumerate(split_lines(blocks), 1):
        if len(text) > MAX_LINE_CHARACTERS:
            raise TooLargeError(
                f"{name}, line {number}: past the limit of {MAX_LINE_CHARACTERS:,} characters"
            )
        lines.append((number, unicodedata.normalize("NFC", text).replace("\xa0", " ")))
    return lines


def is_comment(text: str) -> bool:
    return text.lstrip().startswith(COMMENT_MARKS)


def without_trailing_comment(text: str) -> str:
    """Cut a line at the first unquoted "#" that has white space on both sides."""
    match = _TRAILING_COMMENT.match(text) if "#" in text else None
    return match[1] if match else text


def sample_lines(lines: Iterable[Line]) -> list[str]:
    """The first lines that hold data."""
    data = (text for _, text in lines if not is_comment(text) and not _EMPTY_ROW.fullmatch(text))
    return list(islice(data, SAMPLE_LINES))


def stated_delimiter(lines: list[Line], given: str | None, option: str) -> str | None:
    """The delimiter that the user gives or else Excel's `sep=` line, which is taken out."""
    hint = _EXCEL_HINT.fullmatch(lines[0][1]) if lines else None
    if hint:
        del lines[0]
    delimiter = hint[1] if hint and given is None else given
    if not delimiter:
        return delimiter
    delimiter = _DELIMITER_NAMES.get(delimiter, delimiter)
    if len(delimiter) > 1 or delimiter in '"\r\n\0':
        raise InputError(
            f"{delimiter!r} cannot separate cells; "
            f"{option} takes one character other than a quote, or tab or space"
        )
    return delimiter


def unwrap_single_column(lines: list[Line]) -> list[Line]:
    """Drop the quotes and empty cells that a spreadsheet puts around a lone column of text."""
    sample = sample_lines(lines)
    lone = [text for text in sample if _LONE_CELL.fullmatch(text)]
    wrapped = any(mark in text for text in lone for mark in '",;')
    if not wrapped or 2 * len(lone) <= len(sample):
        return lines
    return [(number, _lone_cell(text)) for number, text in lines]


def sample_rows(sample: list[str], delimiter: str) -> list[list[str]]:
    """The filled cells of each sample line that `delimiter` splits, to judge it by."""
    rows = []
    for text in sample:
        try:
            cells = _split(text, (), delimiter)
        except QuoteError:
            cells = text.split(delimiter, SAMPLE_LINES)
        if len(cells := list(filter(None, cells))) > 1:
            rows.append(cells)
    return rows


def split_rows(lines: list[Line], name: str, delimiter: str) -> tuple[list[Row], list[Row]]:
    """Split lines into trimmed cells, less the empty ones at the end.

    Returns the rows that hold something, and apart from them the comments, split likewise:
    only the caller can tell whether one is data that begins with a comment mark.
    """
    rows: list[Row] = []
    comments: list[Row] = []
    total = 0
    remaining = iter(lines)
    following = (text for _, text in remaining)
    for number, text in remaining:
        if is_comment(text):
            cells = [cell.strip() for cell in text.split(delimiter.strip(" ") or None)]
            kept = comments
        else:
            try:
                cells, kept = _split(text, following, delimiter), rows
            except QuoteError as error:
                raise InputError(f"{name}, line {number}: {error}") from None
        total += len(cells)
        if total > MAX_CELLS:
            raise TooLargeError(f"{name}, line {number}: past the limit of {MAX_CELLS:,} cells")
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((number, tuple(cells)))
    return rows, comments


def _lone_cell(text: str) -> str:
    match = _LONE_CELL.fullmatch(text)
    return unquote(match[1] or match[2]) if match else text


def _split(text: str, following: Iterable[str], delimiter: str) -> list[str]:
    if delimiter == " ":
        text = without_trailing_comment(text).strip().replace("\t", " ")
        if '"' not in text:
            return text.split()
    return split_record(text, delimiter, following)
