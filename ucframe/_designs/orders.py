"""Draws orders of trials, uniformly over all that meet a request.

An order is a cycle of the design's graph, cut open and followed by its own first `order - 1`
trials. Each order comes from one cycle in one rotation, and the engine draws those uniformly.
The two restrictions keep that:

- Every cycle holds the starting condition equally often. So a cut before a uniform one of those
  trials is uniform over the orders that start with it.
- Orders with too many equal trials in a row are rejected whole.

Candidate j depends only on the seed and j, and participant i gets the i-th that is accepted.
"""

from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._designs.request import Request
from ucframe._engine import circuits
from ucframe._engine.table import Table
from ucframe._errors import NoCycleError, TooLargeError
from ucframe._family.symbols import Labels
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._random import Random, below, state_of
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

# A request is too unlikely unless a pilot of this many trials, which take a second or two, holds
# _PILOT_HITS acceptable orders. A participant then takes about a quarter of that time at worst.
PILOT_TRIALS = 50_000_000
_PILOT_HITS = 4
# With a seed of its own, the pilot refuses a request for every seed and participant, or for none.
_PILOT_SEED = 0
# Cuts use a stream that no candidate's number can reach.
_CUT_STREAM = 1 << 62


def draw_orders(request: Request, table: Table, seed: int, participants: int) -> Labels:
    """One row for each participant: places among the conditions, lead-in included."""
    orders = np.empty((participants, table.size + request.lead_in), table.label_type)
    done = 0
    batches = _candidates(request, table, seed, participants)
    while done < participants:
        report("drawing orders", done, participants)
        batch = next(batches)
        accepted = np.flatnonzero(batch.longest <= (request.max_run or orders.shape[1]))
        for row in accepted[: participants - done]:
            orders[done] = np.resize(np.roll(batch.cycles[row], -batch.cuts[row]), orders.shape[1])
            done += 1
    return orders


def require_likely(request: Request, table: Table) -> None:
    """Refuse a limit on equal trials in a row that no order meets, or too few do."""
    if not request.rejects_orders:
        return
    assert request.max_run is not None
    # The longest stretches of the best few orders so far, in rising order.
    best = np.zeros(0, np.int32)
    tried, budget = 0, PILOT_TRIALS // table.size
    limit = option("max_run", request.max_run)
    least, name = _least_possible_run(request)
    batches = _candidates(request, table, _PILOT_SEED, _PILOT_HITS)
    while tried < budget:
        report("trying the limit on runs", tried, budget)
        longest = next(batches).longest[: budget - tried]
        best = np.sort(np.concatenate([best, longest]))[:_PILOT_HITS]
        tried += len(longest)
        if len(best) == _PILOT_HITS and best[-1] <= max(least, request.max_run):
            break
    if best[-1] <= request.max_run:
        return
    remedy = f"use {option('max_run', int(best[-1]))} or more"
    if least > request.max_run:
        raise NoCycleError(
            f"{limit} is impossible: every order has {least} or more trials of {name!r} in a row;"
            f" {remedy}, or weights that are closer"
        )
    if request.repeats > 1:
        remedy += f", or lower {option('repeats')}"
    raise TooLargeError(
        f"{limit} is too unlikely: fewer than {_PILOT_HITS} of {tried:,} random orders meet it;"
        f" {remedy}"
    )


def _least_possible_run(request: Request) -> tuple[int, str]:
    """How many equal trials in a row no order avoids, and the condition that has them.

    A stretch of `order - 1 + x` trials of a condition holds x runs of that condition alone. These
    runs must be shared among the stretches, of which there is one for each run that leaves the
    condition, and one more if the order may start with it. For go:3,stop:1 and order 2, that is 9
    runs among 3 + 1 stretches, so one has 1 + 3 trials.
    """
    weight = max(request.weights)
    heaviest = request.weights.index(weight)
    openings = request.repeats * weight**request.lead_in
    alone, stretches = openings * weight, openings * (sum(request.weights) - weight)
    if request.start in (None, heaviest):
        stretches += 1
    return request.lead_in + (alone + stretches - 1) // stretches, request.names[heaviest]


@attrs.frozen(eq=False)
class _Batch:
    """For each candidate: its cycle, where it is cut, and its most equal trials in a row."""

    cycles: Labels
    cuts: NDArray[np.int32]
    longest: NDArray[np.int32]


def _candidates(request: Request, table: Table, seed: int, wanted: int) -> Iterator[_Batch]:
    """Batches without end. They grow from `wanted` rows, and their sizes change no candidate."""
    state = state_of(Random(seed, _CUT_STREAM))
    size, most_rows = table.size, max(1, circuits.CHUNK // table.size)
    first, rows = 0, min(wanted, most_rows)
    while True:
        cycles = circuits.draw_rows(table, seed, range(first, first + rows), backward=False)
        cuts, longest = np.zeros(rows, np.int32), np.zeros(rows, np.int32)
        if request.start is not None:
            times = np.count_nonzero(cycles[0] == request.start)
            _choose_cuts(cycles, rows, size, request.start, times, state, cuts, work=cycles.size)
        if request.rejects_orders:
            _find_longest(cycles, rows, size, request.lead_in, cuts, longest, work=cycles.size)
        yield _Batch(cycles, cuts, longest)
        first, rows = first + rows, min(2 * rows, most_rows)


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


@Kernel
def _find_longest(
    cycles: Buffer, rows: int, size: int, lead_in: int, cuts: Buffer, longest: Buffer
) -> int:
    """Set `longest[row]` to the most equal trials in a row in the order cut from that row."""
    for row in range(rows):
        place, previous, streak, most = cuts[row], -1, 0, 0
        for _ in range(size + lead_in):
            trial = cycles[row * size + place]
            streak = streak + 1 if trial == previous else 1
            previous, most = trial, max(most, streak)
            place = place + 1 if place + 1 < size else 0
        longest[row] = most
    return 0
