"""Searching a file's cycle for windows that are typed as text."""

import numpy as np

from ucframe._cycle_files.opening import CycleFile, CycleInput, cycles_in
from ucframe._cycle_files.place import Where, place_of
from ucframe._cycle_files.summary import Summary
from ucframe._cycles.alphabet import Alphabet
from ucframe._errors import InputError, give_note
from ucframe._family.symbols import Labels, label_type
from ucframe._family.vocabulary import Vocabulary, plain_but_distinct
from ucframe._runtime.options import option
from ucframe._verify.locating import Location, in_order, scan

# A window is seldom shorter than the words by more than this, and a wrap-around is one less.
_LONGER_OVERLAPS = 64


def search(
    file: CycleInput,
    windows: list[str],
    alphabet: str | None,
    *,
    sample: int | None,
    wrapped: bool,
    linear: bool,
    either_direction: bool,
) -> list[list[Location]]:
    """The places of each window, in order."""
    named = Alphabet.if_named(alphabet, file.sep)
    cycles = cycles_in(file, named, from_zero=True)
    summary = Summary(file, cycles, named)
    # Whoever asks for a sample knows that the lines are samples.
    whole = cycles.whole(file, wrapped=None if sample is None and not wrapped else wrapped)
    labels = _chosen_cycle(file, cycles, list(summary.watch(whole)), sample)
    summary.note()
    spelling = cycles.alphabet or Alphabet(plain_but_distinct(cycles.vocabulary.names), file.sep)
    linear = linear or bool(cycles.linear)
    places, is_doubtful = [], False
    for window in windows:
        wanted = _labels_of(window, spelling, cycles.vocabulary)
        found = [Location(start) for start in scan(labels, wanted, linear=linear)]
        if either_direction:
            found += [Location(start, False) for start in scan(labels, wanted[::-1], linear=linear)]
        places.append(in_order(found))
        wraps = any(position + len(wanted) > len(labels) for position, _ in found)
        if wraps and cycles.linear is None and _ends_as_it_starts(labels, len(wanted) - 1):
            is_doubtful = True
    if is_doubtful:
        give_note(
            f"{file.name} ends as it starts; if that is its wrap-around, give {option('linear')},"
            " and windows will not run on past the end"
        )
    return places


def _chosen_cycle(
    file: CycleInput, cycles: CycleFile, whole: list[tuple[Where, Labels]], sample: int | None
) -> Labels:
    numbers = [place_of(where).sample for where, _ in whole]
    found = [labels for _, labels in whole]
    name, is_text = file.name, cycles.alphabet is not None
    if not any(map(len, found)):
        raise InputError(f"{name} holds no cycle")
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


def _ends_as_it_starts(labels: Labels, least: int) -> bool:
    overlaps = range(least, min(least + _LONGER_OVERLAPS, len(labels)))
    return any(np.array_equal(labels[:overlap], labels[-overlap:]) for overlap in overlaps)
