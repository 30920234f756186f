"""The part of the benchmark that draws many walks of one graph, and reads graphs from Python."""

import statistics
import time
from collections import deque
from functools import partial
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd

import ucframe
from tests.bench.first_runs import first_run
from tests.bench.measuring import in_turns
from tests.bench.processes import seeded
from tests.bench.tables import cells, row, table
from tests.bench.workloads import make_graph
from ucframe._native.kernel import compiling

# A batch has about this many steps, whatever the size of its graph.
STEPS = 1_000_000
FILE_EDGES = 1_000_000


def closed_walk(size):
    """Pairs in the order of a circuit, so that without the last one they have a trail."""
    vertices = np.random.default_rng(0).integers(0, size // 4, size).tolist()
    return list(zip(vertices, vertices[1:] + vertices[:1], strict=True))


def cases():
    """A name, a graph with its options, and the same graph as a single call takes it."""
    for size in (12, 50, 1000, 100_000):
        yield f"{size:,} pairs", closed_walk(size), {}, closed_walk(size)
    pairs, half = closed_walk(50), closed_walk(25)
    yield "50 rows of an array", np.array(pairs), {}, np.array(pairs)
    yield "50 edges in networkx", nx.MultiDiGraph(pairs), {}, nx.MultiDiGraph(pairs)
    yield "49 pairs, as a trail", pairs[:-1], {"trail": True}, pairs[:-1]
    yield "25 pairs, counted twice", half, {"counts": [2] * 25}, half * 2
    yield "25 pairs, both ways", half, {"both_ways": True}, half + [(v, u) for u, v in half]
    yield "a two-way path of 50 edges", make_graph("path 26"), {}, make_graph("path 26")


def seconds(job, seeds):
    """The median time of a function of a seed, after seed 0 has filled the caches."""
    times = []
    for seed in range(seeds + 1):
        start = time.perf_counter()
        job(seed)
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def microseconds_a_walk(graph, single, seeds):
    """By a call for each, by `sample_many` and by `iter_samples`."""
    count = STEPS // len(graph.edges)
    calls = min(count, 200)

    def by_calls(seed):
        for call in range(calls):
            ucframe.random_euler_trail(single, seed * calls + call)

    return (
        1e6 * seconds(by_calls, seeds) / calls,
        1e6 * seconds(partial(graph.sample_many, count), seeds) / count,
        1e6 * seconds(lambda seed: deque(graph.iter_samples(count, seed), 0), seeds) / count,
    )


def euler_graphs(options, folder):
    title = "Many walks of one graph, warm, in microseconds a walk"
    table(title, "graph", "a call each", "`sample_many`", "`iter_samples`", "call over row")
    with compiling(True):
        for name, given, choices, single in cases():
            graph = ucframe.EulerGraph(given, **choices)
            call, many, iterated = microseconds_a_walk(graph, single, options.seeds)
            row(name, *(f"{each:,.1f}" for each in (call, many, iterated, call / many)))
        small = ucframe.EulerGraph(closed_walk(50))
        listing = seconds(lambda _: deque(islice(small.enumerate(), 10_000), 0), options.seeds)
        print(f"\nOn 50 pairs, `enumerate` takes {listing * 100:.1f} microseconds a walk.")

        path = folder / "edges.csv"
        pd.DataFrame(make_graph(f"walk {FILE_EDGES}"), columns=["u", "v"]).to_csv(path, index=False)
        table(f"From {FILE_EDGES:,} edges in CSV to an `EulerGraph`, warm", "reader", "s")
        readers = {
            "`read_graph`": ucframe.read_graph,
            "pandas, as text": partial(pd.read_csv, dtype=str),
        }
        for name, read in readers.items():
            taken = seconds(lambda _, read=read: ucframe.EulerGraph(read(path)), options.seeds)
            row(name, f"{taken:.3g}")

    pd.DataFrame(closed_walk(50), columns=["u", "v"]).to_csv(path, index=False)
    table("`euler` on 50 edges, whole process", "walks", "first run s", "MB", "later s", "MB")
    for count in (1, 20_000):
        line = f"euler {path} --samples {count}"
        first, later = in_turns((partial(first_run, line.split()), partial(seeded, line)), 1)
        row(f"{count:,}", *cells(first), *cells(later))
