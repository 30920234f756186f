"""Double quotes as CSV has them, with "" for a quote inside. Every reader parses them here."""

import csv
import re
from collections.abc import Iterable
from functools import cache
from itertools import chain

# One quoted name, for use in larger patterns. It has no group.
QUOTED = r'"[^"]*+(?:""[^"]*+)*+"'
_QUOTED = re.compile(QUOTED)


class QuoteError(ValueError):
    """A record cannot be split. The caller adds the file and the line to the message."""


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def is_quoted(text: str) -> bool:
    return _QUOTED.fullmatch(text) is not None


def unquote(text: str) -> str:
    """Undo `quote`. Text that is not one quoted name stays as it is."""
    return text[1:-1].replace('""', '"') if is_quoted(text) else text


def outside_quotes(separator: str) -> re.Pattern[str]:
    """A pattern for `cut`. `separator` is a regular expression without groups."""
    return re.compile(f"{QUOTED}|({separator})")


def cut(text: str, separators: re.Pattern[str]) -> list[str]:
    """Split at the separators that stand outside quotes. The fragments keep quotes and padding.

    >>> cut('a -> "b -> c"', outside_quotes("->"))
    ['a ', ' "b -> c"']
    """
    if '"' not in text:
        return separators.split(text)[::2]
    matches = [match for match in separators.finditer(text) if match[1]]
    starts = [0, *(match.end() for match in matches)]
    ends = [*(match.start() for match in matches), len(text)]
    return [text[start:end] for start, end in zip(starts, ends, strict=True)]


def split_record(
    line: str, delimiter: str, following: Iterable[str] = (), *, verbatim: bool = False
) -> list[str]:
    """The cells of the CSV record that starts with `line`, trimmed and without their quotes.

    While a quote is open, further lines are taken from `following`. Raises QuoteError. Where
    text follows a closing quote, as in `"Stop" now`, the quotes are part of the cell. With
    `verbatim`, what stands in quotes is not trimmed.

    >>> split_record('a, "b,', ",", ['c",d'])
    ['a', 'b,\\nc', 'd']
    """
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    found = _cell_pattern(delimiter).findall(line + delimiter)
    if not found[-1][2]:
        if verbatim:
            return [bare.strip() or unquote(quoted) for quoted, bare, _ in found]
        return [(bare or quoted[1:-1].replace('""', '"')).strip() for quoted, bare, _ in found]
    lines = (text + "\n" for text in chain([line], following))
    try:
        # Strictly, or a stray quote would swallow rows.
        cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        limit = f"the limit of {csv.field_size_limit():,} characters"
        raise QuoteError(f"a quote is not closed, or a cell is past {limit}") from None
    return cells if verbatim else [cell.strip() for cell in cells]


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """A cell with its delimiter. The groups are: all in quotes, any other, and an open quote."""
    escaped = re.escape(delimiter)
    quoted, bare = rf"({QUOTED})[^\S{escaped}]*+", rf'((?:{QUOTED}|(?!"))[^{escaped}]*+)'
    return re.compile(rf' *+(?:{quoted}|{bare}|(").*){escaped}')
