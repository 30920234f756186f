"""A picture of a design, with matplotlib: its orders and its transition counts."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ucframe._designs.trials import Design, blocks_of, items_of
from ucframe._io.pictures import drawable, figure_bytes

# Past these, a cell is under two pixels wide or a row too low to follow, so the rest is left out.
_SHOWN_TRIALS, _SHOWN_PARTICIPANTS, _SHOWN_CONDITIONS = 600, 60, 150
# Past these, names no longer fit beside the cells, and a row of counts no longer fits in them.
_NAMED_CONDITIONS, _ROW_CHARACTERS = 20, 40
# Longer names would crowd out the counts, so their numbers in the legend stand for them there.
_TICK_CHARACTERS = 12
_NAME_CHARACTERS, _LEGEND_CHARACTERS = 48, 180
# Okabe and Ito's colours, which people with any kind of colour vision can tell apart.
_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000"


def picture(design: Design, picture_format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    names = [_shortened(name) for name in design.conditions]
    ticks = names
    if max(map(len, names)) > _TICK_CHARACTERS:
        ticks = [str(number) for number in range(1, len(names) + 1)]
        names = [f"{tick}: {name}" for tick, name in zip(ticks, names, strict=True)]
    # Names are text, even with dollar signs in them.
    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(14, 5.5), layout="constrained")
        left, right = figure.subplots(1, 2, width_ratios=[2.6, 1])
        _orders(left, design, names)
        _transitions(right, design, ticks)
        return figure_bytes(figure, picture_format)


def _orders(axes: Any, design: Design, names: list[str]) -> None:
    """A row for each participant and a cell for each trial, in which lead-in trials are pale."""
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    sessions = list(islice(_sessions(design), _SHOWN_PARTICIPANTS))
    blocks = sessions[0]
    leading = np.concatenate([np.arange(len(block)) < design.lead_in for block in blocks])
    colours = _colours(len(names))
    cells = colours[np.stack([np.concatenate(each)[:_SHOWN_TRIALS] for each in sessions])]
    cells[:, leading[:_SHOWN_TRIALS], 3] = 0.4
    rows, columns = cells.shape[:2]
    extent = 0.5, columns + 0.5, rows + 0.5, 0.5
    axes.imshow(cells, extent=extent, aspect="auto", interpolation="nearest")
    axes.hlines(np.arange(1, rows) + 0.5, 0.5, columns + 0.5, color="white", lw=min(3, 40 / rows))
    breaks = np.cumsum([len(block) for block in blocks])
    axes.vlines(breaks[breaks < columns] + 0.5, 0.5, rows + 0.5, color="black", lw=1.5)

    trial_label = _axis_label("trial of the session", columns, len(leading))
    if design.lead_in:
        trial_label += "; lead-in trials are pale"
    if breaks[0] < columns:
        trial_label += "; lines part the blocks"
    participant_label = _axis_label("participant", rows, len(design.indices))
    axes.set(title="Orders", xlabel=trial_label, ylabel=participant_label)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    if len(names) <= _NAMED_CONDITIONS:
        patches = [Patch(color=colour) for colour in colours]
        # A patch and its margins are as wide as about eight characters.
        legend_columns = _LEGEND_CHARACTERS // (max(map(len, names)) + 8)
        axes.figure.legend(
            patches, names, loc="outside lower left", ncols=legend_columns, frameon=False
        )


def _transitions(axes: Any, design: Design, names: list[str]) -> None:
    """Counted over the trials after the lead-in, so that every participant has the same.

    With order 1 they differ, and the counts are summed.
    """
    from matplotlib.ticker import MaxNLocator

    if design.lead_in:
        title = "Transitions of each participant"
        parts = (block[design.lead_in - 1 :] for block in next(_sessions(design)))
    else:
        title = "Transitions of all participants"
        parts = (block for blocks in _sessions(design) for block in blocks)
    shown = min(len(names), _SHOWN_CONDITIONS)
    counts = np.zeros((shown, shown), np.int64)
    for part in parts:
        before, after = part[:-1], part[1:]
        kept = np.maximum(before, after) < shown
        np.add.at(counts, (before[kept], after[kept]), 1)

    extent = 0.5, shown + 0.5, shown + 0.5, 0.5
    image = axes.imshow(counts, cmap="Greys", vmin=0, vmax=1.3 * counts.max() or 1, extent=extent)
    axes.set(title=title, xlabel=_axis_label("next trial", shown, len(names)), ylabel="trial")
    if shown <= _NAMED_CONDITIONS:
        slant = {"rotation": 45, "ha": "right"} if max(map(len, names)) > 2 else {}
        axes.set_xticks(range(1, shown + 1), names, **slant)
        axes.set_yticks(range(1, shown + 1), names)
        axes.tick_params(labelsize=min(10, 150 / shown))
        for draw_lines in axes.hlines, axes.vlines:
            draw_lines(np.arange(1, shown) + 0.5, 0.5, shown + 0.5, color="white", lw=1)
    if shown * len(f"{counts.max():2,} ") > _ROW_CHARACTERS:
        axes.figure.colorbar(image, shrink=0.6, ticks=MaxNLocator(integer=True))
        return
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if count > 0.7 * counts.max() else "black"
        axes.text(column + 1, row + 1, f"{count:,}", ha="center", va="center", color=colour)


def _sessions(design: Design) -> Iterator[list[Any]]:
    """For each participant, the conditions of each block's trials."""
    places = {name: place for place, name in enumerate(design.conditions)}
    condition_of = np.array([places[name] for name, _ in items_of(design)])
    for participant in range(1, len(design.indices) + 1):
        yield [condition_of[items] for items in blocks_of(design, participant)]


def _colours(count: int) -> Any:
    from matplotlib import colormaps
    from matplotlib.colors import to_rgba_array

    if count <= len(_COLOURS):
        return to_rgba_array(_COLOURS[:count])
    return colormaps["turbo"](np.linspace(0, 1, count))


def _axis_label(quantity: str, shown: int, total: int) -> str:
    return quantity if shown == total else f"{quantity} (the first {shown} of {total:,})"


def _shortened(name: str) -> str:
    name = drawable(" ".join(name.split()))
    if len(name) <= _NAME_CHARACTERS:
        return name
    # Names made from files or cells often differ only at one end.
    half = _NAME_CHARACTERS // 2
    return f"{name[:half]}…{name[-half:]}"
