"""The part of the benchmark that times studies."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby

import ucframe
from tests.bench.measuring import Cost, in_turns
from tests.bench.processes import beside_baseline
from tests.bench.tables import comparisons, row, table

# The order of a binary de Bruijn cycle, and as many trials as take a plain loop half a second.
SIZES = [(5, 2000), (10, 1000), (16, 40)]
BUILT_IN = [
    "discrepancy debruijn --n 5 --trials 10",
    "discrepancy debruijn --n 12 --trials 5000",
    "cover-time debruijn --n 12 --trials 5000",
]


def runs(cycle):
    """Plain Python, as a user's statistic often is, so that threads cannot share it."""
    return sum(1 for _ in groupby(cycle))


def loop(family, trials, seed):
    return [runs(ucframe.sample(family, seed * trials + i)) for i in range(trials)]


def timed(job, seed):
    began = time.perf_counter()
    job(seed)
    return Cost(time.perf_counter() - began, 0)


def studies(options, folder):
    columns = "loop of `sample` s", "`study` s", "times faster", "2 threads s", "2 processes s"
    table("A statistic in plain Python, warm", "work", *columns)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for n, trials in SIZES:
            family = ucframe.family("debruijn", n=n)
            study = partial(ucframe.study, family, runs, trials)
            ways = [partial(loop, family, trials), study]
            ways += [partial(study, jobs=2), partial(study, executor=pool)]
            costs = in_turns([partial(timed, way) for way in ways], options.seeds)
            plain, alone, *shared = (cost.seconds for cost in costs)
            figures = (f"{x:.3g}" for x in (plain, alone, plain / alone, *shared))
            row(f"debruijn --n {n}, {trials:,} trials", *figures)
    comparisons("Built-in statistics, whole process")
    for line in BUILT_IN:
        beside_baseline(line, line, options, options.seeds)
