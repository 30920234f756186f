"""Gives a command the options of the family that its command line names."""

import inspect
import re
import typing
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer
from typer.core import TyperCommand

from ucframe._cli.choice import Choice
from ucframe._cli.help_text import HELP_FLAGS, PlainHelp, with_plain_limits
from ucframe._io.overwrite_guard import will_write
from ucframe._plugins import by_path, parameters
from ucframe._plugins.lookup import find_entry
from ucframe._plugins.registry import FamilyEntry, registry
from ucframe._runtime.options import option, renamed

# As in --seed=1 and -oFILE.
_OPTION_WITH_VALUE = re.compile(r"--[^=]*=|-[^-].")
# Keeps a family's parameters apart from the command's own in one signature.
_FAMILY_PREFIX = "family_"
# The options that name a file to write.
_OUTPUT_OPTIONS = "checkpoint", "plot", "output"


def build_command(name: str, function: Callable[..., None], arguments: Sequence[str]) -> Any:
    """The command that calls `function`, made to parse `arguments`.

    If the function's first parameter is a `Choice`, the command takes FAMILY and its options in
    that place. If it is a `Choice | None`, FAMILY may be left out.
    """
    first = next(iter(inspect.signature(function).parameters.values())).annotation
    if first not in (Choice, Choice | None):
        return _as_command(name, function)
    is_optional = first is not Choice

    def command_for(entry: FamilyEntry | None) -> Any:
        command = _as_command(name, _expanded(function, entry, is_optional))
        _prefix_clashing_flags(command)
        return command

    bare = command_for(None)
    operands = _operands(bare, arguments)
    if operands and (by_path.is_path(operands[0]) or registry().has(operands[0])):
        return command_for(find_entry(operands[0]))
    # Only a family knows which of its options take a value, and some may stand before its name.
    if arguments and arguments[0].startswith("-"):
        paths = filter(by_path.is_path, operands)
        for argument in [*filter(registry().has, arguments), *paths]:
            command = command_for(find_entry(argument))
            if _operands(command, arguments)[:1] == [argument]:
                return command
    if not operands:
        return bare
    family, *own = [param for param in bare.params if param.param_type_name == "argument"]
    if not is_optional or len(operands) > len(own):
        raise registry().unknown(operands[0])
    bare.params.remove(family)
    return bare


def complete_family(incomplete: str) -> list[str]:
    """Where no name fits, the shell goes on to offer files."""
    return [name for name in sorted(registry().entries) if name.startswith(incomplete)]


class _Command(PlainHelp, TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        """Declares the files to be written before any work. Else each is checked as it opens."""
        paths = {name: Path(ctx.params[name]) for name in _OUTPUT_OPTIONS if ctx.params.get(name)}
        for name, path in paths.items():
            will_write(path, option(name))
        if "output" not in paths:
            will_write(None)
        # Messages must call an option that clashes with the family's by its prefixed name.
        prefixed = [each.name for each in self.params if each.opts[0].startswith("--ucframe-")]
        with renamed(**{name: f"ucframe_{name}" for name in prefixed if name}):
            return super().invoke(ctx)


def _as_command(name: str, function: Callable[..., None]) -> Any:
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, cls=_Command)(with_plain_limits(function))
    return typer.main.get_command(app)


def _expanded(function: Callable[..., None], entry: FamilyEntry | None, is_optional: bool) -> Any:
    """`function`, with FAMILY and the options of `entry` in place of its first parameter."""
    fields = entry.parameters if entry else []

    def expanded(**values: Any) -> None:
        values.pop("family", None)
        given = {field.name: values.pop(_FAMILY_PREFIX + field.name) for field in fields}
        typed = {key: value for key, value in given.items() if value is not None}
        function(Choice(entry, typed, values.get("alphabet")) if entry else None, **values)

    named = typer.Argument(
        metavar="[FAMILY]" if is_optional else "FAMILY",
        help="The set of words: a name from `ucframe list`, or a plugin's .py file.",
        autocompletion=complete_family,
        show_default=False,
    )
    default = "" if is_optional else inspect.Parameter.empty
    signature = [_keyword("family", Annotated[str, named], default)]
    own = list(inspect.signature(function).parameters.values())[1:]
    has_alphabet = any(parameter.name == "alphabet" for parameter in own)
    for field in fields:
        if field.counts_symbols and has_alphabet:
            about = f"{field.help} --alphabet sets it too."
            signature.append(_option(attrs.evolve(field, help=about), is_required=False))
        else:  # Where FAMILY is optional, a file may give what the options do not.
            signature.append(_option(field, field.required and not is_optional))
    signature += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own]
    typing.cast(Any, expanded).__signature__ = inspect.Signature(signature)
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in signature}
    about = "To see a family's own options too, put its name before --help."
    if entry:
        about = f"{entry.spec.name}: {inspect.cleandoc(entry.spec.parameters.__doc__ or '')}"
    expanded.__doc__ = f"{inspect.getdoc(function)}\n\n{about}"
    return expanded


def _prefix_clashing_flags(command: Any) -> None:
    """Where the family has the flag `--all` too, the command's own becomes `--ucframe-all`."""
    own = [param for param in command.params if not param.name.startswith(_FAMILY_PREFIX)]
    taken = {flag for param in command.params if param not in own for flag in _flags(param)}
    for flags in [param.opts for param in own] + [param.secondary_opts for param in own]:
        flags[:] = [f"--ucframe-{flag[2:]}" if flag in taken else flag for flag in flags]


def _flags(param: Any) -> list[str]:
    return [*param.opts, *param.secondary_opts]


def _operands(command: Any, arguments: Sequence[str]) -> list[str]:
    """The arguments that are no option and no option's value. An unknown option takes a value."""
    switches = set(HELP_FLAGS)
    for param in command.params:
        if getattr(param, "is_flag", False):
            switches.update(_flags(param))
    found: list[str] = []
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
    name, about, choices = _FAMILY_PREFIX + field.name, field.help, field.kind.choices
    if field.default_text:
        about += f"  [default: {field.default_text}]"
    if field.kind.name == "flag":
        declared = typer.Option(f"{field.flag}/--no-{field.flag[2:]}", help=about)
        return _keyword(name, Annotated[bool | None, declared], None)
    declared = typer.Option(
        field.flag,
        help=about,
        metavar="|".join(choices) or field.kind.name.upper(),
        autocompletion=lambda: list(choices),
    )
    if is_required:
        return _keyword(name, Annotated[str, declared])
    return _keyword(name, Annotated[str | None, declared], None)


def _keyword(name: str, kind: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
