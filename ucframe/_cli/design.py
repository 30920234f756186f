"""`design`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._designs.design import Balance, design
from ucframe._designs.output import csv_parts, xlsx_parts
from ucframe._designs.plot import picture
from ucframe._io.file_names import format_suffix
from ucframe._io.pictures import require_plottable
from ucframe._runtime.installed import require_extra


def design_command(
    conditions: Annotated[
        str,
        Argument(
            metavar="CONDITIONS",
            help="A list of names with weights, such as go:3,stop:1, or the file of a table.",
        ),
    ],
    order: Annotated[
        int,
        Option(
            min=1,
            metavar="N",
            help="Balance the windows of N successive trials. With 2, each condition follows each"
            " as often as the weights say. With 1, only the conditions' shares are fixed.",
        ),
    ] = 2,
    trials: Annotated[
        int | None,
        Option(min=1, metavar="T", help="The number of trials in an order, without its lead-in."),
    ] = None,
    repeats: Annotated[
        int | None,
        Option(
            min=1,
            metavar="R",
            help="In place of --trials, make an order R times as long as it is by default.",
        ),
    ] = None,
    max_run: Annotated[
        str | None,
        Option(
            metavar="LIMIT",
            help="The most equal trials in a row. Give one number, or limits by condition such as"
            " go:6,stop:1.",
        ),
    ] = None,
    min_run: Annotated[
        str | None,
        Option(metavar="LIMIT", help="The fewest equal trials in a row, written like --max-run."),
    ] = None,
    start: Annotated[
        str | None, Option(metavar="NAME", help="The condition that each order begins with.")
    ] = None,
    by: Annotated[
        str | None,
        Option(
            metavar="COLUMNS",
            help="The table's column, or columns with commas between, whose values are the"
            " conditions. Rows that share a condition are its items.",
        ),
    ] = None,
    participants: Annotated[
        int, Option(min=1, metavar="P", help="How many participants to draw trials for.")
    ] = 1,
    blocks: Annotated[
        int, Option(min=1, metavar="B", help="How many blocks each participant has.")
    ] = 1,
    balance: Annotated[
        Balance,
        Option(
            help="With participant, one order is cut into the blocks. With block, each block is an"
            " order of its own."
        ),
    ] = "participant",
    seed: options.Seed = None,
    plot: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            readable=False,
            help="Also draw a picture of the orders into this .png, .svg or .pdf file.",
        ),
    ] = None,
    output: options.Output = None,
    raw_names: options.RawNames = False,
    header: Annotated[
        bool | None,
        Option(
            "--header/--no-header",
            help="Whether the table's first row names its columns. By default it is detected.",
        ),
    ] = None,
    delimiter: Annotated[
        str | None,
        Option(
            metavar="C",
            help="The character that separates the table's columns. By default it is detected.",
        ),
    ] = None,
    encoding: options.Encoding = None,
    verbatim: options.Verbatim = False,
) -> None:
    """Draw counterbalanced orders for the trials of an experiment.

    Try: ucframe design go:3,stop:1 --trials 160 --max-run 5 --participants 24 -o trials.csv

    The result has a row for each trial. It is CSV, or a workbook if its name ends in .xlsx. With
    --order N, each block opens with N - 1 extra trials of lead-in, to be left out of the analysis.

    A table of conditions is a CSV or xlsx file, or - for standard input. Its columns `condition`
    and `weight` are optional, and its other columns are copied to each trial.
    """
    is_workbook = format_suffix(output) == "xlsx"
    if is_workbook:
        require_extra("xlsx", f"writing {output}", "write a .csv file")
    if plot:
        require_plottable(plot)
    drawn = design(
        conditions,
        seed,
        order=order,
        repeats=repeats,
        trials=trials,
        max_run=max_run,
        min_run=min_run,
        start=start,
        by=by,
        participants=participants,
        blocks=blocks,
        balance=balance,
        header=header,
        delimiter=delimiter,
        encoding=encoding,
        verbatim=verbatim,
    )
    if is_workbook:
        written, parts = "xlsx", xlsx_parts(drawn)
    else:
        written, parts = "csv", csv_parts(drawn, raw_names=raw_names)
    parts = terminal.announcing(seed, drawn.seed, parts)
    terminal.emit_with_plot(
        output, parts, plot, lambda path: picture(drawn, path.suffix[1:]), written
    )
    terminal.say(str(drawn))
