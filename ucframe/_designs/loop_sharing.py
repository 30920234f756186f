"""Draws orders with limits on runs, at order 2 and above, by sharing out the graph's loops.

Without its loops, an order is a walk through all other edges. Each visit of that walk to a
condition's loop vertex is a run of `order - 1` trials, and each loop taken there adds one. So an
order is such a walk together with lengths for those runs, and the limits bound only the lengths:

1. Draw the first vertex, by how many orders begin there.
2. Let the engine draw a uniform walk from there.
3. Draw each condition's run lengths uniformly.

Shorter runs lie within a window, and `windows_of` has dropped the forbidden ones.
"""

import math
from itertools import groupby

import numpy as np

from ucframe._designs.random_choice import subset, weighted_choice
from ucframe._designs.request import Request
from ucframe._designs.run_lengths import RunCuts, RunLengths
from ucframe._engine import circuits
from ucframe._random import Random


class LoopSharing:
    def __init__(self, request: Request) -> None:
        self._request, self._windows = request, request.windows
        loopless = self._windows.without_loops()
        self._table = loopless.table()
        self._cuts = {}
        for condition in self._windows.loop_vertices:
            most_trials, _ = loop_runs(request, condition, opens=True)
            self._cuts[condition] = RunCuts(_loop_run_lengths(request, condition), most_trials)

        # The walks from a vertex are as many as its edges, times a number that all vertices share.
        # A loop vertex is a group of its own, since opening there gives its condition one run more.
        self._groups = [
            (opener, np.repeat(vertices, loopless.degrees[vertices]).tolist())
            for opener, vertices in first_vertices(request).items()
        ]
        self._ways = [len(tails) * self._cutting_ways(opener) for opener, tails in self._groups]

    def acceptance(self) -> float:
        """This holds only for a graph whose walks are closed."""
        windows, request = self._windows, self._request
        free_cuts = math.prod(
            math.comb(windows.loops[each] + windows.departures(each) - 1, windows.loops[each])
            for each in windows.loop_vertices
        )
        openings = windows.degrees
        if request.start is not None:
            openings = openings[windows.vertices[:, 0] == request.start]
        return sum(self._ways) / (free_cuts * int(openings.sum()))

    def draw(self, seed: int, number: int, rng: Random) -> list[int]:
        group = weighted_choice(
            rng, range(len(self._ways)), self._ways.__getitem__, sum(self._ways)
        )
        opener, tails = self._groups[group]
        (first,) = subset(rng, tails, 1)
        surplus = self._windows.surplus
        last = int(surplus.argmin()) if surplus.any() else first
        endpoints = circuits.Endpoints(root=last, start=first)
        (walk,) = circuits.draw_rows(self._table, endpoints, seed, range(number, number + 1))
        lengths = {
            condition: cuts.draw(*loop_runs(self._request, condition, condition == opener), rng)
            for condition, cuts in self._cuts.items()
        }
        order = []
        for condition, run in groupby(self._windows.vertices[first].tolist() + walk.tolist()):
            length = len(list(run))
            if length == self._request.lead_in:
                length = lengths[condition].pop()
            order += [condition] * length
        return order

    def _cutting_ways(self, opener: int | None) -> int:
        return math.prod(
            cuts.ways(*loop_runs(self._request, condition, condition == opener))
            for condition, cuts in self._cuts.items()
        )


def first_vertices(request: Request) -> dict[int | None, list[int]]:
    """Where an order that meets the request can begin. It is empty if there is no such order.

    The vertices are grouped by the condition whose loop vertex they are, or else under None.
    """
    windows = request.windows
    vertices, surplus = windows.vertices, windows.surplus
    allowed = np.ones(len(vertices), bool)
    if request.start is not None:
        allowed &= vertices[:, 0] == request.start
    if surplus.any():
        allowed &= surplus > 0
    loop_vertices = {
        condition: vertex for condition, vertex in windows.loop_vertices.items() if allowed[vertex]
    }
    allowed[list(windows.loop_vertices.values())] = False

    # Any other first vertex holds the whole first run, and the last vertex the last.
    # A closed walk ends at its first vertex. An open one ends at the reverse of it.
    shortest = np.array([lengths.shortest for lengths in request.lengths])
    for trials in [vertices] if surplus.any() else [vertices, vertices[:, ::-1]]:
        allowed &= (trials != trials[:, :1]).argmax(axis=1) >= shortest[trials[:, 0]]

    # The order must open at the loop vertex of any condition whose runs do not fit otherwise.
    uncuttable = {
        each for each in windows.loop_vertices if not can_be_cut(request, each, opens=False)
    }
    groups: dict[int | None, list[int]] = {
        condition: [vertex]
        for condition, vertex in loop_vertices.items()
        if uncuttable <= {condition} and can_be_cut(request, condition, opens=True)
    }
    if allowed.any() and not uncuttable:
        groups[None] = np.flatnonzero(allowed).tolist()
    return groups


def _loop_run_lengths(request: Request, condition: int) -> RunLengths:
    lengths = request.lengths[condition]
    return RunLengths(max(lengths.shortest, request.lead_in), lengths.longest)


def loop_runs(request: Request, condition: int, opens: bool) -> tuple[int, int]:
    """The numbers of trials and of runs, over the runs that reach a condition's loop vertex.

    An order that opens at that vertex also ends there, and so has one run more.
    """
    runs = request.windows.departures(condition) + opens
    return request.windows.loops[condition] + runs * request.lead_in, runs


def can_be_cut(request: Request, condition: int, opens: bool) -> bool:
    trials, runs = loop_runs(request, condition, opens)
    return runs in _loop_run_lengths(request, condition).run_counts(trials)
