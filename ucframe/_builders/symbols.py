"""Checks the symbols given to a builder."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

from ucframe._errors import InputError
from ucframe._members import whole_number


def as_symbols(given: int | Iterable[Any]) -> Sequence[Any]:
    """0 to k - 1 for a number k, or else the given symbols as plain integers or strings."""
    if not isinstance(given, Iterable):
        return range(whole_number("k", given, 1))
    symbols = list(given)
    if not symbols or len(set(symbols)) < len(symbols):
        raise InputError("there must be at least one symbol, and no two alike")
    if all(isinstance(symbol, Integral) for symbol in symbols):
        return tuple(map(int, symbols))
    if all(isinstance(symbol, str) for symbol in symbols):
        return tuple(map(str, symbols))
    raise InputError("symbols must be all integers or all strings")
