"""Checks of a family's plain members. Each yields its counterexamples, smallest first."""

import math
from collections import Counter
from collections.abc import Iterator
from numbers import Integral

import numpy as np

from ucframe._conformance.truth import Skipped, Truth, log10_strings
from ucframe._cycles.counting import count_table
from ucframe._engine.table import Table
from ucframe._errors import TooLargeError
from ucframe._family import members
from ucframe._family.protocol import Word
from ucframe._family.sizes import EXACT_DIGITS, format_power, log10_size
from ucframe._family.symbols import spell

# This keeps the determinant within a second.
_COUNTED_VERTICES = 2500


def sizes(truth: Truth) -> Iterator[str]:
    family, actual = truth.family, sum(truth.words.values())
    for word, copies in truth.words.items():
        if copies < 1:
            yield f"multiplicity({spell(word)}) is {copies}, but `contains` accepts that word"
    if family.size != actual:
        yield f"size is {family.size}, but `contains` accepts {actual} words"
    if not actual:
        yield "the set is empty"
    declared = getattr(family, "vertex_count", None)
    tails = sum(map(bool, truth.exits.values()))
    if declared is not None and not tails <= declared <= len(truth.exits):
        yield f"vertex_count is {declared}, but the words have {len(truth.exits)} vertices"


def size_estimate(truth: Truth) -> Iterator[str]:
    """An estimate may be off by one digit, and by a tenth of the digits."""
    family = truth.family
    if getattr(family, "log10_size", None) is None:
        raise Skipped
    estimate = log10_size(family)
    if min(log10_strings(family), estimate) > EXACT_DIGITS:
        raise Skipped(f"over 10^{EXACT_DIGITS} words")
    try:
        digits = math.log10(family.size)
    except TooLargeError:
        raise Skipped("size is out of reach") from None
    if not abs(estimate - digits) <= 1 + digits / 10:
        yield f"log10_size() is {estimate}, but the decimal logarithm of size is {digits:.2f}"


def ranks(truth: Truth) -> Iterator[str]:
    bound = truth.family.rank_bound
    owners: dict[int, Word] = {}
    for vertex in (vertex for vertex, labels in truth.exits.items() if labels):
        rank = truth.family.rank(vertex)
        if not (isinstance(rank, Integral) and 0 <= rank < bound):
            yield f"vertex {spell(vertex)} has rank {rank!r}, outside range({bound})"
        if owners.setdefault(rank, vertex) != vertex:
            yield f"vertices {spell(owners[rank])} and {spell(vertex)} share the rank {rank}"


def neighbours(truth: Truth) -> Iterator[str]:
    for vertex, labels in truth.exits.items():
        for name, expected in (("successors", labels), ("predecessors", truth.entries[vertex])):
            given = list(getattr(truth.family, name)(vertex))
            if Counter(given) != Counter(expected):
                yield f"{name}({spell(vertex)}) is {given}, but by `contains` it is {expected}"


def balance(truth: Truth) -> Iterator[str]:
    for vertex, labels in truth.exits.items():
        if len(labels) != len(truth.entries[vertex]):
            yield f"vertex {spell(vertex)} has {len(truth.entries[vertex])} in, {len(labels)} out"


def connectivity(truth: Truth) -> Iterator[str]:
    pending = list(truth.exits)[:1]
    reached = set(pending)
    while pending:
        vertex = pending.pop()
        adjacent = {(*vertex, label)[1:] for label in truth.exits[vertex]}
        adjacent |= {(symbol, *vertex)[:-1] for symbol in truth.entries[vertex]}
        pending += adjacent - reached
        reached |= adjacent
    for vertex in truth.exits:
        if vertex not in reached:
            yield f"no path joins {spell(next(iter(truth.exits)))} and {spell(vertex)}"


def edge_table(truth: Truth) -> Iterator[str]:
    family = truth.family
    table = members.optional(family, "edge_table")
    if table is None:
        raise Skipped
    vertices = sorted(truth.exits, key=family.rank)
    edges = _numbered_edges(truth, vertices)
    given = list(zip(table.tails, table.heads, table.labels, strict=True))
    for (word, expected), row in zip(edges, given, strict=False):
        if row != expected:
            yield f"edge {spell(word)} should be {expected}, but is {tuple(map(int, row))}"
    if len(given) != len(edges):
        yield f"the table has {len(given)} edges, not {len(edges)}"
    for number, vertex in enumerate(vertices):
        if tuple(table.vertex(number)) != vertex:
            yield f"vertex({number}) is {spell(table.vertex(number))}, not {spell(vertex)}"


def describe(truth: Truth) -> Iterator[str]:
    family = truth.family
    if not getattr(family, "describe", None):
        raise Skipped
    for word in truth.words:
        meaning = members.optional(family, "describe", word)
        if isinstance(meaning, tuple) and not all(item in family.symbols for item in meaning):
            yield f"describe({spell(word)}) is {meaning}, but a tuple may hold only symbols"
        if isinstance(meaning, set | frozenset):
            sorted(meaning)  # A set is written in order, which raises if it has none.


def cycle_count_factors(truth: Truth) -> Iterator[str]:
    """Compares logarithms, with the BEST theorem on the graph that `contains` gives."""
    factors = list(members.optional(truth.family, "cycle_count_factors") or ())
    if not factors:
        raise Skipped
    for base, power in factors:
        if not (isinstance(base, Integral) and isinstance(power, Integral) and int(base) > 0):
            yield f"the factor {(base, power)} is not a positive integer with an integer power"
    if len(truth.exits) > _COUNTED_VERTICES:
        raise Skipped(f"over {_COUNTED_VERTICES:,} vertices")
    rows = [row for _, row in _numbered_edges(truth, list(truth.exits))]
    tails, heads, labels = np.array(rows, np.int32).T.copy()
    table = Table(len(truth.exits), tails, heads, labels, len(truth.family.symbols))
    actual = count_table(table, log10=True)
    claimed = sum(power * math.log10(base) for base, power in factors)
    if not math.isclose(claimed, actual, rel_tol=1e-11, abs_tol=1e-9):
        yield f"the factors give {_count(claimed)} cycles, but there are {_count(actual)}"


def _count(log10: float) -> str:
    return f"{10**log10:.10g}" if log10 < 10 else format_power(log10)


def _numbered_edges(truth: Truth, vertices: list[Word]) -> list[tuple[Word, tuple[int, int, int]]]:
    """Each word with its tail, head and label, if the vertices are numbered in this order."""
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    words = [(*vertex, label) for vertex in vertices for label in truth.exits[vertex]]
    return [(w, (numbers[w[:-1]], numbers[w[1:]], truth.position(w[-1]))) for w in words]
