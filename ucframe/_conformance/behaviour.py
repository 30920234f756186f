"""Checks of a family's sampler and its outputs."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import cast

import numpy as np

from ucframe._conformance.truth import TOO_MANY_WORDS, Skipped, Truth, chi_square_z
from ucframe._engine import circuits, table_builder
from ucframe._engine.family_graph import load
from ucframe._family.protocol import Word
from ucframe._family.symbols import spell
from ucframe._random import Random

# A right family passes each statistical check but once in three million seeds.
_Z_LIMIT = 5
# Chi-square needs five or more in a cell; this many also show a cell that is off by half.
_DRAWS_A_CELL = 25
_FEWEST_DRAWS = 3000
# Few cells, each of many words, show a slight drift that many small cells would hide.
_COARSE_CELLS = 16
# Each of these keeps a check within a few seconds.
_MOST_CELLS = 4000
_MOST_OUTPUTS = 300
_REPEATED_SEEDS = 50
_DRAWN_SYMBOLS = 20_000_000


def edge_sampler(truth: Truth) -> Iterator[str]:
    """On a set too large to list, it can show a fault but cannot pass."""
    family = truth.family
    for seed in range(_REPEATED_SEEDS):
        word, again = (tuple(family.random_edge(Random(seed))) for _ in range(2))
        if word != again:
            yield (
                f"random_edge gave {spell(word)} and then {spell(again)} for the same seed;"
                " it must take all its randomness from `rng`"
            )
        if len(word) != family.word_length or not family.contains(word):
            yield f"random_edge gave {spell(word)}, which is not in the set"
    if truth.is_sampled:
        raise Skipped(TOO_MANY_WORDS)
    rng = Random(1)
    draws = [tuple(family.random_edge(rng)) for _ in range(_draws(len(truth.words)))]
    for word in sorted(set(draws) - truth.words.keys()):
        yield f"random_edge gave {spell(word)}, which is not in the set"
    yield from _uniformity("random_edge", draws, truth.words)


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
    stored = table_builder.build(family, family.size)
    outputs = truth.outputs(_MOST_OUTPUTS)
    wanted = _draws(len(outputs or truth.words))
    rng = Random(2)
    roots = Counter(
        table_builder.random_root(family, rng)
        for _ in range(min(wanted, _DRAWN_SYMBOLS // family.size))
    )
    # If the outputs are too many to list, the edge that wrote the first symbol must be uniform.
    shown = (
        np.arange(family.size) if outputs else np.arange(1 - family.word_length, 1) % family.size
    )
    draws: list[Word] = []
    for root, count in roots.items():
        streams = range(len(draws), len(draws) + count)
        rows = circuits.draw_rows(stored.table, circuits.Endpoints(stored.number(root)), 3, streams)
        draws += [tuple(family.symbols[label] for label in row) for row in rows[:, shown].tolist()]
    weights = dict.fromkeys(sorted(outputs, key=truth.order), 1) if outputs else truth.words
    for draw in sorted(set(draws) - weights.keys()):
        yield f"{spell(draw)} was drawn, but is impossible"
    yield from _uniformity("the cycle" if outputs else "the first edge", draws, weights)


def _draws(outcomes: int) -> int:
    return max(_FEWEST_DRAWS, _DRAWS_A_CELL * min(outcomes, _MOST_CELLS))


def _uniformity(what: str, draws: list[Word], weights: Mapping[Word, int]) -> Iterator[str]:
    """Tests single words if draws allow, and always runs of words that begin or end alike."""
    cell_count = min(len(weights), max(2, len(draws) // _DRAWS_A_CELL))
    by_ending = sorted(weights, key=lambda word: word[::-1])
    in_order = list(weights)
    groupings = (in_order, cell_count), (in_order, _COARSE_CELLS), (by_ending, _COARSE_CELLS)
    for words, cells in groupings:
        firsts: dict[int, Word] = {}
        cell_of = {w: firsts.setdefault(i * cells // len(words), w) for i, w in enumerate(words)}
        expected: Counter[Hashable] = Counter()
        for word, weight in weights.items():
            expected[cell_of[word]] += weight
        seen: Counter[Hashable] = Counter(cell_of[draw] for draw in draws)
        if (z := chi_square_z(seen, expected.items())) > _Z_LIMIT:
            scale = len(draws) / expected.total()
            worst = max(expected, key=lambda c: abs(seen[c] - expected[c] * scale))
            cell = spell(cast(Word, worst))
            if cells < len(words):
                cell += " and the words next to it"
            yield (
                f"{what} is not uniform (z = {z:.1f}): {cell} came {seen[worst]} times"
                f" in {len(draws)}, where {expected[worst] * scale:.0f} were expected"
            )
