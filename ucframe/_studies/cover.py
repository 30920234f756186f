"""Cover times of the paper's backward walk, many walks at a time.

One walk waits on memory at every step. Here up to 32 walks take turns, each prefetching its next
vertex. All that a step needs is in one node: a bit for each walk, the in-degree, and the nodes
that the edges come from.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.table import Table, require_storable
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond, prefetch
from ucframe._random import below, make_key, open_stream
from ucframe._runtime import memory
from ucframe._runtime.progress import report

LANES = 32
BYTES_PER_EDGE = 12

# A lane's cells follow its four of random state. UNSEEN is the bit of a vertex not yet visited:
# a finished walk has flipped them all, so the next needs no clearing.
_NODE, _LEFT, _TRIAL, _STEPS, _UNSEEN = range(4, 9)
_LANE_CELLS = 9
_ROUNDS = 1 << 16


class CoverWalks:
    """Called with a range of trials, gives the steps that each took."""

    def __init__(self, graph: FamilyGraph, seed: int) -> None:
        assert isinstance(graph.graph, Table)
        self._arguments = graph, seed
        self._table, self._key = graph.graph, make_key(seed)

    def __reduce__(self) -> tuple[Any, ...]:
        return CoverWalks, self._arguments

    def __call__(self, trials: range) -> list[int]:
        table = self._table
        nodes = memory.aligned_zeros(len(self._nodes), np.uint32)
        nodes[:] = self._nodes
        lane_count = min(LANES, len(trials))
        lanes = np.zeros((lane_count, _LANE_CELLS), np.uint64)
        queue = np.array([trials.start, trials.stop, trials.start], np.int64)
        steps = np.zeros(len(trials), np.int64)
        graph = nodes, table.offsets, table.tails, table.size, table.vertex_count
        work = 8 * table.size * len(trials)
        while busy := _walk(*graph, self._key, lanes, lane_count, queue, steps, work=work):
            report("walking", int(queue[0]) - trials.start - busy, len(trials))
        return list(steps.tolist())

    @cached_property
    def _nodes(self) -> NDArray[np.uint32]:
        table = self._table
        cells = table.size + 2 * table.vertex_count
        require_storable(cells // 2)
        nodes = np.zeros(cells, np.uint32)
        _fill_nodes(table.offsets, table.entries[0], table.vertex_count, nodes, work=table.size)
        return nodes


def _node_of(offsets: Buffer, vertex: int) -> int:
    return offsets[vertex] + 2 * vertex


@Kernel
def _fill_nodes(offsets: Buffer, sources: Buffer, vertices: int, nodes: Buffer) -> int:
    for vertex in range(vertices):
        nodes[_node_of(offsets, vertex) + 1] = offsets[vertex + 1] - offsets[vertex]
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            nodes[edge + 2 * vertex + 2] = _node_of(offsets, sources[edge])
    return 0


def _walk_rounds(
    nodes: Buffer,
    offsets: Buffer,
    tails: Buffer,
    edges: int,
    vertices: int,
    key: Buffer,
    lanes: Buffer,
    lane_count: int,
    queue: Buffer,
    steps: Buffer,
) -> int:
    """Step every lane for a while; return how many are still busy.

    `queue` holds the next trial, the trial to stop at, and the first one.
    """
    busy = 0
    for _ in range(_ROUNDS):
        busy = 0
        for number in range(lane_count):
            lane = beyond(lanes, number * _LANE_CELLS)
            if lane[_LEFT] == 0:
                if queue[0] == queue[1]:
                    continue
                open_stream(lane, key, 0, queue[0])
                lane[_NODE] = _node_of(offsets, tails[below(lane, edges)])
                lane[_LEFT], lane[_TRIAL], lane[_STEPS] = vertices, queue[0] - queue[2], 0
                queue[0] += 1
            busy += 1
            node = lane[_NODE]
            is_new = (nodes[node] >> number ^ lane[_UNSEEN] ^ 1) & 1
            nodes[node] ^= is_new << number
            lane[_LEFT] -= is_new
            if lane[_LEFT] == 0:
                steps[lane[_TRIAL]] = lane[_STEPS]
                lane[_UNSEEN] ^= 1
            else:
                node = nodes[node + 2 + below(lane, nodes[node + 1])]
                prefetch(nodes, node)
                lane[_NODE] = node
                lane[_STEPS] += 1
        if not busy:
            break
    return busy


_walk = Kernel(_walk_rounds, resumable=True)
