"""A graph without its *forced* vertices: those from which a walk can go only one way.

Long words make graphs that are nearly all forced, and a walk would spend its time passing
through them. A vertex with one exit uses no random number, so Wilson's method makes the same
draws on the forks alone, provided that it starts from them in the same order.
"""

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import Table
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer

_UNKNOWN = -1


class Forks:
    """The other vertices and the root, with each edge led on to the next of them.

    Attributes:
        table: Their graph, in which each keeps its exits in their order.
        vertices: For each fork, its number in the whole graph.
        root: The root's number among the forks.
    """

    def __init__(self, whole: Table, root: int, is_forced: NDArray[np.bool_]) -> None:
        is_fork = ~is_forced
        is_fork[root] = True
        next_fork = np.where(is_fork, np.arange(whole.vertex_count), _UNKNOWN).astype(np.int32)
        numbers = np.full(whole.vertex_count, _UNKNOWN, np.int32)
        self.vertices = np.empty(np.count_nonzero(is_fork), np.int32)
        graph = whole.offsets, whole.heads, whole.vertex_count
        _find_forks(*graph, next_fork, numbers, self.vertices, work=whole.size)

        kept = is_fork[whole.tails]
        tails, heads = numbers[whole.tails[kept]], numbers[next_fork[whole.heads[kept]]]
        self.table = Table.from_edges(len(self.vertices), tails, heads)
        self.root = int(numbers[root])


@Kernel
def _find_forks(
    offsets: Buffer, heads: Buffer, vertices: int, next_fork: Buffer, numbers: Buffer, forks: Buffer
) -> int:
    """Complete `next_fork`, and number the forks as walks from each vertex in turn meet them."""
    count = 0
    for start in range(vertices):
        end = start
        while next_fork[end] == _UNKNOWN:
            end = heads[offsets[end]]
        fork, vertex = next_fork[end], start
        while vertex != end:
            next_fork[vertex] = fork
            vertex = heads[offsets[vertex]]
        if numbers[fork] == _UNKNOWN:
            numbers[fork], forks[count] = count, fork
            count += 1
    return 0
