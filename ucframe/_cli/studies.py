"""`study`, `cover-time`, `discrepancy` and `reproduce`."""

import contextlib
import inspect
from collections import Counter, deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, cast, get_args

from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cli.choice import Choice
from ucframe._cli.cluster import executor_for
from ucframe._cli.family_options import complete_family
from ucframe._errors import InputError
from ucframe._io.csv_writer import CsvWriter
from ucframe._io.destination import ReaderGoneError, destination
from ucframe._io.overwrite_guard import is_standard_output, will_write
from ucframe._io.pictures import require_plottable
from ucframe._io.provenance import versions
from ucframe._plugins.lookup import find_entry
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.registry import registry
from ucframe._runtime.options import option
from ucframe._studies import plot as plotting
from ucframe._studies import sources, writing
from ucframe._studies.functions import find_statistic, statistics
from ucframe._studies.published import published_rows
from ucframe._studies.several import Several
from ucframe._studies.statistic import Statistic
from ucframe._studies.study import Study
from ucframe._studies.trials import run_studies
from ucframe._studies.values import Name

Trials = Annotated[
    int, Option(min=1, metavar="T", help="Run this many independent trials for each row.")
]
Checkpoint = Annotated[
    Path | None,
    Option(metavar="FILE", help="Save finished trials in this file. A second run resumes from it."),
]
Format = Annotated[writing.Format, Option(help="The format of the output.")]
_RANGES = "The family's whole-number options take ranges, such as --n 4..16, with a row for each."
_FORMATS = get_args(writing.Format)


def study_command(
    choice: Choice,
    statistic: Annotated[
        list[str],
        Option(
            metavar="NAME",
            help="What to measure: a name from `ucframe list --statistics`, or FILE.py:function."
            " Repeat it to measure several on the same cycles.",
            autocompletion=lambda: list(statistics().entries),
        ),
    ],
    trials: Trials = 1000,
    seed: options.Seed = None,
    method: options.Method = "wilson",
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    checkpoint: Checkpoint = None,
    format: Format = "table",
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also plot the results in this .png, .svg or .pdf file."),
    ] = None,
    values: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also write a CSV file with a row for each trial."),
    ] = None,
    raw_names: options.RawNames = False,
    output: options.Output = None,
) -> None:
    """Measure a statistic of your choice on uniform cycles.

    A statistic is a Python function from a ucframe.Sample to a number, or to a dict from names
    to numbers. Symbols are narrow integers that overflow, so widen them before any arithmetic:
    cycle.symbols.astype(int).
    """
    if values:
        will_write(values, option("values"))
        if is_standard_output(values) and is_standard_output(output):
            raise InputError(f"{option('values')} and the summary cannot share standard output")
    families, measured = choice.sweep(), _find_all(statistic)
    if plot:
        require_plottable(plot)
    results: list[dict[Name, Study]] = []
    head: dict[str, Any] = {"study": measured.name, "versions": versions() | measured.versions()}
    head |= sources.method_field(method)
    writer = CsvWriter(raw_names=raw_names)

    def rows() -> Iterator[list[writing.Row]]:
        running = _run(measured, families, trials, seed, jobs, scheduler, checkpoint, head, method)
        for family, result in zip(families, running, strict=True):
            with_counts = format == "json"
            if isinstance(result, Study):
                results.append({measured.name: result})
                yield [writing.summary(family, result, with_counts=with_counts)]
            else:
                results.append(result)
                yield [
                    writing.summary(family, result[n], n, with_counts=with_counts)
                    for n in results[0]
                ]

    def picture(path: Path) -> bytes:
        return plotting.picture(path, measured, choice.entry, families, results)

    parts = writing.encode(format, rows(), head, families, measured, writer)
    if values is None:
        terminal.emit_with_plot(output, parts, plot, picture, format, _FORMATS)
        return
    # It is opened first, so that a bad path does not cost a long job.
    with contextlib.suppress(ReaderGoneError), destination(values, "csv") as file:
        terminal.emit_with_plot(output, parts, plot, picture, format, _FORMATS)
        deque(parts, maxlen=0)  # The reader of the summary may have left early.
        for part in writing.encode_trials(families, results, writer):
            file.write(part)


study_command.__doc__ = f"{inspect.getdoc(study_command)}\n\n{_RANGES}"


def _with_statistic(name: str, about: str, without: str = "") -> Callable[..., None]:
    """`study`, with `name` in place of its option --statistic, and `without` one other."""

    def command(choice: Choice, **given: Any) -> None:
        study_command(choice, [name], **given)

    choice, _, *others = inspect.signature(study_command).parameters.values()
    kept = [parameter for parameter in others if parameter.name != without]
    cast(Any, command).__signature__ = inspect.Signature([choice, *kept])
    command.__doc__ = f"{inspect.cleandoc(about)}\n\n{_RANGES}"
    return command


cover_time_command = _with_statistic(
    "cover-time",
    """Measure how long a random walk takes to see every vertex.

    The walk goes backward through the family's graph, from the tail of a random edge. Its cover
    time is the number of steps that it takes, divided by the number of words.""",
    without="method",
)
discrepancy_command = _with_statistic(
    "discrepancy",
    """Estimate the discrepancy of uniform cycles.

    A cycle's discrepancy is the largest difference between the counts of two symbols in any of
    its substrings, including those that wrap around.""",
)


def reproduce_command(
    families: Annotated[
        list[str] | None,
        Argument(
            metavar="[FAMILY]...", help="Rerun only these families.", autocompletion=complete_family
        ),
    ] = None,
    max_edges: Annotated[
        int, Option(min=1, metavar="N", help="Skip the sets of more than N words.")
    ] = 2000,
    min_edges: Annotated[
        int, Option(min=1, metavar="N", help="Skip the sets of fewer than N words.")
    ] = 1,
    trials: Trials = 10_000,
    seed: options.Seed = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    checkpoint: Checkpoint = None,
    format: Format = "table",
    output: options.Output = None,
) -> None:
    """Rerun the published cover times, and compare with them.

    The figures of the built-in families are those of Sawada and Gabric, arXiv:2510.16545.
    """
    entries = [find_entry(name) for name in families or registry().entries]
    published = [row for entry in entries for row in published_rows(entry)]
    published = [row for row in published if min_edges <= row.family.size <= max_edges]
    if not published:
        raise InputError(f"no published row has {min_edges:,} to {max_edges:,} edges")
    chosen = [row.family for row in published]
    head: dict[str, Any] = {"study": "reproduce", "versions": versions()}
    measured = find_statistic("cover-time")

    def rows() -> Iterator[list[writing.Row]]:
        results = _run(measured, chosen, trials, seed, jobs, scheduler, checkpoint, head)
        for row, study in zip(published, results, strict=True):
            assert isinstance(study, Study)
            agrees = "yes" if row.agrees_with(study) else "no"
            theirs = {"paper_min": row.least, "paper_max": row.most, "paper_mean": row.mean}
            yield [writing.summary(row.family, study) | theirs | {"agrees": agrees}]

    table = writing.encode(format, rows(), head, chosen, measured, CsvWriter())
    terminal.emit(output, table, format, _FORMATS)


def _find_all(typed: list[str]) -> Statistic:
    """Functions of one name, from two files, are named as they were typed."""
    found = {text: find_statistic(text) for text in typed}
    if len(found) < len(typed):
        [(twice, _)] = Counter(typed).most_common(1)
        raise InputError(f"{option('statistic', twice)} is given twice")
    if len(typed) == 1:
        return found[typed[0]]
    uses = Counter(part.name for part in found.values())
    return Several.of({p.name if uses[p.name] == 1 else text: p for text, p in found.items()})


def _run(
    statistic: Statistic,
    families: list[NamedFamily],
    trials: int,
    seed: int | None,
    jobs: int,
    scheduler: str | None,
    checkpoint: Path | None,
    head: dict[str, Any],
    method: str = sources.DEFAULT_METHOD,
) -> Iterator[Study | dict[Name, Study]]:
    """The result for each family. With the first, the seed is announced and put in `head`."""
    with executor_for(scheduler) as executor:
        results = run_studies(statistic, families, trials, seed, jobs, executor, checkpoint, method)
        for result in results:
            if "seed" not in head:
                study = result if isinstance(result, Study) else next(iter(result.values()))
                head["seed"] = study.seed
                terminal.announce_seed(seed, study.seed)
            yield result
