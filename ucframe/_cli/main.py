"""Builds the commands, and turns every failure into one line."""

import difflib
import importlib
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ucframe._cli import options, terminal
from ucframe._cli.family_options import build_command
from ucframe._errors import InputError, UcframeError
from ucframe._version import __version__

# Each command's module, under its heading in the help.
GROUPS = {
    "Draw cycles": {"list": "catalog", "run": "run", "verify": "verify", "info": "info"},
    "Your own data": {"euler": "euler", "shuffle": "shuffle", "locate": "locate"},
    "Study a family": {
        "count": "explore",
        "enumerate": "explore",
        "cover-time": "studies",
        "discrepancy": "studies",
        "reproduce": "studies",
        "draw": "explore",
    },
    "Write a plugin": {"check": "check"},
}
_MODULES = {command: module for group in GROUPS.values() for command, module in group.items()}
_BAD_INPUT = 2


class _Commands(TyperGroup):
    """Loads only the command that is named, with the options of the family that is named."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return _load(cmd_name, []) if cmd_name in _MODULES else None

    def resolve_command(self, ctx: Any, args: list[str]) -> tuple[str | None, Any, list[str]]:
        name, *arguments = args
        if name not in _MODULES:
            close = difflib.get_close_matches(name, _MODULES, 1)
            hint = f"Did you mean {close[0]!r}?" if close else "`ucframe --help` lists them."
            raise InputError(f"No such command {name!r}. {hint}")
        return name, _load(name, arguments), arguments

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Typer groups commands only in its Rich help, which would double the start-up time."""
        for heading, names in GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(f"{name:11}", _load(name, []).get_short_help_str(64)) for name in names]
                )


def _load(name: str, arguments: Sequence[str]) -> Any:
    module = importlib.import_module(f"ucframe._cli.{_MODULES[name]}")
    return build_command(name, getattr(module, f"{name.replace('-', '_')}_command"), arguments)


def root_command() -> Any:
    app = typer.Typer(
        cls=_Commands,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": options.HELP_FLAGS, "max_content_width": 100},
    )

    @app.callback(invoke_without_command=True)
    def ucframe(
        context: typer.Context,
        version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
    ) -> None:
        """Universal cycles, de Bruijn sequences and Euler circuits, exactly uniformly at random.

        Try: ucframe run debruijn --n 5
        """
        if version or not context.invoked_subcommand:
            typer.echo(f"ucframe {__version__}" if version else context.get_help())
            raise typer.Exit

    return typer.main.get_command(app)


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        with terminal.reporting():
            command = root_command()
            with command.make_context("ucframe", list(arguments)) as context:
                command.invoke(context)
            sys.stdout.flush()
    except typer.Exit as stop:
        return stop.exit_code
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        if os.environ.get("UCFRAME_DEBUG"):
            raise
        terminal.say(f"error: {_explain(error)}")
        return _BAD_INPUT
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, typer.TyperException):
        return error.format_message()
    if isinstance(error, UcframeError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"{type(error).__name__}: {error} (set UCFRAME_DEBUG=1 to see where)"
