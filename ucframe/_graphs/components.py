"""Strongly connected components, by Kosaraju's algorithm."""

from typing import NamedTuple

import numpy as np

from ucframe._engine.table import Indices, offsets_of, sorting_order
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer

_UNSEEN = -1


class _Forest(NamedTuple):
    """The state of a depth-first search, with one item for each vertex."""

    next_edges: Buffer
    stack: Buffer
    trees: Buffer  # The number of the tree in which each vertex was found.
    postorder: Buffer


def strong_components(vertex_count: int, tails: Indices, heads: Indices) -> Indices:
    """Each vertex's component. They count from 0, and no edge leads to a lower one."""
    _, postorder = _search(tails, heads, np.arange(vertex_count, dtype=np.int32))
    components, _ = _search(heads, tails, postorder[::-1].copy())
    return components


def _search(tails: Indices, heads: Indices, roots: Indices) -> tuple[Indices, Indices]:
    count = len(roots)
    offsets, heads = offsets_of(tails, count), heads[sorting_order(tails, count)]
    stack, trees, postorder = np.full((3, count), _UNSEEN, np.int32)
    forest = _Forest(offsets.copy(), stack, trees, postorder)
    _depth_first(offsets, heads, roots, count, forest, work=len(heads))
    return trees, postorder


@Kernel
def _depth_first(offsets: Buffer, heads: Buffer, roots: Buffer, count: int, forest: _Forest) -> int:
    tree = finished = 0
    for place in range(count):
        root = roots[place]
        if forest.trees[root] != _UNSEEN:
            continue
        forest.trees[root], forest.stack[0], depth = tree, root, 0
        while depth >= 0:
            vertex = forest.stack[depth]
            edge = forest.next_edges[vertex]
            if edge == offsets[vertex + 1]:
                forest.postorder[finished] = vertex
                finished += 1
                depth -= 1
                continue
            forest.next_edges[vertex] += 1
            head = heads[edge]
            if forest.trees[head] == _UNSEEN:
                depth += 1
                forest.trees[head], forest.stack[depth] = tree, head
        tree += 1
    return 0
