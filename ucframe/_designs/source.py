"""`design`, which takes conditions from a file as well as from Python."""

import os
from pathlib import Path
from typing import Any

from ucframe._designs.conditions import Condition, of_text, of_values
from ucframe._designs.design import Design, draw_design
from ucframe._designs.reading import read_conditions
from ucframe._designs.request import Request
from ucframe._random import SeedLike


def design(
    conditions: Any,
    rng: SeedLike = None,
    *,
    order: int = 2,
    repeats: int = 1,
    max_run: int | None = None,
    start: str | None = None,
    participants: int = 1,
    blocks: int = 1,
) -> Design:
    """Draw counterbalanced orders of trials, uniformly over all that meet the request.

    Each run of `order` conditions occurs `repeats` times the product of its weights. An order is
    linear, and opens with `order - 1` trials of lead-in.

    Args:
        conditions: A list such as `"go:3,stop:1"`, names, a dict of weights by name, or a table:
            the path of a CSV or xlsx file, a DataFrame, or rows as dicts. In a table, the columns
            `condition` and `weight` are optional, and the others are carried to the trials.
            Names are taken as text.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        order: The length of the runs that are balanced.
        repeats: Multiplies how often each run occurs.
        max_run: The most equal trials in a row. Below `order`, the runs that hold more are
            dropped, with a `Notice`. Otherwise the counts stay, and whole orders are rejected.
        start: The condition of the very first trial.
        participants: How many orders to draw. Each depends only on the seed and its number.
        blocks: How many nearly equal blocks to cut each order into, each with its own lead-in.

    Returns:
        A `Design`, whose `trials()` are the rows that `ucframe design` writes for the same seed.

    Raises:
        InputError: An argument or the table is not valid.
        NoCycleError: `max_run` is impossible, or leaves runs that are unbalanced.
        TooLargeError: `max_run` is too unlikely, or an order has over a million trials.

    Examples:
        >>> import ucframe
        >>> ucframe.design("go:2,stop:1", rng=1, start="stop").orders
        [['stop', 'go', 'go', 'go', 'go', 'stop', 'go', 'go', 'stop', 'stop']]
    """
    request = Request(
        conditions_of(conditions), order=order, repeats=repeats, max_run=max_run, start=start
    )
    return draw_design(request, rng, participants, blocks)


def conditions_of(
    given: Any, *, delimiter: str | None = None, encoding: str | None = None
) -> list[Condition]:
    if isinstance(given, os.PathLike) or (isinstance(given, str) and is_path(given)):
        return read_conditions(os.fspath(given), delimiter=delimiter, encoding=encoding)
    return of_text(given) if isinstance(given, str) else of_values(given)


def is_path(text: str) -> bool:
    """A list has a comma. A path may have one too, and is then known by its file or its ending."""
    if "," not in text:
        return text == "-" or bool(Path(text).suffix) or os.path.lexists(text)
    endings = ".csv", ".tsv", ".xlsx"
    first = text.partition(",")[0].lower()
    names_one_table = text.lower().endswith(endings) and not first.endswith(endings)
    return names_one_table or os.path.lexists(text)
