"""Writes the rows of a study as they finish."""

import json
import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, groupby, islice
from typing import Any, Literal

from ucframe._errors import give_note
from ucframe._io.csv_writer import CsvWriter
from ucframe._plugins.named import NamedFamily, all_parameters
from ucframe._plugins.parameters import as_text, text_of
from ucframe._studies.statistic import Statistic
from ucframe._studies.study import Study, extremes, scientific
from ucframe._studies.values import Name

Format = Literal["table", "csv", "json"]
Row = dict[str, Any]

JSON_FORMAT = "ucframe-study"
# Version 2 has a row for each named value of a family, and is written only where there are such.
JSON_VERSION, _SINGLE_VALUE_VERSION = 2, 1

_COLUMNS = 80
_MEASURES = "min", "max", "mean", "stderr"
# Room for 999.999; larger figures give up decimals. Rows are written before the next is known.
_MEASURE_WIDTH = 7
_DECIMALS = 3
_TRIALS_AT_A_TIME = 4096


def summary(
    family: NamedFamily, study: Study, name: Name | None = None, *, with_counts: bool = False
) -> Row:
    """The row of one value, which has a `name` if it may be one of several."""
    least, most = extremes(study)
    row = {
        "family": family.name,
        "parameters": family.parameters,
        **({} if name is None else {"statistic": name}),
        "edges": study.edges,
        "vertices": study.vertices,
        "trials": len(study.values),
        "min": least,
        "max": most,
        "mean": study.mean,
        "stderr": study.stderr,
    }
    if with_counts and study.values.dtype.kind != "f":
        row["distribution"] = dict(sorted(Counter(study.values.tolist()).items()))
    return row


def encode(
    form: Format,
    groups: Iterable[list[Row]],
    head: dict[str, Any],
    families: Sequence[NamedFamily],
    statistic: Statistic,
    writer: CsvWriter,
) -> Iterator[bytes]:
    """`groups` has the rows of each of `families`, one for each value. `head` is read last."""
    known = ([*map(_without_nan, rows)] for rows in groups)
    if form == "json":
        rows = list(chain.from_iterable(known))
        version = JSON_VERSION if "statistic" in rows[0] else _SINGLE_VALUE_VERSION
        whole = {"format": JSON_FORMAT, "format_version": version, **head, "rows": rows}
        yield json.dumps(whole, indent=2, default=str, skipkeys=True).encode() + b"\n"
    elif form == "csv":
        yield from map(_encoded, _csv(chain.from_iterable(known), writer))
    else:
        yield from map(_encoded, _table(known, families, statistic))


def encode_trials(
    families: Sequence[NamedFamily], results: Sequence[Mapping[Name, Study]], writer: CsvWriter
) -> Iterator[bytes]:
    """CSV with a row for each trial: the family's parameters, the sample's number, its values."""
    names = list(results[0])
    yield _encoded(writer.lines([_distinct([*all_parameters(families[0]), "sample", *names])]))
    for family, studies in zip(families, results, strict=True):
        values = all_parameters(family).values()
        start = "".join(f"{writer.cell(None if v is None else text_of(v))}," for v in values)
        rows = zip(count(), *(studies[name].values.tolist() for name in names))
        while some := list(islice(rows, _TRIALS_AT_A_TIME)):
            yield _encoded("".join(f"{start}{','.join(map(str, row))}\n" for row in some))


def shared_parameters(families: Sequence[NamedFamily]) -> dict[str, Any]:
    """The parameters that have one value throughout."""
    varying = varying_parameters(families)
    return {name: value for name, value in families[0].parameters.items() if name not in varying[0]}


def varying_parameters(families: Sequence[NamedFamily]) -> list[dict[str, Any]]:
    """For each family, its values of the parameters that are not the same throughout."""
    each = [all_parameters(family) for family in families]
    names = [name for name, first in each[0].items() if any(p[name] != first for p in each)]
    return [{name: parameters[name] for name in names} for parameters in each]


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _distinct(names: list[Name]) -> list[str]:
    """The titles of columns. A value may be named like a parameter, say."""
    titles: dict[str, None] = {}
    for name in map(str, names):
        title = name
        while title in titles:
            title += "_"
        if title != name:
            give_note(f"two columns of the values are named {name!r}; the later is {title!r}")
        titles[title] = None
    return list(titles)


def _without_nan(row: Row) -> Row:
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}


def _csv(rows: Iterable[Row], writer: CsvWriter) -> Iterator[str]:
    for number, row in enumerate(rows):
        if number == 0:
            yield writer.lines([row.keys()])
        yield writer.lines([(row | {"parameters": as_text(row["parameters"])}).values()])


def _table(
    groups: Iterator[list[Row]], families: Sequence[NamedFamily], statistic: Statistic
) -> Iterator[str]:
    """A section for each family. What its rows share stands in its title, to save width."""
    kinds = [list(group) for _, group in groupby(families, lambda family: family.name)]
    places = [(kind, varying) for kind in kinds for varying in varying_parameters(kind)]
    previous = None
    for rows, (kind, varying) in zip(groups, places, strict=True):
        if kind is not previous:
            section = _Section(kind, rows, statistic)
            yield ("\n" if previous else "") + section.heading
        yield "".join(section.lines(varying, row) for row in rows)
        previous = kind


class _Section:
    def __init__(
        self, families: Sequence[NamedFamily], first_rows: list[Row], statistic: Statistic
    ) -> None:
        self._statistic = statistic
        varying, first = varying_parameters(families), first_rows[0]
        digits = len(str(max(family.size for family in families)))
        columns = [(name, max(len(str(each[name])) for each in varying)) for name in varying[0]]
        if "statistic" in first:
            columns.append(("statistic", max(len(str(row["statistic"])) for row in first_rows)))
        columns += [("edges", digits), ("vertices", digits)]
        columns += [(name, _MEASURE_WIDTH) for name in _MEASURES]
        self._widths = [max(len(name), width) for name, width in columns]

        subject = f"{first['family']} {as_text(shared_parameters(families))}".strip()
        measured = "" if "statistic" in first else f"{statistic.name}, "
        trials = "1 trial" if first["trials"] == 1 else f"{first['trials']:,} trials"
        title = textwrap.fill(f"{subject}: {measured}{trials}", _COLUMNS, break_on_hyphens=False)
        self.heading = f"{title}\n{self._line([name for name, _ in columns])}"

    def lines(self, varying: dict[str, Any], row: Row) -> str:
        any_scale = self._statistic.part(row.get("statistic")).has_any_scale
        cells = list(varying.values())
        cells += [row[name] for name in ("statistic", "edges", "vertices") if name in row]
        cells += [_figure(row[name], any_scale) for name in _MEASURES]
        if "agrees" not in row:
            return self._line(cells)
        verdict = "agrees" if row["agrees"] == "yes" else "differs"
        # Two spaces stand for the decimals that the paper lacks, so that the points line up.
        theirs = [f"{row[f'paper_{name}']}  " for name in ("min", "max", "mean")]
        blanks = [""] * (len(varying) + 1)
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
