"""`locate`."""

from typing import Annotated

import typer
from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cycle_files.locating import search
from ucframe._cycle_files.opening import open_cycles


def locate_command(
    file: Annotated[
        str, Argument(metavar="FILE", help="A file of cycles, or - for standard input.")
    ],
    windows: Annotated[
        list[str],
        Argument(metavar="WINDOW...", help="The symbols to find, such as 0110 or red,blue."),
    ],
    either_direction: Annotated[
        bool, Option("--either-direction", help="Look for each window reversed too.")
    ] = False,
    sample: Annotated[
        int | None,
        Option(
            min=0,
            metavar="I",
            help="Which cycle of the file to search. CSV and JSON record the samples' numbers."
            " In other formats, the first cycle is 0.",
        ),
    ] = None,
    wrapped: Annotated[
        bool, Option("--wrapped", help="Read all the lines of text as one cycle.")
    ] = False,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    encoding: options.Encoding = None,
    verbatim: options.Verbatim = False,
) -> None:
    """Find the positions of windows in a cycle.

    Each line of the answer has a window and one position where it starts, counting from 0. If a
    window is not found, the command exits with status 1.

    A window is written in the cycle's symbols. That holds for a bits file too, if it records them.
    """
    with open_cycles(file, sep, encoding, verbatim) as opened:
        places = search(
            opened,
            windows,
            alphabet,
            sample=sample,
            wrapped=wrapped,
            linear=linear,
            either_direction=either_direction,
        )
    lines = []
    for window, found in zip(windows, places, strict=True):
        for position, forward in found:
            direction = "\tforward" if forward else "\treverse"
            lines.append(f"{window}\t{position}{direction if either_direction else ''}")
        if not found:
            lines.append(f"{window}\tnot found")
    terminal.emit_lines(lines)
    raise typer.Exit(0 if all(places) else 1)
