"""Symbols, and their labels: a symbol's label is its position among the family's symbols."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._runtime.checks import whole_number

Labels = NDArray[np.integer]


def label_type(label_bound: int) -> type[np.integer]:
    return np.uint8 if label_bound <= 256 else np.int32


def joined(chunks: Iterable[Labels]) -> Labels:
    """Like `np.concatenate`, without the copy of a single chunk."""
    parts = list(chunks)
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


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


def count_symbols(family: Family) -> int:
    """Unlike `len`, this works on a range of any size."""
    symbols = family.symbols
    if isinstance(symbols, range) and symbols:
        return symbols.index(symbols[-1]) + 1
    return len(symbols)


def symbol_positions(symbols: Sequence[Any]) -> Callable[[Any], int]:
    """A quick `symbols.index`, which raises LookupError or ValueError on any other value."""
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
    """A word or vertex for a message, on one line."""
    names = [str(symbol) for symbol in word]
    text = ("" if all(len(name) == 1 for name in names) else " ").join(names)
    text = text.replace("\n", r"\n").replace("\r", r"\r")
    if len(text) > 200:
        text = f"{text[:100]}...{text[-100:]}"
    return f"'{text}'"
