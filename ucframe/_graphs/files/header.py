"""What the edges of a list say about the rows above them.

The main evidence is whether a row's two ends are vertices of other rows: an edge's mostly are, and
the words of a title or header mostly are not.
"""

import re
from collections import Counter

import attrs

from ucframe._graphs.files.ends import Ends
from ucframe._graphs.files.listed import MAX_COLUMNS, NUMBER
from ucframe._io.cells import Rows
from ucframe._io.dialect import SAMPLE_LINES
from ucframe._io.titles import TITLE_LINES, Cells, Verdict

_LIKE_A_VERTEX = re.compile(r".|.*1")  # u, v1 and node1 name vertices as often as columns


@attrs.frozen
class EdgeEvidence:
    """The `Evidence` for `split_header`."""

    rows: Rows
    ends: Ends
    row: str = "an edge"

    def is_data(self, index: int) -> bool | None:
        _, cells = self.rows[index]
        widths = self.rows.widths[index + 1 :][:SAMPLE_LINES]
        if self.ends.named_in(cells):
            return True
        # A single cell is a title, unless it is a vertex: then it is an edge that lacks an end.
        if len(filled := tuple(filter(None, cells))) == 1:
            return bool(self._shared_ends(filled, index)) or not (widths[:TITLE_LINES] > 1).any()
        shared = self._shared_ends(cells, index)
        if shared == 1 and len(cells) != Counter(widths.tolist()).most_common(1)[0][0]:
            # One of a title's words may happen to be a vertex, but only a header below proves it.
            below = self.rows.after(index + 1).first(TITLE_LINES)
            return not any(self.is_clear_header(later, index) for _, later in below)
        return True if shared else None

    def is_clear_header(self, cells: Cells, index: int) -> bool:
        """It has the names of the ends, and they are no vertices."""
        if self.ends.named_in(cells) is None:
            return False
        return self.ends.needs_header or not self._shared_ends(cells, index)

    def as_header(self, index: int) -> Verdict:
        """The first rule that applies decides."""
        _, cells = self.rows[index]
        below = self.rows.after(index + 1).only(slice(SAMPLE_LINES))
        named, (tail, head) = self.ends.named_in(cells), self.ends.places(cells)
        if self.is_clear_header(cells, index):
            return "header"
        if not len(below) or len(cells) <= max(tail, head):
            return "data"
        is_number = [bool(NUMBER.fullmatch(cell)) for cell in cells[:MAX_COLUMNS]]
        has_numbers_below = [
            all(map(NUMBER.fullmatch, below.texts.decode(below.column(place))))
            for place in range(len(is_number))
        ]
        is_text_above_numbers = any(
            cell and not number and numbers
            for cell, number, numbers in zip(cells, is_number, has_numbers_below, strict=False)
        )
        if named and is_text_above_numbers:
            return "header"
        if all(is_number[:2] + has_numbers_below[:2]):
            return "data"
        shared = self._shared_ends(cells, index)
        if not shared and cells[0] != cells[1]:
            return "likely header" if is_text_above_numbers else "unclear"
        # A title's words, split at spaces, may include a vertex, but make the row too wide.
        could_be_title = shared < 2 and len(cells) > below.widths.max()
        could_be_header = named and not _LIKE_A_VERTEX.fullmatch(cells[tail])
        return "unclear" if could_be_title or could_be_header else "data"

    def _shared_ends(self, cells: Cells, index: int) -> int:
        """How many ends of this row, read as an edge, are ends in other rows after `index`."""
        places, below = self.ends.places(cells), self.rows.after(index + 1)
        ends = [cells[place] for place in places if place < len(cells)]
        others = below.only(~below.equal_to(cells))
        return sum(any(others.having(place, end).any() for place in places) for end in ends)
