"""Pictures of studies, with matplotlib."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ucframe._io.pictures import drawable, figure_bytes
from ucframe._studies.published import Published
from ucframe._studies.statistic import Statistic
from ucframe._studies.study import Study, bin_edges, scientific

_BLUE, _ORANGE = "#0b5cad", "#d55e00"
# More bins look ragged at the usual 1,000 trials, and more labels on the top axis would overlap.
_MOST_BINS = 60
_MOST_LABELS = 13


def picture(
    path: Path,
    statistic: Statistic,
    title: str,
    labels: Sequence[str],
    studies: Sequence[Study],
    published: Sequence[Published | None],
) -> bytes:
    """One study as a histogram, or a sweep as mean and spread against size."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 5), layout="constrained")
    axes = figure.subplots()
    if len(studies) == 1:
        _histogram(axes, statistic, studies[0], published[0])
    else:
        _sweep(axes, statistic, labels, studies, published)
    axes.set_title(drawable(f"{title}: {len(studies[0].values):,} trials"), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure_bytes(figure, path.suffix[1:])


def _histogram(axes: Any, statistic: Statistic, study: Study, published: Published | None) -> None:
    values, bins = study.values.astype(float), bin_edges(study, _MOST_BINS)
    axes.hist(values, bins, color=_BLUE, alpha=0.35, label="trials")
    mean = scientific(study.mean) or f"{study.mean:.3f}"
    axes.axvline(study.mean, color=_BLUE, label=f"mean {mean}")
    if published:
        axes.axvline(published.mean, color=_ORANGE, ls="--", label=f"published {published.mean}")
    axes.set_xlabel(drawable(statistic.axis_label), parse_math=False)
    axes.set_ylabel("trials")


def _sweep(
    axes: Any,
    statistic: Statistic,
    labels: Sequence[str],
    studies: Sequence[Study],
    published: Sequence[Published | None],
) -> None:
    order = np.argsort([study.edges for study in studies], kind="stable")
    edges = np.array([studies[i].edges for i in order], float)
    means = np.array([studies[i].mean for i in order])
    values = np.array([studies[i].values for i in order], float)
    spread = np.percentile(values, [0, 5, 95, 100], axis=1)
    axes.fill_between(edges, spread[0], spread[3], color=_BLUE, alpha=0.1, lw=0, label="min to max")
    axes.fill_between(edges, spread[1], spread[2], color=_BLUE, alpha=0.25, lw=0, label="5% to 95%")
    axes.plot(edges, means, "o-", color=_BLUE, ms=4, label="mean")
    known = [(s.edges, row.mean) for s, row in zip(studies, published, strict=True) if row]
    if known:
        axes.plot(*zip(*known, strict=True), "x", color=_ORANGE, ms=8, label="published mean")
    if fit := statistic.fit(edges, np.array([studies[i].vertices for i in order], float)):
        formula, shape = fit
        if shape.any():
            factor = shape @ means / (shape @ shape)
            axes.plot(edges, factor * shape, "k:", label=f"fit: {factor:.2f} {formula}")
    axes.set(xscale="log", xlabel="edges |S|")
    axes.set_ylabel(drawable(statistic.axis_label), parse_math=False)
    if statistic.has_log_axis:
        axes.set_yscale("symlog" if spread.min() == 0 else "log")
    shown = slice(None, None, math.ceil(len(order) / _MOST_LABELS))
    top = axes.secondary_xaxis("top")
    top.set_ticks(edges[shown], [drawable(labels[i]) for i in order[shown]], fontsize=8)
    top.minorticks_off()
