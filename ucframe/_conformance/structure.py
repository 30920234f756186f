"""Checks of a family's plain operations. Each yields its counterexamples, smallest first."""

from collections import Counter
from collections.abc import Iterator
from numbers import Integral

from ucframe._conformance.truth import Skipped, Truth
from ucframe._family import members
from ucframe._family.protocol import Word
from ucframe._family.symbols import spell


def sizes(truth: Truth) -> Iterator[str]:
    family, actual = truth.family, sum(truth.words.values())
    if family.size != actual:
        yield f"size is {family.size}, but `contains` accepts {actual} words"
    if not actual:
        yield "the set is empty"
    declared = getattr(family, "vertex_count", None)
    tails = sum(map(bool, truth.exits.values()))
    if declared is not None and not tails <= declared <= len(truth.exits):
        yield f"vertex_count is {declared}, but the words have {len(truth.exits)} vertices"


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
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    words = [(*vertex, label) for vertex in vertices for label in truth.exits[vertex]]
    given = list(zip(table.tails, table.heads, table.labels, strict=True))
    for word, row in zip(words, given, strict=False):
        expected = numbers[word[:-1]], numbers[word[1:]], truth.position(word[-1])
        if row != expected:
            yield f"edge {spell(word)} should be {expected}, but is {tuple(map(int, row))}"
    if len(given) != len(words):
        yield f"the table has {len(given)} edges, not {len(words)}"
    for vertex, number in numbers.items():
        if tuple(table.vertex(number)) != vertex:
            yield f"vertex({number}) is {spell(table.vertex(number))}, not {spell(vertex)}"
