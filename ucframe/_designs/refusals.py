"""Refuses a request that no order meets, and names the nearest requests that one does."""

from bisect import bisect_left
from itertools import islice, product

import attrs

from ucframe._designs import loop_sharing
from ucframe._designs.conditions import Condition, Item
from ucframe._designs.request import ENDLESS_RUN, LIMIT_KINDS, Request
from ucframe._errors import InputError, NoCycleError, TooLargeError
from ucframe._runtime.options import option

_MOST_ALTERNATIVES = 3
_TOO_CROWDED = "the other conditions have too few runs to break up the trials of {!r}"
_TOO_BROKEN = "the balance breaks the trials of {!r} into too many runs for each to be that long"


def require_possible(request: Request) -> None:
    obstacle = _obstacle_to_windows(request)
    if obstacle is None:
        _require_fitting_trials(request)
        obstacle = _obstacle_to_runs(request)
    if obstacle is None:
        return
    asked = " with ".join(filter(None, map(request.spelled, LIMIT_KINDS)))
    alternatives = [_changes(request, other) for other in _loosened(request) + _lowered(request)]
    if _do_equal_weights_balance(request):
        alternatives.append("equal weights")
    advice = ", or ".join(alternatives) or f"looser limits with a lower {option('order')}"
    raise NoCycleError(f"{asked} is impossible: {obstacle}; use {advice}")


def _require_fitting_trials(request: Request) -> None:
    above, step = request.windows.size, request.windows.least_size
    if request.trials not in (None, above):
        nearest = [option("trials", size) for size in (above - step, above) if size]
        raise InputError(
            f"{option('trials', request.trials)} cannot be balanced, which takes a multiple of"
            f" {step:,} trials; use {' or '.join(nearest)}"
        )


def _obstacle_to_windows(request: Request) -> str | None:
    for condition, lengths in zip(request.conditions, request.lengths, strict=True):
        if lengths.shortest > lengths.longest:
            return f"the shortest run of {condition.name!r} would be longer than its longest"
    # An open walk may leave its first vertex once more than it enters, and its last once less.
    if abs(request.windows.surplus).sum() > 2:
        return (
            f"once the windows of {request.order} trials that break a limit are dropped, no order"
            " can balance the others"
        )
    return None


def _obstacle_to_runs(request: Request) -> str | None:
    if request.order == 1:
        return _obstacle_to_insertion(request)
    if loop_sharing.first_vertices(request):
        return None
    for opens, condition in product((False, True), request.windows.homes):
        if not loop_sharing.can_be_cut(request, condition, opens):
            trials, runs = loop_sharing.home_runs(request, condition, opens)
            is_crowded = trials > runs * request.lengths[condition].longest
            return (_TOO_CROWDED if is_crowded else _TOO_BROKEN).format(request.names[condition])
    return "no balanced order can begin and end as asked"


def _obstacle_to_insertion(request: Request) -> str | None:
    """An order exists if the most runs of the others can part each condition's fewest."""
    options = []
    counts = request.windows.trial_counts
    for name, lengths, count in zip(request.names, request.lengths, counts, strict=True):
        if count < lengths.shortest:
            return f"{name!r} has too few trials for a run that long"
        options.append(lengths.run_counts(count))
        if not options[-1]:
            return f"the {count:,} trials of {name!r} cannot be cut into runs of such lengths"
    most = sum(run_counts[-1] for run_counts in options)
    for condition, run_counts in enumerate(options):
        may_open = request.start in (None, condition)
        if run_counts[0] > most - run_counts[-1] + may_open:
            return _TOO_CROWDED.format(request.names[condition])
    return None


def is_possible(request: Request) -> bool:
    try:
        return not (_obstacle_to_windows(request) or _obstacle_to_runs(request))
    except TooLargeError:
        return False


def _loosened(request: Request) -> list[Request]:
    """The nearest possible requests that differ in one limit, or else one that differs in more."""
    nearest = (_nearest(request, at, limit.length) for at, limit in enumerate(request.limits))
    if found := list(islice(filter(None, nearest), _MOST_ALTERNATIVES)):
        return found
    loose = request
    for at, limit in enumerate(request.limits):
        loose = _with_length(loose, at, ENDLESS_RUN if limit.kind == "max_run" else 1)
    if not is_possible(loose):
        return []
    for at, limit in enumerate(request.limits):
        loose = _nearest(loose, at, limit.length) or loose
    return [loose]


def _nearest(request: Request, at: int, asked: int) -> Request | None:
    """The request with its limit number `at` as near to `asked` as is possible, if any is.

    Lengths below the order change the windows, so each is tried. From the order up, a looser
    limit only allows more, so those are bisected.
    """
    order, asked = request.order, min(asked, ENDLESS_RUN)
    if request.limits[at].kind == "max_run":
        spans = [range(each, each + 1) for each in range(asked, order)]
        spans.append(range(max(asked, order), ENDLESS_RUN + 1))
    else:
        spans = [range(asked, order - 1, -1)]
        spans += [range(each, each + 1) for each in range(min(asked, order - 1), 0, -1)]

    def works(length: int) -> bool:
        return is_possible(_with_length(request, at, length))

    for span in spans:
        if span and works(span[-1]):
            return _with_length(request, at, span[bisect_left(span, True, key=works)])
    return None


def _with_length(request: Request, at: int, length: int) -> Request:
    limits = list(request.limits)
    limits[at] = attrs.evolve(limits[at], length=length)
    return attrs.evolve(request, limits=limits)


def _lowered(request: Request) -> list[Request]:
    """The request at the nearest lower order at which it is possible, if there is one."""
    lower = (attrs.evolve(request, order=order) for order in range(request.order - 1, 0, -1))
    return list(islice(filter(is_possible, lower), 1))


def _do_equal_weights_balance(request: Request) -> bool:
    if request.trials is not None or request.has_items or not _obstacle_to_windows(request):
        return False
    equal = [Condition(name, [Item(1)]) for name in request.names]
    return is_possible(attrs.evolve(request, conditions=equal))


def _changes(request: Request, other: Request) -> str:
    """The options that turn `request` into `other`."""
    changes = [other.spelled(kind) for kind in LIMIT_KINDS]
    changes = [each for each in changes if each not in map(request.spelled, LIMIT_KINDS)]
    if other.order != request.order:
        changes.append(option("order", other.order))
    if request.trials not in (None, other.windows.size):
        changes.append(option("trials", other.windows.size))
    return " with ".join(changes)
