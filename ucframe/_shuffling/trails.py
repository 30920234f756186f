"""The graph of a path, for the engine to draw another trail through.

Step i of a path is an edge from `path[i]` to `path[i + 1]`.
"""

from typing import NamedTuple

import numpy as np

from ucframe._engine.table_view import TableView
from ucframe._native.primitives import Buffer, prefetch
from ucframe._shuffling.klets import STEPS_AHEAD

# Up to here, the line that each vertex is writing stays in the nearest cache.
_CACHED_VERTICES = 256
_NO_BRANCH = -1
_UNSEEN = -1


def load_path(
    graph: TableView, path: Buffer, labels: Buffer, edges: int, visits: Buffer, vertices: int
) -> None:
    """Make `graph` the edges of `path`, sorted by tail. This uses up `visits`.

    path     0 1 0 2 0     labels  a b c d
    visits   3 1 1         each is an exit, but for the last one to vertex 0
    offsets  0 2 3 4
    records  a→1 c→2 b→0 d→0
    """
    graph.vertex_count[0] = vertices
    visits[path[edges]] -= 1
    next_place = visits
    offsets_from_counts(graph.offsets, next_place, vertices)
    tail = path[0]
    for step in range(edges):
        if vertices > _CACHED_VERTICES:
            prefetch(next_place, path[step + STEPS_AHEAD])
            prefetch(graph.records, next_place[path[min(step + STEPS_AHEAD // 2, edges)]])
        head = path[step + 1]
        place = next_place[tail]
        next_place[tail] = place + 1
        graph.records[place] = (labels[step] << graph.head_bits) | head
        tail = head


def offsets_from_counts(offsets: Buffer, counts: Buffer, vertices: int) -> None:
    """Sum up the vertices' `counts` of exits, and replace each by the vertex's offset."""
    total = 0
    for vertex in range(vertices):
        count = counts[vertex]
        offsets[vertex] = counts[vertex] = total
        total += count
    offsets[vertices] = total


class CompactedPath(NamedTuple):
    """A path without the vertices that it meets only once, since they offer no choice.

    Each edge of the shorter path stands for a unitig, a stretch between two branching vertices:

        whole path  0 1 2 1 3 4 1 5     the start and the root count as branching
        numbers     0 1 - - - 2         by vertex
        path        0 1 1 1 2
        steps       0 1 3 6 7           so unitig 2 is the steps 3, 4 and 5
    """

    numbers: Buffer  # By vertex: its number among the branching ones.
    path: Buffer  # The branching vertices in the order met.
    steps: Buffer  # Where each of those lies on the whole path.
    labels: Buffer  # 0, 1, 2, ...: a unitig is labelled with its number.
    order: Buffer  # The unitigs as shuffled.


def new_compacted_path(edges: int, vertices: int) -> CompactedPath:
    return CompactedPath(
        np.empty(vertices, np.int32), *np.empty((4, edges + 1 + STEPS_AHEAD), np.int32)
    )


def compact_path(
    compacted: CompactedPath, path: Buffer, edges: int, visits: Buffer, vertices: int, root: int
) -> tuple[int, int]:
    """Fill `compacted`, and make `visits` its own. Return its numbers of vertices and edges."""
    start = path[0]
    count = 0
    for vertex in range(vertices):
        is_branch = (visits[vertex] > 1) | (vertex == root) | (vertex == start)
        compacted.numbers[vertex] = count if is_branch else _NO_BRANCH
        visits[count] = visits[vertex]
        count += is_branch
    kept = 0
    # Each step is written down, and overwritten unless its vertex is kept. That spares an `if`.
    for step in range(edges + 1):
        prefetch(compacted.numbers, path[step + STEPS_AHEAD])
        number = compacted.numbers[path[step]]
        compacted.path[kept], compacted.steps[kept], compacted.labels[kept] = number, step, kept
        kept += number != _NO_BRANCH
    return count, kept - 1


def spell_unitigs(compacted: CompactedPath, unitigs: int, labels: Buffer, result: Buffer) -> None:
    """Write the whole path's `labels` to `result`, unitig by unitig in `compacted.order`."""
    filled = 0
    for i in range(unitigs):
        unitig = compacted.order[i]
        for step in range(compacted.steps[unitig], compacted.steps[unitig + 1]):
            result[filled] = labels[step]
            filled += 1


class VisitTimes(NamedTuple):
    """The buffers of `is_only_trail`. All hold steps of the path."""

    first: Buffer  # By vertex: its first visit,
    latest: Buffer  # its latest so far,
    final: Buffer  # and its last of all.
    returning: Buffer  # A stack of the steps so far whose vertex is still to come again.


def new_visit_times(edges: int, vertices: int) -> VisitTimes:
    first, latest, final = np.empty((3, vertices), np.int32)
    return VisitTimes(first, latest, final, np.empty(edges, np.int32))


def is_only_trail(visit_times: VisitTimes, path: Buffer, edges: int) -> bool:
    """Whether every trail through the edges of `path` meets the vertices in the same order.

    Another exists just when the path leaves some vertex in two ways, and after the second comes
    back to a vertex that it has passed since its first visit there.
    """
    first, latest, final = visit_times.first, visit_times.latest, visit_times.final
    returning = visit_times.returning
    for step in range(edges + 1):
        first[path[step]], final[path[step]] = _UNSEEN, step
    depth = 0
    for step in range(edges):
        vertex = path[step]
        returning[depth] = step
        depth += 1
        while depth and final[path[returning[depth - 1]]] <= step:
            depth -= 1
        if first[vertex] == _UNSEEN:
            first[vertex] = latest[vertex] = step
        leaves_anew = path[latest[vertex] + 1] != path[step + 1]
        if leaves_anew and depth and returning[depth - 1] >= first[vertex]:
            return False
        latest[vertex] = step
    return True
