"""`verify`."""

import io
import json
from itertools import groupby
from operator import itemgetter
from typing import Annotated

import typer
from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cli.family_options import Choice
from ucframe._cli.recorded import recorded_choice, require_fitting_alphabet
from ucframe._cycles.files.alphabet import Alphabet
from ucframe._cycles.files.file import CycleFile, cycles_in, open_json, read_cycles
from ucframe._cycles.files.recipe import JSON_FORMAT, read_recipe
from ucframe._cycles.files.text import by_length
from ucframe._cycles.verifying import Verifier
from ucframe._errors import InputError
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.text import PEEK_BYTES, input_name, open_input
from ucframe._runtime.options import renamed


def verify_command(
    choice: Choice | None,
    file: Annotated[
        str, Argument(metavar="FILE", help="A file of cycles, or - for standard input.")
    ],
    repeats: Annotated[
        int | None,
        Option(
            min=1, metavar="R", help="Each word occurs this many times in a cycle.  [default: 1]"
        ),
    ] = None,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    input_encoding: options.Encoding = None,
    thorough: Annotated[
        bool,
        Option(
            "--thorough",
            help="Ask the family about every window. By default, some families are asked about"
            " only a sample if there are over 2^20 windows, and a note says so.",
        ),
    ] = False,
) -> None:
    """Check that a file holds universal cycles.

    If it does not, the command exits with status 1 and says why: the length is wrong, or a window
    is repeated or is not in the set. A file from `run --format json` records its family, so it
    needs no options, and needs FAMILY only if that is a .py file.
    """
    name = input_name(file)
    with renamed(encoding="input_encoding"), open_input(file) as stream:
        if choice and not choice.lacking() and not _defers_to_record(choice, stream):
            family = choice.family()
            verifier = Verifier(family, repeats or 1, thorough=thorough)
            spelling = Alphabet.of_family(family.symbols, alphabet, sep)
            cycles = read_cycles(stream, name, spelling, encoding=input_encoding)
            _report(verifier, cycles, linear=linear)
            return

        source = open_json(stream, name, input_encoding)
        if source is None or "family" not in source.fields:
            wanted = " and ".join(choice.lacking()) if choice else "FAMILY and its options"
            raise InputError(f"give {wanted}: {name} is no JSON file that records its family")
        recipe = read_recipe(source.fields, name)
        family = recorded_choice(recipe, choice, name).family()
        verifier = Verifier(family, repeats or recipe.repeats, thorough=thorough)
        require_fitting_alphabet(recipe, family, name)
        spelling = Alphabet.of_family(recipe.alphabet or family.symbols, alphabet, sep)
        _report(verifier, cycles_in(source, name, Vocabulary(spelling.names)), linear=linear)


def _defers_to_record(choice: Choice, stream: io.BufferedReader) -> bool:
    """A .py file has to be named, so naming it without options does not ask for its defaults."""
    is_complete = not Choice(choice.entry, choice.given).lacking()
    if is_complete and (choice.given or not choice.entry.origin.file):
        return False
    head = stream.peek(PEEK_BYTES)
    return all(json.dumps(text).encode() in head for text in (JSON_FORMAT, choice.entry.spec.name))


def _report(verifier: Verifier, cycles: CycleFile, *, linear: bool) -> None:
    linear = linear or bool(cycles.linear)
    chunks = cycles.chunks
    if cycles.alphabet:
        chunks = by_length(chunks, verifier.length(linear=linear))
    samples = (map(itemgetter(1), group) for _, group in groupby(chunks, itemgetter(0)))
    count, verdict = verifier.check_all(samples, cycles.vocabulary, linear=linear)
    fault = f"sample {count}: {verdict.reason}" if count and not verdict else verdict.reason
    if verdict and cycles.samples not in (None, count):
        fault = f"{count:,} of {cycles.samples:,} samples: the file declares another number"
    if fault:
        terminal.emit_lines([f"invalid: {fault}"])
        raise typer.Exit(1)
    verifier.note_sampling()
    terminal.emit_lines([f"valid: {count:,} universal {'cycle' if count == 1 else 'cycles'}"])
