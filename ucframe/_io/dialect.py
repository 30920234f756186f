"""How the lines of a table are written: which are comments, and what separates the cells."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import attrs

from ucframe._errors import InputError
from ucframe._io.lines import Line, LineBlock, Lines
from ucframe._io.notes import verbatim_advice
from ucframe._io.quotes import QUOTED, QuoteError, split_record, unquote
from ucframe._io.text import shown
from ucframe._io.titles import TITLE_LINES
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

# A dialect is detected from this many lines, so that a title's lines are a small minority.
SAMPLE_LINES = 200
COMMENT_MARKS = ("#", "%", "//")
# Markdown's code fence, and its line of dashes below a header, are not data either.
MARKDOWN = r"```\w*+$|(?=[|: ]*+---)(?=.*\|)[-|: ]*+$"
COMMENT = re.compile(rf"^[^\S\n]*+(?:{'|'.join(COMMENT_MARKS)}|{MARKDOWN})", re.MULTILINE)

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_EMPTY_ROW = re.compile(r'(?:[,;\s]|"")*+')
_SINGLE_CELL = re.compile(rf'[,;\s]*+(?:=?({QUOTED})|([^,;\t"]*+))[,;\s]*+')
_TRAILING_COMMENT = re.compile(rf'((?:[^"#]|{QUOTED}|(?<!\s)#|#(?!\s))*+)#')
# The two ends of something like (0, 1) that was split in the middle.
_OPENS_BRACKET = re.compile(r"""[(\[{]++[-\w'.][^)\]}]*+""")
_CLOSES_BRACKET = re.compile(r"[^(\[{)\]}]++[)\]}]")


@attrs.frozen(kw_only=True)
class TableKind:
    """What the reader must know about one kind of table, such as an edge list.

    Attributes:
        delimiters: The candidates, in order of preference. The semicolon comes before the comma,
            since its tables may hold decimal commas.
        names_columns: Whether a row has the usual names of the columns.
        hangs_together: Whether rows make sense as they were split.
        comment: How a comment starts.
        keeps_lone_column: Whether a single column stays one. If not, its cells are split again.
        splits_characters: Whether the cells are single characters where no delimiter is found.
        keeps_accents: Whether accents and no-break spaces keep their form.
        verbatim: The user's option: no line is a comment, and no cell is rewritten.
    """

    delimiters: str = "\t;,|"
    names_columns: Callable[[Sequence[str]], bool] = lambda cells: False
    hangs_together: Callable[[list[list[str]]], bool] = lambda rows: False
    comment: re.Pattern[str] = COMMENT
    keeps_lone_column: bool = False
    splits_characters: bool = False
    keeps_accents: bool = False
    verbatim: bool = False


class CsvRecord(NamedTuple):
    """A row with its trimmed cells. If it looks like a comment, `comment` holds its line."""

    number: int
    cells: list[str]
    comment: str = ""


class MultilineRow(NamedTuple):
    """Lines that look like rows, but are one row because of a quote, which may be a stray one."""

    first: int
    last: int


def records_of(
    lines: Iterator[Line],
    name: str,
    delimiter: str,
    comment: re.Pattern[str] = COMMENT,
    *,
    verbatim: bool = False,
    multiline_rows: list[MultilineRow] | None = None,
) -> Iterator[CsvRecord]:
    """Split lines into cells. This defines the rules, and `splitting` has a quicker way.

    Appends to `multiline_rows`.
    """
    taken: list[Line] = []

    def further_lines() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield line[1]

    following = further_lines()
    for number, text in lines:
        if not verbatim and comment.match(text):
            yield CsvRecord(number, split_leniently(text, delimiter), text)
            continue
        try:
            cells = _split(text, delimiter, following, verbatim=verbatim)
        except QuoteError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
        if taken:
            last, last_text = taken[-1]
            widths = text.count(delimiter) + 1, last_text.count(delimiter) + 1
            if multiline_rows is not None and min(widths) >= len(cells):
                multiline_rows.append(MultilineRow(number, last))
            taken.clear()
        yield CsvRecord(number, cells)


def split_leniently(text: str, delimiter: str, *, verbatim: bool = False) -> list[str]:
    """The cells of a line that may be prose, in which an open quote means nothing."""
    try:
        return _split(text, delimiter, verbatim=verbatim)
    except QuoteError:
        return [cell.strip() for cell in text.split(delimiter.strip(" ") or None)]


def is_comment(text: str) -> bool:
    return COMMENT.match(text) is not None


def without_trailing_comment(text: str) -> str:
    """Cut a line at the first unquoted "#" that has white space on both sides.

    A line that starts like a comment stays whole, since it may be a word such as `# # .`.
    """
    match = _TRAILING_COMMENT.match(text) if "#" in text and not is_comment(text) else None
    return match[1] if match else text


def sample_lines(
    lines: Iterable[Line], comment: re.Pattern[str] = COMMENT, *, verbatim: bool = False
) -> list[str]:
    """The first lines that hold data."""
    filled = (text for _, text in lines if not _EMPTY_ROW.fullmatch(text))
    data = (text for text in filled if verbatim or not comment.match(text))
    return list(islice(data, SAMPLE_LINES))


def checked_delimiter(given: str) -> str:
    delimiter = _DELIMITER_NAMES.get(given, given)
    if len(delimiter) > 1 or delimiter in ('"', "\r", "\n", "\0"):
        raise InputError(
            f"{delimiter!r} cannot separate cells; "
            f"{option('delimiter')} takes one character other than a quote, or tab or space"
        )
    return delimiter


def take_excel_hint(lines: Lines) -> str | None:
    """The delimiter that a first line such as `sep=;` names. That line is made blank."""
    number, first = next(iter(lines), (1, ""))
    if not (hint := EXCEL_HINT.fullmatch(first)):
        return None
    lines.line_blocks[0] = LineBlock(number, lines.line_blocks[0].text.removeprefix(first))
    return checked_delimiter(hint[1])


def find_delimiter(sample: list[str], kind: TableKind) -> str | None:
    """The candidate that fits best, or None if the lines are a single column."""
    scores = {}
    for candidate in kind.delimiters:
        rows = _rows_split_by(candidate, sample, verbatim=kind.verbatim)
        shows_header = any(map(kind.names_columns, rows[: TITLE_LINES + 1]))
        splits_most = 2 * len(rows) > len(sample)
        if (kind.keeps_lone_column or kind.splits_characters) and not (splits_most or shows_header):
            continue
        # Spaces also set off the words of a title, and names may hold spaces and bars.
        is_reliable = candidate in "\t;," or kind.keeps_lone_column
        scores[candidate] = (
            shows_header and is_reliable,
            min(2 * len(rows), len(sample)),
            shows_header,
            kind.hangs_together(rows),
            len(rows) if is_reliable else 0,
        )
    return max(scores, key=scores.__getitem__, default=None)


def require_whole_brackets(sample: list[str], delimiter: str, name: str) -> None:
    """Refuse a delimiter that cuts most lines inside brackets, as the comma does in (a, b)."""
    cut = []
    for cells in _rows_split_by(delimiter, [re.sub(QUOTED, "...", text) for text in sample]):
        opening = next(filter(_OPENS_BRACKET.fullmatch, cells[:2]), None)
        if opening and any(map(_CLOSES_BRACKET.match, cells[cells.index(opening) :])):
            cut.append(opening)
    if 2 * len(cut) > len(sample):
        raise InputError(
            f"{name}: the brackets would be cut in two, into cells such as {shown(cut[0])};"
            " put each name that has brackets in double quotes, or remove those around a row;"
            f" {verbatim_advice('cuts them all the same')}"
        )


def unwrap_single_column(lines: Lines, *, verbatim: bool) -> Lines:
    """Drop the quotes and empty cells that a spreadsheet puts around a single column of text."""
    sample = sample_lines(lines, verbatim=verbatim)
    single = [text for text in sample if _SINGLE_CELL.fullmatch(text)]
    wrapped = any(character in text for text in single for character in '",;')
    if not wrapped or 2 * len(single) <= len(sample):
        return lines
    unwrapped: list[LineBlock] = []
    for block in lines.line_blocks:
        report("reading the file", len(unwrapped), len(lines.line_blocks))
        cells = "".join([_single_cell(text) + "\n" for _, text in block.lines()])
        unwrapped.append(LineBlock(block.first_line, cells))
    return Lines(unwrapped)


def _single_cell(text: str) -> str:
    match = _SINGLE_CELL.fullmatch(text)
    return unquote(match[1] or match[2]) if match else text


def _rows_split_by(delimiter: str, sample: list[str], *, verbatim: bool = False) -> list[list[str]]:
    """The filled cells of each line that has several."""
    split = (split_leniently(text, delimiter, verbatim=verbatim) for text in sample)
    rows = (list(filter(None, cells)) for cells in split)
    return [cells for cells in rows if len(cells) > 1]


def _split(
    text: str, delimiter: str, following: Iterable[str] = (), *, verbatim: bool
) -> list[str]:
    """Like `split_record`. A space stands for any run of white space, and "" for characters."""
    if delimiter in ("", " ") and not verbatim:
        text = without_trailing_comment(text)
    if not delimiter:
        return _characters(text.strip())
    if delimiter == " ":
        text = text.strip().replace("\t", " ")
        if '"' not in text:
            return text.split()
    return split_record(text, delimiter, following, verbatim=verbatim)


def _characters(word: str) -> list[str]:
    """The characters of a word. An accent without a composed form stays with its letter."""
    if word.isascii():
        return list(word)
    starts = [i for i, c in enumerate(word) if not i or unicodedata.category(c)[0] != "M"]
    return [word[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
