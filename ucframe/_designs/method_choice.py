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
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option

# The conditions of its trials, by index, lead-in included.
Order: TypeAlias = list[int]

# The largest orders that are drawn by counting, which then takes up to half a minute for each.
MAX_COUNTED_TRIALS = 20_000
MAX_INSERTED_TRIALS = 5_000
MAX_TRIALS_TIMES_CONDITIONS = 250_000
# The peak of insertion, for each square of the number of trials.
_INSERTION_BYTES = 32

# Where rejection accepts more than this part of its candidates, it is quicker than counting.
_QUICK_ACCEPTANCE = 0.25
# Counting is slow at order 1, so rejection also serves there if a pilot of this many candidates
# passes. That pilot is tried only if a candidate is expected to have few long runs.
_SHORT_PILOT, _FEW_LONG_RUNS = 100, 5
# A plain request keeps the orders that rejection gives it if a pilot of this many trials passes.
# Its seeds were promised before there was another method.
_LONG_PILOT_TRIALS = 50_000_000
# A pilot that expects successes outside this range has the other outcome less than once in 10^8.
_SURELY_FAILS, _SURELY_PASSES = 0.02, 40
# The engine numbers its streams from 0, and the other choices for each order from here.
_CHOICE_STREAMS = 1 << 61


class _CountingMethod(Protocol):
    def acceptance(self) -> float:
        """The part of all orders that meets the limits, as one quotient of exact counts."""

    def draw(self, seed: int, number: int, rng: Random) -> Order:
        """The engine may use the stream `number` of `seed`. All other choices come from `rng`."""


def draw_orders(request: Request, seed: int, wanted: int, *, is_per_block: bool) -> Iterator[Order]:
    """Orders without end, for a request that has one.

    `wanted` is only a hint of how many will be taken. A request that is too large is refused here,
    before the first order is asked for.
    """
    by_rejection = rejection.accepted_orders(request, seed, wanted)
    if _can_reject(request) and not request.may_exceed_max_run:
        return by_rejection

    long_runs = rejection.expected_long_runs(request) if _can_reject(request) else math.inf
    long_pilot = _LONG_PILOT_TRIALS // request.windows.size
    # Otherwise it surely fails, with at most long_pilot * e^-long_runs successes. Machines differ
    # in how they round a logarithm, so the number of bits stands in for it.
    may_pass_long_pilot = long_runs < long_pilot.bit_length() + 4
    if refusal := _size_refusal(request):
        if may_pass_long_pilot and rejection.passes_pilot(request, long_pilot):
            return by_rejection
        raise refusal

    may_pass_short_pilot = request.order == 1 and long_runs < _FEW_LONG_RUNS
    if may_pass_short_pilot and rejection.passes_pilot(request, _SHORT_PILOT):
        return by_rejection

    method = _counting_method(request)
    if may_pass_long_pilot:
        acceptance = method.acceptance()
        is_promised = _is_plain(request) and not is_per_block
        if acceptance > _QUICK_ACCEPTANCE or (
            is_promised and _would_pass_pilot(request, long_pilot, acceptance)
        ):
            return by_rejection
    return (method.draw(seed, number, Random(seed, _CHOICE_STREAMS + number)) for number in count())


def _would_pass_pilot(request: Request, candidates: int, acceptance: float) -> bool:
    """The pilot is run only if the exact counts leave its outcome open."""
    successes = acceptance * candidates
    if _SURELY_FAILS < successes <= _SURELY_PASSES:
        return rejection.passes_pilot(request, candidates)
    return successes > _SURELY_PASSES


def _counting_method(request: Request) -> _CountingMethod:
    if request.order > 1:
        return LoopSharing(request)
    from ucframe._designs.insertion import Insertion  # Nothing else here needs flint.

    size = request.windows.size
    require_memory(_INSERTION_BYTES * size**2, f"an order of {size:,} trials with such limits")
    return Insertion(request)


def _can_reject(request: Request) -> bool:
    """Candidates are closed walks, and only their long runs are looked for."""
    has_minimum = any(lengths.shortest > 1 for lengths in request.lengths)
    return not has_minimum and not request.windows.surplus.any()


def _is_plain(request: Request) -> bool:
    """Whether the size is in repeats of the weights, and all conditions have the same limit."""
    return request.trials is None and not request.has_items and len(set(request.lengths)) == 1


def is_surely_within_limits(request: Request) -> bool:
    """Whether `draw_orders` takes a possible request, told without running a pilot."""
    if request.windows.size <= most_counted_trials(request):
        return True
    # At least half of the candidates are then accepted, and a pilot has 50 or more.
    return _can_reject(request) and rejection.expected_long_runs(request) < 0.5


def most_counted_trials(request: Request) -> int:
    if request.order > 1:
        return MAX_COUNTED_TRIALS
    return min(MAX_INSERTED_TRIALS, MAX_TRIALS_TIMES_CONDITIONS // len(request.conditions))


def _size_refusal(request: Request) -> TooLargeError | None:
    size, most, where = request.windows.size, most_counted_trials(request), ""
    if size <= most:
        return None
    if request.order == 1:
        where = f" of {len(request.conditions):,} conditions at {option('order', 1)}"
    return TooLargeError(
        f"with such strict limits on runs, an order{where} may have {most:,} trials, but this one"
        f" has {size:,}"
    )
