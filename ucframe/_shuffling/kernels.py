"""Shuffles many pieces of one array of letters, building each piece's graph on the spot.

A piece is an Euler trail through its own (k-1)-lets, so a uniform trail is a uniform shuffle.
Vertices are numbered in order of first appearance, which keeps a piece's result independent of
the other pieces.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import steps
from ucframe._engine.circuits import order_edges
from ucframe._engine.table_view import TableView, new_view, record_type
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond, scramble
from ucframe._random import Key, below, new_state, open_stream

_KEY_BITS = 62


class Pieces:
    """Piece i is `letters[bounds[i]:bounds[i + 1]]`, with letters in range(letter_count)."""

    def __init__(
        self, letters: NDArray[Any], letter_count: int, bounds: NDArray[Any], k: int
    ) -> None:
        self._letters, self._letter_count, self._bounds = letters, letter_count, bounds
        self._longest = int(np.diff(bounds).max())
        self._width = min(k - 1, self._longest)
        self._most_vertices = min(self._longest + 1, letter_count ** min(self._width, _KEY_BITS))
        self._vertices = self._number_windows()

    def shuffled(self, keys: Key, streams: NDArray[np.int64], *, cyclic: bool) -> NDArray[Any]:
        """Piece i uses stream `streams[i]` of key i. A cyclic piece must end as it begins."""
        head_bits = (self._most_vertices - 1).bit_length()
        records = np.empty(self._longest, record_type(head_bits, self._letter_count))
        graph = new_view(np.zeros(self._most_vertices + 1, np.int32), records, head_bits)
        result = self._letters.copy()
        _shuffle_pieces(
            graph,
            self._vertices,
            self._bounds,
            len(self._bounds) - 1,
            self._width,
            cyclic,
            keys,
            streams,
            new_state(),
            np.zeros(steps.CURSOR_CELLS, np.int64),
            result,
            work=len(result),
        )
        return result

    def is_fixed(self, piece: int) -> bool:
        """Whether a linear piece is the only arrangement of its k-lets."""
        begin, end = self._bounds[piece : piece + 2].tolist()
        edges = end - begin - self._width
        if not self._width:
            return not np.diff(self._letters[begin:end]).any()
        if edges < 2:
            return True
        count = min(self._most_vertices, edges + 1)
        scratch = (np.full(size, -1, np.int32) for size in (count, count, count, edges))
        return bool(_is_only_trail(self._vertices[begin:], edges, *scratch, work=edges))

    def _number_windows(self) -> NDArray[np.int32]:
        """The vertex that starts at each position. Long windows are built up by doubling."""
        numbers = np.zeros(len(self._letters) + 1, np.int32)
        if not self._width:
            return numbers
        slots = np.zeros(1 << (2 * self._most_vertices).bit_length(), np.int32)
        scratch = slots, len(slots), np.empty(self._most_vertices, np.int64)
        pieces = self._bounds, len(self._bounds) - 1
        bits = max(1, (self._letter_count - 1).bit_length())
        width = min(self._width, _KEY_BITS // bits)
        work = len(numbers)
        _number_keys(self._letters, *pieces, width, bits, 0, *scratch, numbers, work=work)
        while width < self._width:
            apart = min(width, self._width - width)
            width += apart
            shorter, numbers = numbers, np.zeros_like(numbers)
            _number_keys(shorter, *pieces, width, 0, apart, *scratch, numbers, work=work)
        return numbers


@Kernel
def _number_keys(
    source: Buffer,
    bounds: Buffer,
    pieces: int,
    width: int,
    bits: int,
    apart: int,
    slots: Buffer,
    slot_count: int,
    keys: Buffer,
    numbers: Buffer,
) -> int:
    """Number each piece's windows through a hash table.

    A window's key is its letters in `source`, `bits` each; or, if `apart` is not 0, the two
    numbers in `source` of the shorter windows that cover it.
    """
    for piece in range(pieces):
        begin, end = bounds[piece], bounds[piece + 1] - width + 1
        size = 2
        while size < 4 * (end - begin) and size < slot_count:
            size *= 2
        for slot in range(size):
            slots[slot] = 0
        key = count = 0
        if begin < end and not apart:
            for i in range(begin, begin + width - 1):
                key = key << bits | source[i]
        for i in range(begin, end):
            if apart:
                key = source[i] << 31 | source[i + apart]
            else:
                key = (key & (1 << bits * (width - 1)) - 1) << bits | source[i + width - 1]
            # Keys that fit in the table need no hashing, and never collide.
            slot = key if not apart and 1 << bits * width <= size else scramble(key) & size - 1
            while slots[slot] and keys[slots[slot] - 1] != key:
                slot = slot + 1 & size - 1
            if not slots[slot]:
                keys[count] = key
                count += 1
                slots[slot] = count
            numbers[i] = slots[slot] - 1
    return 0


def _load_trail(graph: TableView, path: Buffer, labels: Buffer, edges: int) -> None:
    """Make `graph` the edges from `path[i]` to `path[i + 1]`, sorted by tail."""
    offsets, places = graph.offsets, graph.marks
    count = 0
    for i in range(edges + 1):
        count = max(count, path[i] + 1)
    graph.vertex_count[0] = count
    for vertex in range(count):
        places[vertex] = 0
    for i in range(edges):
        places[path[i]] += 1
    total = 0
    for vertex in range(count):
        offsets[vertex] = total
        total += places[vertex]
        places[vertex] = offsets[vertex]
    offsets[count] = total
    for i in range(edges):
        place = places[path[i]]
        places[path[i]] = place + 1
        graph.records[place] = labels[i] << graph.head_bits | path[i + 1]


@Kernel
def _shuffle_pieces(
    graph: TableView,
    vertices: Buffer,
    bounds: Buffer,
    pieces: int,
    width: int,
    cyclic: int,
    keys: Buffer,
    streams: Buffer,
    state: Buffer,
    cursor: Buffer,
    letters: Buffer,
) -> int:
    for piece in range(pieces):
        edges = bounds[piece + 1] - bounds[piece] - width
        if edges > 1:
            path, labels = beyond(vertices, bounds[piece]), beyond(letters, bounds[piece] + width)
            _load_trail(graph, path, labels, edges)
            open_stream(state, keys, piece, streams[piece])
            root = path[below(state, edges)] if cyclic else path[edges]
            order_edges(graph, root, 0, state, cursor)
            steps.traverse(graph, root if cyclic else path[0], labels, 0, edges)
    return 0


@Kernel
def _is_only_trail(
    path: Buffer, edges: int, first: Buffer, latest: Buffer, final: Buffer, returning: Buffer
) -> int:
    """Whether no other trail has the same edges.

    Another exists just when the path leaves some vertex in two ways, and after the second comes
    back to a vertex that it has passed since its first visit there. `returning` is a stack of
    the steps whose vertex is still to come again.
    """
    for step in range(edges + 1):
        final[path[step]] = step
    depth = 0
    for step in range(edges):
        vertex = path[step]
        returning[depth] = step
        depth += 1
        while depth and final[path[returning[depth - 1]]] <= step:
            depth -= 1
        if first[vertex] < 0:
            first[vertex] = latest[vertex] = step
        leaves_anew = path[latest[vertex] + 1] != path[step + 1]
        if leaves_anew and depth and returning[depth - 1] >= first[vertex]:
            return 0
        latest[vertex] = step
    return 1
