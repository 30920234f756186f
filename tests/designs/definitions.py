"""Every order that meets a request, by brute force. Nothing here uses ucframe."""

import itertools
import math
from collections import Counter

from tests.definitions import spellings


def longest_run(trials):
    return max(len(list(group)) for _, group in itertools.groupby(trials))


def runs_of(trials, order):
    return Counter(tuple(trials[i : i + order]) for i in range(len(trials) - order + 1))


def wanted_runs(weights, order=2, repeats=1, max_run=None):
    return Counter(
        {
            run: repeats * math.prod(weights[name] for name in run)
            for run in itertools.product(weights, repeat=order)
            if longest_run(run) <= (max_run or order)
        }
    )


def all_orders(weights, order=2, repeats=1, max_run=None, start=None):
    """They may end anywhere: that an order ends as it began is not assumed."""
    runs = list(wanted_runs(weights, order, repeats, max_run).elements())
    return {
        trials
        for lead_in in itertools.product(weights, repeat=order - 1)
        for trials in spellings(runs, lead_in)
        if start in (None, trials[0]) and longest_run(trials) <= (max_run or len(trials))
    }
