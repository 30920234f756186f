"""`cover-time`, `discrepancy` and `reproduce`."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cli.cluster import executor_for
from ucframe._cli.escaping import printable
from ucframe._cli.family_options import Choice, complete_family
from ucframe._errors import InputError
from ucframe._io.pictures import require_plottable
from ucframe._io.provenance import versions
from ucframe._plugins import parameters
from ucframe._plugins.lookup import NamedFamily, find_entry, registry
from ucframe._studies import plot as plotting
from ucframe._studies import writing
from ucframe._studies.published import published_rows
from ucframe._studies.study import Study
from ucframe._studies.trials import Kind, run_studies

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


def _study_command(kind: Kind, about: str) -> Callable[..., None]:
    def command(
        choice: Choice,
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
        families = choice.sweep()
        if plot:
            require_plottable(plot)
        studies: list[Study] = []
        head: dict[str, Any] = {"study": kind, "versions": versions()}

        def rows() -> Iterator[dict[str, Any]]:
            with executor_for(scheduler) as executor:
                results = run_studies(kind, families, trials, seed, jobs, executor, checkpoint)
                for family, study in zip(families, results, strict=True):
                    if not studies:
                        terminal.announce_seed(seed, study.seed)
                    studies.append(study)
                    head["seed"] = study.seed
                    row = _summary(family, study)
                    if format == "json" and kind == "discrepancy":
                        row["distribution"] = dict(sorted(Counter(study.values.tolist()).items()))
                    yield row

        table = writing.encode(format, rows(), head, families)
        terminal.emit_with_plot(
            output,
            table,
            plot,
            lambda path: _picture(path, kind, choice, families, studies),
            format,
            _FORMATS,
        )

    command.__doc__ = f"{inspect.cleandoc(about)}\n\n{_RANGES}"
    return command


cover_time_command = _study_command(
    "cover-time",
    """Measure how long a random walk takes to see every vertex.

    The walk goes backward through the family's graph, from the tail of a random edge. Its cover
    time is the number of steps that it takes, divided by the number of words.""",
)
discrepancy_command = _study_command(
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
        with executor_for(scheduler) as executor:
            results = run_studies("cover-time", chosen, trials, seed, jobs, executor, checkpoint)
            for row, study in zip(published, results, strict=True):
                if "seed" not in head:
                    terminal.announce_seed(seed, head.setdefault("seed", study.seed))
                agrees = "yes" if row.agrees_with(study) else "no"
                theirs = {"paper_min": row.least, "paper_max": row.most, "paper_mean": row.mean}
                yield _summary(row.family, study) | theirs | {"agrees": agrees}

    terminal.emit(output, writing.encode(format, rows(), head, chosen), format, _FORMATS)


def _summary(family: NamedFamily, study: Study) -> dict[str, Any]:
    return {
        "family": family.name,
        "parameters": family.parameters,
        "edges": study.edges,
        "vertices": study.vertices,
        "trials": len(study.values),
        "min": study.values.min().item(),
        "max": study.values.max().item(),
        "mean": study.mean,
        "stderr": study.stderr,
    }


def _picture(
    path: Path, kind: Kind, choice: Choice, families: list[NamedFamily], studies: list[Study]
) -> bytes:
    fixed = writing.shared_parameters(families)
    labels = [
        parameters.as_text({k: v for k, v in family.parameters.items() if k not in fixed})
        for family in families
    ]
    rows = published_rows(choice.entry) if kind == "cover-time" else []
    known = {row.family.settings: row for row in rows}
    title = printable(f"{families[0].name} {parameters.as_text(fixed)}".strip())
    published = [known.get(family.settings) for family in families]
    return plotting.picture(path, kind, title, labels, studies, published)
