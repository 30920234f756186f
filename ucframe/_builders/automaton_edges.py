"""Lists the edges of an unrolled automaton, in time that does not grow with the word.

A search takes the words in order. Beside the automaton that reads a word, which ranks its tail,
a second one reads it from its second symbol on, which ranks its head. Whenever the two reach a
pair of states that they have been in before, the endings are the same as then, so those edges are
copied, moved by the difference in ranks.

For all strings of three bits, the search spells out 000 and 001: the edges 0 -> 0 and 0 -> 1.
After the prefix 01 both automata are as they were after 00, but the tail's rank is 1 higher and
the head's 2 higher, which gives 1 -> 2 and 1 -> 3. Then the prefix 1 copies all four of the
prefix 0, with tails 2 higher.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ucframe._builders.layers import DEAD, START, Layers
from ucframe._errors import NoCycleError
from ucframe._family.protocol import EdgeTable, Word
from ucframe._family.sizes import BALANCE_HINT, NO_CYCLE
from ucframe._family.symbols import spell
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond
from ucframe._runtime.progress import report

# A forgotten pair is only searched again, so the memo need not be sure to hold them all.
_MEMO_ROWS_A_NODE = 16
_MOST_MEMO_ROWS = 1 << 20
_SPREAD = 0x9E3779B1

# The cells of a row of the stack or the memo: the two automata's nodes and their ranks so far,
_NODE, _HEAD_NODE, _TAIL_RANK, _HEAD_RANK = range(4)
# and on the stack the next label to try, in the memo the first edge that they gave.
_LABEL = _FIRST_EDGE = 4
_CELLS = 5


class _Nodes(NamedTuple):
    """The states of all layers under one numbering, in which every dead one is DEAD."""

    symbol_count: int
    word_length: int
    targets: Buffer  # At node * symbol_count + label: the next node,
    offsets: Buffer  # and what that move adds to a rank.
    endings: Buffer  # For each node, how many words go on from it.


class _Edges(NamedTuple):
    tails: Buffer
    heads: Buffer
    labels: Buffer


def edge_table(layers: Layers, word: Callable[[list[int]], Word]) -> EdgeTable:
    """`word` turns labels into symbols."""
    report("storing the graph")
    size = layers.words[0][START]
    nodes, node_count = _flattened(layers)
    stack = np.zeros((nodes.word_length + 1, _CELLS), np.int64)
    stack[0, _NODE], stack[0, _HEAD_NODE] = START, node_count - 1
    memo_rows = 1 << min(_MEMO_ROWS_A_NODE * node_count, _MOST_MEMO_ROWS - 1).bit_length()
    memo = np.zeros((memo_rows, _CELLS), np.int32)
    tails, heads, labels = (np.empty(size, np.int32) for _ in range(3))
    work = size + node_count
    if _list_edges(nodes, stack, memo, memo_rows - 1, _Edges(tails, heads, labels), work=work):
        stuck = spell(word((stack[:-1, _LABEL] - 1).tolist()))
        raise NoCycleError(
            f"{NO_CYCLE}: it is unbalanced, since no word can follow {stuck}; {BALANCE_HINT}"
        )
    return EdgeTable(tails, heads, labels, lambda rank: word(layers.unrank(rank, layers.vertices)))


def _flattened(layers: Layers) -> tuple[_Nodes, int]:
    """The nodes, and their number. The last skips a symbol: the head's automaton starts there."""
    k = layers.symbol_count
    firsts = np.cumsum([len(layer) for layer in layers.moves], dtype=np.int64).tolist()
    renumbered = [
        np.where(layer == DEAD, DEAD, layer + first)
        for layer, first in zip(layers.moves, firsts, strict=True)
    ]
    targets = np.concatenate([*renumbered, np.full((1, k), START)], dtype=np.int32)
    unranked = np.zeros((len(layers.moves[-1]) + 1, k), np.int32)
    offsets = np.concatenate([*layers.offsets, unranked], dtype=np.int32)
    endings = np.array([count for layer in layers.words[:-1] for count in layer], np.int32)
    return _Nodes(k, len(layers.moves), targets, offsets, endings), len(targets)


@Kernel
def _list_edges(nodes: _Nodes, stack: Buffer, memo: Buffer, memo_mask: int, edges: _Edges) -> int:
    """Fill `edges` and return 0, or return 1 with a word on the stack that nothing follows."""
    count = depth = 0
    while depth >= 0:
        here, onward = beyond(stack, depth * _CELLS), beyond(stack, (depth + 1) * _CELLS)
        label = here[_LABEL]
        if label == nodes.symbol_count:
            depth -= 1
            continue
        here[_LABEL] = label + 1
        move = here[_NODE] * nodes.symbol_count + label
        node = nodes.targets[move]
        if node == DEAD:
            continue
        head_move = here[_HEAD_NODE] * nodes.symbol_count + label
        head_node = nodes.targets[head_move]
        tail = here[_TAIL_RANK] + nodes.offsets[move]
        head = here[_HEAD_RANK] + nodes.offsets[head_move]

        if depth == nodes.word_length - 1:
            if head_node == DEAD:
                return 1
            edges.tails[count], edges.heads[count], edges.labels[count] = tail, head, label
            count += 1
            continue
        seen = beyond(memo, ((node * _SPREAD + head_node) & memo_mask) * _CELLS)
        if seen[_NODE] == node and seen[_HEAD_NODE] == head_node:
            _copy_edges(edges, seen, nodes.endings[node], count, tail, head)
            count += nodes.endings[node]
        else:
            _fill_row(seen, node, head_node, tail, head, count)
            _fill_row(onward, node, head_node, tail, head, 0)
            depth += 1
    return 0


def _fill_row(row: Buffer, node: int, head_node: int, tail: int, head: int, last: int) -> None:
    row[_NODE], row[_HEAD_NODE], row[_TAIL_RANK], row[_HEAD_RANK] = node, head_node, tail, head
    row[_CELLS - 1] = last


def _copy_edges(edges: _Edges, seen: Buffer, length: int, to: int, tail: int, head: int) -> None:
    first = seen[_FIRST_EDGE]
    tail_shift, head_shift = tail - seen[_TAIL_RANK], head - seen[_HEAD_RANK]
    for i in range(length):
        edges.tails[to + i] = edges.tails[first + i] + tail_shift
        edges.heads[to + i] = edges.heads[first + i] + head_shift
        edges.labels[to + i] = edges.labels[first + i]
