"""The text of a file as numbered lines, stored in blocks of many lines."""

import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs

from ucframe._errors import TooLargeError
from ucframe._runtime.checks import require_within

# These keep a file that is read whole, and the arrays made of it, near a gigabyte.
MAX_LINES = 5_000_000
MAX_LINE_CHARACTERS = 1 << 24
# Small enough to stay in the processor's cache, and for one odd line to slow down few others.
LINE_BLOCK_CHARACTERS = 1 << 16

Line = tuple[int, str]


class LineBlock(NamedTuple):
    """Whole lines, each with its line end."""

    first_line: int
    text: str

    def lines(self) -> Iterator[Line]:
        return enumerate(self.text[:-1].split("\n"), self.first_line)


@attrs.frozen
class Lines:
    """All the lines of a file. Blocks save the cost of an object for each line."""

    line_blocks: list[LineBlock]

    def __iter__(self) -> Iterator[Line]:
        for block in self.line_blocks:
            yield from block.lines()


def line_blocks_of(texts: Iterable[str]) -> Iterator[LineBlock]:
    number = 1
    unfinished: list[str] = []
    for text in texts:
        for start in range(0, len(text), LINE_BLOCK_CHARACTERS):
            whole, line_end, rest = text[start : start + LINE_BLOCK_CHARACTERS].rpartition("\n")
            if line_end:
                yield LineBlock(number, "".join([*unfinished, whole, line_end]))
                number += whole.count("\n") + 1
                unfinished.clear()
            unfinished.append(rest)
    if rest := "".join(unfinished):
        yield LineBlock(number, rest + "\n")


def collect_lines(line_blocks: Iterable[LineBlock], name: str, *, verbatim: bool = False) -> Lines:
    """Unless `verbatim`, accents and no-break spaces get one form, so that look-alikes match."""
    collected = []
    for first_line, text in line_blocks:
        if len(text) > MAX_LINE_CHARACTERS:
            for number, line in LineBlock(first_line, text).lines():
                if len(line) > MAX_LINE_CHARACTERS:
                    limit = f"the limit of {MAX_LINE_CHARACTERS:,} characters"
                    raise TooLargeError(f"{name}, line {number}: past {limit}")
        if first_line + len(text) > MAX_LINES:  # Only then is it worth counting.
            require_within(first_line + text.count("\n") - 1, MAX_LINES, "lines", name)
        normalized = text if verbatim else unicodedata.normalize("NFC", text).replace("\xa0", " ")
        collected.append(LineBlock(first_line, normalized))
    return Lines(collected)
