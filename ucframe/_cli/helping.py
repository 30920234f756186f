"""`--help`."""

from typing import Any, NoReturn

import typer

from ucframe._cli import terminal

HELP_FLAGS = ["-h", "--help"]


class PlainHelp:
    """Makes a command write its help as it writes any result, since plugins supply some of it."""

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)  # type: ignore[misc]
        option.callback = _show_if_asked
        return option


def show(text: str) -> NoReturn:
    # Older versions of Typer escape brackets for Rich, even in plain help.
    terminal.emit_lines(text.replace("  \\[", "  [").splitlines())
    raise typer.Exit


def _show_if_asked(context: Any, option: object, is_asked: bool) -> None:
    if is_asked and not context.resilient_parsing:
        show(context.get_help())
