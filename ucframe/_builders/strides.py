"""Compiled operations for an unrolled automaton: a few table look-ups for each vertex.

Neighbouring layers are fused into *strides*, each of which reads several symbols of a code at
once. The data holds, in order: each stride's shift and mask; the distance from an entry to its
skip; the entries; the exits of each final state; and the skips. An entry is what the stride adds
to the rank, above the place of the next state's entries. A skip is the next live value of the
stride's symbols, or 0.
"""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._builders.layers import DEAD, START, Layers
from ucframe._engine.codes import symbol_bits
from ucframe._family.protocol import Compiled
from ucframe._native.primitives import Buffer

_PLACE_BITS = 26
_PLACE_MASK = (1 << _PLACE_BITS) - 1
# Larger strides mean fewer look-ups, until they fall out of the cache.
_STRIDE_ENTRIES = 1 << 17


def compiled(layers: Layers) -> Compiled | None:
    """None if an entry cannot hold the ranks or the places."""
    bits = symbol_bits(layers.symbol_count)
    length = len(layers.moves) - 1
    spans = list(pairwise(_cuts([len(layer) for layer in layers.moves[:-1]], bits)))
    widths = [1 << bits * (end - begin) for begin, end in spans]
    sizes = [
        len(layers.moves[begin]) * width for (begin, _), width in zip(spans, widths, strict=True)
    ]
    places = np.cumsum([2 * len(spans) + 1, *sizes]).tolist()
    vertices = layers.vertices[0][START]
    if places[-1] + len(layers.moves[-1]) > _PLACE_MASK or vertices >> 63 - _PLACE_BITS:
        return None

    entries, skips = [], []
    for (begin, end), place, width in zip(spans, places[1:], [*widths[1:], 1], strict=True):
        states, offsets = _fuse(layers, begin, end, bits)
        entries.append((offsets << _PLACE_BITS | place + states * width).ravel())
        skips.append(_skips(states).ravel())
    exits = [sum(1 << a for a, target in enumerate(row) if target) for row in layers.moves[-1]]
    header = [bits * (length - end) for _, end in spans] + [width - 1 for width in widths]
    header.append(sum(sizes) + len(exits))
    rank, exits_of, following = _operations(len(spans))
    return Compiled(
        exits=exits_of,
        max_degree=max(mask.bit_count() for mask in exits),
        rank=rank,
        rank_bound=vertices,
        following=following,
        data=np.concatenate([header, *entries, exits, *skips]),
    )


def _cuts(states: list[int], bits: int) -> list[int]:
    """Where strides begin and end: as few as the limit allows, and then as small."""

    def greedy(limit: int) -> list[int]:
        cuts = [0]
        for depth in range(1, len(states)):
            if states[cuts[-1]] << bits * (depth + 1 - cuts[-1]) > limit:
                cuts.append(depth)
        return [*cuts, len(states)]

    choices = [greedy(1 << power) for power in range(_STRIDE_ENTRIES.bit_length())]
    return min(choices, key=len)


def _fuse(layers: Layers, begin: int, end: int, bits: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each state and each value of the symbols from `begin` to `end`: the state and offset."""
    count = len(layers.moves[begin])
    states = np.arange(count)[:, None]
    ranks = np.zeros_like(states)
    unused = (0, 0), (0, (1 << bits) - layers.symbol_count)
    for depth in range(begin, end):
        moves, offsets = (np.pad(array, unused) for array in layers.arrays(depth))
        ranks = (ranks[:, :, None] + offsets[states]).reshape(count, -1)
        states = moves[states].reshape(count, -1)
    return states, ranks


def _skips(states: NDArray[Any]) -> NDArray[Any]:
    width = states.shape[1]
    live = np.where(states != DEAD, np.arange(width), width)
    nearest = np.minimum.accumulate(live[:, ::-1], axis=1)[:, ::-1]
    return np.pad(nearest[:, 1:] % width, ((0, 0), (0, 1)))


@cache
def _operations(strides: int) -> Any:
    """The count is a constant, so the loops unroll and `rank` and `exits` share their loads."""

    def start(data: Buffer) -> int:
        return 2 * strides + 1 + START * (data[strides] + 1)

    def look_up(data: Buffer, code: int) -> tuple[int, int]:
        rank, place = 0, start(data)
        for i in range(strides):
            entry = data[place + (code >> data[i] & data[strides + i])]
            rank += entry >> _PLACE_BITS
            place = entry & _PLACE_MASK
        return rank, place

    def rank(data: Buffer, code: int) -> int:
        return look_up(data, code)[0]

    def exits(data: Buffer, code: int, rank: int) -> int:
        return data[look_up(data, code)[1]]

    def following(data: Buffer, code: int) -> int:
        found, place = -1, start(data)
        for i in range(strides):
            prefix = code >> data[i]
            value = prefix & data[strides + i]
            skip = data[place + value + data[2 * strides]]
            found = prefix - value + skip << data[i] if skip else found
            place = data[place + value] & _PLACE_MASK
        return found

    return rank, exits, following
