"""Reads a family's members, checking them and filling in the optional ones that it lacks."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import FamilyError, InputError, NoCycleError, TooLargeError
from ucframe._family import Family, Word

MAX_WORD_LENGTH = 100_000
# Sets past this many digits are only ever estimated.
EXACT_DIGITS = 500
RUNNABLE_DIGITS = 18

REQUIRED = tuple(name for name in vars(Family) if not name.startswith("_"))


def require_family(family: object) -> None:
    # `dir` looks without running properties, which may be costly on a huge set.
    if missing := sorted(set(REQUIRED) - set(dir(family))):
        hint = "; make one with ucframe.family(name, ...)" if isinstance(family, str) else ""
        raise FamilyError(
            f"{type(family).__name__} is no Family: it lacks {', '.join(missing)}{hint}"
        )


def whole_number(name: str, value: Any, minimum: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if number < minimum:
        raise InputError(f"{name} must be at least {minimum}, not {number}")
    return number


def optional(family: Family, name: str, *arguments: Any) -> Any:
    """The result of an optional method, or None if the family has none."""
    method = getattr(family, name, None)
    return method(*arguments) if method else None


def log10_size(family: Family) -> float:
    try:
        estimate = optional(family, "log10_size")
    except OverflowError:
        return math.inf
    if estimate is not None:
        return float(estimate)
    return math.log10(family.size) if family.size else -math.inf


def format_power(log10: float) -> str:
    if log10 == math.inf:
        return "more than 10^(10^308)"
    return f"about 10^{log10:.1f}" if log10 < 1e12 else f"about 10^({log10:.3g})"


def runnable_size(family: Family) -> int:
    """The family's size, after refusing at once a set that is empty or beyond any machine."""
    require_family(family)
    if (digits := log10_size(family)) > RUNNABLE_DIGITS:
        raise TooLargeError(f"the set has {format_power(digits)} words: too many for any memory")
    if family.word_length < 1:
        raise FamilyError(f"word_length must be at least 1, not {family.word_length}")
    if family.word_length > MAX_WORD_LENGTH:
        raise TooLargeError(
            f"words of {family.word_length:,} symbols are past the limit of {MAX_WORD_LENGTH:,}"
        )
    return nonempty_size(family)


def nonempty_size(family: Family) -> int:
    if (size := operator.index(family.size)) < 1:
        raise NoCycleError("the set is empty, so it has no universal cycle")
    return size


def symbol_count(family: Family) -> int:
    """Unlike `len`, this works on a range of any size."""
    symbols = family.symbols
    return symbols.index(symbols[-1]) + 1 if isinstance(symbols, range) else len(symbols)


def multiplicity(family: Family, word: Word) -> int:
    count = optional(family, "multiplicity", word)
    return int(family.contains(word) if count is None else count)


def symbol_positions(symbols: Sequence[Any]) -> Callable[[Any], int]:
    """A quick `symbols.index`, which raises LookupError or ValueError on a stranger."""
    if isinstance(symbols, range):
        return symbols.index
    return {symbol: position for position, symbol in enumerate(symbols)}.__getitem__


def symbol_array(symbols: Sequence[Any]) -> NDArray[Any]:
    """The symbols as strings, or in the narrowest integer type that holds them."""
    if isinstance(symbols, range):
        values: NDArray[Any] = np.arange(symbols.start, symbols.stop, symbols.step)
    else:
        values = np.array(list(symbols))
    if values.dtype.kind == "i" and values.min() >= 0:
        return values.astype(np.min_scalar_type(values.max()))
    return values


def to_symbols(values: NDArray[Any], labels: NDArray[Any]) -> NDArray[Any]:
    """`values[labels]`, without the look-up when the values are consecutive."""
    consecutive = values.dtype.kind == "u" and (np.diff(values.astype(np.int64)) == 1).all()
    if not consecutive:
        return values.take(labels)
    shifted: NDArray[Any] = labels.astype(values.dtype, copy=False)
    return shifted + values[0] if values[0] else shifted


def spell(word: Sequence[Any]) -> str:
    """A word or vertex for a message."""
    names = [str(symbol) for symbol in word]
    text = ("" if all(len(name) == 1 for name in names) else " ").join(names)
    if len(text) > 200:
        text = f"{text[:100]}...{text[-100:]}"
    return f"'{text}'"
