"""Reads a family's attrs class of parameters, and converts text to their types."""

import functools
import inspect
import re
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import attrs

from ucframe._errors import FamilyError, InputError

# The options that commands add beside a family's own.
COMMON_OPTIONS = frozenset(
    [
        "alphabet",
        "checkpoint",
        "format",
        "help",
        "input_encoding",
        "jobs",
        "json",
        "limit",
        "linear",
        "log10",
        "method",
        "output",
        "plot",
        "repeats",
        "samples",
        "scheduler",
        "seed",
        "sep",
        "trials",
    ]
)
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parameter(help: str, *, default: Any = attrs.NOTHING, minimum: int | None = None) -> Any:
    """An attrs field for a family's parameter, with its help text and its least value."""

    def check(instance: object, field: "attrs.Attribute[Any]", value: Any) -> None:
        if minimum is not None and value is not None and value < minimum:
            raise InputError(f"{field.name} must be at least {minimum}, not {value}")

    return attrs.field(default=default, validator=check, metadata={"help": help})


@attrs.frozen
class Parameter:
    name: str
    kind: str
    help: str
    default: Any
    _convert: Callable[[Any], Any]

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def convert(self, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        try:
            return self._convert(value)
        except (TypeError, ValueError, KeyError):
            raise InputError(f"{self.name} must be {_KINDS[self.kind]}, not {value!r}") from None


def describe(cls: type) -> list[Parameter]:
    if not (isinstance(cls, type) and attrs.has(cls)):
        raise FamilyError(f"its parameters, {cls!r}, are not an attrs class")
    described = []
    for field in attrs.fields(attrs.resolve_types(cls)):
        if field.init:
            if field.alias in COMMON_OPTIONS:
                raise FamilyError(f"its parameter {field.alias!r} is named like a common option")
            kind, convert = _converter(field)
            default = None if isinstance(field.default, attrs.Factory) else field.default  # type: ignore[arg-type]
            help_text = field.metadata.get("help", "")
            described.append(Parameter(field.alias, kind, help_text, default, convert))
    return described


def summary(cls: type) -> str:
    """The first paragraph of the class's own docstring, on one line."""
    return " ".join(inspect.cleandoc(cls.__doc__ or "").partition("\n\n")[0].split())


def instantiate(cls: type, parameters: list[Parameter], given: Mapping[str, Any]) -> Any:
    known = {parameter.name: parameter for parameter in parameters}
    if unknown := sorted(given.keys() - known.keys()):
        raise InputError(f"unknown parameter {unknown[0]!r}; there are: {', '.join(known)}")
    if missing := [p.name for p in parameters if p.required and p.name not in given]:
        raise InputError(f"missing parameter: {', '.join(missing)}")
    values = {name: known[name].convert(value) for name, value in given.items()}
    try:
        return cls(**values)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(str(error.args[0] if error.args else error)) from error


def as_text(values: Mapping[str, Any]) -> str:
    """Parameters in the form `n=4 k=2`."""
    return " ".join(
        f"{name}={','.join(map(str, value)) if isinstance(value, tuple | list) else value}"
        for name, value in values.items()
        if value is not None
    )


def _integer(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral | str):
        raise TypeError
    return int(value)


def _truth(value: Any) -> bool:
    return _TRUTH[str(value).lower()]


def _items(value: str | Iterable[Any]) -> list[Any]:
    items = [item.strip() for item in value.split(",")] if isinstance(value, str) else list(value)
    if "" in items:
        raise ValueError
    return items


def _list_of(convert: Callable[[Any], Any], value: Any) -> tuple[Any, ...]:
    return tuple(map(convert, _items(value)))


def _integers_or_names(value: Any) -> tuple[Any, ...]:
    names = _list_of(str, value)
    # "007" is a name, since 7 would print differently.
    numeric = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", name) for name in names)
    return tuple(map(int, names)) if numeric else names


_KINDS = {
    "integer": "a whole number",
    "number": "a number",
    "text": "text",
    "flag": "true or false",
    "path": "a path",
    "list": "a list separated by commas",
}
_CONVERTERS: dict[Any, tuple[str, Callable[[Any], Any]]] = {
    int: ("integer", _integer),
    float: ("number", float),
    str: ("text", str),
    bool: ("flag", _truth),
    Path: ("path", Path),
    tuple[int, ...]: ("list", functools.partial(_list_of, _integer)),
    tuple[str, ...]: ("list", functools.partial(_list_of, str)),
    tuple[int | str, ...]: ("list", _integers_or_names),
}


def _converter(field: "attrs.Attribute[Any]") -> tuple[str, Callable[[Any], Any]]:
    kind: Any = field.type
    if typing.get_origin(kind) in (types.UnionType, typing.Union):
        options = set(typing.get_args(kind)) - {types.NoneType}
        kind = options.pop() if len(options) == 1 else kind
    if kind not in _CONVERTERS:
        raise FamilyError(f"its parameter {field.alias!r} has the unsupported type {field.type}")
    return _CONVERTERS[kind]
