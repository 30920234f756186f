"""`run`."""

from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

from ucframe._cli import options, terminal
from ucframe._cli.cluster import executor_for
from ucframe._cli.family_options import Choice
from ucframe._cycles.sampling import Sampler
from ucframe._family import sizes
from ucframe._io.cycles import writing
from ucframe._io.cycles.alphabet import Alphabet, parse_names
from ucframe._io.provenance import versions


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
    format: Annotated[writing.Format, Option(help="What to write.")] = "text",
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
        sizes.runnable_size(family)
        if alphabet is not None:  # A slip here should not wait for the graph.
            parse_names(alphabet, len(family.symbols))
        sampler = Sampler(family, seed, method, repeats, min(jobs, count))
        spelling = Alphabet.of_family(family.symbols, alphabet, sep)
        details = writing.Output(
            family, spelling, sampler.size, samples, linear, replay(sampler.seed, spelling)
        )
        with executor_for(scheduler) as executor:
            encoded = writing.encode(format, sampler.pieces(count, executor), details)
            yield from terminal.announcing(seed, sampler.seed, encoded)

    terminal.emit(output, parts())
