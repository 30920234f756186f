"""A minimum-cost flow that does not depend on how the solver breaks ties.

Seeds must hold with any version of the solver, so the flow is defined without it. Of the cheapest
flows it is the one with the fewest steps, and further ties are broken by one list of fixed
pseudo-random costs after another.

Each round solves for one list of costs, and keeps only the arcs that some optimal flow uses. As
arcs have no capacities, the flows on those are exactly the optimal ones. Once they form a forest,
the supplies leave only one flow, so the result is proved to be unique.
"""

import hashlib
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._cycles.chains import chain_ends
from ucframe._engine.table import Indices, offsets_of, sorting_order
from ucframe._graphs.components import strong_components
from ucframe._graphs.costs import Costs, whole_costs
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._runtime.installed import require_extra

Integers = NDArray[np.int64]

# Seeds depend on these three. The solver multiplies costs by the number of vertices and adds them
# up along paths, which must fit in 64 bits; and a float keeps 15 decimal digits.
_MAX_PATH_COST = 1 << 61
_MAX_ARC_COST = 10**15
_MAX_TIE_BREAKING_COST = 10**4
# Further rounds of removing leaves find too few to save time.
_LEAF_ROUNDS = 8


class Network(NamedTuple):
    """Arcs of unlimited capacity. Each vertex sends out its supply, or takes it in if negative."""

    supplies: Integers
    tails: Indices
    heads: Indices

    def only(self, arcs: NDArray[Any]) -> "Network":
        return Network(self.supplies, self.tails[arcs], self.heads[arcs])


def cheapest_flow(network: Network, costs: Costs) -> Integers:
    """The flow on each arc. The network must be connected, and have a flow.

    The order of the merged arcs decides which tie-breaking cost each gets, so seeds depend on it.
    """
    arcs = _without_parallels(network, costs)
    merged, chains = _merge_chains(network.only(arcs))
    limit = min(_MAX_ARC_COST, _MAX_PATH_COST // (len(merged.supplies) + 1) ** 2)
    largest = float(np.bincount(chains, costs[arcs]).max(initial=0))
    chain_costs = np.zeros(len(merged.tails), np.int64)
    np.add.at(chain_costs, chains, whole_costs(costs[arcs], largest, limit))
    lengths = np.bincount(chains).astype(np.int64)
    objectives = [lengths] if np.array_equal(chain_costs, lengths) else [chain_costs, lengths]
    tie_breakers = _tie_breakers(len(lengths), min(_MAX_TIE_BREAKING_COST, limit))

    flows = np.zeros(len(costs), np.int64)
    flows[arcs] = _unique_flow(merged, itertools.chain(objectives, tie_breakers))[chains]
    return flows


def _without_parallels(network: Network, costs: Costs) -> NDArray[np.intp]:
    """The first of the cheapest arcs from each vertex to each other one."""
    order = costs.argsort(kind="stable")
    for ends in (network.heads, network.tails):
        order = order[sorting_order(ends[order], len(network.supplies))]
    _, tails, heads = network.only(order)
    is_first = (np.diff(tails, prepend=-1) != 0) | (np.diff(heads, prepend=-1) != 0)
    kept: NDArray[np.intp] = order[is_first & (tails != heads)]
    return kept


def _merge_chains(network: Network) -> tuple[Network, Indices]:
    """The network with one arc for each path without branches, and the new number of each arc.

    The solver takes quadratic time on such a path, and a graph of k-mers is little else.
    """
    supplies, tails, heads = network
    is_inner = supplies == 0
    for ends in (tails, heads):
        is_inner &= np.bincount(ends, minlength=len(supplies)) == 1
    is_inner[0] = False  # The whole network may be one ring.
    arcs, arc_into = np.arange(len(tails), dtype=np.int32), np.zeros(len(supplies), np.int32)
    arc_into[heads] = arcs
    is_first, is_last = ~is_inner[tails], ~is_inner[heads]
    first_arcs = chain_ends(np.where(is_first, arcs, arc_into[tails]))
    chains = (np.cumsum(is_first, dtype=np.int32) - 1)[first_arcs]

    numbers = np.cumsum(~is_inner, dtype=np.int32) - 1
    chain_heads = np.empty(np.count_nonzero(is_last), np.int32)
    chain_heads[chains[is_last]] = numbers[heads[is_last]]
    return Network(supplies[~is_inner], numbers[tails[is_first]], chain_heads), chains


def _tie_breakers(size: int, largest: int) -> Iterator[Integers]:
    for number in itertools.count():
        stream = hashlib.shake_128(b"ties %d" % number).digest(4 * size)
        yield np.frombuffer(stream, "<u4").astype(np.int64) % largest + 1


def _unique_flow(network: Network, objectives: Iterator[Integers]) -> Integers:
    """The flow that is cheapest by the first costs, among those by the second, and so on."""
    undecided, flows = np.arange(len(network.tails)), np.zeros(len(network.tails), np.int64)
    remaining = network
    while True:
        costs = next(objectives)[undecided]
        flows[undecided] = _solve(remaining, costs)
        is_usable, is_forest = _optimal_arcs(remaining, costs, flows[undecided])
        if is_forest:
            return flows
        undecided = _without_leaves(network, undecided[is_usable])
        _, tails, heads = network.only(undecided)
        supplies = np.zeros_like(network.supplies)
        np.add.at(supplies, tails, flows[undecided])
        np.subtract.at(supplies, heads, flows[undecided])
        remaining = Network(supplies, tails, heads)


def _without_leaves(network: Network, arcs: NDArray[np.intp]) -> NDArray[np.intp]:
    """The only arc at a vertex has the same flow in every solution, so the solver can skip it."""
    for _ in range(_LEAF_ROUNDS):
        ends = np.stack([network.tails[arcs], network.heads[arcs]])
        degrees = np.bincount(ends.ravel())
        arcs = arcs[(degrees[ends] > 1).all(axis=0)]
    return arcs


def _solve(network: Network, costs: Integers) -> Integers:
    """Any optimal flow."""
    require_extra("balance", "balancing a graph")
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    supplies, tails, heads = network
    solver = SimpleMinCostFlow()
    capacities = np.full(len(tails), supplies.clip(min=0).sum(), np.int64)
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
    solver.set_nodes_supplies(np.arange(len(supplies), dtype=np.int32), supplies)
    if (status := solver.solve()) != solver.OPTIMAL:
        raise RuntimeError(f"OR-Tools found no minimum-cost flow: {status}")
    return np.asarray(solver.flows(arcs), np.int64)


def _optimal_arcs(
    network: Network, costs: Integers, flows: Integers
) -> tuple[NDArray[np.bool_], bool]:
    """Which arcs some optimal flow uses, and whether they form a forest if directions are ignored.

    Optimal flows differ by cycles of cost 0 in the residual graph, which has every arc, and the
    reverse of each used one at minus its cost. Such a cycle consists of *tight* arcs, whose cost
    is the difference between the distances of their ends.
    """
    count, is_used = len(network.supplies), flows > 0
    tails = np.concatenate([network.tails, network.heads[is_used]])
    heads = np.concatenate([network.heads, network.tails[is_used]])
    costs = np.concatenate([costs, -costs[is_used]])

    distances = _distances(count, tails, heads, costs)
    is_tight = distances[tails] + costs == distances[heads]
    components = strong_components(count, tails[is_tight], heads[is_tight])
    is_usable = (is_tight & (components[tails] == components[heads]))[: len(flows)]
    component_count = int(components.max()) + 1
    return is_usable, np.count_nonzero(is_usable) == count - component_count


class _Search(NamedTuple):
    """The state of the Bellman-Ford algorithm, with one item for each vertex."""

    distances: Buffer
    path_lengths: Buffer
    queue: Buffer  # A ring buffer.
    is_queued: Buffer


def _distances(count: int, tails: Indices, heads: Indices, costs: Integers) -> Integers:
    """The cost of the cheapest path to each vertex, from anywhere."""
    order, distances = sorting_order(tails, count), np.zeros(count, np.int64)
    graph = offsets_of(tails, count), heads[order], costs[order], count
    queue, is_queued = np.arange(count, dtype=np.int32), np.ones(count, np.int32)
    search = _Search(distances, np.zeros(count, np.int32), queue, is_queued)
    if _bellman_ford(*graph, search, work=len(tails)):
        raise RuntimeError("OR-Tools gave a flow that is not the cheapest")
    return distances


@Kernel
def _bellman_ford(
    offsets: Buffer, heads: Buffer, costs: Buffer, count: int, search: _Search
) -> int:
    """Return 1 if there is a cycle of negative cost."""
    front, back = 0, count
    while front < back:
        tail = search.queue[front % count]
        front += 1
        search.is_queued[tail] = 0
        if search.path_lengths[tail] >= count:
            return 1
        for arc in range(offsets[tail], offsets[tail + 1]):
            head, distance = heads[arc], search.distances[tail] + costs[arc]
            if distance < search.distances[head]:
                search.distances[head] = distance
                search.path_lengths[head] = search.path_lengths[tail] + 1
                if not search.is_queued[head]:
                    search.queue[back % count], search.is_queued[head] = head, 1
                    back += 1
    return 0
