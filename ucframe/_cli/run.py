"""`run`."""

from collections.abc import Callable, Iterator
from typing import Annotated

from typer import Option

from ucframe._cli import options, terminal
from ucframe._cli.choice import Choice
from ucframe._cli.cluster import executor_for
from ucframe._cycle_files import encoding
from ucframe._cycles.alphabet import Alphabet, symbol_names
from ucframe._cycles.sample import Job
from ucframe._cycles.sampling import Chunk, Sampler, sample_numbers, would_gain_by_interleaving
from ucframe._cycles.start import start_word
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._random import resolve_seed
from ucframe._runtime.options import option

FormatOption = Annotated[
    encoding.Format | None, Option(help="The format of the output.  [default: text]")
]
ChunkFilter = Callable[[Iterator[Chunk], encoding.Output], Iterator[Chunk]]


def run_command(
    choice: Choice,
    seed: options.Seed = None,
    samples: Annotated[
        int | None,
        Option(min=1, metavar="M", help="Draw this many independent cycles.  [default: 1]"),
    ] = None,
    first: Annotated[
        int,
        Option(min=0, metavar="I", help="Begin at this sample. The ones before it are not drawn."),
    ] = 0,
    method: options.Method = "wilson",
    repeats: options.Repeats = 1,
    start: Annotated[
        str | None,
        Option(
            metavar="WORD",
            help="Draw only among the cycles that begin with this word of the set, such as 0000.",
        ),
    ] = None,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    format: FormatOption = None,
    raw_names: options.RawNames = False,
    output: options.Output = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Draw universal cycles, uniformly at random.

    A universal cycle holds each word of the family exactly once, if it is read as a circle.
    """
    family = choice.family()
    sizes.runnable_size(family)
    names = symbol_names(family, alphabet)
    first_word = None
    if start is not None:
        first_word = start_word(family, start, Alphabet(names or family.symbols, sep))
    job = Job(resolve_seed(seed), method, repeats, first_word)
    is_batch = samples is not None
    style = encoding.Style(format or "text", names, sep, linear, raw_names, is_batch)
    parts = drawn(family, job, sample_numbers(samples or 1, first), style, jobs, scheduler)
    note = None
    # Another method would change what a given seed stands for.
    if seed is None and method != "interleaved" and would_gain_by_interleaving(family, repeats):
        note = f"{option('method', 'interleaved')} is just as uniform, and usually much faster"
    parts = terminal.announcing(seed, job.seed, parts, note)
    terminal.emit(output, parts, style.form, encoding.FORMATS)


def drawn(
    family: Family,
    job: Job,
    numbers: range,
    style: encoding.Style,
    jobs: int,
    scheduler: str | None,
    check: ChunkFilter | None = None,
) -> Iterator[bytes]:
    """The bytes of a job's cycles. A `check` sees each chunk before it is written."""
    first, samples = numbers.start, numbers.stop - numbers.start  # `len` fails past 63 bits.
    jobs = min(jobs, samples)
    sampler = Sampler(family, job.seed, job.method, job.repeats, jobs, start=job.start)
    alphabet = Alphabet(style.names or family.symbols, style.sep)
    output = encoding.Output(family, alphabet, sampler.size, first, samples, job, style)
    with executor_for(scheduler) as executor:
        chunks = sampler.chunks(samples, executor, first=first)
        yield from encoding.encode(check(chunks, output) if check else chunks, output)
