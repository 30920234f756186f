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

# The flow of a circuit without resets, from arrays that are ready. Only the solver's time counts.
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
# Edges in all, how many of them are added at random to a balanced graph, and the options.
CASES = [
    (1_000_000, 50, "--balance"),
    (300_000, 5_000, "--balance"),
    (100_000, 39_000, "--balance"),
    (100_000, 39_000, "--cost cost"),
    (100_000, 39_000, "--balance --trail"),
    (100_000, 39_000, "--reset 3 --start 0"),
]


def solver_alone(path, seed):
    printed = path.with_suffix(".txt")
    cost = whole_process([sys.executable, "-c", SOLVER, path], stdout=printed)
    return cost._replace(seconds=float(printed.read_text(encoding="utf-8")))


def write_graph(size, added, highest_cost, folder):
    """Write the graph as CSV and as an array, and return its excess."""
    rng = np.random.default_rng(1)
    walk = rng.integers(0, size // 4, size - added)
    balanced = np.column_stack([walk, np.roll(walk, -1)])
    ends = rng.permutation(np.vstack([balanced, rng.choice(walk, (added, 2))]))
    edges = np.column_stack([ends, rng.integers(1, highest_cost + 1, size)])
    np.save(folder / "graph.npy", edges)
    pd.DataFrame(edges, columns=["u", "v", "cost"]).to_csv(folder / "graph.csv", index=False)
    return (np.bincount(ends[:, 1]) - np.bincount(ends[:, 0])).clip(min=0).sum()


def write_balanced(folder):
    frame = pd.read_csv(folder / "graph.csv")
    keys = [key for _, _, key in ucframe.EulerGraph(frame, cost="cost").edges]
    frame.iloc[keys].to_csv(folder / "balanced.csv", index=False)


def balancing(options, folder, cases=CASES):
    columns = "s", "MB", "solver s", "`euler` on the result s", "ratio", "first run s", "ratio"
    table("Shortest tours, whole process", "edges", "excess", "options", *columns)
    for size, added, flags in cases:
        excess = write_graph(size, added, 1000 if "--cost" in flags else 1, folder)
        write_balanced(folder)
        lines = f"euler {folder / 'graph.csv'} {flags}", f"euler {folder / 'balanced.csv'}"
        jobs = [partial(seeded, line) for line in lines]
        jobs.append(partial(solver_alone, folder / "graph.npy"))
        ours, plain, solver = in_turns(jobs, options.seeds)
        first, plain_first = (first_run(line.split(), 1).seconds for line in lines)
        figures = [solver.seconds, plain.seconds, ours.seconds / (solver.seconds + plain.seconds)]
        figures += [first, first / (solver.seconds + plain_first)]
        row(f"{size:,}", f"{excess:,}", f"`{flags}`", *cells(ours), *(f"{x:.3g}" for x in figures))
