"""Read a list of equally long words, one a line."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from ucframe._builders.words import from_rows
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._io import formats
from ucframe._io.cells import Row, Rows
from ucframe._io.dialect import COMMENT_MARKS, SAMPLE_LINES, TableKind, without_trailing_comment
from ucframe._io.interning import EMPTY, Codes
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.table import InputTable
from ucframe._io.text import InputFile, input_name, open_input, shown
from ucframe._io.titles import TITLE_LINES, Cells, Verdict, split_header
from ucframe._runtime.options import option, own_name, renamed

# A bar is no delimiter here, since it is a symbol of stars and bars.
_WORD_LIST = TableKind(delimiters="\t;, ", splits_characters=True)
_HEADER_NAMES = {"word", "kmer", "k-mer", "sequence", "string", "pattern", "code", "value"}


class Words(NamedTuple):
    """Words in file order. Word i stood on line `lines[i]`, and is `symbols[rows[i]]`."""

    symbols: list[str]
    rows: Codes
    lines: Codes
    separator: str


def read_words(
    path: str | Path,
    *,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    verbatim: bool = False,
) -> list[tuple[str, ...]]:
    """Read equally long words from a text file, one word a line.

    Blank lines, comments, padding and a spreadsheet's quotes are ignored. Symbols are text, so
    leading zeros are kept, and accents are composed (Unicode NFC).

    Args:
        path: A text file, which may be compressed, a workbook, or "-" for standard input.
        sep: The character between the symbols of a word, or "" to make each character a symbol.
            By default a tab, semicolon, comma or space is the separator if it splits most lines.
        header: Whether the first line is a header. By default it is skipped, with a `Notice`,
            only if it is clearly not a word.
        encoding: The text encoding. By default UTF-8, UTF-16 and UTF-32 are detected, and other
            bytes are read as Windows-1252 with a `Notice`.
        verbatim: Take no line for a comment or title, compose no accents, and do not take the file
            for another format. The first line is then a word, unless `header` is true.

    Returns:
        The words in file order, repeats included, each a tuple of symbols. The line ``011`` and
        the line ``0 1 1`` both give ``("0", "1", "1")``.

    Raises:
        InputError: The file cannot be read, holds no words or words of unequal length, or its
            first line may be either a header or a word.
        TooLargeError: The file is past a limit on characters, lines or symbols.

    >>> import pathlib, tempfile, ucframe
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "words.txt")
    ...     _ = path.write_text("# colours\\nred,blue\\nblue,red\\n", encoding="utf-8")
    ...     ucframe.read_words(path)
    [('red', 'blue'), ('blue', 'red')]
    """
    words = _read(path, sep, header, encoding, verbatim=verbatim)
    return [tuple(map(words.symbols.__getitem__, row.tolist())) for row in words.rows]


def from_word_file(
    path: str | Path,
    *,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    verbatim: bool = False,
) -> Family:
    """The family `from_words(read_words(path))`, in a fraction of the time and memory.

    Args:
        path: A text file, which may be compressed, a workbook, or "-" for standard input.
        sep: The character between the symbols of a word, as for `read_words`.
        header: Whether the first line is a header, as for `read_words`.
        encoding: The text encoding, as for `read_words`.
        verbatim: Read every line as it stands, as for `read_words`.

    Returns:
        A family whose symbols are strings. A word listed twice occurs twice in a cycle.

    Raises:
        InputError: The file cannot be read as a list of equally long words.
        TooLargeError: The file is past a limit on characters, lines or symbols.

    >>> import pathlib, tempfile, ucframe
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "words.txt")
    ...     _ = path.write_text("001\\n010\\n100\\n", encoding="utf-8")
    ...     family = ucframe.from_word_file(path)
    >>> family.symbols, family.size
    (('0', '1'), 3)
    """
    words = _read(path, sep, header, encoding, verbatim=verbatim)
    return from_rows(words.symbols, words.rows)


def parse_words(
    file: InputFile, delimiter: str | None, header: bool | None, *, verbatim: bool = False
) -> Words:
    table = InputTable(file, attrs.evolve(_WORD_LIST, verbatim=verbatim), delimiter)
    name, rows, separator = table.name, table.rows, table.delimiter
    # A header is told from a word just as a title is, so `verbatim` guesses at neither.
    if header or (header is None and not verbatim):
        opening = [(number, [_as_text(cells)]) for number, cells in rows.first(TITLE_LINES + 2)]
        _, start = split_header(opening, name, header, _WordEvidence(rows), verbatim=verbatim)
        rows = rows.after(start)
    if not len(rows):
        advice = f"; {verbatim_advice()}" if table.comments else ""
        raise InputError(f"{name} holds no words, only blank lines or comments{advice}")
    length = _usual_length(rows)
    if (is_odd := rows.widths != length).any():
        number, word = rows[int(is_odd.argmax())]
        or_header = f"{option('header', True)} or " if is_odd[0] else ""
        has_mark = any("#" in text for _, text in table.lines.line_blocks) and not verbatim
        or_verbatim = f"; {verbatim_advice('takes no # for a comment')}" if has_mark else ""
        raise InputError(
            f"{name}, line {number}: {shown(separator.join(word))} has length "
            f"{len(word)}, but other words have length {length}; "
            f"check for lost leading zeros, or give {or_header}{option('delimiter')}{or_verbatim}"
        )
    grid, numbers = rows.grid(length), rows.lines
    is_symbol = rows.texts.among(grid)
    if is_symbol[EMPTY]:
        number = numbers[grid.all(axis=1).argmin()]
        raise InputError(f"{name}, line {number}: a symbol is empty; check {option('delimiter')}")
    symbols = rows.texts.decode(np.flatnonzero(is_symbol))
    if more := _words_among(table.comments, set(symbols), length, name):
        places = numbers.searchsorted([number for number, _ in more])
        grid = np.insert(grid, places, [rows.texts.encode(word) for _, word in more], axis=0)
        numbers = np.insert(numbers, places, [number for number, _ in more])
    if len(grid) == 1 and (separator or not set(symbols).isdisjoint(_WORD_LIST.delimiters)):
        note_lines(name, numbers, "read one word only", "put each word on a line of its own")
    if separator in ("", " ") and not verbatim:
        _note_cut_words(table, set(symbols))
    positions = (np.cumsum(is_symbol) - 1).astype(grid.dtype)
    return Words(symbols, positions[grid], numbers, separator)


def _read(
    path: str | Path, sep: str | None, header: bool | None, encoding: str | None, *, verbatim: bool
) -> Words:
    name = input_name(path)
    with renamed(delimiter=own_name("sep")), open_input(path) as stream:
        file = InputFile(stream, name, encoding)
        formats.recognise(
            file, "words", lambda text: sep is not None or _has_equal_lines(text), verbatim=verbatim
        )
        return parse_words(file, sep, header, verbatim=verbatim)


def _has_equal_lines(text: str) -> bool:
    """Words may be made of any symbols, and so may open as another format does."""
    lines = [line for line in text.split("\n", SAMPLE_LINES)[:SAMPLE_LINES] if line]
    return len(lines) > 2 and len(set(map(len, lines))) == 1 and " " not in text


def _usual_length(rows: Rows) -> int:
    # Reversed, so that a tie goes against a title.
    return int(Counter(reversed(rows.widths[:SAMPLE_LINES].tolist())).most_common(1)[0][0])


@attrs.frozen
class _WordEvidence:
    """Of the leading rows that are clearly no words, the last is the header."""

    rows: Rows
    row: str = "a word"

    def is_data(self, index: int) -> bool:
        return (
            _is_word_row(self.rows, index) is not False
            or _is_word_row(self.rows, index + 1) is True
        )

    def is_clear_header(self, cells: Cells, index: int) -> bool:
        return False

    def as_header(self, index: int) -> Verdict:
        verdicts: dict[bool | None, Verdict] = {True: "data", False: "likely header"}
        return verdicts.get(_is_word_row(self.rows, index), "unclear")


def _as_text(cells: tuple[str, ...]) -> str:
    return ("" if max(map(len, cells)) == 1 else " ").join(cells)


def _is_word_row(rows: Rows, index: int) -> bool | None:
    """`_is_word` for one of the rows, against the words below it."""
    _, cells = rows[index]
    below = rows.after(index + 1)
    if not len(below):
        return True
    length = _usual_length(below)
    # The first words mostly settle it, which spares a pass over them all.
    if _alphabet(below.only(slice(SAMPLE_LINES)), length).issuperset(cells):
        return True
    return _is_word(cells, length, _alphabet(below, length))


def _alphabet(rows: Rows, length: int) -> set[str]:
    """The symbols in the rows of this length."""
    words = rows.only(rows.widths == length).grid(length)
    return set(rows.texts.decode(np.flatnonzero(rows.texts.among(words))))


def _is_word(cells: tuple[str, ...], length: int, alphabet: set[str]) -> bool | None:
    """Whether a leading row is meant as a word like those below it, or None if that is unclear."""
    symbols = set(cells)
    foreign = symbols - alphabet
    if not foreign:
        return True
    if "".join(cells).lower().removesuffix("s") in _HEADER_NAMES:
        return False
    if len(cells) != length:
        # With few foreign symbols it is a mistyped word, which the check of lengths reports.
        return 2 * len(foreign) <= len(symbols) and " " not in foreign
    if foreign != symbols or len(symbols) == 1:
        return True
    numbers_below = all(map(str.isdecimal, alphabet))
    return False if numbers_below and not any(map(str.isdecimal, symbols)) else None


def _note_cut_words(table: InputTable, alphabet: set[str]) -> None:
    """A # between spaces starts a comment, but with only symbols after it, it may be one too."""
    cut = []
    for line_block in table.lines.line_blocks:
        for number, text in line_block.lines() if " # " in line_block.text else ():
            rest = text.removeprefix(without_trailing_comment(text)).split()
            if rest[1:] and alphabet.issuperset(set(rest) - {"#"}):
                cut.append(number)
    if cut:
        note_lines(table.name, cut, "took # for the start of a comment", verbatim_advice())


def _words_among(comments: list[Row], alphabet: set[str], length: int, name: str) -> list[Row]:
    """The comments that are really words, because their mark is a symbol of the other words."""
    fitting = [row for row in comments if len(row[1]) == length]
    doubtful = []
    for number, cells in fitting:
        is_plain_comment = cells[0] in COMMENT_MARKS and alphabet.isdisjoint(cells[1:])
        if not alphabet.issuperset(cells) and not is_plain_comment:
            doubtful.append(number)
    if doubtful:
        advice = f"quote it if it is a word, or {verbatim_advice()}"
        note_lines(name, doubtful, "skipped a comment as long as a word", advice)
    return [row for row in fitting if alphabet.issuperset(row[1])]
