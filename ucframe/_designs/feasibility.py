"""Refuses a request that no order meets, and notes what is surprising in one that an order does.

A refusal suggests other requests, each of which is checked first.
"""

import math
from bisect import bisect_left
from itertools import islice, product

import attrs

from ucframe._designs import loop_sharing, method_choice
from ucframe._designs.conditions import Condition, Item
from ucframe._designs.request import LIMIT_KINDS, UNLIMITED_RUN, Limit, Request
from ucframe._designs.windows import MAX_TRIALS
from ucframe._errors import InputError, NoCycleError, TooLargeError, give_note
from ucframe._runtime.options import option

_MAX_ALTERNATIVES = 3
_TOO_FEW_RUNS = "the other conditions have too few runs to break up the trials of {!r}"
_TOO_MANY_RUNS = "the balance breaks the trials of {!r} into too many runs for each to be that long"


def require_possible(request: Request) -> None:
    try:
        refusal = _refusal(request)
    except TooLargeError as error:
        refusal = error
    if refusal:
        raise with_suggestions(refusal, request) from None


def with_suggestions(refusal: InputError, request: Request) -> InputError:
    """The refusal with the nearest requests that work, if there are any."""
    alternatives = [_changes(request, other) for other in _nearest_sizes(request)]
    advice = " or ".join(alternatives)
    if not advice and not _is_feasible(request):
        others = (
            _with_looser_limits(request) + _with_lower_order(request) + _within_size_limit(request)
        )
        others = others or _with_looser_limits(attrs.evolve(request, order=1))
        alternatives = [_changes(request, other) for other in others]
        # A limit that only needs loosening is no reason to give up the shares.
        if not isinstance(refusal, NoCycleError) or _obstacle_to_windows(request):
            alternatives += _other_weights(request)
        advice = ", or ".join(alternatives)
    return type(refusal)(f"{refusal}; use {advice}") if advice else refusal


def _refusal(request: Request) -> InputError | None:
    obstacle = _obstacle_to_windows(request) or _obstacle_to_runs(request)
    # Where a number of trials does not fit, the obstacle is that of the next one above.
    if obstacle and not _nearest_sizes(request):
        asked = " with ".join(filter(None, map(request.spelled, LIMIT_KINDS)))
        return NoCycleError(f"{asked} is impossible: {obstacle}")
    size, step = request.windows.size, request.windows.least_size
    if request.trials not in (None, size):
        return InputError(
            f"{option('trials', request.trials)} cannot be balanced, which takes a multiple of"
            f" {step:,} trials"
        )
    if request.blocks > size:
        return InputError(f"{size:,} trials cannot fill {request.blocks:,} blocks")
    return None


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
    for opens, condition in product((False, True), request.windows.loop_vertices):
        if not loop_sharing.can_be_cut(request, condition, opens):
            trials, runs = loop_sharing.loop_runs(request, condition, opens)
            has_too_few_runs = trials > runs * request.lengths[condition].longest
            return (_TOO_FEW_RUNS if has_too_few_runs else _TOO_MANY_RUNS).format(
                request.names[condition]
            )
    return "no balanced order can begin and end as asked"


def _obstacle_to_insertion(request: Request) -> str | None:
    """An order exists if the most runs of the others can separate each condition's fewest."""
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
            return _TOO_FEW_RUNS.format(request.names[condition])
    return None


def _is_feasible(request: Request) -> bool:
    """Whether it is drawn, once its trials are rounded up and its blocks are few enough."""
    try:
        is_possible = not (_obstacle_to_windows(request) or _obstacle_to_runs(request))
        return is_possible and method_choice.is_surely_within_limits(request)
    except TooLargeError:
        return False


def _nearest_sizes(request: Request) -> list[Request]:
    """The nearest sizes that work, if the one asked for does not fit the windows or the blocks."""
    if not (step := _least_size(request)):
        return []
    steps = request.repeats if request.trials is None else (request.trials - 1) // step + 1
    if request.blocks > steps * step:
        nearest = [steps, (request.blocks - 1) // step + 1]
    elif request.trials not in (None, steps * step):
        nearest = [steps - 1, steps]
    else:
        return []
    return list(filter(_is_feasible, (_resized(request, count) for count in nearest if count)))


def _within_size_limit(request: Request) -> list[Request]:
    """The request cut down to a limit on the size, if it works there."""
    step = _least_size(request)
    for most in MAX_TRIALS, method_choice.most_counted_trials(request):
        is_past = 0 < step <= most < (request.trials or request.repeats * step)
        if is_past and _is_feasible(shorter := _resized(request, most // step)):
            return [shorter]
    return []


def _least_size(request: Request) -> int:
    """That of one repeat, or the fewest trials that are balanced. It is 0 if there is none."""
    least = attrs.evolve(request, repeats=1, trials=None if request.trials is None else 1)
    try:
        return 0 if _obstacle_to_windows(least) else least.windows.size
    except TooLargeError:
        return 0


def _resized(request: Request, steps: int) -> Request:
    """With so many times the least size, in the option that the caller gave."""
    if request.trials is None:
        return attrs.evolve(request, repeats=steps)
    return attrs.evolve(request, trials=steps * _least_size(request))


def _with_looser_limits(request: Request) -> list[Request]:
    """The nearest possible requests that differ in one limit, or else one that differs in more."""
    nearest = (_nearest(request, at, limit.length) for at, limit in enumerate(request.limits))
    if found := list(islice(filter(None, nearest), _MAX_ALTERNATIVES)):
        return found
    loose = request
    for at, limit in enumerate(request.limits):
        loose = _with_length(loose, at, UNLIMITED_RUN if limit.kind == "max_run" else 1)
    if not _is_feasible(loose):
        return []
    for at, limit in enumerate(request.limits):
        loose = _nearest(loose, at, limit.length) or loose
    return [loose]


def _nearest(request: Request, at: int, asked: int) -> Request | None:
    """The request with its limit number `at` as near to `asked` as is possible, if any is.

    Lengths below the order change the windows, so each is tried. From the order up, a looser
    limit only allows more, so those are bisected.
    """
    order, asked = request.order, min(asked, UNLIMITED_RUN)
    if request.limits[at].kind == "max_run":
        spans = [range(each, each + 1) for each in range(asked, order)]
        spans.append(range(max(asked, order), UNLIMITED_RUN + 1))
    else:
        spans = [range(asked, order - 1, -1)]
        spans += [range(each, each + 1) for each in range(min(asked, order - 1), 0, -1)]

    def works(length: int) -> bool:
        return _is_feasible(_with_length(request, at, length))

    for span in spans:
        if span and works(span[-1]):
            return _with_length(request, at, span[bisect_left(span, True, key=works)])
    return None


def _with_length(request: Request, at: int, length: int) -> Request:
    limits = list(request.limits)
    limits[at] = attrs.evolve(limits[at], length=length)
    return attrs.evolve(request, limits=limits)


def _with_lower_order(request: Request) -> list[Request]:
    """The request at the nearest lower order at which it is possible, if there is one."""
    lower = (attrs.evolve(request, order=order) for order in range(request.order - 1, 0, -1))
    return list(islice(filter(_is_feasible, lower), 1))


def _other_weights(request: Request) -> list[str]:
    if request.trials is not None or request.has_items:
        return []
    common = math.gcd(*request.weights)
    choices = {
        f"the weights divided by {common}": [weight // common for weight in request.weights],
        "equal weights": [1] * len(request.weights),
    }
    for advice, weights in choices.items():
        pairs = zip(request.names, weights, strict=True)
        other = attrs.evolve(request, conditions=[Condition(n, [Item(w)]) for n, w in pairs])
        if _is_feasible(other) and not _changes(request, other):
            return [advice]
    return []


def _changes(request: Request, other: Request) -> str:
    """The options that turn `request` into `other`."""
    changes = [other.spelled(kind) for kind in LIMIT_KINDS]
    changes = [each for each in changes if each not in map(request.spelled, LIMIT_KINDS)]
    if other.order != request.order:
        changes.append(option("order", other.order))
    if request.trials not in (None, other.windows.size):
        changes.append(option("trials", other.windows.size))
    if other.repeats != request.repeats:
        changes.append(option("repeats", other.repeats))
    if request.blocks > other.windows.size:
        changes.append(option("blocks", other.windows.size))
    return " with ".join(changes)


def note_surprises(request: Request) -> None:
    _note_dropped_windows(request)
    for limit in request.limits:
        _note_ineffective_limit(request, limit)
    if request.has_items:
        _note_similar_names(request.names)
    common = math.gcd(*request.weights)
    if common > 1 and request.trials is None and not request.has_items:
        give_note(
            f"the weights share the factor {common}; without it, the same shares take"
            f" {common**request.order:,} times fewer trials"
        )


def _note_similar_names(names: list[str]) -> None:
    """Items repeat their condition's name on every row, so one typo makes another condition."""
    first_spellings: dict[str, str] = {}
    for name in names:
        first = first_spellings.setdefault(name.casefold(), name)
        if first != name:
            give_note(
                f"{first!r} and {name!r} are two conditions; spell them alike if they are one"
            )
            return


def _note_dropped_windows(request: Request) -> None:
    causes = []
    if any(lengths.longest < request.order for lengths in request.lengths):
        causes.append(request.spelled("max_run"))
    if request.order > 2 and any(lengths.shortest > 1 for lengths in request.lengths):
        causes.append(request.spelled("min_run"))
    if not causes:
        return
    message = f"the windows of {request.order} trials that break {' or '.join(causes)} are dropped"
    size, total_weight = request.windows.size, sum(request.weights)
    pairs = zip(request.windows.trial_counts, request.weights, strict=True)
    if any(count * total_weight != weight * size for count, weight in pairs):
        message += ", and the shares no longer follow the weights"
        if _is_feasible(plain := attrs.evolve(request, order=1)):
            message += f"; {_changes(request, plain)} keeps them"
    give_note(message)


def _note_ineffective_limit(request: Request, limit: Limit) -> None:
    if limit.condition is None:
        bound, subject = list(range(len(request.names))), "no condition can occur"
        spelled = option(limit.kind, limit.length)
    else:
        name = request.names[limit.condition]
        bound, subject = [limit.condition], f"{name!r} cannot occur"
        spelled = option(limit.kind, f"{name}:{limit.length}")

    if limit.kind == "min_run":
        if limit.length == 1:
            give_note(f"{spelled} has no effect, since every run has at least one trial")
        return
    longest = max(map(request.longest_unlimited_run, bound))
    if limit.length < max(longest, request.order):
        return
    times = "once" if longest == 1 else f"{longest:,} times"
    message = f"{spelled} has no effect, since {subject} more than {times} in a row"
    if not request.has_items and len(request.conditions[0].shared_cells) > 1:
        message += (
            f"; each row is a condition of its own, unless the option {option('by')} names the"
            " column that groups them"
        )
    give_note(message)
