"""Checks of a family's compiled operations, its sampler and its outputs."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from itertools import islice, product
from typing import Any, cast

import numpy as np

from ucframe._conformance.truth import Truth, chi_square_z
from ucframe._engine import circuits, codes, storing
from ucframe._engine.computed import Computed
from ucframe._engine.family_graph import load
from ucframe._family import members
from ucframe._family.protocol import Word
from ucframe._family.symbols import spell
from ucframe._native.kernel import compiling
from ucframe._random import Random

# A right family passes each statistical check but once in three million seeds.
_Z_LIMIT = 5
_DRAWS_A_CELL = 25
_MOST_CELLS = 400
_MOST_OUTPUTS = 300
_FEWEST_DRAWS = 3000
_SAMPLED_SYMBOLS = 20_000_000
_TRIED_STRINGS = 20_000


def edge_sampler(truth: Truth) -> Iterator[str]:
    rng = Random(1)
    draws = [tuple(truth.family.random_edge(rng)) for _ in range(_draws(len(truth.words)))]
    for word in sorted(set(draws) - truth.words.keys()):
        yield f"random_edge gave {spell(word)}, which is not in the set"
    yield from _uniformity("random_edge", draws, truth.words)


def compiled(truth: Truth) -> Iterator[str]:
    family = truth.family
    k, length = len(family.symbols), family.word_length - 1
    operations = codes.fits(k, length + 1) and members.optional(family, "compiled")
    if not operations:
        return
    graph = Computed(operations, k, length + 1)
    # In the interpreter first, where a wrong index raises an error.
    with compiling(False):
        graph.load()
    view = graph.reader()._replace(data=_Strict(graph.data.tolist()))

    def code(vertex: Word) -> int:
        return codes.pack(truth.order(vertex), graph.symbol_bits)

    strings = islice(product(family.symbols, repeat=length), _TRIED_STRINGS)
    for vertex in sorted({*truth.exits, *strings}, key=truth.order):
        mask = sum(1 << truth.position(label) for label in truth.exits.get(vertex, ()))
        given = view.probe(code(vertex))[1]
        if given != mask:
            yield f"exits of {spell(vertex)} are {given:#b}, not {mask:#b}, or its rank is too high"
        if mask.bit_count() > graph.max_degree:
            yield f"vertex {spell(vertex)} has more exits than max_degree, {graph.max_degree}"
    before, reached = None, view.first()
    for vertex in truth.exits:
        if reached != code(vertex):
            yield f"`following` passes over vertex {spell(vertex)}"
        if before is not None and view.probe(code(before))[0] >= view.probe(reached)[0]:
            yield f"the compiled rank does not rise from {spell(before)} to {spell(vertex)}"
        if before is not None and family.rank(before) >= family.rank(vertex):
            yield f"the plain rank does not rise from {spell(before)} to {spell(vertex)}"
        before, reached = vertex, view.following(reached)

    graph = Computed(operations, k, length + 1)
    with compiling(True):
        graph.load()
        whole = graph.survey(family.size)
    if not whole:
        yield "as machine code, the operations give another graph; do they overflow 64 bits?"


def valid_outputs(truth: Truth) -> Iterator[str]:
    family = truth.family
    graph = load(family)
    for backward in (False, True):
        for row in graph.draw_rows(1, range(2), backward=backward):
            cycle = [family.symbols[label] for label in row.tolist()]
            unrolled = cycle * (2 + family.word_length // len(cycle))
            windows = (tuple(unrolled[i : i + family.word_length]) for i in range(len(cycle)))
            seen = Counter(windows)
            for word, copies in truth.words.items():
                if seen[word] != copies:
                    yield f"a cycle holds {spell(word)} {seen[word]} times, not {copies}"


def uniform_outputs(truth: Truth) -> Iterator[str]:
    """Draws as the engine does on a large set, where the family's sampler gives the root."""
    family = truth.family
    stored = storing.store(family, family.size)
    outputs = truth.outputs(_MOST_OUTPUTS)
    wanted = _draws(len(outputs or truth.words))
    rng = Random(2)
    roots = Counter(
        storing.random_root(family, rng)
        for _ in range(min(wanted, _SAMPLED_SYMBOLS // family.size))
    )
    # If the outputs are too many to list, the edge that wrote the first symbol must be uniform.
    shown = (
        np.arange(family.size) if outputs else np.arange(1 - family.word_length, 1) % family.size
    )
    draws: list[Word] = []
    for root, count in roots.items():
        streams = range(len(draws), len(draws) + count)
        rows = circuits.draw_rows(
            stored.table, 3, streams, backward=False, root=stored.number(root)
        )
        draws += [tuple(family.symbols[label] for label in row) for row in rows[:, shown].tolist()]
    weights = dict.fromkeys(sorted(outputs, key=truth.order), 1) if outputs else truth.words
    for draw in sorted(set(draws) - weights.keys()):
        yield f"{spell(draw)} was drawn, but is impossible"
    yield from _uniformity("the cycle" if outputs else "the first edge", draws, weights)


def _draws(outcomes: int) -> int:
    return max(_FEWEST_DRAWS, _DRAWS_A_CELL * min(outcomes, 10 * _MOST_CELLS))


def _uniformity(what: str, draws: list[Word], weights: Mapping[Word, int]) -> Iterator[str]:
    """Tests single words if draws allow, and always runs of words that begin or end alike."""
    cell_count = min(len(weights), max(2, len(draws) // _DRAWS_A_CELL))
    by_ending = sorted(weights, key=lambda word: word[::-1])
    for words, cells in ((list(weights), cell_count), (list(weights), 16), (by_ending, 16)):
        firsts: dict[int, Word] = {}
        cell_of = {w: firsts.setdefault(i * cells // len(words), w) for i, w in enumerate(words)}
        expected: Counter[Hashable] = Counter()
        for word, weight in weights.items():
            expected[cell_of[word]] += weight
        seen: Counter[Hashable] = Counter(cell_of[draw] for draw in draws)
        if (z := chi_square_z(seen, expected.items())) > _Z_LIMIT:
            scale = len(draws) / expected.total()
            worst = max(expected, key=lambda c: abs(seen[c] - expected[c] * scale))
            yield (
                f"{what} is not uniform (z = {z:.1f}): {spell(cast(Word, worst))}"
                f"{' and the words next to it' * (cells < len(words))} came {seen[worst]} times"
                f" in {len(draws)}, where {expected[worst] * scale:.0f} were expected"
            )


class _Strict(list[int]):
    """Machine code does not count negative indices from the end."""

    def __getitem__(self, index: Any) -> Any:
        if index < 0:
            raise IndexError(f"data[{index}] is read")
        return super().__getitem__(index)
