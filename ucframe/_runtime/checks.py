"""Checks of arguments and sizes that many functions share."""

import operator
from typing import Any

from ucframe._errors import InputError, TooLargeError


def whole_number(name: str, value: Any, minimum: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if number < minimum:
        raise InputError(f"{name} must be at least {minimum}, not {number}")
    return number


def require_within(count: int, limit: int, unit: str, name: str) -> None:
    if count > limit:
        raise TooLargeError(f"{name} is past the limit of {limit:,} {unit}")
