"""Spanning forests and connected components of undirected graphs, in NumPy."""

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


def components(ends: Numbers, other_ends: Numbers, vertex_count: int) -> Numbers:
    """The number of each vertex's component. They are numbered by their lowest vertices."""
    return spanning_forest(ends, other_ends, vertex_count)[0]


def spanning_forest(
    ends: Numbers, other_ends: Numbers, vertex_count: int
) -> tuple[Numbers, NDArray[np.bool_]]:
    """The number of each vertex's tree, and whether each edge is in the forest.

    This works in rounds, as Borůvka's algorithm does. Every vertex that has lower neighbours takes
    the first edge to the lowest of them. The trees that this makes are the vertices of the next
    round. Seeds depend on which edges are taken.
    """
    is_taken = np.zeros(len(ends), bool)
    parent = np.arange(vertex_count, dtype=np.int64)
    edges = np.flatnonzero(ends != other_ends)
    if not len(edges):
        return parent, is_taken
    lower = np.minimum(ends, other_ends)[edges]
    higher = np.maximum(ends, other_ends)[edges]

    # A key sorts by the lower end and then by the edge, so each vertex takes its least key.
    keys = lower * len(edges) + np.arange(len(edges))
    no_key = vertex_count * len(edges)
    least_key = np.full(vertex_count, no_key)
    np.minimum.at(least_key, higher, keys)
    is_root = least_key == no_key
    taken = least_key[~is_root] % len(edges)
    parent[higher[taken]] = lower[taken]

    # Pointer jumping makes each vertex's root its parent.
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    # NumPy 1 would sum in 32 bits on Windows, and the next round's keys would overflow.
    tree = (np.cumsum(is_root, dtype=np.int64) - 1)[parent]

    final_tree, is_taken_later = spanning_forest(tree[lower], tree[higher], int(is_root.sum()))
    is_taken[edges] = is_taken_later
    is_taken[edges[taken]] = True
    return final_tree[tree], is_taken
