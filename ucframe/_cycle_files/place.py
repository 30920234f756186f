"""Where a cycle stands in its file, and how a verdict says so."""

import attrs

from ucframe._io.text import PEEK_BYTES, InputFile


@attrs.define(eq=False)
class Place:
    """A sample's number and, in text, its lines. It grows as wrapped lines are read."""

    sample: int
    first_line: int = 0  # Lines count from 1, so other formats than text have 0.
    last_line: int = 0
    length: int = 0
    # The sample's last line but one, and its length up to the end of that line.
    previous_line: int = 0
    length_before: int = 0

    def has_lines(self, file: InputFile) -> bool:
        """Whether there are lines to name. A file of one short line needs no number."""
        if self.last_line != 1:
            return self.last_line > 1
        return len(file.opening) > PEEK_BYTES or "\n" in file.opening.rstrip()

    def lines(self, last: int | None = None) -> str:
        last = last or self.last_line
        return f"line {last}" if last == self.first_line else f"lines {self.first_line} to {last}"

    def subject(self, last: int) -> str:
        return f"{self.lines(last)} {'has' if last == self.first_line else 'have'} "

    def with_sample(self, reason: str) -> str:
        return f"sample {self.sample}: {reason}" if self.sample else reason

    def with_lines(self, reason: str, file: InputFile) -> str:
        return f"{reason} ({self.lines()})" if self.has_lines(file) else reason


# Without lines, the sample's number is enough, and it is quicker for a file of many short cycles.
Where = Place | int


def place_of(where: Where) -> Place:
    return where if isinstance(where, Place) else Place(where)
