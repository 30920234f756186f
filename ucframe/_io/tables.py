"""Writes the rows of a study as they finish."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal

from ucframe._io.csv_text import CsvWriter
from ucframe._plugins.parameters import as_text

Format = Literal["table", "csv", "json"]

JSON_FORMAT, JSON_VERSION = "ucframe-study", 1
_NUMBER_WIDTH = 9


def encode(
    form: Format, rows: Iterable[dict[str, Any]], head: dict[str, Any], widths: Mapping[str, int]
) -> Iterator[bytes]:
    """`head` is read after the rows, and `widths` sets the table's columns of text."""
    known = map(_without_nan, rows)
    if form == "json":
        body = {"rows": list(known)}
        whole = {"format": JSON_FORMAT, "format_version": JSON_VERSION, **head, **body}
        yield json.dumps(whole, indent=2, default=str).encode() + b"\n"
        return
    writer = CsvWriter()
    for number, row in enumerate(known):
        row["parameters"] = as_text(row["parameters"])
        for cells in [list(row)] * (number == 0) + [list(row.values())]:
            if form == "csv":
                yield writer.lines([cells]).encode()
            else:
                aligned = (
                    _aligned(cell, key, widths) for key, cell in zip(row, cells, strict=True)
                )
                yield ("  ".join(aligned) + "\n").encode()


def _without_nan(row: dict[str, Any]) -> dict[str, Any]:
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}


def _aligned(cell: Any, column: str, widths: Mapping[str, int]) -> str:
    if column in widths:
        return str(cell).ljust(max(widths[column], len(column)))
    is_measured = isinstance(cell, float) and not column.startswith("paper")
    text = "-" if cell is None else f"{cell:.3f}" if is_measured else str(cell)
    return text.rjust(max(_NUMBER_WIDTH, len(column)))
