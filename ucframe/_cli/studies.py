"""`study`, `cover-time`, `discrepancy` and `reproduce`."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, cast, get_args

from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cli.choice import Choice
from ucframe._cli.cluster import executor_for
from ucframe._cli.family_options import complete_family
from ucframe._errors import InputError
from ucframe._io.pictures import require_plottable
from ucframe._io.provenance import versions
from ucframe._plugins import parameters
from ucframe._plugins.lookup import find_entry
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.registry import registry
from ucframe._studies import plot as plotting
from ucframe._studies import writing
from ucframe._studies.functions import find_statistic, statistics
from ucframe._studies.published import published_rows
from ucframe._studies.statistic import Statistic
from ucframe._studies.study import Study, extremes
from ucframe._studies.trials import run_studies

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
        str,
        Option(
            metavar="NAME",
            help="What to measure: a name from `ucframe list --statistics`, or FILE.py:function.",
            autocompletion=lambda: list(statistics().entries),
        ),
    ],
    trials: Trials = 1000,
    seed: options.Seed = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    checkpoint: Checkpoint = None,
    format: Format = "table",
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also plot the results in this .png, .svg or .pdf file."),
    ] = None,
    output: options.Output = None,
) -> None:
    """Measure a statistic of your choice on uniform cycles.

    A statistic is a Python function from a ucframe.Sample to an integer or a float.
    """
    families, measured = choice.sweep(), find_statistic(statistic)
    if plot:
        require_plottable(plot)
    studies: list[Study] = []
    software = versions() | {measured.distribution: measured.version}
    head: dict[str, Any] = {"study": measured.name, "versions": software}

    def rows() -> Iterator[dict[str, Any]]:
        results = _run(measured, families, trials, seed, jobs, scheduler, checkpoint, head)
        for family, study in zip(families, results, strict=True):
            studies.append(study)
            row = _summary(family, study)
            if format == "json" and study.values.dtype.kind != "f":
                row["distribution"] = dict(sorted(Counter(study.values.tolist()).items()))
            yield row

    terminal.emit_with_plot(
        output,
        writing.encode(format, rows(), head, families, measured.has_any_scale),
        plot,
        lambda path: _picture(path, measured, choice, families, studies),
        format,
        _FORMATS,
    )


study_command.__doc__ = f"{inspect.getdoc(study_command)}\n\n{_RANGES}"


def _with_statistic(name: str, about: str) -> Callable[..., None]:
    """`study`, with `name` in place of its option --statistic."""

    def command(choice: Choice, **given: Any) -> None:
        study_command(choice, name, **given)

    choice, _, *others = inspect.signature(study_command).parameters.values()
    cast(Any, command).__signature__ = inspect.Signature([choice, *others])
    command.__doc__ = f"{inspect.cleandoc(about)}\n\n{_RANGES}"
    return command


cover_time_command = _with_statistic(
    "cover-time",
    """Measure how long a random walk takes to see every vertex.

    The walk goes backward through the family's graph, from the tail of a random edge. Its cover
    time is the number of steps that it takes, divided by the number of words.""",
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

    def rows() -> Iterator[dict[str, Any]]:
        measured = find_statistic("cover-time")
        results = _run(measured, chosen, trials, seed, jobs, scheduler, checkpoint, head)
        for row, study in zip(published, results, strict=True):
            agrees = "yes" if row.agrees_with(study) else "no"
            theirs = {"paper_min": row.least, "paper_max": row.most, "paper_mean": row.mean}
            yield _summary(row.family, study) | theirs | {"agrees": agrees}

    table = writing.encode(format, rows(), head, chosen, any_scale=False)
    terminal.emit(output, table, format, _FORMATS)


def _run(
    statistic: Statistic,
    families: list[NamedFamily],
    trials: int,
    seed: int | None,
    jobs: int,
    scheduler: str | None,
    checkpoint: Path | None,
    head: dict[str, Any],
) -> Iterator[Study]:
    """The study of each family. With the first, the seed is announced and put in `head`."""
    with executor_for(scheduler) as executor:
        for study in run_studies(statistic, families, trials, seed, jobs, executor, checkpoint):
            if "seed" not in head:
                head["seed"] = study.seed
                terminal.announce_seed(seed, study.seed)
            yield study


def _summary(family: NamedFamily, study: Study) -> dict[str, Any]:
    least, most = extremes(study)
    return {
        "family": family.name,
        "parameters": family.parameters,
        "edges": study.edges,
        "vertices": study.vertices,
        "trials": len(study.values),
        "min": least,
        "max": most,
        "mean": study.mean,
        "stderr": study.stderr,
    }


def _picture(
    path: Path,
    statistic: Statistic,
    choice: Choice,
    families: list[NamedFamily],
    studies: list[Study],
) -> bytes:
    fixed = writing.shared_parameters(families)
    labels = [
        parameters.as_text({k: v for k, v in family.parameters.items() if k not in fixed})
        for family in families
    ]
    known = {row.family.settings: row for row in statistic.published(choice.entry)}
    title = f"{families[0].name} {parameters.as_text(fixed)}".strip()
    published = [known.get(family.settings) for family in families]
    return plotting.picture(path, statistic, title, labels, studies, published)
