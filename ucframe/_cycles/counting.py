"""Exact counts of universal cycles and Euler circuits, by the BEST theorem."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Literal, overload

import numpy as np

from ucframe._cycles import matrix_tree
from ucframe._engine.family_graph import load_table
from ucframe._engine.table import Table
from ucframe._errors import TooLargeError
from ucframe._family import members, sizes
from ucframe._family.protocol import Family
from ucframe._runtime.checks import whole_number
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

# Once chains are merged, the rest is simplified in Python, which takes some seconds at this size.
MAX_COUNTED_VERTICES = 50_000
MAX_COUNTED_EDGES = 1_000_000
# Multiplying and printing this many digits takes some seconds; a tenth of it is worth a mention.
MAX_EXACT_DIGITS = 10_000_000
_SLOW_DIGITS = MAX_EXACT_DIGITS // 10
# The powers in a closed form are about the set's size, and must fit a float, which ends at 1e308.
_FORMULA_SIZE_DIGITS = 300
# A closed form may take a factorial of the number of symbols, which is slow for more than this.
_FORMULA_SYMBOLS = 100_000
# Past this, six decimals would show more than the 15 digits that a float has.
_LARGEST_PLAIN_LOG10 = 1e9


@overload
def count(family: Family, *, repeats: int = 1, log10: Literal[False] = False) -> int: ...
@overload
def count(family: Family, *, repeats: int = 1, log10: Literal[True]) -> float: ...
@overload
def count(family: Family, *, repeats: int = 1, log10: bool) -> int | float: ...
def count(family: Family, *, repeats: int = 1, log10: bool = False) -> int | float:
    """The number of universal cycles of `family`, up to rotation.

    A closed form is used if the family has one. Otherwise the graph is simplified, and what is
    left of it may have 1,500 vertices, or 10,000 for `log10`, for the determinant.

    Args:
        family: The set of words.
        repeats: How often each word is to occur.
        log10: Give the logarithm, which can be computed for larger sets.

    Returns:
        The exact number, or with `log10` its decimal logarithm.

    Raises:
        NoCycleError: The set is empty, unbalanced or disconnected.
        TooLargeError: The graph, the determinant or the number is past a limit.

    Examples:
        >>> import ucframe
        >>> ucframe.count(ucframe.family("debruijn", n=6))
        67108864
    """
    return prepare_count(family, repeats)(log10=log10)


def prepare_count(family: Family, repeats: int) -> Callable[..., int | float]:
    """Load what the count needs. The function returned takes `log10`, and does the arithmetic."""
    members.require_family(family)
    if repeats == 1 and (factors := _closed_form(family)):
        return partial(_evaluate, factors)
    size = sizes.runnable_size(family) * whole_number("repeats", repeats, 1)
    advice = "choose smaller parameters"
    if repeats > 1 and hasattr(family, "cycle_count_factors"):
        advice += f", or leave out {option('repeats')}, which the family's formula does not cover"
    vertices = getattr(family, "vertex_count", None) or 0
    # A graph with about one word a vertex is mostly chains, and may be small without them.
    if size - vertices * repeats > min(MAX_COUNTED_EDGES, size // 4):
        _require_countable(size, vertices, advice)
    return partial(count_table, load_table(family, repeats), advice=advice)


def format_count(total: int | float) -> str:
    if isinstance(total, float):
        return f"{total:.6f}" if total < _LARGEST_PLAIN_LOG10 else f"{total:.14e}"
    import flint

    _report_if_slow("writing the digits", math.log10(max(total, 1)))
    return str(flint.fmpz(total))  # Python's own conversion is quadratic, and limited.


def count_table(table: Table, *, log10: bool, advice: str = "count a smaller graph") -> int | float:
    """The distinct cyclic sequences of labels that the Euler circuits of `table` spell.

    Edges with the same tail and label are alike, so a cycle may equal its own rotation. By
    Burnside's lemma, the count is a sum over the d that divide all multiplicities, of the
    sequences in the graph with every multiplicity divided by d.
    """
    merged, chain_factors = matrix_tree.merge_chains(table)
    _require_countable(merged.size, merged.vertex_count, advice)
    degrees = np.diff(table.offsets)
    changes = (np.diff(table.tails) != 0) | (np.diff(table.labels) != 0)
    alike = np.diff(np.flatnonzero(np.concatenate([[True], changes, [True]])))
    common = int(np.gcd.reduce(alike))
    terms = []
    divisors = [d for d in range(1, common + 1) if common % d == 0]
    for d in divisors:
        totient = int(np.count_nonzero(np.gcd(np.arange(d), d) == 1))
        factorials = matrix_tree.frequencies(degrees // d - 1)
        factorials.subtract(matrix_tree.frequencies(alike // d))
        terms.append((d, totient, factorials))
    logs = [
        math.log10(totient)
        - table.vertex_count * math.log10(d)
        + sum(power * math.lgamma(n + 1) for n, power in factorials.items()) / math.log(10)
        for d, totient, factorials in terms
    ]
    if log10:
        largest = max(logs)
        orders = largest + math.log10(sum(10 ** (log - largest) for log in logs))
        chains = sum(power * math.log10(base) for base, power in chain_factors.items())
        return max(0.0, matrix_tree.log10_trees(merged) + chains + orders)

    _require_printable(max(logs))
    trees = _product([*matrix_tree.tree_factors(merged), *chain_factors.items()])

    import flint

    _report_if_slow("multiplying the factors", max(logs))
    total = flint.fmpq(0)
    for d, totient, factorials in terms:
        powers = [(flint.fmpz.fac_ui(n), power) for n, power in factorials.items()]
        total += totient * _product([*powers, (d, -table.vertex_count)])
    return int((total * trees).p)


def _require_countable(edges: int, vertices: int, advice: str) -> None:
    limits = ("edges", edges, MAX_COUNTED_EDGES), ("vertices", vertices, MAX_COUNTED_VERTICES)
    for parts, number, limit in limits:
        if number > limit:
            raise TooLargeError(
                f"a graph of {number:,} {parts} is too large to count by a determinant: the limit"
                f" is {limit:,} {parts}, with {option('log10', True)} too; {advice}"
            )


def _closed_form(family: Family) -> list[tuple[int, int]] | None:
    if sizes.log10_size(family) > _FORMULA_SIZE_DIGITS:
        raise TooLargeError(
            f"a set of over 10^{_FORMULA_SIZE_DIGITS} words is too large to count, since even the"
            " logarithm may not fit a float; choose smaller parameters"
        )
    if family.symbols[_FORMULA_SYMBOLS:]:
        return None
    sizes.nonempty_size(family)
    factors = members.optional(family, "cycle_count_factors")
    return list(factors) if factors else None


def _evaluate(factors: list[tuple[int, int]], *, log10: bool) -> int | float:
    digits = max(0.0, sum(power * math.log10(base) for base, power in factors))
    if log10:
        return digits
    _require_printable(digits)
    _report_if_slow("multiplying the factors", digits)
    return int(_product(factors).p)


def _product(factors: Iterable[tuple[Any, int]]) -> Any:
    import flint

    numerator = denominator = flint.fmpz(1)
    for base, power in factors:
        if base != 1:
            numerator *= flint.fmpz(base) ** max(power, 0)
            denominator *= flint.fmpz(base) ** max(-power, 0)
    return flint.fmpq(numerator, denominator)


def _report_if_slow(stage: str, digits: float) -> None:
    """FLINT holds the interpreter lock, so no timer could show a stage once it has begun."""
    if digits > _SLOW_DIGITS:
        report(f"{stage} of a count with about {digits:,.0f} digits")


def _require_printable(digits: float) -> None:
    if digits > MAX_EXACT_DIGITS:
        raise TooLargeError(
            f"the count has about {digits:.3g} digits, past the limit of {MAX_EXACT_DIGITS:,};"
            f" give {option('log10', True)} for its logarithm"
        )
