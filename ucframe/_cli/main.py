"""Builds the commands, and turns every failure into one line."""

import contextlib
import difflib
import importlib
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any, TextIO

import typer
from typer.core import TyperGroup

from ucframe._cli import help_text, terminal
from ucframe._cli.family_options import build_command
from ucframe._errors import InputError, UcframeError
from ucframe._io import overwrite_guard
from ucframe._plugins import tracebacks
from ucframe._runtime.options import spelled_as_flags
from ucframe._version import __version__

# Each command's module, under its heading in the help.
GROUPS = {
    "Draw cycles": {
        "list": "catalog",
        "run": "run",
        "verify": "verify",
        "replay": "replay",
        "info": "info",
    },
    "Your own data": {
        "euler": "euler",
        "shuffle": "shuffle",
        "design": "design",
        "locate": "locate",
    },
    "Study a family": {
        "count": "explore",
        "enumerate": "explore",
        "study": "studies",
        "cover-time": "studies",
        "discrepancy": "studies",
        "reproduce": "studies",
        "draw": "explore",
    },
    "Write a plugin": {"check": "check"},
}
_MODULES = {command: module for group in GROUPS.values() for command, module in group.items()}
_BAD_INPUT = 2
# The shell sets this when it asks what may follow.
_COMPLETION_REQUEST = "_UCFRAME_COMPLETE"


class _Commands(help_text.PlainHelp, TyperGroup):
    """Loads only the command that is named, with the options of the family that is named."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return _load(cmd_name, []) if cmd_name in _MODULES else None

    def resolve_command(self, ctx: Any, args: list[str]) -> tuple[str | None, Any, list[str]]:
        name, *arguments = args
        if ctx.resilient_parsing:
            return self._resolve_for_completion(ctx, name, arguments)
        if name not in _MODULES:
            close = difflib.get_close_matches(name, _MODULES, 1)
            hint = f"Did you mean {close[0]!r}?" if close else "`ucframe --help` lists them."
            raise InputError(f"No such command {name!r}. {hint}")
        return name, _load(name, arguments), arguments

    def _resolve_for_completion(
        self, ctx: Any, name: str, arguments: list[str]
    ) -> tuple[str | None, Any, list[str]]:
        # Bash makes three words of few.py:name.
        while ":" in arguments[1:]:
            colon = arguments.index(":", 1)
            arguments[colon - 1 : colon + 2] = ["".join(arguments[colon - 1 : colon + 2])]
        if name in _MODULES:
            with contextlib.suppress(UcframeError):
                return name, _load(name, arguments), arguments
        return name, self.get_command(ctx, name), arguments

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


def _root_command() -> Any:
    app = typer.Typer(
        cls=_Commands,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": help_text.HELP_FLAGS, "max_content_width": 100},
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
            help_text.show(f"ucframe {__version__}" if version else context.get_help())

    return typer.main.get_command(app)


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        with terminal.reporting(), spelled_as_flags(), overwrite_guard.guarded():
            command = _root_command()
            if os.environ.get(_COMPLETION_REQUEST):
                command.main([], "ucframe", _COMPLETION_REQUEST)
            with (
                command.make_context("ucframe", list(arguments)) as context,
                contextlib.redirect_stdout(_ResultsOnly(sys.stdout)),
            ):
                command.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except (Exception, SystemExit) as error:
        # A family that calls `sys.exit` has not done the job, whatever the status.
        is_own_exit = isinstance(error, SystemExit) and not tracebacks.place(error)
        if is_own_exit or os.environ.get("UCFRAME_DEBUG"):
            raise
        terminal.say(f"error: {_explain(error)}")
        return _BAD_INPUT
    return 0


class _ResultsOnly:
    """Standard output, with its text sent to standard error.

    Commands write their results as bytes, to `buffer`, so any text is a plugin's `print`.
    """

    def __init__(self, stdout: TextIO) -> None:
        self._stdout = stdout

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr if name in ("write", "writelines") else self._stdout, name)


def _explain(error: BaseException) -> str:
    # Typer's usage errors have no public base class that all its versions share.
    if hasattr(error, "format_message"):
        # Newer versions pass on pydantic's prefix for the message of a validator.
        return str(error.format_message()).replace(": Value error, ", ": ", 1)
    if isinstance(error, UcframeError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if tracebacks.place(error):
        return tracebacks.one_line(error)
    return f"{tracebacks.one_line(error)} (set UCFRAME_DEBUG=1 to see where)"
