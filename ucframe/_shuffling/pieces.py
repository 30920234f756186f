"""Shuffles many pieces of one array of letters, building each piece's graph on the spot.

A piece is an Euler trail through its own (k-1)-lets, so a uniform trail is a uniform shuffle.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import steps
from ucframe._engine.circuits import order_edges
from ucframe._engine.table_view import RECORDS_AHEAD, TableView, new_view, record_type
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond, prefetch
from ucframe._random import Key, below, new_state, open_stream
from ucframe._shuffling.numbering import KEY_BITS, number_windows


class Pieces:
    """Piece i is `letters[bounds[i]:bounds[i + 1]]`, with letters in range(letter_count)."""

    def __init__(
        self, letters: NDArray[Any], letter_count: int, bounds: NDArray[Any], k: int
    ) -> None:
        self._letters, self._letter_count, self._bounds = letters, letter_count, bounds
        self._longest = int(np.diff(bounds).max())
        self._width = min(k - 1, self._longest)
        self._most_vertices = min(self._longest + 1, letter_count ** min(self._width, KEY_BITS))
        self._vertices = number_windows(
            letters, letter_count, bounds, self._width, self._most_vertices
        )

    def shuffled(self, keys: Key, streams: NDArray[np.int64], *, cyclic: bool) -> NDArray[Any]:
        """Piece i uses stream `streams[i]` of key i. A cyclic piece must end as it begins."""
        head_bits = (self._most_vertices - 1).bit_length()
        stretches = min(self._longest, 2 * self._most_vertices) + 1
        kind = record_type(head_bits, max(self._letter_count, stretches))
        records = np.empty(self._longest, kind)
        cursor = np.zeros(steps.CURSOR_CELLS, np.int64)
        counting = np.arange(stretches, dtype=np.int32)
        scratch = _Scratch(new_state(), cursor, counting, *np.empty((4, stretches + 1), np.int32))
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
            scratch,
            self._letters,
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


class _Scratch(NamedTuple):
    state: Buffer
    cursor: Buffer
    counting: Buffer  # 0, 1, 2, ...
    forks: Buffer  # For each vertex, how often it occurs, and later its number among the forks.
    fork_path: Buffer
    fork_steps: Buffer  # Where each fork lies on the whole path.
    stretches: Buffer  # The shuffled order of the stretches between forks.


def _load_trail(graph: TableView, path: Buffer, vertices: int, labels: Buffer, edges: int) -> None:
    """Make `graph` the edges from `path[i]` to `path[i + 1]`, sorted by tail."""
    offsets, places = graph.offsets, graph.marks
    graph.vertex_count[0] = vertices
    for vertex in range(vertices):
        places[vertex] = 0
    for i in range(edges):
        places[path[i]] += 1
    total = 0
    for vertex in range(vertices):
        offsets[vertex] = total
        total += places[vertex]
        places[vertex] = offsets[vertex]
    offsets[vertices] = total
    for i in range(edges):
        place = places[path[i]]
        places[path[i]] = place + 1
        prefetch(graph.records, place + RECORDS_AHEAD)
        graph.records[place] = labels[i] << graph.head_bits | path[i + 1]


def _keep_forks(
    path: Buffer, vertices: int, edges: int, root: int, scratch: _Scratch
) -> tuple[int, int]:
    """Drop the vertices that occur once from `path`, but for the root and the start.

    Return how many vertices and edges are left.
    """
    forks = scratch.forks
    for vertex in range(vertices):
        forks[vertex] = 0
    for step in range(edges + 1):
        forks[path[step]] += 1
    forks[root] = forks[path[0]] = 2
    count = kept = 0
    for vertex in range(vertices):
        is_fork = forks[vertex] > 1
        forks[vertex] = count if is_fork else -1
        count += is_fork
    for step in range(edges + 1):
        scratch.fork_path[kept], scratch.fork_steps[kept] = forks[path[step]], step
        kept += forks[path[step]] >= 0
    return count, kept - 1


def _shuffle_piece(
    graph: TableView,
    path: Buffer,
    edges: int,
    cyclic: int,
    scratch: _Scratch,
    old: Buffer,
    new: Buffer,
) -> None:
    vertices = 0
    for step in range(edges + 1):
        vertices = max(vertices, path[step] + 1)
    root = path[below(scratch.state, edges)] if cyclic else path[edges]
    start = root if cyclic else path[0]
    if 2 * vertices <= edges:
        _load_trail(graph, path, vertices, old, edges)
        order_edges(graph, root, 0, scratch.state, scratch.cursor)
        steps.traverse(graph, start, new, edges)
        return
    # Most vertices offer no choice, so whole stretches between the others serve as edges.
    vertices, edges = _keep_forks(path, vertices, edges, root, scratch)
    _load_trail(graph, scratch.fork_path, vertices, scratch.counting, edges)
    order_edges(graph, scratch.forks[root], 0, scratch.state, scratch.cursor)
    steps.traverse(graph, scratch.forks[start], scratch.stretches, edges)
    filled = 0
    for i in range(edges):
        stretch = scratch.stretches[i]
        for step in range(scratch.fork_steps[stretch], scratch.fork_steps[stretch + 1]):
            new[filled] = old[step]
            filled += 1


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
    scratch: _Scratch,
    old: Buffer,
    new: Buffer,
) -> int:
    for piece in range(pieces):
        first = bounds[piece] + width
        edges = bounds[piece + 1] - first
        if edges > 1:
            open_stream(scratch.state, keys, piece, streams[piece])
            path = beyond(vertices, bounds[piece])
            _shuffle_piece(
                graph, path, edges, cyclic, scratch, beyond(old, first), beyond(new, first)
            )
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
