"""Repeats edges at the least cost so that an Euler walk exists: the directed postman problem.

The repeats are a minimum-cost flow from the vertices with too many edges in to those with too many
out (Edmonds and Johnson, 1973). Only the former need a reset or can be the end of a trail, since
walking on before either would gain nothing.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

from ucframe._graphs.costs import Costs
from ucframe._graphs.edges import Edges, multiplied
from ucframe._graphs.flow import Integers, Network, cheapest_flow
from ucframe._runtime.memory import require_memory
from ucframe._runtime.progress import report

# The peak, with the solver's own arrays.
_BYTES_PER_EDGE = 300


class Tour(NamedTuple):
    """`edges` has each edge followed by its repeats, and then the resets, whose key is None."""

    edges: Edges
    repeats: int
    resets: int
    total_cost: float


def shortest_tour(
    edges: Edges, costs: Costs | None, start: int, *, trail: bool, reset: float | None
) -> Tour:
    """`start` is a vertex's number, or -1 if it is free, which it cannot be with `reset`.

    The graph must have passed `require_tour`.
    """
    size, count = len(edges.tails), len(edges.nodes)
    require_memory(size * _BYTES_PER_EDGE, f"balancing a graph of {size:,} edges")
    report("finding the cheapest repeats")
    supplies = np.bincount(edges.heads, minlength=count) - np.bincount(edges.tails, minlength=count)
    network = Network(supplies.astype(np.int64), edges.tails, edges.heads)
    costs = np.ones(size) if costs is None else costs
    if reset is not None:
        reset_tails = np.flatnonzero(supplies > 0)
        network = _with_arcs(network, reset_tails, np.full(len(reset_tails), start))
        costs = np.append(costs, np.full(len(reset_tails), reset))
    ends = np.column_stack([network.tails, network.heads])
    if trail and supplies.any():
        network = _with_free_ends(network, start)
    # Every trail takes two of the added arcs, so any one cost will do. If all costs are equal, the
    # cheapest flow also has the fewest steps, which saves a call of the solver.
    added_costs = np.full(len(network.tails) - len(ends), costs.min())
    passes = cheapest_flow(network, np.append(costs, added_costs))[: len(ends)]
    repeats, resets = int(passes[:size].sum()), int(passes[size:].sum())
    passes[:size] += 1

    keys = np.arange(size, dtype=np.int32) if edges.keys is None else edges.keys
    if resets:
        keys = np.append(keys.astype(object), np.full(len(ends) - size, None))
    ends, places = multiplied(ends, passes, None)
    tails, heads = ends.T.copy()
    keyed = edges.keyed or reset is not None
    balanced = attrs.evolve(edges, tails=tails, heads=heads, keys=keys[places], keyed=keyed)
    return Tour(balanced, repeats, resets, math.fsum((passes * costs).tolist()))


def _with_arcs(network: Network, tails: Integers, heads: Integers) -> Network:
    return network._replace(
        tails=np.concatenate([network.tails, tails], dtype=np.int32),
        heads=np.concatenate([network.heads, heads], dtype=np.int32),
    )


def _with_free_ends(network: Network, start: int) -> Network:
    """Add a source that sends one unit to a trail's beginning, and a sink that takes its end's."""
    supplies = network.supplies
    source, sink = len(supplies), len(supplies) + 1
    firsts, lasts = np.flatnonzero(supplies < 0), np.flatnonzero(supplies > 0)
    if start >= 0:  # The cheapest trail from there may be a circuit.
        firsts, lasts = np.array([start]), np.append(lasts, start)
    network = _with_arcs(network, np.full(len(firsts), source), firsts)
    network = _with_arcs(network, lasts, np.full(len(lasts), sink))
    return network._replace(supplies=np.append(supplies, [1, -1]))
