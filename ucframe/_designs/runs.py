"""The graph of a design. Its edges are the runs of `order` conditions, each as often as asked."""

import math
import warnings

import numpy as np
from numpy.typing import NDArray

from ucframe._designs.request import MAX_TRIALS, Request
from ucframe._engine.table import Table
from ucframe._errors import NoCycleError, Notice, TooLargeError
from ucframe._runtime.options import option

Integers = NDArray[np.int64]


def graph_of(request: Request) -> Table:
    """A balanced graph whose labels are places among the conditions.

    It is connected, since one other condition between them lets any run follow any other.
    """
    codes, counts = _runs(request)
    base = len(request.conditions)
    vertices, tails = np.unique(codes // base, return_inverse=True)
    heads = np.searchsorted(vertices, codes % (base**request.lead_in))
    columns = [
        np.repeat(column, counts).astype(np.int32) for column in (tails, heads, codes % base)
    ]
    table = Table(len(vertices), columns[0], columns[1], columns[2], base)
    if table.surplus().any():
        raise _unbalanced(request)
    return table


def note_surprises(request: Request) -> None:
    """Say where the counts are not what the weights suggest."""
    if request.drops_runs:
        message = (
            f"{option('max_run', request.max_run)} is below"
            f" {option('order', request.order)}, so the runs with more equal trials in a"
            " row are dropped"
        )
        if len(set(request.weights)) > 1:
            message += ", and the shares no longer follow the weights"
        warnings.warn(message, Notice, stacklevel=2)
    if (common := math.gcd(*request.weights)) > 1:
        message = (
            f"the weights share the factor {common}; without it, the same shares take"
            f" {common**request.order:,} times fewer trials"
        )
        warnings.warn(message, Notice, stacklevel=2)


def _runs(request: Request) -> tuple[Integers, Integers]:
    """The runs in rising order, and how often each occurs.

    A run's code has its conditions as digits: of three conditions, the run 2, 0, 1 is 2*9 + 1.
    Runs grow by one trial a round, so those that are dropped never multiply.
    """
    base, total_weight = len(request.weights), sum(request.weights)
    longest = min(request.max_run or request.order, request.order)
    _require_few(request, request.repeats * total_weight)
    weights = np.array(request.weights, np.int64)
    codes, counts = np.arange(base, dtype=np.int64), request.repeats * weights
    streaks = np.ones(base, np.int64)  # How many equal trials each run ends with.
    for _ in range(request.lead_in):
        last = codes % base
        may_follow = np.where(streaks == longest, total_weight - weights[last], total_weight)
        _require_few(request, int(counts @ may_follow))
        run, trial = np.divmod(np.arange(len(codes) * base, dtype=np.int64), base)
        streaks = np.where(trial == last[run], streaks[run] + 1, 1)
        kept = streaks <= longest
        codes, counts = (codes[run] * base + trial)[kept], (counts[run] * weights[trial])[kept]
        streaks = streaks[kept]
    return codes, counts


def _require_few(request: Request, trials: int) -> None:
    if trials > MAX_TRIALS:
        raise TooLargeError(
            f"an order would pass the limit of {MAX_TRIALS:,} trials; use smaller weights, or"
            f" lower {option('order')} or {option('repeats')}"
        )


def _unbalanced(request: Request) -> NoCycleError:
    assert request.max_run is not None

    remedies = f"{option('order', request.max_run + 1)} or {option('max_run', request.order - 1)}"
    if request.max_run == 1:
        remedies = f"equal weights, {remedies}"
    return NoCycleError(
        f"with {option('order', request.order)}, the runs that {option('max_run', request.max_run)}"
        f" leaves are unbalanced, so no order holds them all; use {remedies}"
    )
