"""Chooses the method that draws a request's orders.

Every method is exactly uniform, but each turns a seed into other orders. So the choice, which
depends on the request alone, is part of the promise about seeds.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import Protocol, TypeAlias

from ucframe._designs import rejection
from ucframe._designs.loop_sharing import LoopSharing
from ucframe._designs.request import Request
from ucframe._errors import TooLargeError
from ucframe._random import Random
from ucframe._runtime import memory
from ucframe._runtime.options import option

# The conditions of its trials, by their places, lead-in included.
Order: TypeAlias = list[int]

# The largest orders that are drawn by counting, which then takes up to half a minute for each.
MAX_COUNTED_TRIALS = 20_000
MAX_INSERTED_TRIALS = 5_000
MAX_TRIALS_TIMES_CONDITIONS = 250_000
# The peak of insertion, for each square of the number of trials.
_INSERTION_BYTES = 32

# Rejection is the quicker method if a short pilot of this many candidates passes.
_SHORT_PILOT = 100
# A plain request keeps the orders that rejection gives it if a pilot of this many trials passes.
# Its seeds were promised before there was another method.
_LONG_PILOT_TRIALS = 50_000_000
# A pilot is tried only if a candidate is expected to have fewer long runs than this.
_LONG_RUNS_FOR_SHORT_PILOT, _LONG_RUNS_FOR_LONG_PILOT = 5, 30
# A pilot that expects hits outside this range has the other verdict less than once in 10^8.
_HOPELESS_HITS, _CERTAIN_HITS = 0.02, 40
# The engine numbers its streams from 0, and the other choices for each order from here.
_CHOICE_STREAMS = 1 << 61


class _CountingMethod(Protocol):
    def share(self) -> float:
        """The part of all orders that meets the limits."""

    def draw(self, seed: int, number: int, rng: Random) -> Order:
        """The engine may use the stream `number` of `seed`. All other choices come from `rng`."""


def draw_orders(request: Request, seed: int, wanted: int, *, is_per_block: bool) -> Iterator[Order]:
    """Orders without end, for a request that has one.

    `wanted` is only a hint of how many will be taken. A request that is too large is refused here,
    before the first order is asked for.
    """
    rejected = rejection.accepted_orders(request, seed, wanted)
    long_runs = rejection.expected_long_runs(request) if _can_reject(request) else math.inf
    long_pilot = _LONG_PILOT_TRIALS // request.windows.size
    if long_runs < _LONG_RUNS_FOR_SHORT_PILOT and (
        not request.liable_to_long_runs
        or rejection.passes_pilot(request, min(_SHORT_PILOT, long_pilot))
    ):
        return rejected

    may_pass_long_pilot = long_runs < _LONG_RUNS_FOR_LONG_PILOT
    if refusal := _size_refusal(request):
        if may_pass_long_pilot and rejection.passes_pilot(request, long_pilot):
            return rejected
        raise refusal

    method = _counting_method(request)
    if may_pass_long_pilot and _is_plain(request) and not is_per_block:
        hits = method.share() * long_pilot
        if hits > _CERTAIN_HITS:
            return rejected
        if hits > _HOPELESS_HITS and rejection.passes_pilot(request, long_pilot):
            return rejected
    return (method.draw(seed, number, Random(seed, _CHOICE_STREAMS + number)) for number in count())


def _counting_method(request: Request) -> _CountingMethod:
    if request.order > 1:
        return LoopSharing(request)
    from ucframe._designs.insertion import Insertion  # Nothing else here needs flint.

    size = request.windows.size
    memory.require(_INSERTION_BYTES * size**2, f"an order of {size:,} trials with such limits")
    return Insertion(request)


def _can_reject(request: Request) -> bool:
    """Candidates are closed walks, and only their long runs are looked for."""
    has_minimum = any(lengths.shortest > 1 for lengths in request.lengths)
    return not has_minimum and not request.windows.surplus.any()


def _is_plain(request: Request) -> bool:
    """Whether the size is in repeats of the weights, and all conditions have the same limit."""
    return request.trials is None and not request.has_items and len(set(request.lengths)) == 1


def _size_refusal(request: Request) -> TooLargeError | None:
    size, most, where = request.windows.size, MAX_COUNTED_TRIALS, ""
    if request.order == 1:
        most = min(MAX_INSERTED_TRIALS, MAX_TRIALS_TIMES_CONDITIONS // len(request.conditions))
        where = f" of {len(request.conditions):,} conditions at {option('order', 1)}"
    if size <= most:
        return None
    return TooLargeError(
        f"with such strict limits on runs, an order{where} may have {most:,} trials, but this one"
        f" has {size:,}; loosen the limits, or draw shorter blocks with"
        f" {option('balance', 'block')}"
    )
