"""Gives a command the options of the family that its command line names."""

import inspect
import itertools
import math
import re
import typing
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import attrs
import typer

from ucframe._errors import InputError
from ucframe._plugins import parameters
from ucframe._plugins.lookup import NamedFamily, registry
from ucframe._plugins.registry import Entry

MAX_SWEEP = 10_000
_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})")
_FLAGS = {"--help", "-h", "--json", "--linear", "--log10"}


@attrs.frozen
class Choice:
    """A family, and its options as typed."""

    entry: Entry
    given: dict[str, Any]

    def family(self) -> NamedFamily:
        return NamedFamily(self.entry, self.given)

    def sweep(self) -> list[NamedFamily]:
        """A family for each combination of the ranges, such as 4..16, among the options."""
        integers = {p.name for p in self.entry.parameters if p.kind == "integer"}
        choices = [_values(k, v) if k in integers else [v] for k, v in self.given.items()]
        if math.prod(map(len, choices)) > MAX_SWEEP:
            raise InputError(f"a sweep is limited to {MAX_SWEEP:,} combinations")
        combinations = (dict(zip(self.given, c, strict=True)) for c in itertools.product(*choices))
        return [NamedFamily(self.entry, given) for given in combinations]


def with_family_options(command: Callable[..., None], arguments: Sequence[str]) -> Any:
    """If `command` begins with a `Choice`, a command that takes FAMILY and its options for it."""
    own = list(inspect.signature(command).parameters.values())
    if own[0].annotation is not Choice:
        return command
    name = _family_named(arguments)
    entry = None if name is None else registry().find(name)
    fields = entry.parameters if entry else []

    def expanded(family: str, **values: Any) -> None:
        given = {field.name: values.pop(f"family_{field.name}") for field in fields}
        typed = {key: value for key, value in given.items() if value is not None}
        command(Choice(entry or registry().find(family), typed), **values)

    named = typer.Argument(metavar="FAMILY", help="A family from `ucframe list`.")
    signature = [_keyword("family", Annotated[str, named]), *map(_option, fields)]
    signature += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own[1:]]
    typing.cast(Any, expanded).__signature__ = inspect.Signature(signature)
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in signature}
    about = "Name a family before --help to see its options too."
    if entry:
        about = f"{entry.spec.name}: {parameters.summary(entry.spec.parameters)}"
    expanded.__doc__ = f"{inspect.getdoc(command)}\n\n{about}"
    return expanded


def _family_named(arguments: Sequence[str]) -> str | None:
    """The first argument that is neither an option nor an option's value."""
    is_value = False
    for argument in arguments:
        if not is_value and not argument.startswith("-"):
            return argument
        is_value = not (is_value or argument in _FLAGS or "=" in argument)
    return None


def _option(field: parameters.Parameter) -> inspect.Parameter:
    """Values stay text here, so that Python and the command line share one conversion."""
    name, note = f"family_{field.name}", ""
    if not field.required and field.default is not None:
        note = f"  [default: {field.default}]"
    if field.kind == "flag":
        option = typer.Option(f"{field.flag}/--no-{field.flag[2:]}", help=field.help + note)
        return _keyword(name, Annotated[bool | None, option], None)
    option = typer.Option(field.flag, help=field.help + note, metavar=field.kind.upper())
    if field.required:
        return _keyword(name, Annotated[str, option])
    return _keyword(name, Annotated[str | None, option], None)


def _keyword(name: str, kind: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)


def _values(name: str, text: str) -> Sequence[Any]:
    if not (match := _RANGE.fullmatch(text)):
        return [text]
    if not (values := range(int(match[1]), int(match[2]) + 1)):
        raise InputError(f"the range {text} for {name} is empty")
    return values
