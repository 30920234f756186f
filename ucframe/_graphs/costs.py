"""The costs of edges: which are valid, and how they become integers for the solver."""

import reprlib
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, give_note
from ucframe._runtime.options import option

Costs = NDArray[np.float64]

# Within these, no sum or quotient of costs overflows a float.
_TINY_COST, _MAX_COST = 1e-100, 1e100
# Rounding that changes a cost by more than this share of it gets a note.
_TOLERANCE = 1e-6


def checked_costs(values: Costs, describe: Callable[[int], str]) -> Costs:
    """`describe` names the value at an index, for a message. NaN stands for what is no number."""
    is_valid = (values >= 0) & (values <= _MAX_COST)
    if not is_valid.all():
        wrong = int(is_valid.argmin())
        bound = f"at most {_MAX_COST:g}" if values[wrong] > 0 else "at least 0"
        raise InputError(f"{describe(wrong)}, but a cost must be a number, {bound}")
    return values


def checked_reset(reset: Any) -> float:
    # True is more likely meant as a switch, and False certainly is.
    is_number = isinstance(reset, Real | Decimal) and not isinstance(reset, bool)
    try:
        value = float(reset) if is_number else np.nan
    except OverflowError:
        value = np.inf
    checked_costs(np.array([value]), lambda _: f"{option('reset')} is {reprlib.repr(reset)}")
    return value


def whole_costs(costs: Costs, largest: float, limit: int) -> NDArray[np.int64]:
    """The costs as multiples of a unit, of which `largest` is at most `limit`.

    They are rounded to decimals, so that 0.1 and 0.2 add up to exactly 0.3. No step calls a
    mathematical library, whose last digit could differ between machines.
    """
    decimals = Decimal.from_float(limit / max(largest, _TINY_COST)).adjusted()
    scaled = costs * float(f"1e{decimals}")
    whole = np.rint(scaled)
    if (np.abs(whole - scaled) > _TOLERANCE * scaled).any():
        give_note(
            f"rounded the costs to multiples of {10.0**-decimals:g}, since 64 bits hold no more"
            " digits for this graph; a cheaper walk may exist"
        )
    integers = whole.astype(np.int64)
    return integers // max(1, int(np.gcd.reduce(integers)))
