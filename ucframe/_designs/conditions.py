"""The conditions of an experiment, from a list, from rows of a table, or from Python values."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Number
from typing import Any

import attrs

from ucframe._errors import InputError, Notice

NAME_COLUMN, WEIGHT_COLUMN = "condition", "weight"
# What the output says of each trial, before its condition.
PLACE_COLUMNS = "participant", "block", "trial", "lead_in"
_TOTAL_NAMES = "total", "totals", "sum"

# Spreadsheets write 3 as 3.0 or 3,00. With three zeros, the mark may set off thousands.
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,18})(?:[.,](?!000\Z)0*)?")

# Where a row stands, for messages, and its cells. An empty cell is None.
Row = tuple[str, Sequence[Any]]


@attrs.frozen
class Condition:
    name: str
    weight: int
    carried: dict[str, Any] = attrs.Factory(dict)


def plain_name(value: Any) -> str:
    """One spelling for names that look alike, as the readers of files give it."""
    return unicodedata.normalize("NFC", str(value)).replace("\xa0", " ").strip()


def of_text(text: str) -> list[Condition]:
    """A list such as `go:3,stop:1`. The last colon of an item sets off its weight."""
    return _of_pairs(item.rsplit(":", 1) if ":" in item else (item, 1) for item in text.split(","))


def of_values(given: Any) -> list[Condition]:
    """A DataFrame, a mapping of names to weights, rows as mappings, or just names."""
    if hasattr(given, "columns") and hasattr(given, "notna"):
        frame = given.reset_index() if given.index.name else given
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        return _of_cells(list(frame.columns), cells)
    if hasattr(given, "items"):
        return _of_pairs(given.items())
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise InputError(f"conditions must be names, weights by name, or a table, not {given!r}")
    # The order of a set differs between processes, and with it what a seed gives.
    items = sorted(given, key=str) if isinstance(given, Set) else list(given)
    if items and all(isinstance(item, Mapping) for item in items):
        header = list(dict.fromkeys(column for row in items for column in row))
        return _of_cells(header, [[row.get(column) for column in header] for row in items])
    for item in items:
        if not isinstance(item, str | Number):
            raise InputError(f"{item!r} is no name; give weights as a dict, and rows as dicts")
    return _of_pairs((item, 1) for item in items)


def of_rows(source: str, header: Sequence[str], rows: Sequence[Row]) -> list[Condition]:
    """One condition for each row. Rows that are alike are one, with their weights added."""
    _require_usable(source, header)
    name_at, weight_at = _column(header, NAME_COLUMN), _column(header, WEIGHT_COLUMN)
    carried = [at for at in range(len(header)) if at not in (name_at, weight_at)]
    if name_at is None:
        names = _made_names(source, header, rows, carried)
    else:
        names = ["" if cells[name_at] is None else plain_name(cells[name_at]) for _, cells in rows]

    found: dict[str, Condition] = {}
    for name, (place, cells) in zip(names, rows, strict=True):
        if not name:
            raise InputError(f"{place}: the condition has no name")
        stated = None if weight_at is None else cells[weight_at]
        weight = 1 if stated is None else _weight(stated, place)
        if weight == 0:
            _notify(f"{place}: left out {name!r}, whose weight is 0")
            continue
        is_total = name.lower() in _TOTAL_NAMES and stated is not None
        if is_total and weight == sum(each.weight for each in found.values()):
            _notify(f"{place}: left out {name!r}, which adds up the weights above it")
            continue
        condition = Condition(name, weight, {header[at]: cells[at] for at in carried})
        if earlier := found.get(name):
            if repr(earlier.carried) != repr(condition.carried):
                raise InputError(
                    f"{place}: an earlier row is also called {name!r}; give each row a name of its"
                    f" own, or rename the column {NAME_COLUMN!r} to have names made"
                )
            _notify(f"{place}: {name!r} is there again, so the rows' weights are added")
            condition = attrs.evolve(earlier, weight=earlier.weight + weight)
        found[name] = condition
    return list(found.values())


def _of_cells(header: list[Any], rows: list[list[Any]]) -> list[Condition]:
    placed = [(f"the table, row {number}", cells) for number, cells in enumerate(rows)]
    return of_rows("the table", list(map(str, header)), placed)


def _of_pairs(pairs: Iterable[Sequence[Any]]) -> list[Condition]:
    found: dict[str, Condition] = {}
    for given, stated in pairs:
        name = plain_name(given)
        if not name:
            raise InputError("a condition has no name")
        if any("\ud800" <= character <= "\udfff" for character in name):
            raise InputError(f"the name {name!r} holds bytes that are no text")
        if name in found:
            raise InputError(f"{name!r} is listed twice; give it a weight instead")
        if (weight := _weight(stated, repr(name))) == 0:
            raise InputError(f"{name!r}: the weight must be at least 1")
        found[name] = Condition(name, weight)
    return list(found.values())


def _weight(stated: Any, place: str) -> int:
    if match := _WHOLE_NUMBER.fullmatch(str(stated).strip()):
        return int(match[1])
    raise InputError(
        f"{place}: the weight must be a whole number, not {str(stated)[:40]!r};"
        " for 75% and 25%, give 3 and 1"
    )


def _require_usable(source: str, header: Sequence[str]) -> None:
    for column, times in Counter(header).items():
        if times > 1:
            raise InputError(f"{source} has {times} columns called {column!r}; rename one")
        if column in PLACE_COLUMNS:
            raise InputError(f"{source} has a column {column!r}, and so has the output; rename it")


def _column(header: Sequence[str], name: str) -> int | None:
    """Where the column `name` is, in any case of letters unless the exact one is there."""
    if name in header:
        return header.index(name)
    return next((at for at, column in enumerate(header) if column.lower() == name), None)


def _made_names(
    source: str, header: Sequence[str], rows: Sequence[Row], carried: list[int]
) -> list[str]:
    """Each row's first cells, as few as tell the different rows apart."""
    if not carried:
        raise InputError(f"{source} needs a column called {NAME_COLUMN!r}")
    texts = [
        tuple("" if cells[at] is None else plain_name(cells[at]) for at in carried)
        for _, cells in rows
    ]
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts), 1)}
    lacks = f"{source} has no column called {NAME_COLUMN!r}"
    for count in range(1, len(carried) + 1):
        names = ["_".join(filter(None, text[:count])) for text in texts]
        if all(names) and len(set(names)) == len(numbers):
            used = ", ".join(repr(header[at]) for at in carried[:count])
            _notify(f"{lacks}, so names are made from the cells under {used}")
            return names
    _notify(f"{lacks}, so the conditions are numbered")
    return [f"row{numbers[text]}" for text in texts]


def _notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)
