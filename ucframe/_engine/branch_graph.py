"""A graph contracted to its branching vertices, from which a walk can go more than one way.

With long words, nearly all vertices have one exit, and a walk would spend its time passing
through them. Such a vertex uses no random number, so Wilson's method makes the same draws on the
branching vertices alone, provided that it starts from them in the same order.
"""

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import Table
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer

_UNKNOWN = -1


class BranchGraph:
    """The branching vertices and the root, with each edge led on to the next of them.

    Attributes:
        table: Their graph, in which each keeps its exits in their order.
        vertices: For each of them, its number in the whole graph.
        root: The root's number among them.
    """

    def __init__(self, whole: Table, root: int, has_one_way: NDArray[np.bool_]) -> None:
        is_branch = ~has_one_way
        is_branch[root] = True
        # The end of a trail has no exit, but it is the root.
        first_heads = whole.heads.take(whole.offsets[:-1], mode="clip")
        onward = np.where(is_branch, ~np.arange(whole.vertex_count, dtype=np.int32), first_heads)
        numbers = np.full(whole.vertex_count, _UNKNOWN, np.int32)
        self.vertices = np.empty(np.count_nonzero(is_branch), np.int32)
        _find_branches(onward, whole.vertex_count, numbers, self.vertices, work=whole.size)

        kept = is_branch[whole.tails]
        tails, heads = numbers[whole.tails[kept]], numbers[~onward[whole.heads[kept]]]
        self.table = Table.from_edges(len(self.vertices), tails, heads)
        self.root = int(numbers[root])


@Kernel
def _find_branches(onward: Buffer, vertices: int, numbers: Buffer, branches: Buffer) -> int:
    """Number the branching vertices as walks from each vertex in turn meet them.

    `onward` holds a vertex's only neighbour, until that is replaced by ~b, which is negative, for
    its next branching vertex b. One array means one wait for memory at each vertex.
    """
    count = 0
    for start in range(vertices):
        end = start
        while onward[end] >= 0:
            end = onward[end]
        branch, vertex = ~onward[end], start
        while vertex != end:
            following = onward[vertex]
            onward[vertex] = ~branch
            vertex = following
        if numbers[branch] == _UNKNOWN:
            numbers[branch], branches[count] = count, branch
            count += 1
    return 0
