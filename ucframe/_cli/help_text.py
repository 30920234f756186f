"""`--help`, and plain words for the limits of an option."""

import contextlib
import copy
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, NoReturn, cast, get_args

import typer

from ucframe._cli import terminal
from ucframe._errors import InputError
from ucframe._runtime.checks import whole_number

HELP_FLAGS = ["-h", "--help"]


class PlainHelp:
    """Makes a command write its help as it writes any result, since plugins supply some of it."""

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)  # type: ignore[misc]
        option.callback = _show_if_asked
        return option


def with_plain_limits(function: Callable[..., None]) -> Callable[..., None]:
    """`function`, with the `min` and `max` of its options checked here and not by Typer.

    Typer would show them as `1<=x<=1024`, and word its errors otherwise in each version.
    """

    @functools.wraps(function)
    def command(**values: Any) -> None:
        function(**values)

    parameters = list(map(_with_own_check, inspect.signature(function).parameters.values()))
    cast(Any, command).__signature__ = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def show(text: str) -> NoReturn:
    # Older versions of Typer escape brackets for Rich, even in plain help.
    terminal.emit_lines(text.replace("  \\[", "  [").splitlines())
    raise typer.Exit


def _with_own_check(parameter: inspect.Parameter) -> inspect.Parameter:
    parts = get_args(parameter.annotation)
    if not parts or getattr(parts[-1], "min", None) is None:
        return parameter
    kind, declared = parts
    least, most = declared.min, declared.max

    def within_limits(param: typer.CallbackParam, value: Any) -> int | None:
        if value is None:
            return None
        flag = param.opts[0]
        with contextlib.suppress(ValueError):
            value = int(value)
        number = whole_number(flag, value, least)
        if most is not None and number > most:
            raise InputError(f"{flag} must be at most {most:,}, not {number:,}")
        return number

    unlimited = copy.copy(declared)  # Several commands may share the declaration.
    unlimited.min = unlimited.max = None
    unlimited.parser, unlimited.callback = str, within_limits
    return parameter.replace(annotation=Annotated[kind, unlimited])


def _show_if_asked(context: Any, option: object, is_asked: bool) -> None:
    if is_asked and not context.resilient_parsing:
        show(context.get_help())
