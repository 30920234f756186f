"""Draws orders with no regard to limits on runs, and rejects those with a run that is too long.

An order is a cycle of the design's graph, cut open and followed by its own first `order - 1`
trials. Each order comes from one cycle in one rotation, and the engine draws those uniformly.
The two restrictions keep that:

- Every cycle holds the starting condition equally often. So a cut before a uniform one of those
  trials is uniform over the orders that start with it.
- Orders are rejected whole.

Candidate j depends only on the seed and j, and order i is the i-th that is accepted.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ucframe._designs.request import Request
from ucframe._engine import circuits
from ucframe._family.symbols import Labels
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._random import Random, below, state_of
from ucframe._runtime.progress import report

_PILOT_SUCCESSES = 4
# With a seed of its own, a pilot has the same outcome for every seed and number of participants.
_PILOT_SEED = 0
# Cuts use a stream that no candidate's number can reach.
_CUT_STREAM = 1 << 62


def accepted_orders(request: Request, seed: int, wanted: int) -> Iterator[list[int]]:
    """Orders without end, lead-in included. `wanted` is only a hint of how many will be taken."""
    for orders in _candidates(request, seed, wanted):
        for order in orders[_are_accepted(request, orders)]:
            yield order.tolist()


def passes_pilot(request: Request, candidates: int) -> bool:
    """Whether _PILOT_SUCCESSES of so many candidates are accepted."""
    successes = tried = 0
    batches = _candidates(request, _PILOT_SEED, _PILOT_SUCCESSES)
    while successes < _PILOT_SUCCESSES and tried < candidates:
        report("trying the limit on runs", tried, candidates)
        accepted = _are_accepted(request, next(batches)[: candidates - tried])
        successes, tried = successes + int(accepted.sum()), tried + len(accepted)
    return successes >= _PILOT_SUCCESSES


def expected_long_runs(request: Request) -> float:
    """About how many runs of a candidate are too long. At most about e^-that are accepted.

    A candidate shares each condition's loops uniformly among the visits to its loop vertex. Only
    products and quotients are used here, which every machine rounds alike.
    """
    windows, expected = request.windows, 0.0
    for condition in request.may_exceed_max_run:
        loops, visits = windows.loops[condition], windows.departures(condition) + 1
        too_many = request.lengths[condition].longest - request.lead_in + 1
        chances = ((loops - taken) / (loops + visits - 1 - taken) for taken in range(too_many))
        expected += visits * math.prod(chances)
    return expected


def _candidates(request: Request, seed: int, wanted: int) -> Iterator[Labels]:
    """Batches of orders without end. They grow from `wanted` rows, which changes no candidate."""
    table, state = request.windows.table(), state_of(Random(seed, _CUT_STREAM))
    size, length = table.size, table.size + request.lead_in
    most_rows = max(1, circuits.CHUNK // size)
    first, rows = 0, min(wanted, most_rows)
    while True:
        cycles = circuits.draw_rows(table, circuits.FREE, seed, range(first, first + rows))
        cuts = np.zeros(rows, np.int32)
        if request.start is not None:
            times = request.windows.trial_counts[request.start]
            _choose_cuts(cycles, rows, size, request.start, times, state, cuts, work=cycles.size)
        # Enough copies of each cycle to hold an order from any cut.
        tiled = np.hstack([cycles] * (1 + math.ceil(length / size)))
        yield sliding_window_view(tiled, length, axis=1)[np.arange(rows), cuts]
        first, rows = first + rows, min(2 * rows, most_rows)


def _are_accepted(request: Request, orders: Labels) -> NDArray[np.bool_]:
    """For each order, whether none of its runs is too long."""
    accepted = np.ones(len(orders), bool)
    longest = np.array([lengths.longest for lengths in request.lengths])
    for limit in {longest[condition] for condition in request.may_exceed_max_run}:
        # Whether the `span` trials after each one equal it. The span doubles up to the limit.
        is_run, span = orders[:, :-1] == orders[:, 1:], 1
        if (longest != limit).any():
            is_run &= (longest == limit)[orders[:, 1:]]
        while step := min(span, limit - span):
            is_run, span = is_run[:, :-step] & is_run[:, step:], span + step
        accepted &= ~is_run.any(axis=1)
    return accepted


@Kernel
def _choose_cuts(
    cycles: Buffer, rows: int, size: int, start: int, times: int, state: Buffer, cuts: Buffer
) -> int:
    """Set `cuts[row]` to a uniform one of the `times` places of `start` in that row."""
    for row in range(rows):
        left, place = below(state, times) + 1, -1
        while left:
            place += 1
            left -= cycles[row * size + place] == start
        cuts[row] = place
    return 0
