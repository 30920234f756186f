"""Chooses any number of words that are spread as evenly as can be, and have a universal cycle.

The words grow one symbol at a time. A longer word awb joins a word aw to a word wb, so each step
pairs the words that enter a vertex w with those that leave it. No choice is random, and people
store seeds, so every order and tie-break here must stay as it is.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


class _Graph(NamedTuple):
    """The distinct words of one length, as edges between those that are one symbol shorter."""

    tails: Numbers
    heads: Numbers
    counts: Numbers


def balanced_words(length: int, k: int, n: int) -> NDArray[Any]:
    """`length` rows of `n` symbols, with `k` at most `length`."""
    empty_word = np.zeros(k, np.int64)
    graph = _Graph(empty_word, empty_word, _share(length, np.arange(k), k))
    words = np.zeros((k, n), np.min_scalar_type(k - 1))
    words[:, 0] = np.arange(k)
    for size in range(2, n + 1):
        longer = _lengthened(graph)
        has_every_string = len(longer.tails) == k * len(words)
        if not has_every_string:
            _join_pieces(longer, middles=graph.heads[longer.tails])
        graph = _sorted(longer)
        last_symbols = words[:, size - 2].take(graph.heads)
        if len(graph.tails) > len(words):  # Otherwise each word has one ending, and stays in place.
            words = words.take(graph.tails, axis=0)
        words[:, size - 1] = last_symbols
    return words if len(words) == length else words.repeat(graph.counts, axis=0)


def _share(total: Any, turn: Numbers, takers: Any) -> Numbers:
    """What the taker with this turn gets, when `total` things are dealt out one at a time."""
    share: Numbers = (total - turn + takers - 1) // takers
    return share


def _lengthened(graph: _Graph) -> _Graph:
    """The words that are one symbol longer, in the order of their middles.

    At each vertex, the words that enter deal out their counts over the words that leave, the more
    frequent of those first. Each goes on where the one before it stopped.
    """
    entering = np.argsort(graph.heads, kind="stable")
    is_rarer = graph.counts < graph.counts.max()
    leaving = np.argsort(2 * graph.tails + is_rarer, kind="stable")
    # As many different words enter a vertex as leave it, so both orders give it the same places.
    vertices = graph.tails[leaving]
    degrees = np.bincount(vertices)
    first, degree = _starts(degrees)[vertices], degrees[vertices]

    counts = graph.counts[entering]
    dealt_before = _starts(counts)
    dealt_before -= dealt_before[first]
    takers = np.minimum(counts, degree)
    dealer = np.repeat(np.arange(len(takers)), takers)
    turn: Numbers = np.arange(len(dealer)) - _starts(takers)[dealer]
    first, degree = first[dealer], degree[dealer]
    taker = first + (dealt_before[dealer] + turn) % degree
    return _Graph(entering[dealer], leaving[taker], _share(counts[dealer], turn, degree))


def _starts(lengths: Numbers) -> Numbers:
    """Where each run starts, when runs of these lengths stand in a row."""
    return np.cumsum(lengths) - lengths


def _sorted(graph: _Graph) -> _Graph:
    order = np.argsort(graph.tails * (graph.heads.max() + 1) + graph.heads, kind="stable")
    return _Graph(*(column[order] for column in graph))


def _join_pieces(graph: _Graph, middles: Numbers) -> None:
    """Where awb and a'wb' lie in different pieces, make them awb' and a'wb.

    That keeps the count of every shorter word, and makes one piece of the two.
    """
    pairs = np.flatnonzero(middles[1:] == middles[:-1])
    if not len(pairs):
        return
    piece_of_vertex, _ = _spanning_forest(graph.tails, graph.heads, graph.tails.max() + 1)
    piece = piece_of_vertex[graph.tails]
    _, is_needed = _spanning_forest(piece[pairs], piece[pairs + 1], piece.max() + 1)
    swaps = pairs[is_needed]
    # Swaps that follow one another pass the first word's head along to the last word.
    firsts = swaps[np.diff(swaps, prepend=-2) > 1]
    lasts = swaps[np.diff(swaps, append=len(middles) + 1) > 1] + 1
    passed_along = graph.heads[firsts]
    graph.heads[swaps] = graph.heads[swaps + 1]
    graph.heads[lasts] = passed_along


def _spanning_forest(
    ones: Numbers, others: Numbers, vertex_count: int
) -> tuple[Numbers, NDArray[np.bool_]]:
    """The number of each vertex's tree, and whether each edge is in the forest.

    Every vertex that has lower neighbours joins the lowest. The trees that this makes are the
    vertices of the next round.
    """
    is_taken = np.zeros(len(ones), bool)
    parent = np.arange(vertex_count)
    edges = np.flatnonzero(ones != others)
    if not len(edges):
        return parent, is_taken
    lower, higher = np.minimum(ones, others)[edges], np.maximum(ones, others)[edges]
    # An offer names the lower end and then the edge, so the least offer is the one to take.
    no_offer = vertex_count * len(edges)
    best_offer = np.full(vertex_count, no_offer)
    np.minimum.at(best_offer, higher, lower * len(edges) + np.arange(len(edges)))
    is_root = best_offer == no_offer
    joining = best_offer[~is_root] % len(edges)
    parent[higher[joining]] = lower[joining]
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent

    tree = (np.cumsum(is_root) - 1)[parent]
    final_tree, is_taken[edges] = _spanning_forest(tree[lower], tree[higher], int(is_root.sum()))
    is_taken[edges[joining]] = True
    return final_tree[tree], is_taken
