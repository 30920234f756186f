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
# For linear complexity: k, n and the trials.
PRIME_POWERS = [(2, 10, 5000), (2, 14, 500), (2, 18, 40), (2, 22, 3)]
PRIME_POWERS += [(3, 6, 5000), (3, 12, 15), (5, 4, 5000), (5, 8, 15)]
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


def drawing(family, trials, seed):
    for _ in ucframe.iter_samples(family, trials, seed):
        pass


def linear_complexity(options):
    table("Linear complexity, warm", "work", "drawing s", "`study` s", "times as long")
    for k, n, trials in PRIME_POWERS:
        family = ucframe.family("debruijn", n=n, k=k)
        study = partial(ucframe.study, family, "linear-complexity", trials)
        ways = partial(drawing, family, trials), study
        costs = in_turns([partial(timed, way) for way in ways], options.seeds)
        drawn, measured = (cost.seconds for cost in costs)
        figures = (f"{x:.3g}" for x in (drawn, measured, measured / drawn))
        row(f"debruijn --n {n} --k {k}, {trials:,} trials", *figures)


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
    linear_complexity(options)
    comparisons("Built-in statistics, whole process")
    for line in BUILT_IN:
        beside_baseline(line, line, options, options.seeds)
