"""Every order that meets a request, by brute force. Nothing here uses ucframe."""

import itertools
import math
from collections import Counter


def runs_of(trials):
    """Each row of equal trials, as its condition and its length."""
    return [(name, len(list(group))) for name, group in itertools.groupby(trials)]


def windows_of(trials, order):
    return Counter(tuple(trials[i : i + order]) for i in range(len(trials) - order + 1))


def _limit(given, name, default):
    return (given.get(name) if isinstance(given, dict) else given) or default


def meets(trials, max_run=None, min_run=None, whole=slice(None)):
    """`whole` selects the runs that are seen from end to end, and so can be too short."""
    runs = runs_of(trials)
    return all(length <= _limit(max_run, name, length) for name, length in runs) and all(
        length >= _limit(min_run, name, 1) for name, length in runs[whole]
    )


def wanted_windows(weights, order=2, repeats=1, max_run=None, min_run=None):
    return Counter(
        {
            window: repeats * math.prod(weights[name] for name in window)
            for window in itertools.product(weights, repeat=order)
            if meets(window, max_run, min_run, slice(1, -1))
        }
    )


def all_orders(weights, order=2, repeats=1, max_run=None, min_run=None, start=None):
    """They may end anywhere: that an order ends as it began is not assumed."""
    left = wanted_windows(weights, order, repeats, max_run, min_run)
    length, found = left.total() + order - 1, set()

    def extend(trials):
        if not meets(trials, max_run, min_run, slice(-1)) or start not in (None, *trials[:1]):
            return
        if len(trials) == length:
            if meets(trials, max_run, min_run) and length >= order:
                found.add(trials)
            return
        for name in weights:
            window = (*trials, name)[-order:]
            if len(window) < order:
                extend((*trials, name))
            elif left[window]:
                left[window] -= 1
                extend((*trials, name))
                left[window] += 1

    for name in weights:
        left[name,] -= order == 1
        extend((name,))
        left[name,] += order == 1
    return found
