"""Takes conditions from a list, a DataFrame or other Python values, and passes a path on."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Number
from pathlib import Path
from typing import Any, NamedTuple

from ucframe._designs.conditions import (
    WEIGHT_COLUMN,
    Condition,
    ConditionRows,
    Item,
    plain_name,
    whole_weight,
)
from ucframe._designs.file_input import read_conditions
from ucframe._errors import InputError, give_note
from ucframe._runtime.options import option


class _Table(NamedTuple):
    header: list[Any]
    rows: list[list[Any]]


def conditions_of(
    given: Any,
    *,
    by: str | Sequence[str] | None,
    header: bool | None,
    delimiter: str | None,
    encoding: str | None,
    verbatim: bool,
) -> list[Condition]:
    if isinstance(given, os.PathLike) or (isinstance(given, str) and _is_path(given)):
        path = os.fspath(given)
        if header is None and by is not None:
            header = True  # Whoever names a column has said that there is a header.
        rows = read_conditions(
            path, header=header, delimiter=delimiter, encoding=encoding, verbatim=verbatim
        )
        return rows.conditions(by)
    found = _of_text(given) if isinstance(given, str) else _of_values(given)
    if isinstance(found, _Table):
        names, numbered = list(map(str, found.header)), list(enumerate(found.rows))
        return ConditionRows("the table", names, numbered, "row", verbatim).conditions(by)
    if by is not None:
        raise InputError(f"the option {option('by')} names columns, so give a table, not a list")
    return found


def _is_path(text: str) -> bool:
    """A list has a comma. A path may have one too, and is then known by its file or its ending."""
    if "," not in text:
        return text == "-" or bool(Path(text).suffix) or os.path.lexists(text)
    endings = ".csv", ".tsv", ".xlsx"
    first = text.partition(",")[0].lower()
    names_one_table = text.lower().endswith(endings) and not first.endswith(endings)
    return names_one_table or os.path.lexists(text)


def _of_text(text: str) -> list[Condition]:
    """A list such as `go:3,stop:1`. The last colon of an entry sets off its weight."""
    entries = text.split(",")
    return _of_pairs(entry.rsplit(":", 1) if ":" in entry else (entry, 1) for entry in entries)


def _of_values(given: Any) -> list[Condition] | _Table:
    """A DataFrame, a mapping of names to weights, rows as mappings, or just names."""
    if hasattr(given, "columns") and hasattr(given, "notna"):
        return _of_frame(given)
    if hasattr(given, "items") and not _is_series_of_names(given):
        return _of_pairs(given.items())
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise InputError(f"conditions must be names, weights by name, or a table, not {given!r}")
    # The order of a set differs between processes, and with it what a seed gives.
    entries = sorted(given, key=str) if isinstance(given, Set) else list(given)
    if entries and all(isinstance(entry, Mapping) for entry in entries):
        header = list(dict.fromkeys(column for row in entries for column in row))
        return _Table(header, [[row.get(column) for column in header] for row in entries])
    for entry in entries:
        if not isinstance(entry, str | Number):
            raise InputError(f"{entry!r} is no name; give weights as a dict, and rows as dicts")
    return _of_pairs((entry, 1) for entry in entries)


def _is_series_of_names(given: Any) -> bool:
    """Whether the index of a Series only numbers its rows, which filtering may have thinned."""
    if not hasattr(given, "notna") or given.index.name is not None:
        return False
    if type(given.index).__name__ == "RangeIndex":
        if given.dtype.kind not in "iuf":
            return True
        # pandas also holds evenly spaced codes, such as 10 and 20, as a range. But so it holds the
        # row numbers of a part of a column, which has the column's name.
        is_shifted = list(given.index) != list(range(len(given)))
        has_codes = given.name == "count" or (is_shifted and given.name in (None, WEIGHT_COLUMN))
        if has_codes and (given % 1 == 0).all():
            give_note("took the numbers in the Series for weights; to make them names, give a list")
            return False
        give_note("took the numbers in the Series for names; to make them weights, give a dict")
        return True
    return given.index.dtype.kind == "i" and all(
        isinstance(value, str) and not value.isdigit() for value in given
    )


def _of_frame(frame: Any) -> _Table:
    """The levels of the index count as columns, if they have names."""
    levels = frame.index.names
    if len(levels) > 1 and None in levels:
        give_note("left out the levels of the table's index that have no name")
    named = [level for level in levels if level is not None and level not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return _Table(list(frame.columns), cells)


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
        if (weight := whole_weight(stated, repr(name))) == 0:
            raise InputError(f"{name!r}: the weight must be at least 1")
        found[name] = Condition(name, [Item(weight)])
    return list(found.values())
