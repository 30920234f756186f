"""Says where a request does less, or something else, than it seems to."""

import math

import attrs

from ucframe._designs.refusals import is_possible
from ucframe._designs.request import Limit, Request
from ucframe._errors import give_note
from ucframe._runtime.options import option


def note_surprises(request: Request) -> None:
    _note_dropped_windows(request)
    for limit in request.limits:
        _note_idle_limit(request, limit)
    if request.has_items:
        _note_like_names(request.names)
    common = math.gcd(*request.weights)
    if common > 1 and request.trials is None and not request.has_items:
        give_note(
            f"the weights share the factor {common}; without it, the same shares take"
            f" {common**request.order:,} times fewer trials"
        )


def _note_like_names(names: list[str]) -> None:
    """Items repeat their condition's name on every row, so one slip makes another condition."""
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
        if is_possible(attrs.evolve(request, order=1)):
            message += f"; {option('order', 1)} keeps them"
    give_note(message)


def _note_idle_limit(request: Request, limit: Limit) -> None:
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
    if not request.has_items and len(request.conditions[0].carried) > 1:
        message += (
            f"; each row is a condition of its own, unless the option {option('by')} names the"
            " column that groups them"
        )
    give_note(message)
