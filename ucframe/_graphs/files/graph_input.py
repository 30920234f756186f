"""A graph file with the user's options, as every reader of graphs gets it."""

from functools import cached_property

import attrs

from ucframe._graphs.files.ends import Ends
from ucframe._io.dialect import TableKind
from ucframe._io.table import InputTable
from ucframe._io.text import InputFile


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
    labels: str | None
    both_ways: bool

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
            hangs_together=self._edges_meet,
        )
        return InputTable(self.file, kind, self.delimiter)

    def _edges_meet(self, rows: list[list[str]]) -> bool:
        tail, head = self.ends.places(())
        edges = [cells for cells in rows if len(cells) > max(tail, head)]
        return not {cells[tail] for cells in edges}.isdisjoint(cells[head] for cells in edges)
