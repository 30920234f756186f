"""Chooses any number of words that are spread as evenly as can be, and have a universal cycle.

The words grow one symbol at a time. For a cycle of L symbols, three things hold at each length j:

- Each string of j symbols has a count of L / k^j, rounded down or up, and the counts add up to L.
- The counts of the words that begin with a shorter word add up to that word's count, and so do
  the counts of those that end with it. So the graph of the words is balanced.
- That graph is connected.

The first words are the k symbols, with L dealt out over them like cards. Each further step has two
parts. Below, a and b are symbols, and w is the *middle* of the longer word awb.

1. `_lengthened` pairs the words aw with the words wb. Each aw deals out its count over the wb, one
   at a time, and goes on where the word before it stopped. What aw deals to wb is the count of
   awb. The deal begins with the more frequent wb, so that each gets exactly its own count.
2. Once some strings have a count of 0, the others have 1, and the graph may fall apart.
   `_join_components` then exchanges the last symbols of words with the same middle.

For L = 6 and k = 2, the symbols 0 and 1 have the counts 3 and 3. The word 0 deals to 0, 1 and 0,
and the word 1 goes on with 1, 0 and 1. So 00, 01, 10 and 11 have the counts 2, 1, 1 and 2. The
next step gives 000, 001, 100, 011, 111 and 110, which are the windows of the cycle 000111.

No choice is random, and people store seeds, so every order and tie-break here must stay as it is.
`tests/families/plain_balanced.py` does the same with tuples and loops, and is the easier to read.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe_cut_down._forests import Numbers, components, spanning_forest


class _Graph(NamedTuple):
    """The distinct words of one length, as edges between those that are one symbol shorter.

    A vertex is the index of the shorter word, in dictionary order. A word's tail is the word
    without its last symbol, and its head is the word without its first.
    """

    tails: Numbers
    heads: Numbers
    counts: Numbers


def balanced_words(length: int, k: int, n: int) -> NDArray[Any]:
    """`length` rows of `n` symbols, with `k` at most `length`."""
    empty_word = np.zeros(k, np.int64)
    graph = _Graph(empty_word, empty_word, _share(length, np.arange(k), k))
    # Row i spells edge i of the graph, in as many columns as are filled so far.
    words = np.zeros((k, n), np.min_scalar_type(k - 1))
    words[:, 0] = np.arange(k)
    for column in range(1, n):
        longer = _lengthened(graph)
        has_every_string = len(longer.tails) == k * len(words)
        if not has_every_string:
            _join_components(longer, middles=graph.heads[longer.tails])
        graph = _in_dictionary_order(longer)
        last_symbols = words[:, column - 1].take(graph.heads)
        if len(graph.tails) > len(words):  # Otherwise each word has one ending, and stays in place.
            words = words.take(graph.tails, axis=0)
        words[:, column] = last_symbols
    if len(words) == length:
        return words
    return words.repeat(graph.counts, axis=0)


def _lengthened(graph: _Graph) -> _Graph:
    """The words awb, sorted by w, then by a, and then in the order in which aw deals to them."""
    entering = np.argsort(graph.heads, kind="stable")
    is_rarer = graph.counts < graph.counts.max()
    leaving = np.argsort(2 * graph.tails + is_rarer, kind="stable")

    # As many different words enter a vertex as leave it, so it has the same range of indices in
    # `entering` and in `leaving`. These arrays have an item for each such index.
    vertex = graph.tails[leaving]
    degree_of_vertex = np.bincount(vertex)
    degree = degree_of_vertex[vertex]
    range_start = _starts(degree_of_vertex)[vertex]
    to_deal = graph.counts[entering]
    dealt_before = _starts(to_deal)
    dealt_before -= dealt_before[range_start]
    receiver_count = np.minimum(to_deal, degree)

    # These have an item for each longer word, which is a pair of a dealer and a receiver.
    dealer = np.repeat(np.arange(len(entering)), receiver_count)
    turn: Numbers = np.arange(len(dealer)) - _starts(receiver_count)[dealer]
    players = degree[dealer]
    receiver = range_start[dealer] + (dealt_before[dealer] + turn) % players
    return _Graph(entering[dealer], leaving[receiver], _share(to_deal[dealer], turn, players))


def _join_components(graph: _Graph, middles: Numbers) -> None:
    """Where awb and a'wb' lie in different components, make them awb' and a'wb.

    That keeps the count of every shorter word, and makes one component of the two. The candidates
    are neighbours in the order of `_lengthened`. They connect all components, since the graph of
    the shorter words is connected, and a spanning tree of them is just enough.
    """
    candidates = np.flatnonzero(middles[1:] == middles[:-1])
    if not len(candidates):
        return
    component_of_vertex = components(graph.tails, graph.heads, graph.tails.max() + 1)
    component = component_of_vertex[graph.tails]
    _, is_needed = spanning_forest(
        component[candidates], component[candidates + 1], component.max() + 1
    )
    # Word i swaps heads with word i + 1. A series of such swaps takes its first head to its end.
    swaps = candidates[is_needed]
    series_starts = swaps[np.diff(swaps, prepend=-2) > 1]
    series_ends = swaps[np.diff(swaps, append=len(middles) + 1) > 1] + 1
    first_heads = graph.heads[series_starts]
    graph.heads[swaps] = graph.heads[swaps + 1]
    graph.heads[series_ends] = first_heads


def _in_dictionary_order(graph: _Graph) -> _Graph:
    order = np.argsort(graph.tails * (graph.heads.max() + 1) + graph.heads, kind="stable")
    return _Graph(*(column[order] for column in graph))


def _share(cards: Any, turn: Numbers, players: Any) -> Numbers:
    """How many cards the player with this turn gets, when they are dealt out one at a time."""
    share: Numbers = (cards - turn + players - 1) // players
    return share


def _starts(lengths: Numbers) -> Numbers:
    """Where each range starts, when ranges of these lengths follow one another."""
    return np.cumsum(lengths) - lengths
