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
        # The end of a trail has no exit, but it is the root.
        first_heads = whole.heads.take(whole.offsets[:-1], mode="clip")
        onward = np.where(is_fork, ~np.arange(whole.vertex_count, dtype=np.int32), first_heads)
        numbers = np.full(whole.vertex_count, _UNKNOWN, np.int32)
        self.vertices = np.empty(np.count_nonzero(is_fork), np.int32)
        _find_forks(onward, whole.vertex_count, numbers, self.vertices, work=whole.size)

        kept = is_fork[whole.tails]
        tails, heads = numbers[whole.tails[kept]], numbers[~onward[whole.heads[kept]]]
        self.table = Table.from_edges(len(self.vertices), tails, heads)
        self.root = int(numbers[root])


@Kernel
def _find_forks(onward: Buffer, vertices: int, numbers: Buffer, forks: Buffer) -> int:
    """Number the forks as walks from each vertex in turn meet them.

    `onward` holds a vertex's only neighbour, until that is replaced by ~f for its next fork f,
    which is negative. One array means one wait for memory at each vertex.
    """
    count = 0
    for start in range(vertices):
        end = start
        while onward[end] >= 0:
            end = onward[end]
        fork, vertex = ~onward[end], start
        while vertex != end:
            following = onward[vertex]
            onward[vertex] = ~fork
            vertex = following
        if numbers[fork] == _UNKNOWN:
            numbers[fork], forks[count] = count, fork
            count += 1
    return 0
