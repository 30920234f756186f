"""Lists the edges of an unrolled automaton with NumPy, for any word length and alphabet."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._builders.layers import DEAD, START, Layers
from ucframe._engine.storing import NO_CYCLE
from ucframe._errors import NoCycleError
from ucframe._family.protocol import EdgeTable, Word
from ucframe._family.symbols import spell
from ucframe._runtime.progress import report

_CELLS = 1 << 18


def edge_table(layers: Layers, word: Callable[[list[int]], Word]) -> EdgeTable:
    """`word` turns digits into symbols."""
    vertices, size = layers.vertices[0][START], layers.words[0][START]
    arrays = [layers.arrays(depth) for depth in range(len(layers.moves) - 1)]
    # Laid end to end, a layer's offsets rise, so one search finds each vertex's next move.
    bases = [np.cumsum([0, *counts[:-1]]) for counts in layers.vertices]
    ladders = [
        (offsets + bases[depth][:, None]).ravel() for depth, (_, offsets) in enumerate(arrays)
    ]
    exits = np.array(layers.moves[-1], bool)

    def vertex(rank: int) -> Word:
        return word(layers.unrank(rank, layers.vertices))

    tails, heads, labels = (np.empty(size, np.int32) for _ in range(3))
    filled = 0
    step = max(1, _CELLS // layers.symbol_count)
    for first in range(0, vertices, step):
        report("storing the graph", first, vertices)
        rest = np.arange(first, min(first + step, vertices))
        state = np.full(len(rest), START)
        # The vertex without its first symbol begins each of its heads.
        head_state, head_rank = state, np.zeros_like(rest)
        for depth, (moves, offsets) in enumerate(arrays):
            move = np.searchsorted(ladders[depth], bases[depth][state] + rest, "right") - 1
            if depth:
                digit = move % layers.symbol_count
                head_state, head_rank = _advance(arrays[depth - 1], head_state, head_rank, digit)
            state, rest = moves.ravel()[move], rest - offsets.ravel()[move]
        tail, label = np.nonzero(exits[state])
        head_state, head_rank = head_state[tail], head_rank[tail]
        if arrays:
            head_state, head_rank = _advance(arrays[-1], head_state, head_rank, label)
        for stuck in np.flatnonzero(head_state == DEAD)[:1]:
            edge = (*vertex(first + int(tail[stuck])), *word([int(label[stuck])]))
            raise NoCycleError(f"{NO_CYCLE}: it is unbalanced; no word can follow {spell(edge)}")
        part = slice(filled, filled + len(tail))
        tails[part], heads[part], labels[part] = first + tail, head_rank, label
        filled = part.stop
    return EdgeTable(tails, heads, labels, vertex)


def _advance(
    layer: tuple[NDArray[Any], NDArray[Any]],
    state: NDArray[Any],
    rank: NDArray[Any],
    digit: NDArray[Any],
) -> tuple[NDArray[Any], NDArray[Any]]:
    moves, offsets = layer
    return moves[state, digit], rank + offsets[state, digit]
