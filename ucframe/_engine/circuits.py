"""Drives the steps of Algorithm R on a checked graph, for one long circuit or many short ones."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVarTuple

import numpy as np

from ucframe._engine import steps, trees
from ucframe._engine.computed import Computed
from ucframe._engine.steps import CURSOR_CELLS, UNLIMITED
from ucframe._engine.table import Table
from ucframe._engine.table_view import for_batch
from ucframe._engine.view import BatchView, View
from ucframe._family.symbols import Labels
from ucframe._native.kernel import Kernel, interpreted
from ucframe._native.primitives import Buffer
from ucframe._random import Random, below, make_key, new_state, open_stream, state_of
from ucframe._runtime.progress import report

# The labels that are made or read at a time: a few milliseconds of work, and a megabyte.
CHUNK = 1 << 20
# Each step of a traversal waits for the one before, so a batch has several take turns. More
# than three would not fit in the registers.
_LANES = 3
# Several times what either method takes on a well-connected graph.
_USUAL_DRAWS_AN_EDGE = 64

_Job = TypeVarTuple("_Job")

_arrange = Kernel(steps.arrange)
_traverse = Kernel(steps.traverse, resumable=True)


class Endpoints(NamedTuple):
    """What is fixed of a walk. A negative value leaves that part free.

    Attributes:
        root: The root of the tree. If it is free, it is the tail of a uniform edge.
        start: Where the walk starts, if not at the root.
        root_exit: The exit by which the root is left last. If that exit leads to `start`, the
            walk is a circuit that ends with this edge.
    """

    root: int = -1
    start: int = -1
    root_exit: int = -1


FREE = Endpoints()


def draw(
    graph: Table | Computed,
    endpoints: Endpoints,
    rng: Random,
    *,
    backward: bool = False,
    random_tail: Callable[[Random], int] | None = None,
) -> Iterator[Labels]:
    """Algorithm R: the labels of a uniform walk over all edges, in chunks.

    `random_tail` draws the tail of a uniform edge. Without it, the edge is drawn from a table.
    """
    state, size = state_of(rng), graph.size
    root, start, root_exit = endpoints

    # 1. The root is the tail of a uniform edge.
    if root < 0 and random_tail:
        root = random_tail(rng)
    elif root < 0:
        assert isinstance(graph, Table)
        root = int(graph.tails[rng.below(size)])

    # 2. Draw a uniform tree into the root.
    view = trees.view_with_tree(graph, root, state, backward=backward)
    if root_exit >= 0:
        interpreted(_set_last_exit, view, root, root_exit)

    # 3. At each vertex, put the tree edge last and shuffle the others.
    report("ordering the edges")
    _arrange(view, state, work=size)

    # 4. Walk, always by the first unused edge.
    vertex = root if start < 0 else start
    for done in range(0, size, CHUNK):
        report("walking the cycle", done, size)
        labels = np.empty(min(CHUNK, size - done), graph.label_type)
        vertex = _traverse(view, vertex, labels, len(labels), work=size)
        yield labels


def _set_last_exit(graph: View, vertex: int, choice: int) -> int:
    slot, _ = graph.locate(vertex)
    graph.tree().set_last_exit(slot, choice)
    return 0


def draw_rows(
    table: Table, endpoints: Endpoints, seed: int, streams: range, *, backward: bool = False
) -> Labels:
    """One row for each stream, as `draw` would give it, without returning to Python between."""
    labels = np.empty((len(streams), table.size), table.label_type)
    view = for_batch(table.view(backward=backward, lanes=_LANES))
    scratch = new_state(), np.zeros(CURSOR_CELLS, np.int64), np.zeros(_LANES, np.int64)
    job = view, table.tails, endpoints, make_key(seed), *scratch

    # A walk cannot leave the kernel midway, and a slow one may take a step for each pair of
    # vertices. So the rows are first tried on the assumption that no walk is slow.
    most_draws = UNLIMITED if backward else trees.most_draws(table.size)
    few_draws = min(most_draws, _USUAL_DRAWS_AN_EDGE * table.size)
    draw_quick, draw_slow = _rows_by_backward_walk if backward else _rows_by_wilson
    drawn = draw_quick(*job, few_draws, streams.start, streams.stop, labels, work=labels.size)
    if drawn < len(streams):
        first, rest = streams[drawn], labels[drawn:]
        work = rest.size * max(1, table.vertex_count // 100)
        drawn += draw_slow(*job, most_draws, first, streams.stop, rest, work=work)

    # Rows are left only if Wilson's method gave up, which `draw` knows how to go on from.
    for row in range(drawn, len(streams)):
        labels[row] = np.concatenate(list(draw(table, endpoints, Random(seed, streams[row]))))
    return labels


def _kernels(
    function: Callable[[steps.Method[BatchView], *_Job], int], method: steps.Method[BatchView]
) -> tuple[Kernel[*_Job], Kernel[*_Job]]:
    """`function` with `method` compiled in: for calls that end soon, and for those that may not."""

    def draw_by_method(*job: *_Job) -> int:
        return function(method, *job)

    return Kernel(draw_by_method, resumable=True), Kernel(draw_by_method)


def _draw_rows(
    method: steps.Method[BatchView],
    graph: BatchView,
    tails: Buffer,
    endpoints: Endpoints,
    key: Buffer,
    state: Buffer,
    cursor: Buffer,
    at: Buffer,
    most_draws: int,
    first: int,
    stop: int,
    labels: Buffer,
) -> int:
    """Fill `labels` with a row for each stream. Return how many rows are done.

    `at` is where each lane's traversal begins.
    """
    vertices, size = graph.sizes()
    a, b, c = graph.lane(0), graph.lane(1), graph.lane(2)
    for group in range(first, stop, _LANES):
        lanes, begin = min(_LANES, stop - group), (group - first) * size
        for lane in range(lanes):
            open_stream(state, key, 0, group + lane)
            root = endpoints.root if endpoints.root >= 0 else tails[below(state, size)]
            view = graph.lane(lane)
            view.clear_tree()
            if not steps.grow_tree(view, method, root, vertices, state, cursor, most_draws):
                return group - first
            if endpoints.root_exit >= 0:
                view.tree().set_last_exit(root, endpoints.root_exit)
            view.arrange(state)
            at[lane] = endpoints.start if endpoints.start >= 0 else root
        if lanes < _LANES:
            for lane in range(lanes):
                alone, vertex = graph.lane(lane), at[lane]
                for i in range(begin + lane * size, begin + (lane + 1) * size):
                    vertex, labels[i] = alone.leave_in_cache(vertex)
            break
        u, v, w = at[0], at[1], at[2]
        for i in range(begin, begin + size):
            u, labels[i] = a.leave_in_cache(u)
            v, labels[i + size] = b.leave_in_cache(v)
            w, labels[i + 2 * size] = c.leave_in_cache(w)
    return stop - first


_rows_by_wilson = _kernels(_draw_rows, steps.wilson)
_rows_by_backward_walk = _kernels(_draw_rows, steps.backward_walk)
