"""The part of the benchmark that times three ways to draw many cycles, in this process."""

import statistics
import time
from collections import deque

import ucframe
from tests.bench.tables import row, table
from tests.bench.workloads import make_family
from ucframe._native.kernel import compiling

# Each family with a number of samples.
JOBS = [
    ("weak-orders n=3", 100_000),
    ("debruijn n=6", 100_000),
    ("permutations n=6", 10_000),
    ("debruijn n=14", 500),
    ("permutations n=9", 20),
]
# A loop of `sample` is too slow to draw them all.
MOST_CALLS = 100


def by_iterator(family, count, seed):
    deque(ucframe.iter_samples(family, count, seed), maxlen=1)


def by_loop(family, count, seed):
    for number in range(count):
        ucframe.sample(family, seed * count + number)


def microseconds_a_sample(draw, family, count, seed):
    start = time.perf_counter()
    draw(family, count, seed)
    return (time.perf_counter() - start) / count * 1e6


def many_samples(options, folder):
    ways = "`iter_samples`", "`sample_many`", "loop of `sample`"
    table("Microseconds a sample, warm", "family", *ways, "times faster than the loop")
    for description, count in JOBS:
        family = make_family(description)
        jobs = (by_iterator, count), (ucframe.sample_many, count), (by_loop, min(count, MOST_CALLS))
        with compiling(True):  # Seed 0 loads the machine code, and is not counted.
            rounds = [
                [microseconds_a_sample(draw, family, number, seed) for draw, number in jobs]
                for seed in range(options.seeds + 1)
            ]
        lazy, array, loop = map(statistics.median, zip(*rounds[1:], strict=True))
        row(description, *(f"{each:,.1f}" for each in (lazy, array, loop, loop / lazy)))
