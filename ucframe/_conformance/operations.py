"""The check of a family's compiled operations."""

import zlib
from collections.abc import Iterator
from itertools import islice, pairwise

from ucframe._conformance.truth import Skipped, Truth
from ucframe._cycles.info import slow_path
from ucframe._engine.computed import Computed
from ucframe._engine.computed_view import CodeView
from ucframe._engine.operations import GuardedOperations
from ucframe._errors import TooLargeError
from ucframe._family import codes, members
from ucframe._family.symbols import spell
from ucframe._native.kernel import Kernel, compiling
from ucframe._runtime.memory import require_memory

_OVERFLOW = "do they overflow 64 bits?"
# `prepare` usually takes time in step with the ranks, and a larger job runs it as machine code.
_INTERPRETED_RANKS = 100_000


def compiled(truth: Truth) -> Iterator[str]:
    graph = _loaded(truth)
    operations = graph.operations
    prepared = zlib.crc32(operations.data.data)
    for vertex in truth.tried_strings:
        labels = truth.exits.get(vertex, [])
        if difference := operations.difference(vertex, labels):
            yield difference
        if len(labels) > graph.max_degree:
            yield f"vertex {spell(vertex)} has more exits than max_degree, {graph.max_degree}"
    yield from _order(truth, operations)
    if zlib.crc32(operations.data.data) != prepared:
        yield "an operation writes to `data`, which only `prepare` may do"
    yield from _machine_code(truth, graph)
    if graph.rank_bound <= _INTERPRETED_RANKS:
        with compiling(False):
            graph.load()
        if zlib.crc32(operations.data.data) != prepared:
            yield f"in Python and as machine code, the operations prepare other data; {_OVERFLOW}"


def _loaded(truth: Truth) -> Computed:
    family = truth.family
    symbols, length = family.symbols, family.word_length
    operations = codes.fits(len(symbols), length) and members.optional(family, "compiled")
    if not operations:
        raise Skipped(slow_path(family) or "")
    graph = Computed(operations, len(symbols), length, symbols=symbols)
    try:
        require_memory(graph.shared_bytes, "the family's data")
    except TooLargeError as error:
        raise Skipped(str(error)) from None
    with compiling(True):
        graph.load()
    return graph


def _order(truth: Truth, operations: GuardedOperations) -> Iterator[str]:
    family = truth.family
    # The engine looks for the first vertex from code 0, whether or not that is one.
    for first in islice(truth.exits, 1):
        if (code := operations.code(first)) and not 0 < operations.interpret(
            "following", 0
        ) <= code:
            yield f"`following` passes over vertex {spell(first)}"
    for before, vertex in pairwise(truth.exits):
        lower, upper = operations.code(before), operations.code(vertex)
        if not lower < operations.interpret("following", lower) <= upper:
            yield f"`following` passes over vertex {spell(vertex)}"
        if operations.interpret("rank", lower) >= operations.interpret("rank", upper):
            yield f"the compiled rank does not rise from {spell(before)} to {spell(vertex)}"
        if family.rank(before) >= family.rank(vertex):
            yield f"the plain rank does not rise from {spell(before)} to {spell(vertex)}"


def _machine_code(truth: Truth, graph: Computed) -> Iterator[str]:
    operations, view = graph.operations, graph.reader()
    with compiling(True), operations.explaining_faults():
        probe = _exits_of.bound(view)
        given = {vertex: probe(operations.code(vertex), work=1) for vertex in truth.tried_strings}
        is_whole = truth.is_sampled or graph.validate(truth.family.size)
    for vertex, mask in given.items():
        if mask != sum(1 << truth.position(label) for label in truth.exits.get(vertex, ())):
            yield f"as machine code, the operations give {spell(vertex)} other exits; {_OVERFLOW}"
    if not is_whole:
        yield f"as machine code, the operations skip a vertex or give another graph; {_OVERFLOW}"


@Kernel
def _exits_of(graph: CodeView, code: int) -> int:
    return graph.probe(code)[1]
