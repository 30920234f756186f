"""Exact random choices among options that differ in how many outcomes they leave."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

from ucframe._random import Random

Option = TypeVar("Option")


def weighted_choice(rng: Random, options: range, ways: Callable[[int], int], total: int) -> int:
    """An option, with the probability `ways(option) / total`. The ways must add up to `total`.

    Any order of trying the options is exact. Their ways are costly and concentrated at one peak,
    so a coarse search finds the peak, and the options are tried outwards from there.
    """
    if len(options) == 1:
        return options[0]
    ways = cache(ways)
    peak = max(options[:: math.isqrt(len(options))], key=ways)
    remaining = rng.below(int(total))
    for option in sorted(options, key=lambda option: abs(option - peak)):
        remaining -= ways(option)
        if remaining < 0:
            return option
    raise AssertionError("the ways add up to less than the total")


def subset(rng: Random, options: Sequence[Option], size: int) -> list[Option]:
    """A uniform subset, by the first steps of a Fisher-Yates shuffle."""
    chosen = list(options)
    if size < len(chosen):
        for place in range(size):
            other = place + rng.below(len(chosen) - place)
            chosen[place], chosen[other] = chosen[other], chosen[place]
    return chosen[:size]
