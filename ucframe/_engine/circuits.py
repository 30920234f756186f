"""Drives the steps of Algorithm R on a checked graph, for one long circuit or many short ones."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ucframe._engine import steps
from ucframe._engine.computed import Computed
from ucframe._engine.steps import CURSOR_CELLS, UNLIMITED
from ucframe._engine.table import Table
from ucframe._engine.table_view import TableView
from ucframe._family.symbols import Labels
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond
from ucframe._random import Random, below, make_key, new_state, open_stream, state_of
from ucframe._runtime.progress import report

CHUNK = 1 << 20
_LANES = 3
# Tree steps per edge after which a graph not yet known to be connected is checked.
_SUSPICIOUS_STEPS = 64

_plant = Kernel(steps.plant)
_wilson = Kernel(steps.wilson, resumable=True)
_backward_walk = Kernel(steps.backward_walk, resumable=True)
_arrange = Kernel(steps.arrange)
_traverse = Kernel(steps.traverse, resumable=True)


def draw(
    graph: Table | Computed,
    root: int,
    rng: Random,
    *,
    backward: bool = False,
    start: int | None = None,
    require_connected: Callable[[], object] | None = None,
) -> Iterator[Labels]:
    """Steps 2 to 4 of Algorithm R: the labels of a uniform circuit from `root`, in chunks.

    With `start`, it is a uniform trail from there to `root` instead.
    """
    view, state, size = graph.view(backward=backward), state_of(rng), graph.size
    cursor = np.zeros(CURSOR_CELLS, np.int64)
    _plant(view, root, state, cursor, backward, work=size)

    # Short rounds on a small graph let a slow walk move from the interpreter to machine code.
    budget = min(CHUNK, 16 * size + 1000)
    grow = _backward_walk if backward else _wilson
    spent, work = 0, size
    while outside := grow(view, graph.vertex_count, state, cursor, budget, work=work):
        report("drawing the tree", graph.vertex_count - outside, graph.vertex_count)
        spent, work = spent + budget, budget // 50
        if require_connected and spent > _SUSPICIOUS_STEPS * size:
            require_connected()
            require_connected = None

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
    _draw_rows(
        table.view(backward=backward, lanes=_LANES),
        table.tails,
        ends,
        backward,
        make_key(seed),
        streams.start,
        streams.stop,
        *scratch,
        labels,
        work=labels.size,
    )
    return labels


def order_edges(graph: Any, root: int, backward: int, state: Buffer, cursor: Buffer) -> None:
    """Steps 2 and 3 on a table view, from inside a kernel."""
    steps.plant(graph, root, state, cursor, backward)
    if backward:
        steps.backward_walk(graph, graph.vertex_count[0], state, cursor, UNLIMITED)
    else:
        steps.wilson(graph, graph.vertex_count[0], state, cursor, UNLIMITED)
    steps.arrange(graph, state)


@Kernel
def _draw_rows(
    graph: TableView,
    tails: Buffer,
    ends: Buffer,
    backward: int,
    key: Buffer,
    first: int,
    stop: int,
    state: Buffer,
    cursor: Buffer,
    at: Buffer,
    labels: Buffer,
) -> int:
    size = graph.offsets[graph.vertex_count[0]]
    a, b, c = graph.lane(0), graph.lane(1), graph.lane(2)
    for group in range(first, stop, _LANES):
        lanes, begin = min(_LANES, stop - group), (group - first) * size
        for lane in range(lanes):
            open_stream(state, key, 0, group + lane)
            root = ends[0] if ends[0] >= 0 else tails[below(state, size)]
            order_edges(graph.lane(lane), root, backward, state, cursor)
            at[lane] = ends[1] if ends[1] >= 0 else root
        if lanes < _LANES:
            for lane in range(lanes):
                steps.traverse(
                    graph.lane(lane), at[lane], beyond(labels, begin + lane * size), size
                )
            break
        # Each step of a traversal waits for the one before, so three take turns.
        u, v, w = at[0], at[1], at[2]
        for i in range(begin, begin + size):
            u, labels[i] = a.leave(u)
            v, labels[i + size] = b.leave(v)
            w, labels[i + 2 * size] = c.leave(w)
    return 0
