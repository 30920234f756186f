"""The linear complexity of a cycle, as a statistic."""

from collections.abc import Callable

import numpy as np

import ucframe

__all__ = ["ucframe_statistics"]


def linear_complexity(cycle: "ucframe.Sample") -> int:
    """The length of the shortest linear shift register that repeats the cycle, over GF(k).

    The family's k symbols stand for 0 to k - 1, in their order. Take a cycle of N symbols as the
    coefficients of a polynomial s. Its repetition is the series s / (1 - x^N), and the complexity
    is the degree of the denominator in lowest terms.
    """
    # Imported here, since every plugin is loaded to list them or to look for a name.
    import flint

    if not isinstance(cycle, ucframe.Sample):
        raise ucframe.InputError("it needs a family, since a graph's walks have no symbols")
    symbols = np.array(cycle.family.symbols)
    k = len(symbols)
    if not flint.fmpz(k).is_prime():
        raise ucframe.InputError(f"it needs a prime number of symbols, not {k}")
    order = symbols.argsort()
    coefficients = order[symbols.searchsorted(cycle.symbols, sorter=order)]
    period = flint.nmod_poly([-1], k)
    period[len(cycle)] = 1
    return len(cycle) - int(period.gcd(flint.nmod_poly(coefficients.tolist(), k)).degree())


@ucframe.hookimpl
def ucframe_statistics() -> "dict[str, Callable[[ucframe.Sample], int]]":
    return {"linear-complexity": linear_complexity}
