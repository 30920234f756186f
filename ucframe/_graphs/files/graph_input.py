"""A graph file with the user's options, as every reader of graphs gets it."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import attrs

from ucframe._errors import InputError
from ucframe._graphs.columns import end_columns, named_ends
from ucframe._graphs.files.listed import MAX_COLUMNS, EdgeList
from ucframe._io.cells import Row
from ucframe._io.dialect import COMMENT_MARKS, TableKind, is_comment, sample_lines
from ucframe._io.notes import note_lines
from ucframe._io.table import InputTable
from ucframe._io.text import InputFile, shown
from ucframe._runtime.options import option


@attrs.frozen
class Ends:
    """Which columns of an edge list hold the ends: those that the user names, or the usual ones.

    `given` has the user's source and target, each a name or a number from 1, or is empty.
    """

    given: tuple[str, ...]

    @classmethod
    def of_options(cls, source: str | int | None, target: str | int | None) -> "Ends":
        if source is None and target is None:
            return cls(())
        if source is None or target is None:
            raise InputError(f"give {option('source')} and {option('target')} together")
        return cls((str(source).strip(), str(target).strip()))

    @property
    def needs_header(self) -> bool:
        return any(_number(column) is None for column in self.given)

    def named_in(self, cells: Sequence[str]) -> tuple[int, int] | None:
        """The places of the ends, if this row has their names."""
        if not self.needs_header:
            return named_ends(cells[:MAX_COLUMNS])
        tail, head = (column_place(column, cells) for column in self.given)
        return None if tail is None or head is None else (tail, head)

    def places(self, cells: Sequence[str]) -> tuple[int, int]:
        """Where the ends would be if this row were the header, or the first edge."""
        if self.given and not self.needs_header:
            return int(self.given[0]) - 1, int(self.given[1]) - 1
        return self.named_in(cells) or end_columns(cells[:MAX_COLUMNS])

    def under(self, names: Sequence[str], width: int, file: str) -> tuple[int, int]:
        """Where the ends are in a table with this header, which may be empty."""
        if not self.given:
            return end_columns(names)
        places = []
        for key, column in zip(("source", "target"), self.given, strict=True):
            place = column_place(column, names)
            if place is None or place >= width:
                has = shown(*names) if names else f"{width} columns without names"
                raise InputError(
                    f"{file} has no column {shown(column)} for {option(key)}; it has {has}"
                )
            places.append(place)
        if places[0] == places[1]:
            raise InputError(f"{option('source')} and {option('target')} name the same column")
        return places[0], places[1]


@attrs.define(slots=False, kw_only=True)
class GraphInput:
    """A reader takes either the blocks or the table.

    Attributes:
        detected: Whether the format was left to detection, so that other readings are possible.
    """

    file: InputFile
    detected: bool
    header: bool | None
    delimiter: str | None
    ends: Ends
    counts: str | None
    labels: str | None
    both_ways: bool
    verbatim: bool

    @property
    def name(self) -> str:
        return self.file.name

    @cached_property
    def blocks(self) -> list[str]:
        return list(self.file.all_blocks())

    @cached_property
    def table(self) -> InputTable:
        kind = TableKind(
            delimiters="\t;, |",
            names_columns=lambda cells: self.ends.named_in(cells) is not None,
            hangs_together=self._edges_share_vertices,
            verbatim=self.verbatim,
        )
        return InputTable(self.file, kind, self.delimiter)

    @cached_property
    def sample(self) -> list[str]:
        return sample_lines(self.table.lines, verbatim=self.verbatim)

    def verbatim_as(self, format: str) -> str:
        """The options that read a file of this format as it stands."""
        named = f"{option('input_format', format)} " if self.detected and format != "edges" else ""
        return named + option("verbatim", True)

    def check_comments(self, comments: Iterable[Row], edges: EdgeList, format: str) -> None:
        """Report the comments, given as (tail, head), that may be edges from a name like #a."""
        suspects = [row for row in comments if len(row[1]) > 1]
        if not suspects:
            return
        occurs, verbatim = edges.texts.among(edges.tails, edges.heads), self.verbatim_as(format)
        is_spaced = format == "adjacency" or self.table.delimiter == " "

        def is_vertex(text: str) -> bool:
            code = edges.texts.find(text)
            return code >= 0 and bool(occurs[code])

        doubtful = []
        for number, (tail, head, *_) in suspects:
            if is_vertex(tail):
                raise InputError(
                    f"{self.name}, line {number}: is this a comment, or an edge from "
                    f"{shown(tail)}? Remove the line if it is a comment, or else give {verbatim}"
                )
            if tail in COMMENT_MARKS:
                if not is_spaced:  # In prose, a space would follow the mark.
                    doubtful.append(number)
            elif is_vertex(head) or is_comment(head):
                doubtful.append(number)
        if doubtful:
            message = "skipped a comment that looks like an edge"
            note_lines(self.name, doubtful, message, f"{verbatim} takes no line for a comment")

    def _edges_share_vertices(self, rows: list[list[str]]) -> bool:
        tail, head = self.ends.places(())
        edges = [cells for cells in rows if len(cells) > max(tail, head)]
        return not {cells[tail] for cells in edges}.isdisjoint(cells[head] for cells in edges)


def column_place(column: str, names: Sequence[str]) -> int | None:
    """The exact name wins over one in another case, and that over a number."""
    if column in names:
        return names.index(column)
    alike = (place for place, name in enumerate(names) if name.lower() == column.lower())
    return next(alike, _number(column))


def _number(column: str) -> int | None:
    is_number = column.isdecimal() and len(column) < 5 and int(column) > 0
    return int(column) - 1 if is_number else None
