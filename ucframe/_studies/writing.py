"""Writes the rows of a study as they finish."""

import json
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, Literal

from ucframe._io.csv_text import CsvWriter
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.parameters import as_text
from ucframe._studies.study import scientific

Format = Literal["table", "csv", "json"]
Row = dict[str, Any]

JSON_FORMAT, JSON_VERSION = "ucframe-study", 1

_COLUMNS = 80
_MEASURES = "min", "max", "mean", "stderr"
# Room for 999.999; larger figures give up decimals. Rows are written before the next is known.
_MEASURE_WIDTH = 7
_DECIMALS = 3


def encode(
    form: Format,
    rows: Iterable[Row],
    head: dict[str, Any],
    families: Sequence[NamedFamily],
    any_scale: bool,
) -> Iterator[bytes]:
    """`rows` has one for each of `families`. `head` is read after the rows.

    With `any_scale`, a table gives very small and very large figures an exponent.
    """
    known = map(_without_nan, rows)
    if form == "json":
        body = {"rows": list(known)}
        whole = {"format": JSON_FORMAT, "format_version": JSON_VERSION, **head, **body}
        yield json.dumps(whole, indent=2, default=str, skipkeys=True).encode() + b"\n"
    else:
        for text in _csv(known) if form == "csv" else _table(known, families, any_scale):
            yield text.encode(errors="backslashreplace")


def shared_parameters(families: Sequence[NamedFamily]) -> dict[str, Any]:
    """The parameters that have one value throughout."""
    return {
        name: value
        for name, value in families[0].parameters.items()
        if all(family.parameters[name] == value for family in families)
    }


def _without_nan(row: Row) -> Row:
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}


def _csv(rows: Iterable[Row]) -> Iterator[str]:
    writer = CsvWriter()
    for number, row in enumerate(rows):
        if number == 0:
            yield writer.lines([row.keys()])
        yield writer.lines([(row | {"parameters": as_text(row["parameters"])}).values()])


def _table(rows: Iterator[Row], families: Sequence[NamedFamily], any_scale: bool) -> Iterator[str]:
    """A section for each family. What its rows share stands in its title, to save width."""
    sections = [list(group) for _, group in groupby(families, lambda f: (f.name, *f.parameters))]
    layouts = (layout for members in sections for layout in [_Section(members)] * len(members))
    previous = None
    for row, section in zip(rows, layouts, strict=True):
        if section is not previous:
            yield ("\n" if previous else "") + section.heading(row)
        yield section.lines(row, any_scale)
        previous = section


class _Section:
    def __init__(self, families: Sequence[NamedFamily]) -> None:
        self._shared = shared_parameters(families)
        self._varying = [name for name in families[0].parameters if name not in self._shared]
        self._names = [*self._varying, "edges", "vertices", *_MEASURES]
        digits = len(str(max(family.size for family in families)))
        needed = [max(len(str(f.parameters[name])) for f in families) for name in self._varying]
        needed += [digits, digits] + [_MEASURE_WIDTH] * len(_MEASURES)
        self._widths = [max(len(n), width) for n, width in zip(self._names, needed, strict=True)]

    def heading(self, row: Row) -> str:
        subject = f"{row['family']} {as_text(self._shared)}".strip()
        trials = "1 trial" if row["trials"] == 1 else f"{row['trials']:,} trials"
        title = textwrap.fill(f"{subject}: {trials}", _COLUMNS, break_on_hyphens=False)
        return f"{title}\n{self._line(self._names)}"

    def lines(self, row: Row, any_scale: bool) -> str:
        cells = [row["parameters"][name] for name in self._varying]
        cells += [row["edges"], row["vertices"]]
        cells += [_figure(row[name], any_scale) for name in _MEASURES]
        if "agrees" not in row:
            return self._line(cells)
        verdict = "agrees" if row["agrees"] == "yes" else "differs"
        # Two spaces stand for the decimals that the paper lacks, so that the points line up.
        theirs = [f"{row[f'paper_{name}']}  " for name in ("min", "max", "mean")]
        blanks = [""] * (len(self._varying) + 1)
        return self._line(cells) + self._line([*blanks, "paper", *theirs, verdict])

    def _line(self, cells: Sequence[Any]) -> str:
        aligned = (str(cell).rjust(width) for cell, width in zip(cells, self._widths, strict=True))
        return "  ".join(aligned) + "\n"


def _figure(value: float | None, any_scale: bool) -> str:
    if value and any_scale and (text := scientific(value)):
        return text
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    room = _MEASURE_WIDTH - len(f"{value:.0f}.")
    return f"{value:.{max(0, min(_DECIMALS, room))}f}"
