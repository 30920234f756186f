"""`--help`, and plain words for the limits of an option."""

import contextlib
from typing import Any, NoReturn

import typer

from ucframe._cli import terminal
from ucframe._errors import InputError
from ucframe._runtime.arguments import whole_number

HELP_FLAGS = ["-h", "--help"]


class PlainHelp:
    """Makes a command write its help as it writes any result, since plugins supply some of it."""

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)  # type: ignore[misc]
        option.callback = _show_if_asked
        return option


def word_limits_plainly(command: Any) -> None:
    """Typer would show the limits of a number as `1<=x<=1024`, in the help and in errors."""
    for param in command.params:
        if isinstance(getattr(param.type, "min", None), int):
            param.type.convert = _within_limits
            param.type._describe_range = str


def show(text: str) -> NoReturn:
    # Older versions of Typer escape brackets for Rich, even in plain help.
    terminal.emit_lines(text.replace("  \\[", "  [").splitlines())
    raise typer.Exit


def _within_limits(value: Any, param: Any, context: Any) -> int:
    flag, limits = param.opts[0], param.type
    with contextlib.suppress(ValueError):
        value = int(value)
    number = whole_number(flag, value, limits.min)
    if limits.max is not None and number > limits.max:
        raise InputError(f"{flag} must be at most {limits.max:,}, not {number:,}")
    return number


def _show_if_asked(context: Any, option: object, is_asked: bool) -> None:
    if is_asked and not context.resilient_parsing:
        show(context.get_help())
