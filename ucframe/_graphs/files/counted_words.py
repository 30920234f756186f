"""Read words with a count beside each, as k-mer counters and `uniq -c` write them."""

import io
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._builders.word_file import Words, parse_words
from ucframe._errors import InputError
from ucframe._graphs.files.graph_input import GraphInput, column_place
from ucframe._graphs.files.listed import NUMBER, parse_counts
from ucframe._io import titles
from ucframe._io.cells import Rows
from ucframe._io.dialect import TableKind
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.quotes import quote
from ucframe._io.table import InputTable
from ucframe._io.text import InputFile, shown
from ucframe._runtime.options import option


def read_counted_words(opened: GraphInput, column: str) -> tuple[Words, NDArray[np.int64]]:
    """A word is the cells before its count, or those after it if the count comes first."""
    name, verbatim = opened.name, opened.verbatim
    kind = TableKind(delimiters="\t;, ", verbatim=verbatim)
    table = InputTable(opened.file, kind, opened.delimiter)
    evidence = _CountEvidence(table.rows, column)
    opening = table.rows.first(titles.OPENING_ROWS)
    names, start = titles.split_header(opening, name, opened.header, evidence, verbatim=verbatim)
    rows = table.rows.after(start)
    if not len(rows):
        raise InputError(f"{name} holds no words")
    place, width = column_place(column, names), int(rows.widths.max())
    if place is None or place >= width or width < 2:
        has = f"it has {shown(*names)}" if names else "a line must be like 'GAT 3', for column 2"
        raise InputError(
            f"{name} has no column {shown(column)} for {option('counts')} beside its words; {has}"
        )
    if skipped := [line for line, cells in table.comments if evidence.has_count(cells)]:
        note_lines(name, skipped, "skipped a comment with a count", verbatim_advice())
    counts = parse_counts(rows.texts, rows.column(place), rows.lines, name)

    has_index = bool(names) and not names[0]  # As pandas and R write it.
    words = _words_in(rows, range(has_index, place) or range(place + 1, width), name)
    if len(words.lines) < len(rows):
        line = np.setdiff1d(rows.lines, words.lines)[0]
        raise InputError(f"{name}, line {line}: the count has no word")
    return words, counts


def _words_in(rows: Rows, places: Sequence[int], name: str) -> Words:
    """These columns as a word list of their own, in which each word keeps its line."""
    columns = [rows.texts.decode(rows.column(place)) for place in places]
    lines = [""] * int(rows.lines[-1])
    for number, *cells in zip(rows.lines.tolist(), *columns, strict=True):
        word = cells[0] if len(cells) == 1 else "\t".join(map(quote, cells))
        lines[number - 1] = word.replace("\n", " ")
    text: io.BufferedReader = io.BufferedReader(io.BytesIO("\n".join(lines).encode()))
    return parse_words(InputFile(text, name, "utf-8"), None, False, verbatim=True)


@attrs.frozen
class _CountEvidence:
    """For `split_header`: a word has a number in the column of counts, and a header has none."""

    rows: Rows
    column: str
    row: str = "a word with its count"

    def has_count(self, cells: titles.Cells) -> bool:
        place = column_place(self.column, ())
        return place is not None and place < len(cells) and bool(NUMBER.fullmatch(cells[place]))

    def is_data(self, index: int) -> bool | None:
        _, cells = self.rows[index]
        return True if self.has_count(cells) or self.is_clear_header(cells, index) else None

    def is_clear_header(self, cells: titles.Cells, index: int) -> bool:
        return not self.column.isdecimal() and column_place(self.column, cells) is not None

    def as_header(self, index: int) -> titles.Verdict:
        _, cells = self.rows[index]
        if self.is_clear_header(cells, index):
            return "header"
        has_count_below = any(self.has_count(row) for _, row in self.rows.after(index + 1).first(1))
        return "likely header" if has_count_below and not self.has_count(cells) else "data"
