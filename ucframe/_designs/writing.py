"""Writes a design as CSV, one row a trial."""

from collections.abc import Iterator
from itertools import islice

from ucframe._designs.conditions import NAME_COLUMN, PLACE_COLUMNS
from ucframe._designs.design import Design, placed_trials
from ucframe._io.csv_text import CsvWriter
from ucframe._runtime.progress import report

# Small in memory even if the carried cells are long texts.
_LINES_AT_ONCE = 1000


def csv_parts(design: Design, *, raw_names: bool) -> Iterator[bytes]:
    writer = CsvWriter(raw_names=raw_names)
    columns = next(iter(design.conditions.values()))
    header = writer.lines([[*PLACE_COLUMNS, NAME_COLUMN, *columns]])
    endings = [writer.lines([[name, *cells.values()]]) for name, cells in design.conditions.items()]
    yield header.encode()
    participants = len(design.indices)
    for done in range(participants):
        report("writing trials", done, participants)
        trials = placed_trials(design, done + 1)
        lines = (f"{','.join(map(str, place))},{endings[index]}" for place, index in trials)
        while part := "".join(islice(lines, _LINES_AT_ONCE)):
            yield part.encode()
