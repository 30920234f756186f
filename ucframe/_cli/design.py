"""`design`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._designs import writing
from ucframe._designs.design import draw_design
from ucframe._designs.plot import picture
from ucframe._designs.request import Request
from ucframe._designs.source import conditions_of
from ucframe._io.pictures import require_plottable


def design_command(
    conditions: Annotated[
        str, Argument(metavar="CONDITIONS", help="A list such as go:3,stop:1, or a table's file.")
    ],
    order: Annotated[
        int, Option(min=1, metavar="N", help="Balance the runs of this many trials.")
    ] = 2,
    repeats: Annotated[
        int, Option(min=1, metavar="R", help="A run occurs R times the product of its weights.")
    ] = 1,
    max_run: Annotated[
        int | None, Option(min=1, metavar="M", help="The most equal trials in a row.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="NAME", help="The condition of the first trial.")
    ] = None,
    participants: Annotated[int, Option(min=1, metavar="P", help="How many orders to draw.")] = 1,
    blocks: Annotated[
        int, Option(min=1, metavar="B", help="Cut each order into blocks, each with a lead-in.")
    ] = 1,
    seed: options.Seed = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", readable=False, help="Picture the orders: .png, .svg or .pdf."),
    ] = None,
    output: options.Output = None,
    raw_names: options.RawNames = False,
    delimiter: Annotated[
        str | None, Option(metavar="C", help="What separates the table's columns.")
    ] = None,
    encoding: options.Encoding = None,
) -> None:
    """Counterbalance the trials of an experiment, as CSV.

    A table is CSV or xlsx with a row for each condition, or - for standard input. Its columns
    `condition` and `weight` are optional, and the others are carried to the output.
    """
    if plot:
        require_plottable(plot)
    found = conditions_of(conditions, delimiter=delimiter, encoding=encoding)
    request = Request(found, order=order, repeats=repeats, max_run=max_run, start=start)
    design = draw_design(request, seed, participants, blocks)
    parts = terminal.announcing(seed, design.seed, writing.csv_parts(design, raw_names=raw_names))
    terminal.emit_with_plot(
        output, parts, plot, lambda path: picture(design, path.suffix[1:]), "csv"
    )
    terminal.say(str(design))
