"""The result of a study."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._runtime.public import public

# Enough bars to show a shape, each still wide enough to see.
_MOST_BARS = 40
_BAR_PIXELS, _PICTURE_PIXELS = 8, 60


@public
@attrs.frozen(eq=False, repr=False)
class Study:
    """The values of independent trials on one family or graph.

    It prints as a summary, and a notebook shows it as a table with a histogram.

    Attributes:
        values: One for each trial. Value i depends only on the seed and i. They are floats if any
            is one, and otherwise integers: Python's own if any is too large for `int64`.
        seed: The integer that repeats the study as `rng`.
        edges: The size of the set, or the number of the graph's edges.
        vertices: The number of vertices in its graph.

    Examples:
        >>> import ucframe
        >>> study = ucframe.discrepancies(ucframe.family("debruijn", n=4), 10, rng=1)
        >>> study.values.tolist()
        [4, 5, 5, 5, 5, 4, 4, 5, 4, 5]
        >>> study
        <Study trials=10 mean=4.600 stderr=0.163 min=4 max=5 edges=16 vertices=8 seed=1>
    """

    values: NDArray[Any]
    seed: int
    edges: int
    vertices: int

    @property
    def mean(self) -> float:
        """The mean of the values, summed without rounding error."""
        unit, values = self._scaled()
        return math.fsum(values) / len(values) * unit

    @property
    def stderr(self) -> float:
        """The standard error of the mean; NaN for one trial."""
        unit, values = self._scaled()
        count, mean = len(values), math.fsum(values) / len(values)
        squares = math.fsum((value - mean) * (value - mean) for value in values)
        return math.sqrt(squares / (count - 1) / count) * unit if count > 1 else math.nan

    def _scaled(self) -> tuple[float, list[float]]:
        """The values in a unit in which no sum overflows. A power of two changes no digit."""
        values = self.values.astype(float)
        unit = 2.0 ** (math.frexp(np.abs(values).max())[1] - 1)
        return unit, (values / unit).tolist()

    def __repr__(self) -> str:
        return f"<Study {' '.join(f'{name}={text}' for name, text in self._figures().items())}>"

    def _repr_html_(self) -> str:
        figures = self._figures()
        names = "".join(f"<th>{name}</th>" for name in figures)
        cells = "".join(f"<td>{text}</td>" for text in figures.values())
        table = f"<table><thead><tr>{names}</tr></thead><tbody><tr>{cells}</tr></tbody></table>"
        if "mean" not in figures:
            return table
        return f"{table}<div>{figures['min']} {_bars(self)} {figures['max']}</div>"

    def _figures(self) -> dict[str, str]:
        figures = {"trials": len(self.values)}
        measured = {}
        if len(self.values):
            least, most = extremes(self)
            measured = {"mean": self.mean, "stderr": self.stderr, "min": least, "max": most}
        about = {"edges": self.edges, "vertices": self.vertices, "seed": self.seed}
        return {
            name: scientific(value) or f"{value:.3f}" if isinstance(value, float) else str(value)
            for name, value in (figures | measured | about).items()
        }


def extremes(study: Study) -> tuple[float, float]:
    values = study.values.tolist()
    return min(values), max(values)


def scientific(value: float) -> str | None:
    """Such as 1.2e-04, where three decimals would all be zero or the whole part is too long."""
    return f"{value:.1e}" if 0 < abs(value) < 0.0005 or abs(value) >= 1e7 else None


def bin_edges(study: Study, most_bins: int) -> NDArray[np.float64]:
    """Bins for a histogram, each of equally many possible values, as uneven ones would ripple.

    Many statistics are whole numbers, or like a cover time, whole numbers divided by the edges.
    """
    values = study.values.astype(float)
    width, numerators = float(np.ptp(values)), values * study.edges
    if study.values.dtype.kind != "f":
        unit = 1.0
    elif np.array_equal(numerators.round() / study.edges, values):
        unit = 1 / study.edges
    else:
        unit = width / (most_bins - 1) or abs(values[0])
    possible = round(width / unit) + 1
    per_bin = math.ceil(possible / most_bins)
    starts = per_bin * np.arange(math.ceil(possible / per_bin) + 1, dtype=np.float64)
    return float(values.min()) + unit * (starts - 0.5)


def _bars(study: Study) -> str:
    """A histogram of plain HTML, in the colour of the text so that it suits any theme."""
    counts = np.histogram(study.values.astype(float), bin_edges(study, _MOST_BARS))[0].tolist()
    return "".join(
        f'<span title="{count:,}" style="display:inline-block;width:{_BAR_PIXELS}px;'
        f"height:{math.ceil(_PICTURE_PIXELS * count / max(counts))}px;margin-right:1px;"
        'background-color:currentColor;opacity:0.6"></span>'
        for count in counts
    )
