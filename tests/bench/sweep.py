"""Time an edge at about ten million edges, as the alphabet, the repeats and the word grow."""

from tests.bench.measuring import warm
from tests.bench.tables import row, table
from tests.bench.workloads import make_job

_ALPHABETS = (2, 23), (4, 12), (6, 9), (10, 7), (16, 6), (26, 5), (56, 4), (64, 4), (256, 3)
_REPEATS = (1, 23), (2, 22), (4, 22), (16, 19), (64, 17), (1024, 13)
_SUBSETS = (26, 13), (36, 7), (68, 5), (125, 4), (392, 3)
SWEEPS = {
    "symbols (debruijn)": {k: f"debruijn n={n} k={k}" for k, n in _ALPHABETS},
    "repeats (debruijn, 2 symbols)": {r: f"debruijn n={n} repeats={r}" for r, n in _REPEATS},
    "word length (subsets)": {n - 1: f"subsets n={n} k={k}" for n, k in _SUBSETS},
}


def sweep(options, folder):
    table("The sweep, in ns an edge", "work", "edges", "ucframe", "helioseq", "times faster")
    measured = {}
    for work in (work for works in SWEEPS.values() for work in works.values()):
        family, repeats = make_job(work)
        edges = family.size * repeats
        costs = warm(["cycle", "cycle_by_helioseq"], work, options.seeds)
        ours, theirs = measured[work] = [cost.seconds / edges * 1e9 for cost in costs]
        row(work, f"{edges:,}", f"{ours:.0f}", f"{theirs:.0f}", f"{theirs / ours:.3g}")
    if options.plot:
        plot(measured, options.plot)


def plot(measured, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, len(SWEEPS), sharey=True)
    for axes, (quantity, works) in zip(panels, SWEEPS.items(), strict=True):
        ours, theirs = zip(*(measured[work] for work in works.values()), strict=True)
        axes.plot(list(works), theirs, "s--", color="#d55e00", label="helioseq")
        axes.plot(list(works), ours, "o-", color="#0b5cad", label="ucframe")
        axes.set_xscale("log", base=2)
        axes.set(yscale="log", xlabel=quantity)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:,.0f}")
        axes.grid(axis="y", color="#dddddd")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("ns an edge")
    panels[0].legend(frameon=False)
    figure.savefig(path, dpi=110)
