"""Skips most of the first walk of Wilson's method, without changing its outcome.

The first walk must find the root itself, so it takes about |V| steps, each of which would wait
for memory. Yet nearly all of it is erased. This makes the same draws but keeps only a prefix:
the first few vertices of the loop-erased path. Whatever came before the prefix last grew has been
erased, or is the prefix. So once the walk has found the root, the generator is wound back to that
moment, and the ordinary walk takes over for the short rest.

With a prefix of 2, the walk  a b c d b e f root  goes like this:

    at a   prefix: a
    at b   prefix: a b    full, so c and d are not noted
    at b   prefix: a b    the loop b c d b is erased, and b has a new exit
    at e   the ordinary walk will resume here
"""

from typing import NamedTuple

import numpy as np

from ucframe._engine import steps
from ucframe._engine.computed_view import CodeView
from ucframe._native.primitives import Buffer
from ucframe._random import new_state

# About 1 / PREFIX_LENGTH of the walk is made twice.
PREFIX_LENGTH = 64
# A counting Bloom filter this large stays in the first-level cache, and errs once in 256 steps.
_FILTER_CELLS = 1 << 14
_FILTER_MASK = _FILTER_CELLS - 1
_STATE_WORDS = 4

# The cells of `FirstWalk.place`.
_VERTEX, _LENGTH = range(2)


class FirstWalk(NamedTuple):
    most: int  # The length of a full prefix.
    place: Buffer  # Where the walk stands, and the prefix's length.
    slots: Buffer  # The prefix's vertices,
    choices: Buffer  # and their exits.
    bloom: Buffer  # For each value of a slot's low bits, how many in the prefix have it.
    saved: Buffer  # The generator as it was when the prefix last grew.


def new_walk(start: int) -> FirstWalk:
    slots, choices = np.zeros((2, PREFIX_LENGTH), np.int64)
    place = np.array([start, 0], np.int64)
    bloom = np.zeros(_FILTER_CELLS, np.uint8)
    return FirstWalk(PREFIX_LENGTH, place, slots, choices, bloom, new_state())


def advance(
    graph: CodeView, root: int, walk: FirstWalk, state: Buffer, cursor: Buffer, budget: int
) -> int:
    """Walk on. Return 1 if the budget ran out, or 0 once `cursor` is ready for `steps.wilson`."""
    vertex, length = walk.place[_VERTEX], walk.place[_LENGTH]
    while vertex != root and budget > 0:
        graph.prefetch_graph(vertex)
        slot, exits = graph.locate(vertex)
        if walk.bloom[slot & _FILTER_MASK]:
            length = _erase_loop(walk, length, slot)
        choice = steps.random_exit(graph, slot, exits, state)
        vertex = graph.head(vertex, exits, choice)
        if length < walk.most:
            walk.slots[length], walk.choices[length] = slot, choice
            walk.bloom[slot & _FILTER_MASK] += 1
            length += 1
            cursor[steps.AT] = vertex
            _copy_state(state, walk.saved)
        budget -= 1
    walk.place[_VERTEX], walk.place[_LENGTH] = vertex, length
    if vertex != root:
        return 1
    for i in range(length):
        graph.tree().set_last_exit(walk.slots[i], walk.choices[i])
    if length:  # It is empty if the walk starts at the root.
        _copy_state(walk.saved, state)
    return 0


def _erase_loop(walk: FirstWalk, length: int, slot: int) -> int:
    """If `slot` is in the prefix, cut that off just before it. Return the length left."""
    kept = 0
    while kept < length and walk.slots[kept] != slot:
        kept += 1
    for erased in range(kept, length):
        walk.bloom[walk.slots[erased] & _FILTER_MASK] -= 1
    return kept


def _copy_state(source: Buffer, target: Buffer) -> None:
    for word in range(_STATE_WORDS):
        target[word] = source[word]
