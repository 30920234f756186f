"""The linear complexity of a cycle, as a statistic."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ucframe
from ucframe_linear_complexity._games_chan import factors_of_one_minus_x

__all__ = ["ucframe_statistics"]

# Games and Chan may need k passes over the cycle, which for a larger k can take longer than a gcd.
_MOST_PASSES = 4096


def linear_complexity(cycle: "ucframe.Sample") -> int:
    """The length of the shortest linear shift register that repeats the cycle, over GF(k).

    The family's k symbols stand for 0 to k - 1, in their order. Take a cycle of N symbols as the
    coefficients of a polynomial s. Its repetition is the series s / (1 - x^N), and the complexity
    is the degree of the denominator in lowest terms. If N is a power of k, that denominator is a
    power of 1 - x, and the time is linear.
    """
    if not isinstance(cycle, ucframe.Sample):
        raise ucframe.InputError("it needs a family, since a graph's walks have no symbols")
    symbols = cycle.family.symbols
    k = len(symbols)
    if not _is_prime(k):
        raise ucframe.InputError(f"it needs a prime number of symbols, not {k}")
    coefficients = _positions(np.asarray(cycle.symbols), symbols)
    length = len(coefficients)
    # The only divisors of a power of a prime are its lower powers.
    if length and k <= _MOST_PASSES and pow(k, length.bit_length(), length) == 0:
        return length - factors_of_one_minus_x(coefficients, k)
    return length - _degree_of_gcd(coefficients, k)


@functools.cache
def _is_prime(k: int) -> bool:
    # Imported here, since every plugin is loaded to list them or to look for a name.
    import flint

    return bool(flint.fmpz(k).is_prime())


def _positions(cycle: NDArray[Any], symbols: Sequence[Any]) -> NDArray[Any]:
    if symbols == range(len(symbols)) and cycle.dtype.kind == "u":
        return cycle
    values = np.array(symbols)
    order = values.argsort()
    return order[values.searchsorted(cycle, sorter=order)]


def _degree_of_gcd(coefficients: NDArray[Any], k: int) -> int:
    import flint

    denominator = flint.nmod_poly([-1], k)
    denominator[len(coefficients)] = 1
    return int(denominator.gcd(flint.nmod_poly(coefficients.tolist(), k)).degree())


@ucframe.hookimpl
def ucframe_statistics() -> "dict[str, Callable[[ucframe.Sample], int]]":
    return {"linear-complexity": linear_complexity}
