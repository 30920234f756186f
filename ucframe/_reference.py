"""Algorithm R of Sawada and Gabrić (arXiv:2510.16545), written to be read.

The tests hold the engine to it: given the same root and stream, both give the same cycle, unless
Wilson's method takes so long that the engine gives it up.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from ucframe._family.protocol import Family, Word
from ucframe._random import Random

# For each vertex, the position in its adjacency list of the edge that it leaves by last.
Tree = dict[Word, int]
Lists = dict[Word, list[Any]]


def algorithm_r(family: Family, rng: Random, method: str = "wilson") -> list[Any]:
    """A universal cycle of `family`, uniform over all of them in all their rotations."""
    root = family.random_edge(rng)[:-1]  # 1. The tail of a random edge is the root.
    lists = adjacency_lists(family, root)
    grow = wilson if method == "wilson" else backward_walk
    tree = grow(family, lists, root, rng)  # 2. A random arborescence leads into it.
    order_exits(lists, tree, rng)  # 3. Tree edges go last; the others are shuffled.
    return traverse(lists, root)  # 4. The labels along the traversal are the cycle.


def adjacency_lists(family: Family, root: Word) -> Lists:
    """The labels out of each vertex, with the vertices in order of rank."""
    lists: Lists = {}
    pending = [root]
    while pending:
        vertex = pending.pop()
        if vertex not in lists:
            lists[vertex] = sorted(family.successors(vertex), key=family.symbols.index)
            pending += [(*vertex, label)[1:] for label in lists[vertex]]
    return {vertex: lists[vertex] for vertex in sorted(lists, key=family.rank)}


def wilson(family: Family, lists: Lists, root: Word, rng: Random) -> Tree:
    """Join each vertex to the tree by a loop-erased random walk (Wilson, 1996)."""
    tree = {root: rng.below(len(lists[root]))}
    for start in lists:
        exits: Tree = {}
        vertex = start
        while vertex not in tree:
            exits[vertex] = rng.below(len(lists[vertex]))  # Overwriting an exit erases a loop.
            vertex = (*vertex, lists[vertex][exits[vertex]])[1:]
        vertex = start
        while vertex not in tree:
            tree[vertex] = exits[vertex]
            vertex = (*vertex, lists[vertex][exits[vertex]])[1:]
    return tree


def backward_walk(family: Family, lists: Lists, root: Word, rng: Random) -> Tree:
    """Walk against the edges, keeping the edge by which each vertex is first reached."""
    tree = {root: rng.below(len(lists[root]))}
    vertex = root
    while len(tree) < len(lists):
        edges = [(symbol, *vertex) for symbol in family.predecessors(vertex)]
        edge = sorted(edges, key=lambda edge: family.rank(edge[:-1]))[rng.below(len(edges))]
        vertex = edge[:-1]
        tree.setdefault(vertex, lists[vertex].index(edge[-1]))
    return tree


def order_exits(lists: Lists, tree: Tree, rng: Random) -> None:
    """The root's last edge was drawn uniformly, so its whole list ends up shuffled."""
    for vertex, labels in lists.items():
        labels[tree[vertex]], labels[-1] = labels[-1], labels[tree[vertex]]
        others = labels[:-1]
        rng.shuffle(others)
        labels[:-1] = others


def traverse(lists: Mapping[Word, Sequence[Any]], root: Word) -> list[Any]:
    """Leave each vertex by its first unused edge until none is left."""
    unused = {vertex: iter(labels) for vertex, labels in lists.items()}
    cycle = []
    vertex = root
    while (label := next(unused[vertex], None)) is not None:
        cycle.append(label)
        vertex = (*vertex, label)[1:]
    return cycle
