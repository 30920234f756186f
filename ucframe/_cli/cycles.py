"""`run` and `verify`."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ucframe import _members
from ucframe._cli import options, terminal
from ucframe._cli.cluster import executor_for
from ucframe._cli.family_options import Choice
from ucframe._cli.replay import versions
from ucframe._io import cycle_writing
from ucframe._io.alphabet import Alphabet, parse_names
from ucframe._io.cycle_file import read_cycles
from ucframe._io.cycle_text import by_length
from ucframe._io.text import input_name, open_input
from ucframe._sampling import Sampler
from ucframe._verifying import Verifier


def run_command(
    choice: Choice,
    seed: options.Seed = None,
    samples: Annotated[
        int | None, Option(min=1, metavar="M", help="How many cycles to draw.  [default: 1]")
    ] = None,
    method: options.Method = "wilson",
    repeats: options.Repeats = 1,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    format: Annotated[cycle_writing.Format, Option(help="What to write.")] = "text",
    output: options.Output = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Draw universal cycles, uniformly at random."""
    family, count = choice.family(), samples or 1

    def replay(used_seed: int, spelling: Alphabet) -> dict[str, Any]:
        return {
            "family": family.name,
            "parameters": family.parameters,
            "method": method,
            "seed": used_seed,
            "samples": count,
            "repeats": repeats,
            "linear": linear,
            "alphabet": spelling.names if alphabet else None,
            "versions": versions() | {choice.entry.distribution: choice.entry.version},
        }

    def parts() -> Iterator[bytes]:
        _members.runnable_size(family)
        if alphabet is not None:  # A slip here should not wait for the graph.
            parse_names(alphabet, len(family.symbols))
        sampler = Sampler(family, seed, method, repeats, min(jobs, count))
        spelling = Alphabet.of_family(family.symbols, alphabet, sep)
        details = cycle_writing.Output(
            family, spelling, sampler.size, samples, linear, replay(sampler.seed, spelling)
        )
        with executor_for(scheduler) as executor:
            encoded = cycle_writing.encode(format, sampler.pieces(count, executor), details)
            yield from terminal.announcing(seed, sampler.seed, encoded)

    terminal.emit(output, parts())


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
