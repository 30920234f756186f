"""`replay`."""

from functools import partial
from typing import Annotated

from typer import Argument

from ucframe._cli import options, terminal
from ucframe._cli.choice import Choice
from ucframe._cli.run import FormatOption, drawn
from ucframe._cycle_files import encoding
from ucframe._cycle_files.job_record import read_job_record
from ucframe._cycle_files.opening import open_cycles, open_record
from ucframe._cycle_files.replaying import as_stored, recorded_family
from ucframe._cycles.sample import Job
from ucframe._cycles.sampling import sample_numbers
from ucframe._errors import InputError
from ucframe._runtime.options import renamed


def replay_command(
    choice: Choice | None,
    file: Annotated[
        str,
        Argument(metavar="FILE", help="A file from `run --format json`, or - for standard input."),
    ],
    sep: options.Sep = None,
    format: FormatOption = None,
    raw_names: options.RawNames = False,
    output: options.Output = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    input_encoding: options.Encoding = None,
) -> None:
    """Draw the cycles of a JSON file again, in any format.

    Each cycle is compared with the one in the file, and any difference is an error. You need to
    give FAMILY only if it is a .py file, or if a file that the family reads has moved.
    """
    with renamed(encoding="input_encoding"), open_cycles(file, sep, input_encoding, None) as opened:
        name, source = opened.name, open_record(opened)
        if source is None:
            raise InputError(f"{name} is no JSON file; only `run --format json` records a job")
        record = read_job_record(source.fields, name)
        entry, given = (choice.entry, choice.given) if choice else (None, {})
        family = recorded_family(record, name, entry, given)
        is_batch = record.samples > 1
        style = encoding.Style(
            format or "text", record.alphabet, sep, record.linear, raw_names, is_batch
        )
        job = Job(record.seed, record.method, record.repeats, record.start)
        check = partial(as_stored, source)
        numbers = sample_numbers(record.samples, source.first)
        parts = drawn(family, job, numbers, style, jobs, scheduler, check)
        terminal.emit(output, parts, style.form, encoding.FORMATS)
