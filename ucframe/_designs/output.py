"""Writes a design with one row for each trial, as CSV or as a workbook."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ucframe._designs.conditions import NAME_COLUMN, POSITION_COLUMNS
from ucframe._designs.trials import Design, items_of, numbered_trials
from ucframe._designs.xlsx_writer import Cell, workbook_bytes
from ucframe._io.csv_writer import CsvWriter
from ucframe._runtime.progress import report

# Small in memory even if the copied cells are long texts.
_LINES_AT_ONCE = 1000
_PLAIN_NUMBER = re.compile(r"(?!-0\Z)-?(?:0|[1-9][0-9]*)(?:\.[0-9]{0,29}[1-9])?")
_DIGITS = 15  # A spreadsheet keeps no more.


def csv_parts(design: Design, *, raw_names: bool) -> Iterator[bytes]:
    writer = CsvWriter(raw_names=raw_names)
    header = writer.lines([_header(design)])
    items = _item_cells(design)
    if design._kept:
        items = [[text for text, _, _ in cells] for cells in design._kept]
    endings = [writer.lines([cells]) for cells in items]
    yield header.encode()
    lines = (f"{','.join(map(str, place))},{endings[item]}" for place, item in _trials(design))
    while part := "".join(islice(lines, _LINES_AT_ONCE)):
        yield part.encode()


def xlsx_parts(design: Design) -> Iterator[bytes]:
    if design._kept:
        endings = [[Cell(value, style) for _, value, style in cells] for cells in design._kept]
    else:
        endings = [list(map(_typed, cells)) for cells in _item_cells(design)]
    rows: Iterator[list[int | Cell]] = ([*place, *endings[item]] for place, item in _trials(design))
    participants, first_order = design.indices.shape
    row_count = participants * (first_order + (design.blocks - 1) * design.lead_in)
    yield workbook_bytes(_header(design), rows, row_count)


def _typed(text: str | None) -> Cell:
    """A cell of a text file is a number only if a spreadsheet would spell that number just so."""
    if (
        text
        and _PLAIN_NUMBER.fullmatch(text)
        and len(text.lstrip("-0.").replace(".", "")) <= _DIGITS
    ):
        return Cell(float(text) if "." in text else int(text))
    return Cell(text)


def _header(design: Design) -> list[str]:
    _, cells = items_of(design)[0]
    return [*POSITION_COLUMNS, NAME_COLUMN, *cells]


def _item_cells(design: Design) -> list[list[Any]]:
    return [[name, *cells.values()] for name, cells in items_of(design)]


def _trials(design: Design) -> Iterator[tuple[tuple[int, ...], int]]:
    participants = len(design.indices)
    for done in range(participants):
        report("writing trials", done, participants)
        yield from numbered_trials(design, done + 1)
