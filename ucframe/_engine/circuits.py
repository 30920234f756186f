"""Drives the steps of Algorithm R on a checked graph, for one long circuit or many short ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ucframe._engine import steps, trees
from ucframe._engine.computed import Computed
from ucframe._engine.steps import CURSOR_CELLS, UNLIMITED
from ucframe._engine.table import Table
from ucframe._engine.table_view import TableView
from ucframe._family.symbols import Labels
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond
from ucframe._random import Random, below, make_key, new_state, open_stream, state_of
from ucframe._runtime.progress import report

# The labels that are made or read at a time: a few milliseconds of work, and a megabyte.
CHUNK = 1 << 20
# Each step of a traversal waits for the one before, so a batch has several take turns. More
# than three would not fit in the registers.
_LANES = 3

_arrange = Kernel(steps.arrange)
_traverse = Kernel(steps.traverse, resumable=True)


def draw(
    graph: Table | Computed,
    root: int,
    rng: Random,
    *,
    backward: bool = False,
    start: int | None = None,
) -> Iterator[Labels]:
    """Steps 2 to 4 of Algorithm R: the labels of a uniform circuit from `root`, in chunks.

    With `start`, it is a uniform trail from there to `root` instead.
    """
    state, size = state_of(rng), graph.size
    view = trees.view_with_tree(graph, root, state, backward=backward)

    report("ordering the edges")
    _arrange(view, state, work=size)

    vertex = root if start is None else start
    for done in range(0, size, CHUNK):
        report("walking the cycle", done, size)
        labels = np.empty(min(CHUNK, size - done), graph.label_type)
        vertex = _traverse(view, vertex, labels, len(labels), work=size)
        yield labels


def draw_rows(
    table: Table, seed: int, streams: range, *, backward: bool, root: int = -1, start: int = -1
) -> Labels:
    """One row for each stream, as `draw` would give it, without returning to Python between.

    A negative `root` means the tail of a uniform edge, and a negative `start` means the root.
    """
    labels = np.empty((len(streams), table.size), table.label_type)
    ends = np.array([root, start], np.int64)
    scratch = new_state(), np.zeros(CURSOR_CELLS, np.int64), np.zeros(_LANES, np.int64)
    drawn = _draw_rows(
        table.view(backward=backward, lanes=_LANES),
        table.tails,
        ends,
        backward,
        UNLIMITED if backward else trees.most_draws(table.size),
        make_key(seed),
        streams.start,
        streams.stop,
        *scratch,
        labels,
        # A slow walk cannot leave the interpreter midway, and may take a step for each pair.
        work=len(streams) * max(table.size, table.size * table.vertex_count // 100),
    )
    # Rows are left only if Wilson's method gave up, which `draw` knows how to go on from.
    for row in range(drawn, len(streams)):
        rng = Random(seed, streams[row])
        end = root if root >= 0 else int(table.tails[rng.below(table.size)])
        labels[row] = np.concatenate(
            list(draw(table, end, rng, start=start if start >= 0 else end))
        )
    return labels


def order_edges(graph: Any, root: int, state: Buffer, cursor: Buffer) -> None:
    """Steps 2 and 3 on a table view, from inside a kernel. Wilson's method never gives up here."""
    steps.plant(graph, root, state, cursor, 0)
    steps.wilson(graph, graph.vertex_count[0], state, cursor, UNLIMITED)
    steps.arrange(graph, state)


def _grow_within(
    graph: Any, root: int, backward: int, most_draws: int, state: Buffer, cursor: Buffer
) -> bool:
    """Whether the tree is finished with no more than `most_draws` random numbers."""
    last_draw = state[trees.DRAW_COUNT] + most_draws
    steps.plant(graph, root, state, cursor, backward)
    outside = 1
    while outside and state[trees.DRAW_COUNT] <= last_draw:
        if backward:
            outside = steps.backward_walk(graph, graph.vertex_count[0], state, cursor, most_draws)
        else:
            outside = steps.wilson(graph, graph.vertex_count[0], state, cursor, most_draws)
    return state[trees.DRAW_COUNT] <= last_draw


@Kernel
def _draw_rows(
    graph: TableView,
    tails: Buffer,
    ends: Buffer,
    backward: int,
    most_draws: int,
    key: Buffer,
    first: int,
    stop: int,
    state: Buffer,
    cursor: Buffer,
    at: Buffer,
    labels: Buffer,
) -> int:
    """Fill `labels` with a row for each stream. Return how many rows are done.

    `ends` is the root and the start, and `at` is where each lane's traversal begins.
    """
    size = graph.offsets[graph.vertex_count[0]]
    a, b, c = graph.lane(0), graph.lane(1), graph.lane(2)
    for group in range(first, stop, _LANES):
        lanes, begin = min(_LANES, stop - group), (group - first) * size
        for lane in range(lanes):
            open_stream(state, key, 0, group + lane)
            root = ends[0] if ends[0] >= 0 else tails[below(state, size)]
            if not _grow_within(graph.lane(lane), root, backward, most_draws, state, cursor):
                return group - first
            steps.arrange(graph.lane(lane), state)
            at[lane] = ends[1] if ends[1] >= 0 else root
        if lanes < _LANES:
            for lane in range(lanes):
                steps.traverse(
                    graph.lane(lane), at[lane], beyond(labels, begin + lane * size), size
                )
            break
        u, v, w = at[0], at[1], at[2]
        for i in range(begin, begin + size):
            u, labels[i] = a.leave_in_cache(u)
            v, labels[i + size] = b.leave_in_cache(v)
            w, labels[i + 2 * size] = c.leave_in_cache(w)
    return stop - first
