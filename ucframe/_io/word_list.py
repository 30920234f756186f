"""Read a list of equally long words, one a line."""

import unicodedata
from collections import Counter
from itertools import chain
from pathlib import Path

from ucframe._errors import InputError, TooLargeError
from ucframe._io.rows import (
    COMMENT_MARKS,
    DELIMITERS,
    MAX_CELLS,
    SAMPLE_LINES,
    TITLE_LINES,
    Line,
    Row,
    is_comment,
    notify,
    numbered_lines,
    read_text,
    sample_lines,
    sample_rows,
    shown,
    split_rows,
    stated_delimiter,
    unwrap_single_column,
    without_trailing_comment,
)
from ucframe._io.text import input_name, open_input

_HEADER_NAMES = {"word", "kmer", "k-mer", "sequence", "string", "pattern", "code", "value"}


def read_words(
    path: str | Path,
    *,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> list[tuple[str, ...]]:
    """Read equally long words from a text file, one word a line.

    Blank lines, comments, padding and a spreadsheet's quotes are ignored. Symbols are text, so
    leading zeros are kept, and accents are composed (Unicode NFC).

    Args:
        path: The file, plain or gzipped, or "-" for standard input.
        sep: The character between the symbols of a word, or "" to make each character a symbol.
            By default a tab, semicolon, comma or space is the separator if it splits most lines.
        header: Whether the first line is a header. By default it is skipped, with a `Notice`,
            only if it is clearly not a word.
        encoding: The text encoding. By default UTF-8, UTF-16 and UTF-32 are detected, and other
            bytes are read as Windows-1252 with a `Notice`.

    Returns:
        The words in file order, repeats included, each a tuple of symbols. The line ``011`` and
        the line ``0 1 1`` both give ``("0", "1", "1")``.

    Raises:
        InputError: The file cannot be read, holds no words or words of unequal length, or its
            first line may be either a header or a word.
        TooLargeError: The file is past a limit on characters, lines or symbols.
    """
    name = input_name(path)
    with open_input(path) as stream:
        lines = numbered_lines(read_text(stream, name, encoding), name)
    stated = stated_delimiter(lines, sep, "--word-sep")
    if not sep:
        unwrapped = unwrap_single_column(lines)
        sample = sample_lines(unwrapped)
        if sep is None:
            # Excel's sep= line may belong to a single column, so it is only the first candidate.
            candidates = (stated or "") + DELIMITERS
            stated = next((c for c in candidates if _splits_most(sample, c)), "")
        # With sep="" a comma may be a symbol, so only a column in quotes is unwrapped.
        if sep is None or all(text.lstrip().startswith('"') for text in sample_lines(lines)):
            lines = unwrapped
    rows, comments = split_rows(lines, name, stated) if stated else _characters(lines, name)
    if header is not False:
        rows = _without_header(rows, name, header)
    if not rows:
        raise InputError(f"{name} holds no words, only blank lines, comments or a header")
    length = _usual_length(rows)
    for number, word in rows:
        if len(word) != length:
            options = "--header or --word-sep" if number == rows[0][0] else "--word-sep"
            raise InputError(
                f"{name}, line {number}: {shown((stated or '').join(word))} has length "
                f"{len(word)}, but other words have length {length}; "
                f"check for lost leading zeros, or give {options}"
            )
        if "" in word:
            raise InputError(f"{name}, line {number}: a symbol is empty; check --word-sep")
    rows += _words_among(comments, rows, name)
    return [word for _, word in sorted(rows)]


def _splits_most(sample: list[str], delimiter: str) -> bool:
    return 2 * len(sample_rows(sample, delimiter)) > len(sample)


def _characters(lines: list[Line], name: str) -> tuple[list[Row], list[Row]]:
    """Like `split_rows`, with each character as a cell."""
    rows: list[Row] = []
    comments: list[Row] = []
    if sum(len(text) for _, text in lines) > MAX_CELLS:
        raise TooLargeError(f"{name} is past the limit of {MAX_CELLS:,} symbols")
    for number, text in lines:
        if is_comment(text):
            comments.append((number, _symbols(text.strip())))
        elif word := without_trailing_comment(text).strip():
            rows.append((number, _symbols(word)))
    return rows, comments


def _symbols(word: str) -> tuple[str, ...]:
    """The characters of a word. An accent without a composed form stays with its letter."""
    if word.isascii():
        return tuple(word)
    starts = [i for i, c in enumerate(word) if not i or unicodedata.category(c)[0] != "M"]
    return tuple(word[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True))


def _alphabet(rows: list[Row]) -> set[str]:
    return set(chain.from_iterable(word for _, word in rows))


def _usual_length(rows: list[Row]) -> int:
    # Reversed, so that a tie goes against a title.
    return Counter(len(word) for _, word in reversed(rows[:SAMPLE_LINES])).most_common(1)[0][0]


def _without_header(rows: list[Row], name: str, header: bool | None) -> list[Row]:
    """Skip the leading rows that are clearly not words, and the header if there is one."""
    start = 0
    while start < min(TITLE_LINES, len(rows) - 1):
        number, cells = rows[start]
        length = _usual_length(rows[start + 1 :])
        alphabet = _alphabet([row for row in rows[start + 1 :] if len(row[1]) == length])
        verdict = _is_word(cells, length, alphabet)
        if verdict is None and header:
            return rows[start + 1 :]
        text = ("" if max(map(len, cells)) == 1 else " ").join(cells)
        if verdict is None:
            raise InputError(
                f"{name}, line {number}: cannot tell whether {shown(text)} is a header or a word; "
                "give --header or --no-header"
            )
        if verdict:
            break
        if start or not header:
            notify(name, number, f"skipped {shown(text)} as a title; --no-header keeps it")
        start += 1
    return rows[start or bool(header) :]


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


def _words_among(comments: list[Row], rows: list[Row], name: str) -> list[Row]:
    """The comments that are really words, because their mark is a symbol of the other words."""
    fitting = [row for row in comments if len(row[1]) == len(rows[0][1])]
    if not fitting:
        return []
    alphabet = _alphabet(rows)
    words = [row for row in fitting if alphabet.issuperset(row[1])]
    for number, cells in fitting:
        unknown = set(cells) - alphabet
        if unknown and not (cells[0] in COMMENT_MARKS and alphabet.isdisjoint(cells[1:])):
            notify(name, number, "skipped a comment as long as a word; quote it if it is a word")
            break
    return words
