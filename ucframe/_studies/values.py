"""What a trial gives: one number, or a dict from names to numbers."""

import math
import operator
import reprlib
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError

Name = str | int
Value = float | dict[Name, float]


def as_value(result: Any) -> Value:
    """What a statistic returned, in plain ints and floats, which pickles and JSON keep exactly."""
    if type(result) in (int, float) or not isinstance(result, Mapping):
        return _as_number(result)
    if not result:
        raise InputError("it returned an empty dict")
    return {as_name(name): _as_number(number, name) for name, number in result.items()}


def as_name(key: object) -> Name:
    if isinstance(key, str):
        return str(key)
    if isinstance(key, Integral):
        return int(key)
    raise InputError(f"a value's name must be a string or an integer, not {reprlib.repr(key)}")


def by_name(value: Value) -> Mapping[Any, float]:
    """A single number has the name None."""
    return value if isinstance(value, dict) else {None: value}


def as_array(numbers: list[Any]) -> NDArray[Any]:
    if float in map(type, numbers):
        return np.array(numbers, np.float64)
    try:
        return np.array(numbers, np.int64)
    except OverflowError:
        return np.array(numbers, object)


class SameNames:
    """Requires of every value the names of the first one that it was shown."""

    def __init__(self, statistic: str) -> None:
        self._statistic = statistic
        self._first: Value | None = None

    def require(self, trials: Iterable[int], values: Collection[Value]) -> None:
        if self._first is None:
            self._first = next(iter(values))
        expected = by_name(self._first).keys()
        if None in expected and dict not in map(type, values):
            return
        for trial, value in zip(trials, values, strict=True):
            names = by_name(value).keys()
            if names != expected:
                if None in names or None in expected:
                    problem = "a number for some samples and a dict for others"
                else:
                    problem = f"the key {min(names ^ expected, key=str)!r} only for some samples"
                raise InputError(
                    f"the statistic {self._statistic} returns {problem}, as sample {trial} shows;"
                    " every sample must give the same names"
                )


def _as_number(result: Any, name: object = None) -> float:
    value = result
    if getattr(result, "ndim", None) == 0:  # As for NumPy's scalars.
        is_masked = isinstance(result, np.ndarray) and np.ma.is_masked(result)
        value = None if is_masked else result.item()
    try:
        if type(value) not in (int, float):
            is_fraction = hasattr(value, "as_integer_ratio") and not isinstance(value, Integral)
            value = float(value) if is_fraction else int(operator.index(value))
        if math.isfinite(value):
            number: float = value
            return number
    except OverflowError:
        raise InputError("it returned a number past 10^308; return the logarithm") from None
    except TypeError:
        pass
    place = "" if name is None else f" for {name!r}"
    raise InputError(f"it returned {reprlib.repr(result)}{place}, which is no finite number")
