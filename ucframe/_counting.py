"""Exact counts of universal cycles and Euler circuits, by the BEST theorem."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe import _members, _memory
from ucframe._engine.family_graph import load_table
from ucframe._engine.table import Table
from ucframe._errors import TooLargeError
from ucframe._family import Family
from ucframe._progress import report

# Limits on the vertices with a choice of successor, which are the rows of the determinant.
EXACT_ROWS = 2_048
LOG10_ROWS = 12_000
MAX_VERTICES = 100_000
MAX_EDGES = 5_000_000
EXACT_DIGITS = 10_000_000
_FORMULA_SIZE_DIGITS = 300
_FORMULA_SYMBOLS = 100_000


def count(family: Family, *, repeats: int = 1, log10: bool = False) -> int | float:
    """The number of universal cycles of `family` up to rotation, or with `log10` its logarithm.

    A closed form is used if the family has one. Otherwise this takes a determinant with a row
    for each vertex that has a choice of successor: at most 2,048 of them, or 12,000 for `log10`.

    >>> import ucframe
    >>> count(ucframe.family("debruijn", n=6))
    67108864
    """
    _members.require_family(family)
    if repeats == 1 and (factors := _closed_form(family)):
        return _evaluate(factors, log10=log10)
    size = _members.runnable_size(family) * _members.whole_number("repeats", repeats, 1)
    if size > MAX_EDGES or (getattr(family, "vertex_count", None) or 0) > MAX_VERTICES:
        raise TooLargeError(
            f"a graph of {size:,} edges is too large to count: the limits are {MAX_EDGES:,} edges"
            f" and {MAX_VERTICES:,} vertices"
        )
    return count_table(load_table(family, repeats), log10=log10)


def format_count(total: int | float) -> str:
    if isinstance(total, float):
        return f"{total:.6f}" if total < 1e9 else f"{total:.14e}"
    import flint

    return str(flint.fmpz(total))  # Python's own conversion is quadratic, and limited.


def count_table(table: Table, *, log10: bool) -> int | float:
    """The distinct cyclic sequences of labels that the Euler circuits of `table` spell.

    Edges with the same tail and label are alike, so a cycle may equal its own rotation. By
    Burnside's lemma, the count is a sum over the d that divide all multiplicities, of the
    sequences in the graph with every multiplicity divided by d.
    """
    degrees = np.diff(table.offsets)
    changes = (np.diff(table.tails) != 0) | (np.diff(table.labels) != 0)
    alike = np.diff(np.flatnonzero(np.concatenate([[True], changes, [True]])))
    common = int(np.gcd.reduce(alike))
    terms = []
    for d in (d for d in range(1, common + 1) if common % d == 0):
        totient = int(np.count_nonzero(np.gcd(np.arange(d), d) == 1))
        factorials = Counter((degrees // d - 1).tolist())
        factorials.subtract((alike // d).tolist())
        terms.append((d, totient, factorials))
    logs = [
        math.log10(totient)
        - table.vertex_count * math.log10(d)
        + sum(power * math.lgamma(n + 1) for n, power in factorials.items()) / math.log(10)
        for d, totient, factorials in terms
    ]
    matrix, forced = _laplacian(table, log10=log10)
    report("taking the determinant")
    if log10:
        trees = np.linalg.slogdet(matrix)[1] / math.log(10) + np.log10(forced).sum()
        return max(
            0.0, float(trees + max(logs) + math.log10(sum(10 ** (x - max(logs)) for x in logs)))
        )

    import flint

    _require_printable(max(logs))
    total = flint.fmpq(0)
    for d, totient, factorials in terms:
        powers = [(flint.fmpz.fac_ui(n), power) for n, power in factorials.items()]
        total += totient * _product([*powers, (d, -table.vertex_count)])
    trees = flint.fmpz_mat(matrix.astype(np.int64).tolist()).det() if len(matrix) else 1
    return int((total * trees * _product(Counter(forced.tolist()).items())).p)


def _laplacian(table: Table, *, log10: bool) -> tuple[NDArray[np.float64], NDArray[Any]]:
    """A matrix whose determinant, times the returned factors, counts the trees into vertex 0.

    A vertex with only one successor has no choice but of a parallel edge, so it is merged into
    that successor.
    """
    vertices = table.vertex_count
    moving = (table.tails != table.heads) & (table.tails != 0)
    pairs = table.tails[moving].astype(np.int64) * vertices + table.heads[moving]
    pairs, weights = np.unique(pairs, return_counts=True)
    tails, heads = np.divmod(pairs, vertices)
    forced = np.bincount(tails, minlength=vertices)[tails] == 1
    choosers = np.unique(tails[~forced])
    if len(choosers) > (LOG10_ROWS if log10 else EXACT_ROWS):
        raise TooLargeError(
            f"the graph has {len(choosers):,} branching vertices, too many to count: the limit is"
            f" {EXACT_ROWS:,} for an exact count and {LOG10_ROWS:,} with log10"
        )
    merged = np.arange(vertices)
    merged[tails[forced]] = heads[forced]
    for _ in range(vertices.bit_length()):
        merged = merged[merged]
    factors = weights[forced]
    tails, heads, weights = tails[~forced], merged[heads[~forced]], weights[~forced]
    rows, columns = np.searchsorted(choosers, tails), np.searchsorted(choosers, heads)
    _memory.require(16 * len(choosers) ** 2, "the determinant")
    matrix = np.zeros((len(choosers), len(choosers)))
    np.add.at(matrix, (rows, rows), weights)
    np.subtract.at(matrix, (rows[heads != 0], columns[heads != 0]), weights[heads != 0])
    return matrix, factors


def _closed_form(family: Family) -> list[tuple[int, int]] | None:
    if _members.log10_size(family) > _FORMULA_SIZE_DIGITS:
        raise TooLargeError(f"a set of over 10^{_FORMULA_SIZE_DIGITS} words is too large to count")
    if family.symbols[_FORMULA_SYMBOLS:]:
        return None
    _members.nonempty_size(family)
    factors = _members.optional(family, "cycle_count_factors")
    return factors and list(factors)


def _evaluate(factors: list[tuple[int, int]], *, log10: bool) -> int | float:
    digits = max(0.0, sum(power * math.log10(base) for base, power in factors))
    if log10:
        return digits
    _require_printable(digits)
    return int(_product(factors).p)


def _product(factors: Iterable[tuple[Any, int]]) -> Any:
    import flint

    numerator = denominator = flint.fmpz(1)
    for base, power in factors:
        if base != 1:
            numerator *= flint.fmpz(base) ** max(power, 0)
            denominator *= flint.fmpz(base) ** max(-power, 0)
    return flint.fmpq(numerator, denominator)


def _require_printable(digits: float) -> None:
    if digits > EXACT_DIGITS:
        raise TooLargeError(
            f"the count has about {digits:.3g} digits, past the limit of {EXACT_DIGITS:,};"
            " ask for its log10"
        )
