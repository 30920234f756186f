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

from ucframe._cli import options
from ucframe._errors import InputError
from ucframe._plugins import parameters
from ucframe._plugins.lookup import NamedFamily, registry
from ucframe._plugins.registry import Entry

MAX_SWEEP = 10_000
_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})")
# As in --seed=1 and -oFILE.
_OPTION_WITH_VALUE = re.compile(r"--[^=]*=|-[^-].")
# Keeps a family's parameters apart from the command's own in one signature.
_OF_FAMILY = "family_"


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


def build_command(name: str, function: Callable[..., None], arguments: Sequence[str]) -> Any:
    """The command that calls `function`, made to parse `arguments`.

    If the function's first parameter is a `Choice`, the command takes FAMILY and its options in
    that place. If it is a `Choice | None`, FAMILY may be left out.
    """
    first = next(iter(inspect.signature(function).parameters.values())).annotation
    if first not in (Choice, Choice | None):
        return _as_command(name, function)
    is_optional = first is not Choice

    def command_for(entry: Entry | None) -> Any:
        command = _as_command(name, _expanded(function, entry, is_optional))
        if is_optional and entry is None:
            command.options_metavar += " [FAMILY]"
        _yield_to_family(command)
        return command

    bare = command_for(None)
    operands = _operands(bare, arguments)
    if operands and registry().offers(operands[0]):
        return command_for(registry().find(operands[0]))
    # Only a family knows which of its options take a value, and some may stand before its name.
    if arguments and arguments[0].startswith("-"):
        for argument in filter(registry().offers, arguments):
            command = command_for(registry().find(argument))
            if _operands(command, arguments)[:1] == [argument]:
                return command
    own_operands = sum(param.param_type_name == "argument" for param in bare.params)
    if len(operands) > (own_operands if is_optional else 0):
        raise registry().unknown(operands[0])
    return bare


def complete_family(incomplete: str) -> list[str]:
    return [name for name in sorted(registry().entries) if name.startswith(incomplete)]


_Family = Annotated[
    str,
    typer.Argument(
        metavar="FAMILY",
        help="A family from `ucframe list`, or a .py file.",
        autocompletion=complete_family,
    ),
]


def _as_command(name: str, function: Callable[..., None]) -> Any:
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name)(function)
    return typer.main.get_command(app)


def _expanded(function: Callable[..., None], entry: Entry | None, is_optional: bool) -> Any:
    """`function`, with FAMILY and the options of `entry` in place of its first parameter."""
    fields = entry.parameters if entry else []

    def expanded(**values: Any) -> None:
        values.pop("family", None)
        given = {field.name: values.pop(_OF_FAMILY + field.name) for field in fields}
        typed = {key: value for key, value in given.items() if value is not None}
        function(Choice(entry, typed) if entry else None, **values)

    signature = []
    if entry or not is_optional:
        signature.append(_keyword("family", _Family))
    # Where FAMILY is optional, a file may give what the options do not.
    signature += [_option(field, field.required and not is_optional) for field in fields]
    own = list(inspect.signature(function).parameters.values())[1:]
    signature += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own]
    typing.cast(Any, expanded).__signature__ = inspect.Signature(signature)
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in signature}
    about = "Name a family before --help to see its options too."
    if entry:
        about = f"{entry.spec.name}: {parameters.summary(entry.spec.parameters)}"
    expanded.__doc__ = f"{inspect.getdoc(function)}\n\n{about}"
    return expanded


def _yield_to_family(command: Any) -> None:
    """Where the family has the flag `--all` too, the command's own becomes `--ucframe-all`."""
    own = [param for param in command.params if not param.name.startswith(_OF_FAMILY)]
    taken = {flag for param in command.params if param not in own for flag in _flags(param)}
    for flags in [param.opts for param in own] + [param.secondary_opts for param in own]:
        flags[:] = [f"--ucframe-{flag[2:]}" if flag in taken else flag for flag in flags]


def _flags(param: Any) -> list[str]:
    return [*param.opts, *param.secondary_opts]


def _operands(command: Any, arguments: Sequence[str]) -> list[str]:
    """The arguments that are no option and no option's value. An unknown option takes a value."""
    switches = set(options.HELP_FLAGS)
    for param in command.params:
        if getattr(param, "is_flag", False):
            switches.update(_flags(param))
    found = []
    rest = iter(arguments)
    for argument in rest:
        if argument == "--":
            found += rest
        elif argument == "-" or not argument.startswith("-"):
            found.append(argument)
        elif argument not in switches and not _OPTION_WITH_VALUE.match(argument):
            next(rest, None)
    return found


def _option(field: parameters.Parameter, is_required: bool) -> inspect.Parameter:
    """Values stay text here, so that Python and the command line share one conversion."""
    name, note = _OF_FAMILY + field.name, ""
    if not field.required and field.default is not None:
        note = f"  [default: {field.default}]"
    if field.kind == "flag":
        option = typer.Option(f"{field.flag}/--no-{field.flag[2:]}", help=field.help + note)
        return _keyword(name, Annotated[bool | None, option], None)
    option = typer.Option(field.flag, help=field.help + note, metavar=field.kind.upper())
    if is_required:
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
