"""The types that a parameter may have, and how text or a Python value becomes one."""

import re
import types
import typing
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

import attrs

SUPPORTED = (
    "int, float, str, bool, Path, a Literal, an Enum, and list[T] or tuple[T, ...] of these or of"
    " int | str, each perhaps with | None"
)
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@attrs.frozen
class Kind:
    """`convert` raises TypeError, ValueError or KeyError for what is not as `expected`."""

    name: str
    expected: str
    convert: Callable[[Any], Any]
    choices: tuple[str, ...] = ()
    allows_none: bool = False


def of(annotation: Any) -> Kind | None:
    """None for a type that is not supported."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (types.UnionType, typing.Union):
        others = set(arguments) - {types.NoneType}
        kind = of(others.pop()) if len(others) == 1 else None
        return kind and attrs.evolve(kind, allows_none=True)
    if origin is tuple and arguments[1:] == (...,):
        return _list_of(arguments[0], tuple)
    if origin in (list, Sequence) and len(arguments) == 1:
        return _list_of(arguments[0], list if origin is list else tuple)
    if origin is Literal:
        return _choice_of(arguments)
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return _choice_of(annotation)
    return _SIMPLE.get(annotation)


def spelling(choice: Any) -> str:
    """A member of an `Enum` goes by its value if that is text, and otherwise by its name."""
    if not isinstance(choice, Enum):
        return str(choice)
    return choice.value if isinstance(choice.value, str) else choice.name


def _choice_of(choices: Iterable[Any]) -> Kind:
    by_text = {spelling(choice): choice for choice in choices}
    members = [choice for choice in by_text.values() if isinstance(choice, Enum)]
    accepted = {str(m.value): m for m in members} | {m.name: m for m in members} | by_text
    expected = f"one of {', '.join(by_text)}"
    return Kind("choice", expected, lambda value: accepted[spelling(value)], tuple(by_text))


def _list_of(annotation: Any, collect: Callable[[Iterable[Any]], Any]) -> Kind | None:
    expected = "a list separated by commas"
    if annotation == int | str:
        return Kind("list", expected, lambda value: collect(integers_or_names(_items(value))))
    item = of(annotation)
    if item is None or item.name == "list":
        return None
    if item.choices:
        expected += f", each {item.expected}"
    return Kind("list", expected, partial(_convert_each, item, collect))


def _convert_each(item: Kind, collect: Callable[[Iterable[Any]], Any], value: Any) -> Any:
    return collect(map(item.convert, _items(value)))


def _items(value: str | Iterable[Any]) -> list[Any]:
    items = [item.strip() for item in value.split(",")] if isinstance(value, str) else list(value)
    if "" in items:
        raise ValueError
    return items


def integers_or_names(items: Iterable[Any]) -> list[Any]:
    names = list(map(str, items))
    # "007" is a name, since 7 would print differently.
    numeric = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", name) for name in names)
    return list(map(int, names)) if numeric else names


def _integer(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral | str):
        raise TypeError
    return int(value)


_SIMPLE: dict[Any, Kind] = {
    int: Kind("integer", "a whole number", _integer),
    float: Kind("number", "a number", float),
    str: Kind("text", "text", str),
    bool: Kind("flag", "true or false", lambda value: _BOOLEANS[str(value).lower()]),
    Path: Kind("path", "a path", Path),
}
