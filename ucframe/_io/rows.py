"""Turn the text of a table into numbered lines, and find out what separates its cells."""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import attrs

from ucframe._errors import InputError, TooLargeError
from ucframe._io.quotes import QUOTED, QuoteError, split_record, unquote
from ucframe._io.text import limit_text, text_blocks
from ucframe._runtime.progress import report

# A table is read whole. These limits keep its text, and the arrays made of it, near a gigabyte.
MAX_CHARACTERS = 1 << 28
MAX_LINES = 5_000_000
MAX_LINE_CHARACTERS = 1 << 24

# The detection of a layout looks at this many lines, enough to outvote any title.
SAMPLE_LINES = 200
# Small enough to stay in the processor's cache, and for one odd line to slow down few others.
STRETCH_CHARACTERS = 1 << 16
COMMENT_MARKS = ("#", "%", "//")
DELIMITERS = "\t;, "  # in order of preference: a table with semicolons may hold decimal commas

Line = tuple[int, str]

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_EMPTY_ROW = re.compile(r'(?:[,;\s]|"")*+')
_LONE_CELL = re.compile(rf'[,;\s]*+(?:=?({QUOTED})|([^,;\t"]*+))[,;\s]*+')
_TRAILING_COMMENT = re.compile(rf'((?:[^"#]|{QUOTED}|(?<!\s)#|#(?!\s))*+)#')


class Stretch(NamedTuple):
    """Whole lines, each with its line end."""

    first_line: int
    text: str

    def lines(self) -> Iterator[Line]:
        return enumerate(self.text[:-1].split("\n"), self.first_line)


@attrs.frozen
class Lines:
    """The lines of a file with their numbers. Held in stretches, they cost no object each."""

    stretches: list[Stretch]

    def __iter__(self) -> Iterator[Line]:
        for stretch in self.stretches:
            yield from stretch.lines()


def read_text(stream: io.BufferedReader, name: str, encoding: str | None) -> list[str]:
    """All blocks of a file. Reading before parsing is what makes a refusal for size quick."""
    blocks = []
    for block in limit_text(text_blocks(stream, name, encoding), name, MAX_CHARACTERS):
        report("reading the file")
        blocks.append(block)
    return blocks


def numbered_lines(blocks: list[str], name: str) -> Lines:
    """Number the lines. Accents and no-break spaces get one form, so names that look alike are."""
    stretches = []
    number = 1
    for text in _whole_lines(blocks):
        if len(text) > MAX_LINE_CHARACTERS:
            for long_number, line in Stretch(number, text).lines():
                if len(line) > MAX_LINE_CHARACTERS:
                    limit = f"the limit of {MAX_LINE_CHARACTERS:,} characters"
                    raise TooLargeError(f"{name}, line {long_number}: past {limit}")
        stretches.append(Stretch(number, unicodedata.normalize("NFC", text).replace("\xa0", " ")))
        number += text.count("\n")
        if number - 1 > MAX_LINES:
            raise TooLargeError(f"{name} is past the limit of {MAX_LINES:,} lines")
    return Lines(stretches)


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


def stated_delimiter(lines: Lines, given: str | None, option: str) -> str | None:
    """The delimiter that the user gives or else Excel's `sep=` line, which is made blank."""
    _, first = next(iter(lines), (1, ""))
    hint = _EXCEL_HINT.fullmatch(first)
    if hint:
        lines.stretches[0] = Stretch(1, lines.stretches[0].text.removeprefix(first))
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


def unwrap_single_column(lines: Lines) -> Lines:
    """Drop the quotes and empty cells that a spreadsheet puts around a lone column of text."""
    sample = sample_lines(lines)
    lone = [text for text in sample if _LONE_CELL.fullmatch(text)]
    wrapped = any(mark in text for text in lone for mark in '",;')
    if not wrapped or 2 * len(lone) <= len(sample):
        return lines
    unwrapped: list[Stretch] = []
    for stretch in lines.stretches:
        report("reading the file", len(unwrapped), len(lines.stretches))
        cells = "".join([_lone_cell(text) + "\n" for _, text in stretch.lines()])
        unwrapped.append(Stretch(stretch.first_line, cells))
    return Lines(unwrapped)


def sample_rows(sample: list[str], delimiter: str) -> list[list[str]]:
    """The filled cells of each sample line that `delimiter` splits, to judge it by."""
    rows = []
    for text in sample:
        try:
            cells = split_line(text, delimiter)
        except QuoteError:
            cells = text.split(delimiter, SAMPLE_LINES)
        if len(cells := list(filter(None, cells))) > 1:
            rows.append(cells)
    return rows


def split_line(text: str, delimiter: str, following: Iterable[str] = ()) -> list[str]:
    """Like `split_record`. A space stands for any run of white space, and "" for characters."""
    if not delimiter:
        return characters(without_trailing_comment(text).strip())
    if delimiter == " ":
        text = without_trailing_comment(text).strip().replace("\t", " ")
        if '"' not in text:
            return text.split()
    return split_record(text, delimiter, following)


def characters(word: str) -> list[str]:
    """The characters of a word. An accent without a composed form stays with its letter."""
    if word.isascii():
        return list(word)
    starts = [i for i, c in enumerate(word) if not i or unicodedata.category(c)[0] != "M"]
    return [word[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _whole_lines(blocks: Iterable[str]) -> Iterator[str]:
    """The text again, in pieces that end with a line."""
    unfinished: list[str] = []
    for block in blocks:
        for start in range(0, len(block), STRETCH_CHARACTERS):
            whole, line_end, rest = block[start : start + STRETCH_CHARACTERS].rpartition("\n")
            if line_end:
                yield "".join([*unfinished, whole, line_end])
                unfinished.clear()
            unfinished.append(rest)
    if rest := "".join(unfinished):
        yield rest + "\n"


def _lone_cell(text: str) -> str:
    match = _LONE_CELL.fullmatch(text)
    return unquote(match[1] or match[2]) if match else text
