"""`run`."""

from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

from ucframe import _members
from ucframe._cli import options, terminal
from ucframe._cli.cluster import executor_for
from ucframe._cli.family_options import Choice
from ucframe._cli.replay import versions
from ucframe._io import cycle_writing
from ucframe._io.alphabet import Alphabet, parse_names
from ucframe._sampling import Sampler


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
