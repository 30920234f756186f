"""The steps of Algorithm R as kernels, written once for every view of a graph.

The long steps stop when their budget is spent and resume from a `cursor`, which gives
progress, Ctrl-C and streaming. `_reference` has the same steps without any of that.
"""

from collections.abc import Callable
from typing import TypeVar

from ucframe._engine.view import Orders, TwoWayView, View
from ucframe._native.primitives import Buffer
from ucframe._random import below, coin

# The cells of a cursor.
START = 0  # The start of the unfinished walk, or else the next vertex to start from.
AT = 1  # Where the unfinished walk stands, or -1.
JOINED = 2  # How many vertices the tree has.
_BACKWARD_AT = 3  # Where the backward walk stands.
_STARTS = 4  # From here on, the starts gathered for the next walks.

# Enough starts to hide the cost of gathering, and few enough that most are still outside the
# tree when their turn comes.
_GATHERED = 32
CURSOR_CELLS = _STARTS + _GATHERED

# Machine code shifts the highest bit into the sign, which the tests of it do not mind.
_PASSED_MASK = 63

UNLIMITED = 1 << 62
# The word of the generator's state that counts the numbers drawn.
DRAW_COUNT = 3

_V = TypeVar("_V", bound=View)
Method = Callable[[_V, int, Buffer, Buffer, int], int]


def grow_tree(
    graph: _V,
    method: Method[_V],
    root: int,
    vertices: int,
    state: Buffer,
    cursor: Buffer,
    most_draws: int,
) -> bool:
    """Step 2 inside a kernel, by `wilson` or `backward_walk`. Outside one, `trees` drives it.

    Return whether the tree is finished with no more than `most_draws` random numbers.
    """
    last_draw = state[DRAW_COUNT] + most_draws
    start_tree(graph, root, state, cursor)
    outside = 1
    while outside and state[DRAW_COUNT] <= last_draw:
        outside = method(graph, vertices, state, cursor, most_draws)
    return state[DRAW_COUNT] <= last_draw


def start_tree(graph: View, root: int, state: Buffer, cursor: Buffer) -> int:
    """Start a tree, in a view that has none. The root has no tree edge, so any exit may be last."""
    slot, exits = graph.locate(root)
    graph.tree().set_last_exit(slot, below(state, graph.degree(slot, exits)))
    graph.tree().join(slot)
    pause(cursor, graph.first(), -1, 1)
    cursor[_BACKWARD_AT] = root
    return 0


def wilson(graph: View, vertices: int, state: Buffer, cursor: Buffer, budget: int) -> int:
    """Grow the tree by loop-erased walks. Return how many vertices are still outside it.

    From each vertex in order of rank: `_walk_to_tree`, then `_join_path` (Wilson, 1996). Most
    walks are short and have no loop, and for those `_walk_joining` does both in one pass. If it
    may have met itself, its joining is undone, and the walk goes on in the ordinary way.
    """
    upcoming, paused_at, joined = cursor[START], cursor[AT], cursor[JOINED]
    while joined < vertices and upcoming >= 0 and budget > 0:
        count, upcoming = _gather_starts(graph, upcoming, cursor)
        for i in range(count):
            start = cursor[_STARTS + i]
            vertex, paused_at = paused_at, -1
            if vertex < 0:
                vertex, length, may_have_loop = _walk_joining(graph, start, state)
                budget -= length
                if not may_have_loop:
                    joined += length
                    continue
                _unjoin_path(graph, start, length)
            end, budget = _walk_to_tree(graph, vertex, state, budget)
            if budget <= 0:
                pause(cursor, start, end, joined)
                return vertices - joined
            joined += _join_path(graph, start, end)
    pause(cursor, upcoming, paused_at, joined)
    return vertices - joined


def _walk_joining(graph: View, vertex: int, state: Buffer) -> tuple[int, int, int]:
    """Walk at random and join each vertex at once, until the walk meets the tree or itself.

    Return the vertex met, the steps taken, and whether that vertex may be one of the walk's own.
    """
    tree, length = graph.tree(), 0
    passed = 0  # A bit for each value of a slot's lowest bits that the walk has passed.
    slot, exits = graph.locate(vertex)
    while not tree.in_tree(slot):
        passed |= 1 << (slot & _PASSED_MASK)
        length += 1
        vertex = _step(graph, vertex, slot, exits, state)
        tree.join(slot)
        slot, exits = graph.locate(vertex)
    return vertex, length, (passed >> (slot & _PASSED_MASK)) & 1


def _unjoin_path(graph: View, vertex: int, length: int) -> None:
    for _ in range(length):
        slot, exits = graph.locate(vertex)
        graph.tree().unjoin(slot)
        vertex = graph.head(vertex, exits, graph.tree().last_exit(slot))


def _step(graph: View, vertex: int, slot: int, exits: int, state: Buffer) -> int:
    """Leave a vertex by a random exit, which it remembers. Return where that leads."""
    graph.prefetch_tree(vertex)
    choice = random_exit(graph, slot, exits, state)
    graph.tree().set_last_exit(slot, choice)
    return graph.head(vertex, exits, choice)


def random_exit(graph: View, slot: int, exits: int, state: Buffer) -> int:
    """Both ways make the same draws, but a coin need not wait until the degree is known."""
    degree = graph.degree(slot, exits)
    return coin(state, degree > 1) if graph.has_two_exits else below(state, degree)


def _walk_to_tree(graph: View, vertex: int, state: Buffer, budget: int) -> tuple[int, int]:
    """Walk at random. Return the vertex reached and the budget left."""
    slot, exits = graph.locate(vertex)
    while budget > 0 and not graph.tree().in_tree(slot):
        budget -= 1
        vertex = _step(graph, vertex, slot, exits, state)
        slot, exits = graph.locate(vertex)
    return vertex, budget


def _join_path(graph: View, vertex: int, end: int) -> int:
    """Retrace a walk into the tree, and return how many vertices that adds.

    A vertex remembers only its latest exit, so the walk's loops are gone.
    """
    added = 0
    while vertex != end:
        slot, exits = graph.locate(vertex)
        graph.tree().join(slot)
        added += 1
        vertex = graph.head(vertex, exits, graph.tree().last_exit(slot))
    return added


def _gather_starts(graph: View, upcoming: int, cursor: Buffer) -> tuple[int, int]:
    """Note the next vertices outside the tree. Return how many, and the vertex after them.

    Whether a vertex is in the tree is a coin toss, so this is done without a branch.
    """
    count = 0
    while count < _GATHERED and upcoming >= 0:
        cursor[_STARTS + count] = upcoming
        slot, _ = graph.locate(upcoming)
        count += not graph.tree().in_tree(slot)
        upcoming = graph.following(upcoming)
    return count, upcoming


def pause(cursor: Buffer, start: int, at: int, joined: int) -> None:
    cursor[START], cursor[AT], cursor[JOINED] = start, at, joined


def backward_walk(
    graph: TwoWayView, vertices: int, state: Buffer, cursor: Buffer, budget: int
) -> int:
    """Grow the tree by the paper's walk. Return how many vertices are still outside it."""
    vertex, joined = cursor[_BACKWARD_AT], cursor[JOINED]
    slot, exits = graph.locate(vertex)
    while joined < vertices and budget > 0:
        vertex, choice = graph.entry(vertex, below(state, graph.degree(slot, exits)))
        slot, exits = graph.locate(vertex)
        if not graph.tree().in_tree(slot):
            graph.tree().set_last_exit(slot, choice)
            graph.tree().join(slot)
            joined += 1
        budget -= 1
    cursor[_BACKWARD_AT], cursor[JOINED] = vertex, joined
    return vertices - joined


def arrange(graph: View, state: Buffer) -> int:
    graph.arrange(state)
    return 0


def order_all_exits(graph: View, orders: Orders, state: Buffer) -> None:
    vertex = graph.first()
    while vertex >= 0:
        slot, exits = graph.locate(vertex)
        order_exits(orders, slot, exits, state)
        vertex = graph.following(vertex)


def order_exits(orders: Orders, slot: int, exits: int, state: Buffer) -> None:
    """Step 3 at one vertex: put its tree edge last, and shuffle the others by Fisher-Yates."""
    order = orders.unshuffled(slot, exits)
    last = orders.degree(slot, exits) - 1
    if last >= 0:  # The end of a trail may have no exit.
        order = orders.swapped(order, orders.last_exit(slot), last)
    while last > 1:
        order = orders.swapped(order, last - 1, below(state, last))
        last -= 1
    orders.keep(slot, order)


def traverse(graph: View, vertex: int, labels: Buffer, count: int) -> int:
    """Walk on from `vertex`, filling `labels[:count]`. Return the vertex reached."""
    for position in range(count):
        graph.prefetch_exits(vertex)
        vertex, labels[position] = graph.leave(vertex)
    return vertex
