"""`info`."""

from typing import Annotated

from typer import Option

from ucframe._cli import options, terminal
from ucframe._cli.choice import Choice
from ucframe._cycles.info import Info


def info_command(
    choice: Choice,
    repeats: options.Repeats = 1,
    jobs: Annotated[
        int, Option(min=1, max=1024, metavar="J", help="Estimate the memory for this many threads.")
    ] = 1,
    method: options.Method = "wilson",
) -> None:
    """Show a family's edges and vertices, and the memory a run needs."""
    terminal.emit_lines([str(Info(choice.family(), repeats=repeats, jobs=jobs, method=method))])
