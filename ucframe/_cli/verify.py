"""`verify`."""

from itertools import groupby
from operator import itemgetter
from typing import Annotated

import typer
from typer import Argument

from ucframe._cli import options, terminal
from ucframe._cli.family_options import Choice
from ucframe._cycles.verifying import Verifier
from ucframe._io.cycles.alphabet import Alphabet
from ucframe._io.cycles.file import read_cycles
from ucframe._io.cycles.text import by_length
from ucframe._io.text import input_name, open_input


def verify_command(
    choice: Choice,
    file: Annotated[str, Argument(metavar="FILE", help="What `run` wrote, or - for stdin.")],
    repeats: options.Repeats = 1,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    input_encoding: options.Encoding = None,
) -> None:
    """Check that a file holds universal cycles.

    Exits with 0 if it does. Otherwise exits with 1, naming the first repeated or foreign window
    and its position, or the wrong length.
    """
    family = choice.family()
    verifier = Verifier(family, repeats)
    spelling = Alphabet.of_family(family.symbols, alphabet, sep)
    with open_input(file) as stream:
        cycles = read_cycles(
            stream, input_name(file), spelling, encoding=input_encoding, option="--input-encoding"
        )
        linear = linear or cycles.linear
        chunks = cycles.chunks
        if cycles.alphabet:
            chunks = by_length(chunks, verifier.length(linear=linear))
        verdict, count = verifier.check([], cycles.vocabulary, linear=linear), 0
        for _, sample in groupby(chunks, itemgetter(0)):
            verdict = verifier.check(map(itemgetter(1), sample), cycles.vocabulary, linear=linear)
            if not verdict:
                break
            count += 1
    if not verdict:
        terminal.emit_lines([f"invalid: {f'sample {count}: ' * bool(count)}{verdict.reason}"])
        raise typer.Exit(1)
    terminal.emit_lines([f"valid: {count:,} universal cycle{'s' * (count > 1)}"])
