"""Pictures of studies, with matplotlib."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import give_note
from ucframe._io.pictures import drawable, figure_bytes
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.parameters import as_text
from ucframe._plugins.registry import FamilyEntry
from ucframe._studies.published import Published
from ucframe._studies.statistic import Statistic
from ucframe._studies.study import Study, bin_edges, scientific
from ucframe._studies.values import Name
from ucframe._studies.writing import shared_parameters, varying_parameters

MOST_PANELS = 12

_BLUE, _ORANGE = "#0b5cad", "#d55e00"
# More bins look ragged at the usual 1,000 trials, and more labels on the top axis would overlap.
_MOST_BINS = 60
_MOST_LABELS = 13
# Figures that differ by more than this factor get a logarithmic axis.
_WIDE_RATIO = 20
# A band is hard to see if it covers less than this share of its axis.
_THIN_BAND = 0.03


class _Row(NamedTuple):
    label: str
    study: Study
    published: Published | None


def picture(
    path: Path,
    statistic: Statistic,
    entry: FamilyEntry,
    families: Sequence[NamedFamily],
    results: Sequence[Mapping[Name, Study]],
) -> bytes:
    """A panel for each value: a histogram, or for a sweep, the mean and spread against size."""
    from matplotlib.figure import Figure

    names = list(results[0])[:MOST_PANELS]
    if len(names) < len(results[0]):
        give_note(f"the plot shows the first {MOST_PANELS} of {len(results[0]):,} values")
    columns = math.ceil(math.sqrt(len(names)))
    lines = math.ceil(len(names) / columns)
    figure = Figure(figsize=(7.5 * columns, 5 * lines), layout="constrained")
    labels = [as_text(varying) for varying in varying_parameters(families)]
    panels = figure.subfigures(lines, columns, squeeze=False).flat
    for name, panel in zip(names, panels, strict=False):
        part = statistic.part(name)
        known = {row.family.settings: row for row in part.published(entry)}
        rows = [
            _Row(label, studies[name], known.get(family.settings))
            for label, studies, family in zip(labels, results, families, strict=True)
        ]
        axis_label = drawable(part.axis_label or str(name))
        if len(rows) == 1:
            _histogram(panel.subplots(), axis_label, rows[0])
        else:
            _sweep(panel, part, axis_label, sorted(rows, key=lambda row: row.study.edges))
        for axes in panel.axes:
            axes.spines[["top", "right"]].set_visible(False)
        legend = panel.axes[0].get_legend_handles_labels()
        panel.legend(*legend, loc="outside lower center", ncols=3, frameon=False)
    subject = f"{families[0].name} {as_text(shared_parameters(families))}".strip()
    trials = len(results[0][names[0]].values)
    figure.suptitle(drawable(f"{subject}: {trials:,} trials"), parse_math=False)
    return figure_bytes(figure, path.suffix[1:])


def _histogram(axes: Any, axis_label: str, row: _Row) -> None:
    _, study, published = row
    values, bins = study.values.astype(float), bin_edges(study, _MOST_BINS)
    axes.hist(values, bins, color=_BLUE, alpha=0.35, label="trials")
    mean = scientific(study.mean) or f"{study.mean:.3f}"
    axes.axvline(study.mean, color=_BLUE, label=f"mean {mean}")
    if published:
        axes.axvline(published.mean, color=_ORANGE, ls="--", label=f"published {published.mean}")
    axes.set_xlabel(axis_label, parse_math=False)
    axes.set_ylabel("trials")


def _sweep(panel: Any, statistic: Statistic, axis_label: str, rows: Sequence[_Row]) -> None:
    """Where the means dwarf the spread, a second plot below shows the spread alone."""
    edges = np.array([row.study.edges for row in rows], float)
    means = np.array([row.study.mean for row in rows])
    values = np.array([row.study.values for row in rows], float)
    spread = np.percentile(values, [0, 5, 95, 100], axis=1)
    is_log = spread.min() >= 0 and _is_wide(means)
    if _hides_bands(spread, is_log):
        axes, below = panel.subplots(2, sharex=True)
        _bands(below, edges, spread - means)
        below.axhline(0, color=_BLUE)
        below.set_ylabel("difference from the mean")
        widths = spread[3] - spread[0]
        if _is_wide(widths):
            below.set_yscale("symlog", linthresh=_least_positive(widths))
    else:
        axes = below = panel.subplots()
    _bands(axes, edges, spread)
    axes.plot(edges, means, "o-", color=_BLUE, ms=4, label="mean")
    known = [(row.study.edges, row.published.mean) for row in rows if row.published]
    if known:
        axes.plot(*zip(*known, strict=True), "x", color=_ORANGE, ms=8, label="published mean")
    if fit := statistic.fit(edges, np.array([row.study.vertices for row in rows], float)):
        formula, shape = fit
        if shape.any():
            factor = shape @ means / (shape @ shape)
            axes.plot(edges, factor * shape, "k:", label=f"fit: {factor:.2f} {formula}")
    below.set(xscale="log", xlabel="edges |S|")
    axes.set_ylabel(axis_label, parse_math=False)
    if is_log and spread.min() > 0:
        axes.set_yscale("log")
    elif is_log:
        axes.set_yscale("symlog", linthresh=_least_positive(spread))
    step = math.ceil(len(rows) / _MOST_LABELS)
    top = axes.secondary_xaxis("top")
    top.set_ticks(edges[::step], [drawable(row.label) for row in rows[::step]], fontsize=8)
    top.minorticks_off()


def _bands(axes: Any, edges: NDArray[Any], spread: NDArray[Any]) -> None:
    axes.fill_between(edges, spread[0], spread[3], color=_BLUE, alpha=0.1, lw=0, label="min to max")
    axes.fill_between(edges, spread[1], spread[2], color=_BLUE, alpha=0.25, lw=0, label="5% to 95%")


def _least_positive(figures: NDArray[Any]) -> float:
    return float(figures[figures > 0].min(initial=math.inf))


def _is_wide(figures: NDArray[Any]) -> bool:
    return bool(figures.max() > _WIDE_RATIO * _least_positive(figures))


def _hides_bands(spread: NDArray[Any], is_log: bool) -> bool:
    """Whether most of the rows that have any spread would show it as little more than a line."""
    heights = np.log(spread.clip(_least_positive(spread))) if is_log else spread
    bands = (heights[2] - heights[1])[spread[3] > spread[0]]
    return bool(len(bands) and np.median(bands) < _THIN_BAND * np.ptp(heights))
