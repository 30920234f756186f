"""`check`."""

from collections.abc import Iterator

import typer

from ucframe._cli import terminal
from ucframe._cli.choice import Choice
from ucframe._conformance.kit import check


def check_command(choice: Choice) -> None:
    """Test that a plugin's family behaves as a family must.

    The family's whole-number options take ranges, such as --n 2..6. At the first parameters that
    fail, the command shows a smallest counterexample and exits with status 1.
    """
    passed = True

    def lines() -> Iterator[str]:
        nonlocal passed
        for family in choice.sweep():
            report = check(family)
            yield f"{family.name} {family.settings}\n{report}"
            if not (passed := bool(report)):
                return

    terminal.emit_lines(lines())
    raise typer.Exit(0 if passed else 1)
