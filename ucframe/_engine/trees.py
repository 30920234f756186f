"""Step 2 of Algorithm R: a uniform tree, by the quickest exact way that the graph allows."""

from collections.abc import Iterator
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import fast_forward, steps
from ucframe._engine.branch_graph import BranchGraph
from ucframe._engine.computed import Computed
from ucframe._engine.computed_view import CodeView
from ucframe._engine.steps import DRAW_COUNT
from ucframe._engine.table import Indices, Table
from ucframe._engine.table_view import TableView
from ucframe._engine.view import TwoWayView
from ucframe._native.kernel import Kernel, interpreted
from ucframe._native.primitives import Buffer
from ucframe._random import below, open_stream
from ucframe._runtime.progress import report

State = NDArray[np.uint64]

# Wilson's method gives up past this many random numbers an edge, and the spare ones, which let
# every small graph finish. Seeded output depends on both.
_DRAWS_AN_EDGE = 256
_SPARE_DRAWS = 1 << 22
# Far more steps a word than any well-connected graph takes, by either method.
_SUSPICIOUS_STEPS = 64
# The steps between two looks at the clock and the limits: some milliseconds.
_ROUND = 1 << 20
# Skipping the vertices of one exit costs about a traversal, so it pays only if they outnumber the
# branching vertices by this factor.
_CONTRACTION_RATIO = 4

_fast_forward = Kernel(fast_forward.advance, resumable=True)
_wilson = Kernel(steps.wilson, resumable=True)
_backward_walk = Kernel(steps.backward_walk, resumable=True)


class SlowWalk(Exception):
    """The walk on a computed graph takes so long that the graph may be disconnected."""


def most_draws(edges: int) -> int:
    return _DRAWS_AN_EDGE * edges + _SPARE_DRAWS


def view_with_tree(
    graph: Table | Computed, root: int, state: State, *, backward: bool
) -> TwoWayView:
    """A new view of `graph`, whose last exits are a uniform tree into `root`."""
    if isinstance(graph, Table) and not backward:
        return _by_wilson_or_reduction(graph, root, state)
    view: TwoWayView = graph.view(backward=backward)
    most_steps = steps.UNLIMITED  # A table is known to be connected, so a walk on it must end.
    if isinstance(graph, Computed):
        most_steps = _SUSPICIOUS_STEPS * (graph.size // graph.repeats)
    for taken in _rounds(graph, view, root, state, graph.size, backward=backward):
        if taken > most_steps:
            raise SlowWalk
    return view


def _by_wilson_or_reduction(table: Table, root: int, state: State) -> TableView:
    """How many draws Wilson's method takes is independent of the tree that it ends with.

    So the trees that it finishes in time are uniform, and another exact method may draw the rest.
    """
    view = table.view(backward=False)
    last_exits = np.asarray(view.edge_index)
    first_state = state.tolist()
    last_draw = int(state[DRAW_COUNT]) + most_draws(table.size)

    def finishes_in_time(part: Table, part_view: TableView, part_root: int) -> bool:
        for _ in _rounds(part, part_view, part_root, state, table.size, backward=False):
            if int(state[DRAW_COUNT]) > last_draw:
                break
        return int(state[DRAW_COUNT]) <= last_draw

    has_one_exit = np.diff(table.offsets) == 1
    skipped = int(np.count_nonzero(has_one_exit))
    if skipped > _CONTRACTION_RATIO * (table.vertex_count - skipped):
        branches = BranchGraph(table, root, has_one_exit)
        branch_view = branches.table.view(backward=False)
        finished = finishes_in_time(branches.table, branch_view, branches.root)
        last_exits[branches.vertices] = branch_view.edge_index
    else:
        finished = finishes_in_time(table, view, root)
    if not finished:
        table.was_reduced = True
        # A stream of its own, so that it does not matter just where the walk was stopped.
        open_stream(state.data, first_state, 0, 1)
        last_exits[:] = _by_reduction(table, root, state)
    return view


def _by_reduction(table: Table, root: int, state: State) -> Indices:
    """Each vertex's last exit, with a walk only on what is left once the path-like parts go."""
    from ucframe._engine.reduction import Reduction

    report("reducing the graph")
    # This is right for the root, and for each vertex whose exits all lead to one neighbour.
    last_exits = np.zeros(table.vertex_count, np.int32)
    _draw_any_exits(table.offsets, table.vertex_count, state, last_exits, work=table.size)
    root_exit = last_exits[root]

    has_choice = np.zeros(table.vertex_count, bool)
    has_choice[table.tails[table.heads != table.heads[table.offsets[table.tails]]]] = True
    branches = BranchGraph(table, root, ~has_choice)
    reduction = Reduction(branches.table, branches.root)
    core_view = reduction.core.view(backward=False)
    for _ in _rounds(reduction.core, core_view, branches.root, state, table.size, backward=False):
        pass
    last_exits[branches.vertices] = reduction.last_exits(np.asarray(core_view.edge_index), state)
    last_exits[root] = root_exit
    return last_exits


def _rounds(
    graph: Table | Computed, view: TwoWayView, root: int, state: State, work: int, *, backward: bool
) -> Iterator[int]:
    """Grow the tree as `steps.grow_tree` does, but yield the steps taken now and then."""
    cursor = np.zeros(steps.CURSOR_CELLS, np.int64)
    interpreted(steps.start_tree, view, root, state, cursor)
    # Short rounds on a small graph let a slow walk move from the interpreter to machine code.
    budget = min(_ROUND, 16 * graph.size + 1000)
    taken, vertices = 0, graph.vertex_count

    if isinstance(graph, Computed) and not (backward or graph.stays_in_cache):
        first_walk = fast_forward.new_walk(int(cursor[steps.START]))
        code_view = cast(CodeView, view)  # As every view of a computed graph is.
        while _fast_forward(code_view, root, first_walk, state, cursor, budget, work=work):
            report("drawing the tree", 0, vertices)
            taken += budget
            yield taken

    grow = _backward_walk if backward else _wilson
    while outside := grow(view, vertices, state, cursor, budget, work=work):
        report("drawing the tree", vertices - outside, vertices)
        taken, work = taken + budget, budget // 50
        yield taken


@Kernel
def _draw_any_exits(offsets: Buffer, vertices: int, state: Buffer, exits: Buffer) -> int:
    for vertex in range(vertices):
        exits[vertex] = below(state, offsets[vertex + 1] - offsets[vertex])
    return 0
