"""Pictures of studies, with matplotlib."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ucframe._studies.published import Published
from ucframe._studies.study import Study, bin_edges
from ucframe._studies.trials import Kind

_BLUE, _ORANGE = "#0b5cad", "#d55e00"
_QUANTITY = {"cover-time": "cover time / |S|", "discrepancy": "discrepancy"}
# More bins look ragged at the usual 1,000 trials, and more labels on the top axis would overlap.
_MOST_BINS = 60
_MOST_LABELS = 13


def picture(
    path: Path,
    kind: Kind,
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
        _histogram(axes, kind, studies[0], published[0])
    else:
        _sweep(axes, kind, labels, studies, published)
    axes.set_title(f"{title}: {len(studies[0].values):,} trials", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=path.suffix[1:].lower(), dpi=110)
    return buffer.getvalue()


def _histogram(axes: Any, kind: Kind, study: Study, published: Published | None) -> None:
    axes.hist(study.values, bin_edges(study, _MOST_BINS), color=_BLUE, alpha=0.35, label="trials")
    axes.axvline(study.mean, color=_BLUE, label=f"mean {study.mean:.3f}")
    if published:
        axes.axvline(published.mean, color=_ORANGE, ls="--", label=f"published {published.mean}")
    axes.set(xlabel=_QUANTITY[kind], ylabel="trials")


def _sweep(
    axes: Any,
    kind: Kind,
    labels: Sequence[str],
    studies: Sequence[Study],
    published: Sequence[Published | None],
) -> None:
    order = np.argsort([study.edges for study in studies], kind="stable")
    edges = np.array([studies[i].edges for i in order], float)
    means = np.array([studies[i].mean for i in order])
    spread = np.array([np.percentile(studies[i].values, [0, 5, 95, 100]) for i in order]).T
    axes.fill_between(edges, spread[0], spread[3], color=_BLUE, alpha=0.1, lw=0, label="min to max")
    axes.fill_between(edges, spread[1], spread[2], color=_BLUE, alpha=0.25, lw=0, label="5% to 95%")
    axes.plot(edges, means, "o-", color=_BLUE, ms=4, label="mean")
    known = [(s.edges, row.mean) for s, row in zip(studies, published, strict=True) if row]
    if known:
        axes.plot(*zip(*known, strict=True), "x", color=_ORANGE, ms=8, label="published mean")
    if kind == "cover-time":
        vertices = np.array([studies[i].vertices for i in order], float)
        shape = vertices * np.log(vertices) / edges
        if shape.any():
            factor = shape @ means / (shape @ shape)
            axes.plot(edges, factor * shape, "k:", label=f"fit: {factor:.2f} |V| ln |V| steps")
    axes.set(xscale="log", xlabel="edges |S|", ylabel=_QUANTITY[kind])
    if kind == "discrepancy":
        axes.set_yscale("symlog" if spread.min() == 0 else "log")
    shown = slice(None, None, math.ceil(len(order) / _MOST_LABELS))
    top = axes.secondary_xaxis("top")
    top.set_ticks(edges[shown], [labels[i] for i in order[shown]], fontsize=8)
    top.minorticks_off()
