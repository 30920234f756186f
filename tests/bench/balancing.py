"""The part of the benchmark that finds shortest tours, beside the solver by itself."""

import sys
from functools import partial

import numpy as np
import pandas as pd

import ucframe
from tests.bench.first_runs import first_run
from tests.bench.measuring import in_turns, whole_process
from tests.bench.processes import seeded
from tests.bench.tables import cells, row, table

# The same flow from arrays that are ready. The peer is charged only for the time in the solver.
SOLVER = """
import sys, time
import numpy as np
tails, heads, costs = np.load(sys.argv[1]).T.copy()
supplies = np.bincount(heads) - np.bincount(tails)
began = time.perf_counter()
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
solver, capacities = SimpleMinCostFlow(), np.full(len(tails), supplies.clip(min=0).sum())
solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
solver.set_nodes_supplies(np.arange(len(supplies)), supplies)
assert solver.solve() == solver.OPTIMAL
print(time.perf_counter() - began)
"""
# Edges in all, how many of them are added at random to a balanced graph, and the highest cost.
CASES = [(1_000_000, 50, 1), (100_000, 39_000, 1), (100_000, 39_000, 1000)]


def solver_alone(path, seed):
    printed = path.with_suffix(".txt")
    cost = whole_process([sys.executable, "-c", SOLVER, path], stdout=printed)
    return cost._replace(seconds=float(printed.read_text(encoding="utf-8")))


def write_graphs(size, added, highest_cost, folder):
    """Write the graph as CSV and as an array, and its tour as CSV. Return its excess."""
    rng = np.random.default_rng(1)
    walk = rng.integers(0, size // 4, size - added)
    balanced = np.column_stack([walk, np.roll(walk, -1)])
    ends = rng.permutation(np.vstack([balanced, rng.choice(walk, (added, 2))]))
    edges = np.column_stack([ends, rng.integers(1, highest_cost + 1, size)])
    np.save(folder / "graph.npy", edges)
    frame = pd.DataFrame(edges, columns=["u", "v", "cost"])
    frame.to_csv(folder / "graph.csv", index=False)
    keys = [key for _, _, key in ucframe.EulerGraph(frame, cost="cost").edges]
    frame.iloc[keys].to_csv(folder / "balanced.csv", index=False)
    return (np.bincount(ends[:, 1]) - np.bincount(ends[:, 0])).clip(min=0).sum()


def balancing(options, folder, cases=CASES):
    columns = "`--balance` s", "MB", "solver s", "`euler` on the result s", "ratio", "first run s"
    table("Shortest tours, whole process", "edges", "excess", "costs up to", *columns)
    for size, added, highest_cost in cases:
        excess = write_graphs(size, added, highest_cost, folder)
        line = f"euler {folder / 'graph.csv'} {'--cost cost' if highest_cost > 1 else '--balance'}"
        jobs = (
            partial(seeded, line),
            partial(solver_alone, folder / "graph.npy"),
            partial(seeded, f"euler {folder / 'balanced.csv'}"),
        )
        ours, solver, plain = in_turns(jobs, options.seeds)
        ratio = ours.seconds / (solver.seconds + plain.seconds)
        figures = solver.seconds, plain.seconds, ratio, first_run(line.split(), 1).seconds
        row(f"{size:,}", f"{excess:,}", highest_cost, *cells(ours), *(f"{x:.3g}" for x in figures))
