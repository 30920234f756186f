"""What people put around their data: titles and a header above it, and totals below."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Literal, Protocol

from ucframe._errors import InputError
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.text import shown
from ucframe._runtime.options import option

# Enough for a report's heading or an instrument's preamble. A file with more prose than this is
# more likely in another format.
TITLE_LINES = 20
# Titles are judged by the rows below them, so `split_header` wants this many.
OPENING_ROWS = 10 * TITLE_LINES

Cells = Sequence[str]
Verdict = Literal["data", "header", "likely header", "unclear"]

# What Excel, R and pandas call the margins of a table.
_TOTAL_NAMES = "total", "totals", "grand total", "sum", "all"


class Evidence(Protocol):
    """What only the meaning of a table can say about its opening rows."""

    @property
    def row(self) -> str:
        """What a row of data is, as in "an edge"."""

    def is_data(self, index: int) -> bool | None:
        """Whether the row belongs to the table, or None to leave that to its shape."""

    def is_clear_header(self, cells: Cells, index: int) -> bool:
        """Whether these cells, which stand somewhere after row `index`, must be the header."""

    def as_header(self, index: int) -> Verdict:
        """What the row is, given that it is the first below the titles."""


def split_header(
    opening: Sequence[tuple[int, Cells]],
    name: str,
    header: bool | None,
    evidence: Evidence,
    *,
    verbatim: bool | None = None,
) -> tuple[Cells, int]:
    """The names of the columns, empty without a header, and how many rows stand above the data.

    `opening` has the first OPENING_ROWS rows with their lines. `header` and `verbatim` are the
    user's options.
    """
    rows = [cells for _, cells in opening]
    start = count_titles(
        opening, name, lambda index: _is_title(rows, index, header, evidence), verbatim=verbatim
    )
    if header is False or not rows:
        return (), start
    number, cells = opening[start]
    verdict = "header" if header else evidence.as_header(start)
    if verdict == "data":
        return (), start
    if verdict == "unclear":
        raise InputError(
            f"{name}, line {number}: cannot tell whether {shown(*cells)} is a header or "
            f"{evidence.row}; give {option('header', True)} or {option('header', False)}"
        )
    otherwise = f"{option('header', False)} reads it as {evidence.row}"
    if start + 1 == len(rows):
        raise InputError(f"{name} holds only a header; {otherwise}")
    if verdict == "likely header":
        note_lines(name, [number], f"took {shown(*cells)} as the header", otherwise)
    return cells, start + 1


def count_titles(
    lines: Sequence[tuple[int, str | Cells]],
    name: str,
    is_title: Callable[[int], bool],
    *,
    most: int = TITLE_LINES,
    verbatim: bool | None = None,
) -> int:
    """How many of the opening lines to skip. They get one note.

    `lines` holds each line's number with its text or its cells, and `is_title(i)` judges
    `lines[i]`. The last line is never a title, since a title has data below it. `verbatim` is
    None where the user has no such option.
    """
    count = 0
    while not verbatim and count < min(most, len(lines) - 1) and is_title(count):
        count += 1
    if count:
        _, content = lines[0]
        cells = [content.strip()] if isinstance(content, str) else filter(None, content)
        numbers = [number for number, _ in lines[:count]]
        advice = "" if verbatim is None else verbatim_advice()
        note_lines(name, numbers, f"skipped the title {shown(*cells)}", advice)
    return count


def note_repeated_header(name: str, number: int) -> None:
    """Files that were joined have their header again in the middle."""
    message = "skipped the header here and wherever else it comes again"
    note_lines(name, [number], message, verbatim_advice())


def is_total_name(name: str) -> bool:
    return name.lower() in _TOTAL_NAMES


def _is_title(rows: list[Cells], index: int, header: bool | None, evidence: Evidence) -> bool:
    if (is_data := evidence.is_data(index)) is not None:
        return not is_data
    cells, below = rows[index], rows[index + 1 : index + 1 + TITLE_LINES]
    several = [later for later in below if _filled(later) > 1]
    if _filled(cells) == 1 and 2 * len(several) > len(below):
        return True
    if header is False:
        return False
    if any(evidence.is_clear_header(later, index) for later in below):
        return True
    # A header with unusual names is as wide as the table, and its title is not.
    usual_width, _ = Counter(map(len, rows[index + 1 :])).most_common(1)[0]
    only_next_fits = len(below[0]) == usual_width != len(cells)
    return only_next_fits and evidence.is_data(index + 1) is None


def _filled(cells: Cells) -> int:
    return sum(map(bool, cells))
