"""Tells whether a set has only one cycle, in linear time, where counting would take far longer."""

from itertools import islice
from typing import Any

import numpy as np

import ucframe
from ucframe_cut_down._values import cyclic_windows, values_of

# The longest single cycle in which words repeat, unless there is only one symbol, is 000111.
_LONGEST_WITH_REPEATS = 6


def has_single_cycle(family: Any) -> bool:
    """For a family from `from_words`, over 0..k-1, whose words are distinct or spread evenly.

    Another cycle exists if one visits a vertex three times, or two vertices in the order u, v, u,
    v, since two of its parts can then change places. Otherwise there is none.
    """
    k, length = len(family.symbols), family.size
    second_visits = length - family.vertex_count
    if k == 1 or second_visits <= 1:
        return True
    if length <= _LONGEST_WITH_REPEATS:
        return len(list(islice(ucframe.enumerate_cycles(family), 2))) == 1
    # A single cycle splits at the vertices that it visits twice, which spares most sets a draw.
    if second_visits + 1 > _most_disjoint_cycles(length, k):
        return False

    cycle = ucframe.sample(family, 0).symbols
    vertices = values_of(cyclic_windows(cycle, family.word_length - 1), k)
    _, vertex, visits = np.unique(vertices, return_inverse=True, return_counts=True)
    # The pairs of visits must nest as brackets do.
    open_vertices: list[int] = []
    for visited in vertex[visits[vertex] > 1].tolist():
        if open_vertices and open_vertices[-1] == visited:
            open_vertices.pop()
        else:
            open_vertices.append(visited)
    return int(visits.max()) == 2 and not open_vertices


def _most_disjoint_cycles(length: int, k: int) -> int:
    """A bound for `length` distinct words: fewer than 2 k^j cycles have up to j symbols."""
    return int(min(2 * k**j + length // (j + 1) for j in range(length.bit_length())))
