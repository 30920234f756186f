"""A graph file's text with the user's options, for the readers and for telling its format."""

from functools import cached_property

import attrs

from ucframe._graphs.columns import named_ends
from ucframe._graphs.files.listed import MAX_COLUMNS
from ucframe._io.cells import Row, Rows
from ucframe._io.rows import (
    DELIMITERS,
    Lines,
    numbered_lines,
    sample_lines,
    sample_rows,
    stated_delimiter,
    unwrap_single_column,
)
from ucframe._io.splitting import split_rows
from ucframe._io.titles import TITLE_LINES


@attrs.frozen
class Table:
    rows: Rows
    comments: list[Row]
    delimiter: str


@attrs.define(slots=False, kw_only=True)
class Source:
    """The text is offered as blocks, as lines and as a table. Each is made at most once.

    Attributes:
        blocks: The decoded text. Making the lines empties it.
        detected: Whether the format was left to detection, so that other readings are possible.
    """

    name: str
    blocks: list[str]
    detected: bool
    header: bool | None
    delimiter: str | None
    labels: str | None
    both_ways: bool

    @cached_property
    def lines(self) -> Lines:
        lines = numbered_lines(self.blocks, self.name)
        self.blocks.clear()
        return lines

    @cached_property
    def stated_delimiter(self) -> str | None:
        return stated_delimiter(self.lines, self.delimiter, "--delimiter")

    @cached_property
    def table(self) -> Table:
        lines, delimiter = self.lines, self.stated_delimiter
        if not delimiter:
            lines = unwrap_single_column(lines)
            sample = sample_lines(lines)
            delimiter = max(DELIMITERS, key=lambda candidate: _fit(sample, candidate))
        rows, comments = split_rows(lines, self.name, delimiter)
        return Table(rows.without_margin(), comments, delimiter)


def _fit(sample: list[str], delimiter: str) -> tuple[int, bool, bool]:
    """Rank a delimiter: it splits half of the lines, reveals a header, gives edges that meet."""
    rows = sample_rows(sample, delimiter)
    tails = {cells[0] for cells in rows}
    return (
        min(2 * len(rows), len(sample)),
        any(named_ends(cells[:MAX_COLUMNS]) for cells in rows[:TITLE_LINES]),
        any(cells[1] in tails for cells in rows),
    )
