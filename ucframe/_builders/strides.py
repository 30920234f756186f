"""Compiled operations for an unrolled automaton: a few table look-ups for each vertex.

Neighbouring layers are fused into *strides*, each of which reads several symbols of a code at
once. A stride has a row of *entries* for each state that it may start in, one for each *value* of
its symbols. With s strides, the data is:

    shifts      s cells    how far to shift a code down to each stride's symbols,
    masks       s cells    and the mask that keeps just those
    to_skip     1 cell     the distance from an entry to its skip
    entries                [what it adds to the rank | place of the next state's row, 26 bits]
    exits                  the mask of each state after the last stride, which is that one's row
    skips                  for each entry, how the next vertex ends if it first differs here, or 0

If a mask of exits fits in a place, the last stride holds it there, which spares a look-up.

For the 4-bit vertices with at most one 1, in two strides, the code 01|00 finds rank 3 under the
value 01, since three vertices begin with 00. The place leads to the row of the state "one 1
seen", where the value 00 adds nothing.
"""

from functools import cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._builders.layers import DEAD, START, Layers
from ucframe._family.codes import symbol_bits
from ucframe._family.derived import Derived
from ucframe._family.protocol import Compiled
from ucframe._native.primitives import Buffer

# Room for the largest automaton allowed, which leaves 37 bits for ranks: more than memory holds.
_PLACE_BITS = 26
_PLACE_MASK = (1 << _PLACE_BITS) - 1
_RANK_BITS = 63 - _PLACE_BITS
# Larger strides mean fewer look-ups, until they fall out of the second-level cache.
_STRIDE_ENTRIES = 1 << 17


def compiled(layers: Layers) -> Compiled | None:
    """None if an entry cannot hold the ranks or the places."""
    bits = symbol_bits(layers.symbol_count)
    vertex_length = len(layers.moves) - 1
    spans = list(pairwise(_cuts([len(layer) for layer in layers.moves[:-1]], bits)))
    row_lengths = [1 << (bits * (end - begin)) for begin, end in spans]
    row_counts = [len(layers.moves[begin]) for begin, _ in spans]
    sizes = [count * length for count, length in zip(row_counts, row_lengths, strict=True)]
    # Where each stride's entries begin, and last the exits.
    places = list(accumulate(sizes, initial=_header_cells(len(spans))))
    vertices = layers.vertices[0][START]
    if places[-1] + len(layers.moves[-1]) > _PLACE_MASK or vertices >= (1 << _RANK_BITS):
        return None

    shifts = [bits * (vertex_length - end) for _, end in spans]
    masks = [length - 1 for length in row_lengths]
    has_exit = layers.moves[-1] != DEAD
    exits = has_exit @ (1 << np.arange(layers.symbol_count, dtype=np.int64))
    holds_exits = layers.symbol_count <= _PLACE_BITS
    entries: list[NDArray[Any]] = []
    skips: list[NDArray[Any]] = []
    least_endings = np.zeros_like(exits)
    next_row_lengths = [*row_lengths[1:], 1]
    for i in reversed(range(len(spans))):
        states, ranks = _fuse(layers, *spans[i], bits)
        next_rows = places[i + 1] + states * next_row_lengths[i]
        if holds_exits and i == len(spans) - 1:
            next_rows = exits[states]
        entries.insert(0, ((ranks << _PLACE_BITS) | next_rows).ravel())
        endings = (np.arange(row_lengths[i]) << shifts[i]) | least_endings[states]
        least_endings, higher_endings = _least_live(endings, states)
        skips.insert(0, higher_endings.ravel())
    to_skip = sum(sizes) + len(exits)
    rank, exits_of, following = _operations(len(spans), holds_exits)
    shape = layers.words[0][START], len(layers.moves), layers.symbol_count
    return Derived(
        exits=exits_of,
        max_degree=int(has_exit.sum(axis=1).max()),
        rank=rank,
        rank_bound=vertices,
        following=following,
        data=np.concatenate([shifts, masks, [to_skip], *entries, exits, *skips], dtype=np.int64),
    ).proven_by(lambda claimed: claimed == shape and layers.is_balanced())


def _header_cells(strides: int) -> int:
    return 2 * strides + 1


def _cuts(states: list[int], bits: int) -> list[int]:
    """Where strides begin and end: as few as the limit allows, and then as small."""

    def greedy(limit: int) -> list[int]:
        cuts = [0]
        for depth in range(1, len(states)):
            begin = cuts[-1]
            if (states[begin] << (bits * (depth + 1 - begin))) > limit:
                cuts.append(depth)
        return [*cuts, len(states)]

    choices = [greedy(1 << power) for power in range(_STRIDE_ENTRIES.bit_length())]
    return min(choices, key=len)


def _fuse(layers: Layers, begin: int, end: int, bits: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each state and each value of the symbols from `begin` to `end`: the state and rank."""
    count = len(layers.moves[begin])
    states = np.arange(count, dtype=np.int64)[:, None]
    ranks = np.zeros_like(states)
    # A symbol's bits may hold numbers that are no label, and those lead to DEAD.
    unused = (0, 0), (0, (1 << bits) - layers.symbol_count)
    for depth in range(begin, end):
        moves = np.pad(layers.moves[depth], unused).astype(np.int64)
        offsets = np.pad(layers.offsets[depth], unused)
        ranks = (ranks[:, :, None] + offsets[states]).reshape(count, -1)
        states = moves[states].reshape(count, -1)
    return states, ranks


def _least_live(endings: NDArray[Any], states: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Of the endings that are live: the least of each row, and the next after each entry, or 0."""
    none = np.iinfo(np.int64).max
    live = np.where(states != DEAD, endings, none)
    nearest = np.minimum.accumulate(live[:, ::-1], axis=1)[:, ::-1] % none
    return nearest[:, 0], np.pad(nearest[:, 1:], ((0, 0), (0, 1)))


@cache
def _operations(strides: int, holds_exits: bool) -> Any:
    """The count is a constant, so the loops unroll and `rank` and `exits` share their loads."""
    shifts, masks, to_skip = 0, strides, 2 * strides
    first_entry = _header_cells(strides)

    def start_row(data: Buffer) -> int:
        return first_entry + START * (data[masks] + 1)

    def look_up(data: Buffer, code: int) -> tuple[int, int]:
        """The rank, and the exits or their place."""
        rank, row = 0, start_row(data)
        for i in range(strides):
            value = (code >> data[shifts + i]) & data[masks + i]
            entry = data[row + value]
            rank += entry >> _PLACE_BITS
            row = entry & _PLACE_MASK
        return rank, row

    def rank(data: Buffer, code: int) -> int:
        return look_up(data, code)[0]

    def exits(data: Buffer, code: int, rank: int) -> int:
        last_row = look_up(data, code)[1]
        return last_row if holds_exits else data[last_row]

    def following(data: Buffer, code: int) -> int:
        """The very next vertex: the last stride that has a higher live value gives its ending."""
        found, row, beginning = -1, start_row(data), 0
        for i in range(strides):
            value = (code >> data[shifts + i]) & data[masks + i]
            skip = data[row + value + data[to_skip]]
            found = (beginning | skip) if skip else found
            beginning |= value << data[shifts + i]
            row = data[row + value] & _PLACE_MASK
        return found

    return rank, exits, following
