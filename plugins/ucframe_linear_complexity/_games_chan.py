"""The algorithm of Games and Chan, for any prime p and a period N that is a power of p.

Modulo p, 1 - x^m is (1 - x)^m if m is a power of p. Cut a polynomial into blocks of m coefficients.
Their sum is its remainder modulo 1 - x^m. If that is not zero, it has as many factors 1 - x as the
polynomial has. If it is zero, the running sums of the blocks are the quotient.
"""

import functools
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

# So few coefficients are quicker in a list than in an array.
_SHORT = 32


def factors_of_one_minus_x(coefficients: NDArray[Any], p: int) -> int:
    """How often 1 - x divides the polynomial, or N if that is zero."""
    if p == 2:
        return _binary_factors(coefficients)

    # A random cycle has few factors, so one pass mostly does the work of all the steps below.
    short = _short_power(p)
    remainder = coefficients
    if len(coefficients) > short:
        remainder = np.add.reduce(coefficients.reshape(-1, short), axis=0, dtype=np.int64)
    quotient = remainder.tolist()
    for factors in range(len(quotient)):
        if sum(quotient) % p:
            return factors
        quotient = list(accumulate(quotient))

    if not coefficients.any():
        return len(coefficients)
    factors = 0
    while len(coefficients) > 1:
        blocks = coefficients.reshape(p, -1)
        while not (coefficients := blocks.sum(axis=0, dtype=np.int64) % p).any():
            blocks = blocks.cumsum(axis=0, dtype=np.int64) % p
            factors += blocks.shape[1]
    return factors


def _binary_factors(coefficients: NDArray[Any]) -> int:
    """The same steps on the bits of one integer, which spares a short cycle NumPy's calls."""
    bits = int.from_bytes(np.packbits(coefficients, bitorder="little").tobytes(), "little")
    factors, half = 0, len(coefficients)
    while half := half // 2:
        high = bits >> half
        low = bits ^ (high << half)
        if low == high:
            bits, factors = low, factors + half
        else:
            bits = low ^ high
    return factors + (bits == 0)


@functools.cache
def _short_power(p: int) -> int:
    power = 1
    while power * p <= _SHORT:
        power *= p
    return power
