"""Double quotes as CSV has them, with "" for a quote inside. Every reader parses them here."""

import csv
import re
from collections.abc import Iterable, Iterator

# One quoted name, for use in larger patterns. It has no group.
QUOTED = r'"(?:[^"]|"")*+"'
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
    """Split at the separators that stand outside quotes. The pieces keep quotes and padding.

    >>> cut('a -> "b -> c"', outside_quotes("->"))
    ['a ', ' "b -> c"']
    """
    if '"' not in text:
        return separators.split(text)[::2]
    marks = [match for match in separators.finditer(text) if match[1]]
    starts = [0, *(mark.end() for mark in marks)]
    ends = [*(mark.start() for mark in marks), len(text)]
    return [text[start:end] for start, end in zip(starts, ends, strict=True)]


def split_record(line: str, delimiter: str, following: Iterable[str] = ()) -> list[str]:
    """The cells of the CSV record that starts with `line`, trimmed and without their quotes.

    While a quote is open, further lines are taken from `following`. Raises QuoteError.

    >>> split_record('a, "b,', ",", ['c",d'])
    ['a', 'b,\\nc', 'd']
    """
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    record = [line + "\n"]

    def feed() -> Iterator[str]:
        yield record[0]
        for more in following:
            record.append(more + "\n")
            yield record[-1]
        raise csv.Error

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        # A stray quote must not swallow rows, so only a single line gets a second try.
        if len(record) > 1:
            raise _not_closed() from None
        cells = _split_loosely(line, re.escape(delimiter))
    return [cell.strip() for cell in cells]


def _split_loosely(line: str, delimiter: str) -> list[str]:
    """Padding may follow a closing quote. Where text does, as in `"Stop" now`, the quotes stay."""
    cells = []
    for match in re.finditer(rf" *+({QUOTED})?+([^{delimiter}]*+)({delimiter}|\Z)", line):
        quoted, rest, ending = match.groups("")
        if rest.startswith('"'):
            raise _not_closed()
        cells.append(unquote((quoted + rest).rstrip()))
        if not ending:
            break
    return cells


def _not_closed() -> QuoteError:
    limit = f"the limit of {csv.field_size_limit():,} characters"
    return QuoteError(f"a quote is not closed, or a cell is past {limit}")
