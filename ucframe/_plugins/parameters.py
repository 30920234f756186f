"""Reads a family's attrs class of parameters, and makes instances of it."""

import inspect
from collections.abc import Mapping
from enum import Enum
from typing import Any

import attrs

from ucframe._errors import FamilyError, InputError
from ucframe._plugins import parameter_types, tracebacks
from ucframe._runtime.options import option

# The names that no parameter may have. The list is a promise and never grows: any other option of
# a command yields to a family's.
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


def parameter(
    help: str,
    *,
    default: Any = attrs.NOTHING,
    minimum: int | None = None,
    counts_symbols: bool = False,
    added_later: bool = False,
) -> Any:
    """Declare a field in the attrs class of a family's parameters.

    Args:
        help: What `--help` says of the option.
        default: Its value when it is not given. Without one, the parameter is required.
        minimum: The least value allowed. A smaller one raises `InputError`.
        counts_symbols: Whether this is the number of symbols, which `--alphabet` then sets if the
            user does not. At most one parameter of a family can be, and it must be an `int`.
        added_later: Whether earlier releases of the plugin lacked it. While it has its default, it
            is then left out of the family's `parameters`, so that output and checkpoints stay
            as they were.

    Returns:
        An attrs field.

    Examples:
        >>> import attrs, ucframe
        >>> @attrs.frozen
        ... class Length:
        ...     n: int = ucframe.parameter("Word length.", default=3, minimum=2)
        >>> Length()
        Length(n=3)
    """

    def check(instance: object, field: "attrs.Attribute[Any]", value: Any) -> None:
        if minimum is not None and value is not None and value < minimum:
            raise InputError(f"{option(field.name)} must be at least {minimum}, not {value}")

    metadata = {"help": help, "counts_symbols": counts_symbols, "added_later": added_later}
    return attrs.field(default=default, validator=check, metadata=metadata)


@attrs.frozen
class Parameter:
    name: str
    kind: parameter_types.Kind
    help: str
    default: Any
    counts_symbols: bool = False

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def default_text(self) -> str:
        """The default as one would type it, or "" if there is nothing to type."""
        return "" if self.required or self.default is None else text_of(self.default)

    def convert(self, value: Any) -> Any:
        if value is None and (self.default is None or self.kind.allows_none):
            return None
        try:
            return self.kind.convert(value)
        except (TypeError, ValueError, KeyError):
            raise InputError(
                f"{option(self.name)} must be {self.kind.expected}, not {value!r}"
            ) from None


def describe(cls: type) -> list[Parameter]:
    if not (isinstance(cls, type) and attrs.has(cls)):
        raise FamilyError(f"a family's parameters must be an attrs class, not {cls!r}")
    described = []
    for field in attrs.fields(attrs.resolve_types(cls)):
        if not field.init:
            continue
        if field.alias in COMMON_OPTIONS:
            raise FamilyError(f"its parameter {field.alias!r} is named like a common option")
        if not (kind := parameter_types.of(field.type)):
            raise FamilyError(
                f"its parameter {field.alias!r} has the unsupported type"
                f" {inspect.formatannotation(field.type)};"
                f" the types are {parameter_types.SUPPORTED}"
            )
        default = None if isinstance(field.default, attrs.Factory) else field.default  # type: ignore[arg-type]
        help_text = field.metadata.get("help", "")
        counts_symbols = field.metadata.get("counts_symbols", False)
        described.append(Parameter(field.alias, kind, help_text, _plain(default), counts_symbols))
    if [each.kind.name for each in described if each.counts_symbols] not in ([], ["integer"]):
        raise FamilyError("only one of its parameters may have counts_symbols, and only an int")
    return described


def summary(cls: type) -> str:
    """The first paragraph of the class's own docstring, on one line."""
    return " ".join(inspect.cleandoc(cls.__doc__ or "").partition("\n\n")[0].split())


def convert_all(parameters: list[Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    known = {parameter.name: parameter for parameter in parameters}
    if unknown := sorted(given.keys() - known.keys()):
        takes = ", ".join(map(option, known)) or "none"
        raise InputError(f"unknown parameter {unknown[0]!r}; the family takes {takes}")
    if missing := [p.name for p in parameters if p.required and p.name not in given]:
        raise InputError(f"missing parameter: {', '.join(map(option, missing))}")
    return {name: known[name].convert(value) for name, value in given.items()}


def instantiate(cls: type, values: Mapping[str, Any]) -> Any:
    try:
        return cls(**values)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        # Validators raise both on purpose, but a TypeError in the author's code may be a slip.
        if isinstance(error, TypeError) and tracebacks.place(error):
            raise InputError(tracebacks.one_line(error)) from error
        raise InputError(str(error.args[0] if error.args else error)) from error


def values_of(instance: Any) -> dict[str, Any]:
    values = {}
    for field in attrs.fields(type(instance)):
        if field.init:
            value = getattr(instance, field.name)
            if not (field.metadata.get("added_later") and value == field.default):
                values[field.alias] = value
    return plain(values)


def reusable_arguments(
    cls: type, given: Mapping[str, Any], values: Mapping[str, Any]
) -> dict[str, Any]:
    """Arguments that produce the same `values` as `given` did.

    No converter may be applied to its own result. Defaults are spelt out where that holds, so that
    the result outlasts a change of them.
    """
    spelt_out = {**values, **plain(given)}
    altered = [
        parameter.name
        for parameter in describe(cls)
        if parameter.name not in given
        and repr(values.get(parameter.name, parameter.default)) != repr(parameter.default)
    ]
    if not altered or round_trips(cls, spelt_out, values):
        return spelt_out
    return {name: value for name, value in spelt_out.items() if name not in altered}


def round_trips(cls: type, given: Mapping[str, Any], values: Mapping[str, Any]) -> bool:
    """Whether the class's converters turn `given` into `values`."""
    try:
        made = values_of(instantiate(cls, convert_all(describe(cls), given)))
    except Exception:  # A converter may fail in any way on its own result.
        return False
    return repr(made) == repr(values)  # Unlike `==`, this gives one answer for arrays too.


def plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """With text for the members of an `Enum`, so that stored values need no plugin's class."""
    return {name: _plain(value) for name, value in values.items()}


def as_text(values: Mapping[str, Any]) -> str:
    """Parameters in the form `n=4 k=2`."""
    return " ".join(
        f"{name}={text_of(value)}" for name, value in values.items() if value is not None
    )


def _plain(value: Any) -> Any:
    if type(value) in (tuple, list):
        return type(value)(map(_plain, value))
    if isinstance(value, Enum) and value is not attrs.NOTHING:
        return parameter_types.spelling(value)
    return value


def text_of(value: Any) -> str:
    return ",".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
