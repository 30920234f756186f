"""The number of arborescences of a graph, by the matrix-tree theorem."""

import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._cycles.chains import chain_ends
from ucframe._engine.table import Table
from ucframe._errors import TooLargeError
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

# The exact determinant's time grows faster than the cube of its rows, which sets its limit. The
# rounded one is limited by memory: two copies of its matrix take 1.6 GB.
EXACT_ROWS = 1_500
LOG10_ROWS = 10_000
# A round shortens a de Bruijn graph's words by one symbol, and no graph that may be counted has
# this many to lose. Other shapes may lose few vertices a round, and are left to the determinant.
_MERGING_ROUNDS = 40
# Below these, a stage is over before its name could be read.
_SLOW_EDGES, _SLOW_ROWS = 10_000, 100

Rows = dict[int, dict[int, int]]


def merge_chains(table: Table) -> tuple[Table, Counter[int]]:
    """Merge each vertex whose edges all lead to one other into that, but keep vertex 0.

    The trees of `table` are those of the result, times the factors. Unlike the merging that
    precedes the determinant, this is quick on millions of vertices.
    """
    firsts = table.offsets[:-1]
    successors = np.minimum.reduceat(table.heads, firsts)
    is_forced = successors == np.maximum.reduceat(table.heads, firsts)
    is_forced[0] = False
    vertices = np.arange(table.vertex_count, dtype=np.int32)
    ends = chain_ends(np.where(is_forced, successors, vertices))
    numbers = (np.cumsum(~is_forced, dtype=np.int32) - 1)[ends]
    kept = ~is_forced[table.tails]
    tails, heads = numbers[table.tails[kept]], numbers[table.heads[kept]]
    merged = Table.from_edges(int(np.count_nonzero(~is_forced)), tails, heads)
    return merged, frequencies(np.diff(table.offsets)[is_forced])


def frequencies(numbers: NDArray[Any]) -> Counter[int]:
    values, counts = np.unique(numbers, return_counts=True)
    return Counter(dict(zip(values.tolist(), counts.tolist(), strict=True)))


def log10_trees(table: Table) -> float:
    matrix, factors = _laplacian(table, LOG10_ROWS)
    logarithm = sum(power * math.log10(factor) for factor, power in factors.items())
    return logarithm + float(np.linalg.slogdet(matrix)[1]) / math.log(10)


def tree_factors(table: Table) -> list[tuple[Any, int]]:
    """Bases and powers whose product is the exact count."""
    import flint

    matrix, factors = _laplacian(table, EXACT_ROWS)
    determinant = flint.fmpz_mat(matrix.astype(np.int64).tolist()).det() if len(matrix) else 1
    return [(determinant, 1), *factors.items()]


def _laplacian(table: Table, limit: int) -> tuple[NDArray[np.float64], Counter[int]]:
    """A matrix whose determinant, times the factors, counts the trees into vertex 0."""
    if table.size > _SLOW_EDGES:
        report(f"simplifying a graph of {table.size:,} edges")
    rows, factors = _merged(table)
    if len(rows) > limit:
        log10 = option("log10", True)
        advice = f"give {log10}" if len(rows) <= LOG10_ROWS else "count a smaller graph"
        raise TooLargeError(
            f"counting needs a determinant of {len(rows):,} rows: the limit is {EXACT_ROWS:,} for"
            f" an exact count and {LOG10_ROWS:,} for its logarithm; {advice}"
        )
    require_memory(16 * len(rows) ** 2, "the determinant")
    if len(rows) > _SLOW_ROWS:
        report(f"taking a determinant of {len(rows):,} rows")
    places = {vertex: place for place, vertex in enumerate(rows)}
    matrix = np.diag([float(sum(row.values())) for row in rows.values()])
    for vertex, row in rows.items():
        for head in row.keys() - {0}:
            matrix[places[vertex], places[head]] -= row[head]
    return matrix, factors


def _merged(table: Table) -> tuple[Rows, Counter[int]]:
    """Each vertex's weighted successors, after merging away the vertices that only add a factor.

    Those are a vertex with one successor besides itself, and a vertex with the same successors
    as another, which is common in de Bruijn graphs. In both cases a row of the Laplacian is, or
    becomes by a subtraction, a multiple of the difference of two unit vectors.
    """
    pairs = table.tails.astype(np.int64) * table.vertex_count + table.heads
    pairs, weights = np.unique(pairs[table.tails != 0], return_counts=True)
    rows: Rows = {vertex: {} for vertex in range(1, table.vertex_count)}
    for pair, weight in zip(pairs.tolist(), weights.tolist(), strict=True):
        rows[pair // table.vertex_count][pair % table.vertex_count] = weight
    merged_into: dict[int, int] = {}
    factors: Counter[int] = Counter()

    def current(row: dict[int, int]) -> dict[int, int]:
        result: dict[int, int] = {}
        for head, weight in row.items():
            while head in merged_into:
                onward = merged_into[head]
                merged_into[head] = merged_into.get(onward, onward)
                head = onward
            result[head] = result.get(head, 0) + weight
        return result

    for _ in range(_MERGING_ROUNDS):
        before = len(rows)
        twins: dict[frozenset[tuple[int, int]], int] = {}
        for vertex in list(rows):
            row = rows[vertex] = current(rows[vertex])
            others = [head for head in row if head != vertex]
            if len(others) == 1:
                target, factor = others[0], row[others[0]]
            else:
                target, factor = twins.setdefault(frozenset(row.items()), vertex), sum(row.values())
            if target != vertex:
                merged_into[vertex] = target
                factors[factor] += 1
                del rows[vertex]
        if len(rows) == before:
            break
    return {vertex: current(row) for vertex, row in rows.items()}, factors
