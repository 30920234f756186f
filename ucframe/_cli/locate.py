"""`locate`."""

from itertools import groupby
from operator import itemgetter
from typing import Annotated

import numpy as np
import typer
from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cycles.files.alphabet import Alphabet, parse_names
from ucframe._cycles.files.file import CycleFile, read_cycles
from ucframe._cycles.locating import Location, in_order, scan
from ucframe._errors import InputError, give_note
from ucframe._family.symbols import Labels, label_type
from ucframe._family.vocabulary import Vocabulary, plain_but_distinct, plainest
from ucframe._io.text import input_name, open_input
from ucframe._runtime.options import option

# A window is seldom shorter than the words by more than this, and a wrap-around is one less.
_LONGER_OVERLAPS = 64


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
            help="Which cycle of the file to search. In CSV, this is the number in the column"
            " `sample`. In other formats, the first cycle is 0.",
        ),
    ] = None,
    wrapped: Annotated[
        bool, Option("--wrapped", help="Read all the lines of text as one cycle.")
    ] = False,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    encoding: options.Encoding = None,
) -> None:
    """Find the positions of windows in a cycle.

    Each line of the answer has a window and one position where it starts, counting from 0. If a
    window is not found, the command exits with status 1.

    A window is written in the cycle's symbols. That holds for a bits file too, if it records them.
    """
    name = input_name(file)
    spelling = None if alphabet is None else Alphabet(parse_names(alphabet, None), sep)
    with open_input(file) as stream:
        cycles = read_cycles(stream, name, spelling, sep=sep, encoding=encoding, from_zero=True)
        labels = _chosen_cycle(cycles, name, sample, wrapped)
    spelling = cycles.alphabet or Alphabet(plain_but_distinct(cycles.vocabulary.names), sep)
    if alphabet is None and cycles.linear is None:
        _note_equal_numbers(spelling.names, name)
    linear = linear or bool(cycles.linear)
    lines, all_found, is_doubtful = [], True, False
    for window in windows:
        wanted = _labels_of(window, spelling, cycles.vocabulary)
        found = [Location(start) for start in scan(labels, wanted, linear=linear)]
        if either_direction:
            found += [Location(start, False) for start in scan(labels, wanted[::-1], linear=linear)]
        for position, forward in in_order(found):
            direction = "\tforward" if forward else "\treverse"
            lines.append(f"{window}\t{position}{direction if either_direction else ''}")
        if not found:
            lines.append(f"{window}\tnot found")
            all_found = False
        wraps = any(position + len(wanted) > len(labels) for position, _ in found)
        if wraps and cycles.linear is None and _ends_as_it_starts(labels, len(wanted) - 1):
            is_doubtful = True
    if is_doubtful:
        give_note(
            f"{name} ends as it starts; if that is its wrap-around, give {option('linear')},"
            " and windows will not run on past the end"
        )
    terminal.emit_lines(lines)
    raise typer.Exit(0 if all_found else 1)


def _chosen_cycle(cycles: CycleFile, name: str, sample: int | None, wrapped: bool) -> Labels:
    numbers, found = [], []
    for number, group in groupby(cycles.chunks, itemgetter(0)):
        numbers.append(number)
        found.append(np.concatenate([labels for _, labels in group]))
    if not any(map(len, found)):
        raise InputError(f"{name} holds no cycle")
    if is_text := cycles.alphabet is not None:
        # Samples are all equally long, so lines that are not must be parts of one.
        if not wrapped and sample is None and len(set(map(len, found))) > 1:
            give_note(
                f"{name} has lines of unequal lengths, so they are one cycle, as with"
                f" {option('wrapped')}"
            )
            wrapped = True
        found = [np.concatenate(found)] if wrapped else found
        numbers = list(range(len(found)))
    if sample is None:
        if len(found) == 1:
            return found[0]
        either = f", or one cycle on wrapped lines, with {option('wrapped')}" if is_text else ""
        raise InputError(
            f"{name} holds {len(found):,} cycles: choose one with {option('sample')}{either}"
        )
    if sample not in numbers:
        raise InputError(
            f"{name} has no sample {sample}: its first is {min(numbers)}, its last {max(numbers)}"
        )
    if numbers.count(sample) > 1:
        raise InputError(f"{name} has sample {sample} in {numbers.count(sample)} places")
    return found[numbers.index(sample)]


def _labels_of(window: str, alphabet: Alphabet, vocabulary: Vocabulary) -> Labels:
    """The first way to split `window` that gives only symbols of the cycle, or else the first."""
    if not (names := alphabet.split(window)):
        raise InputError("a window must have at least one symbol")
    readings = [names]
    if "," in window:
        readings.append([name.strip() for name in window.split(",")])
    if not any(symbol.isdigit() and len(symbol) > 1 for symbol in alphabet.names):
        readings.append(list(window))
    known = (reading for reading in readings if min(map(vocabulary.find, reading)) >= 0)
    reading = next(known, names)
    if reading == list(window) and reading != names:
        give_note(f"the cycle has no symbol {window}, so it was looked for as {','.join(reading)}")
    # Any symbol that the cycle lacks gets the first label that it does not use.
    labels = [vocabulary.find(symbol) for symbol in reading]
    unused = len(vocabulary.names)
    return np.array([unused if label < 0 else label for label in labels], label_type(unused + 1))


def _note_equal_numbers(symbols: list[str], name: str) -> None:
    first_spelling: dict[str, str] = {}
    for symbol in symbols:
        if (first := first_spelling.setdefault(plainest(symbol), symbol)) != symbol:
            give_note(
                f"{name} has both {first} and {symbol}, which are taken for two symbols; if they"
                f" are one, name the symbols with {option('alphabet')}"
            )
            return


def _ends_as_it_starts(labels: Labels, least: int) -> bool:
    overlaps = range(least, min(least + _LONGER_OVERLAPS, len(labels)))
    return any(np.array_equal(labels[:overlap], labels[-overlap:]) for overlap in overlaps)
