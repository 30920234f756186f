"""`locate`."""

from itertools import groupby
from operator import itemgetter
from typing import Annotated

import numpy as np
import typer
from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cycles.locating import Location, in_order, scan
from ucframe._errors import InputError
from ucframe._family.symbols import Labels
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.cycles.alphabet import Alphabet, parse_names
from ucframe._io.cycles.file import CycleFile, read_cycles
from ucframe._io.text import input_name, open_input


def locate_command(
    file: Annotated[str, Argument(metavar="FILE", help="What `run` wrote, or - for stdin.")],
    windows: Annotated[list[str], Argument(metavar="WINDOW...", help="Such as 0110, or red,blue.")],
    either_direction: Annotated[
        bool, Option("--either-direction", help="Look for each window reversed too.")
    ] = False,
    sample: Annotated[
        int | None, Option(min=0, metavar="I", help="Which of several cycles, from 0.")
    ] = None,
    wrapped: Annotated[bool, Option("--wrapped", help="All lines are one cycle.")] = False,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    encoding: options.Encoding = None,
) -> None:
    """Find the positions of windows in a cycle.

    Prints each window with a position, counting from 0. Exits with 1 if any is not found.
    """
    name = input_name(file)
    spelling = None if alphabet is None else Alphabet(parse_names(alphabet, None), sep)
    with open_input(file) as stream:
        cycles = read_cycles(stream, name, spelling, sep=sep, encoding=encoding)
        labels = _chosen_cycle(cycles, name, sample, wrapped)
    spelling = cycles.alphabet or Alphabet(cycles.vocabulary.names, sep)
    linear = linear or cycles.linear
    lines, all_found = [], True
    for window in windows:
        wanted = _labels_of(window, spelling, cycles.vocabulary)
        found = [Location(start) for start in scan(labels, wanted, linear=linear)]
        if either_direction:
            found += [Location(start, False) for start in scan(labels, wanted[::-1], linear=linear)]
        for position, forward in in_order(found):
            direction = ("\tforward" if forward else "\treverse") * either_direction
            lines.append(f"{window}\t{position}{direction}")
        lines += [f"{window}\tnot found"] * (not found)
        all_found &= bool(found)
    terminal.emit_lines(lines)
    raise typer.Exit(0 if all_found else 1)


def _chosen_cycle(cycles: CycleFile, name: str, sample: int | None, wrapped: bool) -> Labels:
    groups = groupby(cycles.chunks, itemgetter(0))
    found = [np.concatenate([labels for _, labels in group]) for _, group in groups]
    is_text = cycles.alphabet is not None
    # Samples are all equally long, so lines that are not must be parts of one.
    if found and is_text and (wrapped or (sample is None and len(set(map(len, found))) > 1)):
        found = [np.concatenate(found)]
    if not found or not len(found[0]):
        raise InputError(f"{name} holds no cycle")
    if sample is None and len(found) > 1:
        either = ", or one cycle on wrapped lines, with --wrapped" * is_text
        raise InputError(f"{name} holds {len(found):,} cycles: choose one with --sample{either}")
    if (sample or 0) >= len(found):
        raise InputError(
            f"{name} holds samples 0 to {len(found) - 1}, so it has no sample {sample}"
        )
    return found[sample or 0]


def _labels_of(window: str, alphabet: Alphabet, vocabulary: Vocabulary) -> Labels:
    names = alphabet.split(window)
    if "," in window and not all(name in vocabulary for name in names):
        names = [name.strip() for name in window.split(",")]
    if not names:
        raise InputError("a window must have at least one symbol")
    return vocabulary.of_names(names)
