"""Three ways to find the first window that is not in the set, or is there once too often.

None draws a tree or a random number. Each is started afresh for a cycle, and then called with
overlapping stretches of it, as positions in the family's symbols; it answers with the start of
the first bad window, or -1.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from ucframe._engine.computed import Computed
from ucframe._engine.table import Table
from ucframe._family import members
from ucframe._family.protocol import Family, Word
from ucframe._family.symbols import Labels
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, count_ones, prefetch
from ucframe._runtime import memory

FirstBad = Callable[[Labels], int]

# How many windows ahead the bitmap is prefetched.
_AHEAD = 48
# How many windows one call follows through a table: a bound kernel reads a buffer of fixed size.
_PART = 1 << 18


def by_definition(family: Family, repeats: int) -> FirstBad:
    """Asks the membership test about each window. For short cycles."""
    seen: Counter[Word] = Counter()

    def first_bad(labels: Labels) -> int:
        symbols, n = family.symbols, family.word_length
        stretch = tuple(symbols[label] for label in labels.tolist())
        for start in range(len(stretch) - n + 1):
            word = stretch[start : start + n]
            seen[word] += 1
            if seen[word] > repeats * members.multiplicity(family, word):
                return start
        return -1

    return first_bad


def bitmap_bytes(graph: Computed) -> int:
    return graph.rank_bound * graph.max_degree // 8 + 1


def by_bitmap(graph: Computed, word_length: int) -> FirstBad:
    """Asks the compiled membership test, and keeps one bit for each exit of each vertex."""
    seen, view = memory.aligned_zeros(bitmap_bytes(graph), np.uint8), graph.reader()
    return lambda labels: _first_unmarked(
        view, graph.max_degree, seen, labels, len(labels), word_length - 1, work=len(labels)
    )


def by_table(
    table: Table, number: Callable[[tuple[int, ...]], int], word_length: int
) -> Callable[[], FirstBad]:
    """Follows the stored edges. `number` finds a window's tail, or gives -1 for a foreign one.

    Calling the result starts a cycle and ends the one before: they share their buffers, which
    keeps short ones cheap.
    """
    used = np.zeros(table.size, np.int32)
    part = np.empty(_PART, table.labels.dtype)
    scan = _first_unused.bound(table.offsets, table.heads, table.labels, used, part)

    def first_bad(labels: Labels) -> int:
        for start in range(0, len(labels) - word_length + 1, _PART):
            vertex = number(tuple(labels[start : start + word_length].tolist()))
            if vertex < 0:
                return start
            rest = labels[start + word_length - 1 :][:_PART]
            part[: len(rest)] = rest
            if (bad := scan(vertex, len(rest), work=len(rest))) >= 0:
                return start + bad
        return -1

    def start_cycle() -> FirstBad:
        used.fill(0)
        return first_bad

    return start_cycle


def _scan_bitmap(
    graph: Any, max_degree: int, seen: Buffer, labels: Buffer, count: int, overlap: int
) -> int:
    vertex = coming = 0
    for i in range(overlap):
        vertex = graph.shifted(vertex, labels[i])
    for i in range(overlap, count):
        if graph.ahead_bits and i + _AHEAD < count:
            coming = graph.shifted(coming, labels[i + _AHEAD - 1])
            prefetch(seen, graph.locate(coming)[0] * max_degree >> 3)
        label = labels[i]
        slot, exits = graph.probe(vertex)
        choice = count_ones(exits & (1 << label) - 1)
        word = slot * max_degree + choice
        if not exits >> label & 1 or choice >= max_degree or seen[word >> 3] >> (word & 7) & 1:
            return i - overlap
        seen[word >> 3] |= 1 << (word & 7)
        vertex = graph.shifted(vertex, label)
    return -1


def _scan_table(
    offsets: Buffer,
    heads: Buffer,
    edge_labels: Buffer,
    used: Buffer,
    labels: Buffer,
    vertex: int,
    count: int,
) -> int:
    for i in range(count):
        # The first edge with this label counts the uses of all its parallel copies.
        first, stop = offsets[vertex], offsets[vertex + 1]
        width = stop - first
        while width > 1:
            half = width >> 1
            first += half if edge_labels[first + half - 1] < labels[i] else 0
            width -= half
        edge = first + used[first]
        if edge >= stop or edge_labels[first] != labels[i] or edge_labels[edge] != labels[i]:
            return i
        used[first] += 1
        vertex = heads[edge]
    return -1


_first_unmarked = Kernel(_scan_bitmap, resumable=True)
_first_unused = Kernel(_scan_table, resumable=True)
