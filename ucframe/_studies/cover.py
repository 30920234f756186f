"""Cover times of the paper's backward walk, many walks at a time.

One walk waits on memory at every step. Here up to 32 walks take turns, each in a *lane* of its
own, and each prefetches its next vertex. All that a step needs stands together in one *node*:

    | VISITED: a bit for each lane | DEGREE: edges in | SOURCES: the node that each comes from ... |

A node is known by the place of its first cell. The graph a -> a, a -> b, b -> a has node 0 for a,
which two edges enter, and node 4 for b:

    place   0  1  2  3   4  5  6
    nodes   v  2  0  4   v  1  0

A step from node 0 draws i below nodes[0 + DEGREE] = 2, and goes to nodes[0 + SOURCES + i].
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.plan import Plan
from ucframe._engine.table import require_storable
from ucframe._errors import InputError
from ucframe._graphs.walks import EulerGraph
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond, prefetch
from ucframe._plugins.registry import FamilyEntry
from ucframe._random import below, make_key, open_stream
from ucframe._runtime import memory
from ucframe._runtime.progress import report
from ucframe._studies.published import Published, published_rows
from ucframe._studies.sources import Graph, Source, table_of
from ucframe._studies.statistic import Statistic, Task

# As many as a node has visited bits.
LANES = 32
# A thread's copy of the nodes: 4 bytes an edge and 8 a vertex, of which there are no more.
_BYTES_PER_EDGE = 12

# The cells of a node.
_VISITED, _DEGREE, _SOURCES = range(3)
# The cells of a lane, after the four of its random state.
_NODE = 4  # Where the walk is.
_LEFT = 5  # How many vertices it has yet to see; 0 if the lane is free.
_RESULT = 6  # Its place in `steps`.
_STEPS = 7  # How many it has taken.
_UNSEEN = 8  # The bit of a vertex not yet seen. A walk flips every bit, so none needs clearing.
_LANE_CELLS = 9
# The cells of the queue of trials.
_NEXT, _STOP, _FIRST = range(3)

# Turns of every lane in one call: some hundredths of a second, between reports of progress.
_ROUNDS = 1 << 16
# About the most that a walk on the paper's graphs takes. It only decides when to compile.
_STEPS_PER_EDGE = 8


class CoverTime(Statistic):
    """The steps that a random walk takes to see every vertex, divided by the edges."""

    axis_label = "cover time / |S|"
    fewest_in_block = LANES
    draws_cycles = False

    def check(self, source: Source, method: str, jobs: int) -> None:
        if not isinstance(source, EulerGraph):
            plan = Plan(source, stored=True)
            plan.require_room(1, jobs * plan.size * _BYTES_PER_EDGE)
        elif table_of(source).surplus().any():
            raise InputError("cover-time needs a graph with an Euler circuit, and not only a trail")

    def load(self, source: Source, method: str, seed: int) -> tuple[Graph, Task]:
        graph = source if isinstance(source, EulerGraph) else FamilyGraph(Plan(source, stored=True))
        return graph, CoverWalks(graph, seed)

    def finish(self, values: NDArray[Any], edges: int) -> NDArray[Any]:
        return np.asarray(values / edges)

    def published(self, entry: FamilyEntry) -> list[Published]:
        return published_rows(entry)

    def fit(self, edges: NDArray[Any], vertices: NDArray[Any]) -> tuple[str, NDArray[Any]]:
        return "|V| ln |V| steps", vertices * np.log(vertices) / edges


class CoverWalks:
    """Called with a range of trials, gives the steps that each took."""

    def __init__(self, graph: FamilyGraph | EulerGraph, seed: int) -> None:
        self._arguments = graph, seed
        self._table, self._key = table_of(graph), make_key(seed)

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
        work = _STEPS_PER_EDGE * table.size * len(trials)
        while busy := _walk(*graph, self._key, lanes, lane_count, queue, steps, work=work):
            report("walking", int(queue[_NEXT]) - trials.start - busy, len(trials))
        return list(steps.tolist())

    @cached_property
    def _nodes(self) -> NDArray[np.uint32]:
        table = self._table
        cells = table.size + _SOURCES * table.vertex_count
        require_storable(cells // 2)  # A place has 32 bits, one more than an edge's number.
        nodes = np.zeros(cells, np.uint32)
        _fill_nodes(table.offsets, table.entries[0], table.vertex_count, nodes, work=table.size)
        return nodes


def _node_of(offsets: Buffer, vertex: int) -> int:
    """Before it stand the sources of the earlier vertices, and each one's leading cells."""
    return offsets[vertex] + _SOURCES * vertex


@Kernel
def _fill_nodes(offsets: Buffer, sources: Buffer, vertices: int, nodes: Buffer) -> int:
    """`sources` has each edge's tail, sorted by head. In a balanced graph `offsets` fits it too."""
    for vertex in range(vertices):
        node, first = _node_of(offsets, vertex), offsets[vertex]
        degree = offsets[vertex + 1] - first
        nodes[node + _DEGREE] = degree
        for i in range(degree):
            nodes[node + _SOURCES + i] = _node_of(offsets, sources[first + i])
    return 0


def _walk_rounds(
    nodes: Buffer,  # The graph and its visited bits, as drawn above.
    offsets: Buffer,  # For each vertex, how many edges the vertices before it have.
    tails: Buffer,  # The vertex that each edge leaves.
    edges: int,
    vertices: int,
    key: Buffer,  # The seed, from which each trial opens its own random stream.
    lanes: Buffer,  # _LANE_CELLS cells for each lane.
    lane_count: int,
    queue: Buffer,  # The trial to start next, the one to stop at, and the first.
    steps: Buffer,  # The results, from the first trial on.
) -> int:
    """Step every lane for a while; return how many are still busy."""
    busy = 0
    for _ in range(_ROUNDS):
        busy = 0
        for number in range(lane_count):
            lane = beyond(lanes, number * _LANE_CELLS)
            if lane[_LEFT] == 0:
                trial = queue[_NEXT]
                if trial == queue[_STOP]:
                    continue
                queue[_NEXT] += 1
                open_stream(lane, key, 0, trial)
                lane[_NODE] = _node_of(offsets, tails[below(lane, edges)])
                lane[_LEFT], lane[_RESULT], lane[_STEPS] = vertices, trial - queue[_FIRST], 0
            busy += 1

            # Arithmetic in place of a branch, which the processor could not predict.
            node = lane[_NODE]
            bit = (nodes[node + _VISITED] >> number) & 1
            is_new = bit ^ lane[_UNSEEN] ^ 1
            nodes[node + _VISITED] ^= is_new << number
            lane[_LEFT] -= is_new

            if lane[_LEFT] == 0:
                steps[lane[_RESULT]] = lane[_STEPS]
                lane[_UNSEEN] ^= 1
            else:
                node = nodes[node + _SOURCES + below(lane, nodes[node + _DEGREE])]
                prefetch(nodes, node)
                lane[_NODE] = node
                lane[_STEPS] += 1
        if not busy:
            break
    return busy


_walk = Kernel(_walk_rounds, resumable=True)
