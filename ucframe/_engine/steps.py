"""The steps of Algorithm R as kernels, written once for every view of a graph.

The long steps stop when their budget is spent and resume from a `cursor`, which gives
progress, Ctrl-C and streaming. `_reference` has the same steps in readable form.
"""

from typing import Protocol

from ucframe._native.primitives import Buffer
from ucframe._random import below

# The cells of a cursor.
START, AT, JOINED, STARTS = range(4)
_GATHERED = 32
LONGEST_LEAP = 64
_LEAP_SLOTS = STARTS + _GATHERED
_LEAP_CHOICES = _LEAP_SLOTS + LONGEST_LEAP
CURSOR_CELLS = _LEAP_CHOICES + LONGEST_LEAP

UNLIMITED = 1 << 62


class View(Protocol):
    """A graph, with the state of one sample on it.

    A vertex is any integer that the view likes, and -1 means none. `locate` turns it into a
    slot, which indexes its state, and a value describing its exits, which count from 0.
    """

    def first(self) -> int:
        """The vertex of lowest rank."""

    def following(self, vertex: int) -> int:
        """The vertex of next higher rank."""

    def locate(self, vertex: int) -> tuple[int, int]: ...

    def degree(self, slot: int, exits: int) -> int: ...

    def head(self, vertex: int, exits: int, choice: int) -> int: ...

    def entry(self, vertex: int, choice: int) -> tuple[int, int]:
        """The tail of an edge into `vertex`, and which of the tail's exits that edge is."""

    def clear_tree(self) -> None: ...

    def in_tree(self, slot: int) -> int: ...

    def join(self, slot: int) -> None: ...

    def last_exit(self, slot: int) -> int: ...

    def set_last_exit(self, slot: int, choice: int) -> None:
        """Only for a vertex outside the tree."""

    def arrange(self, state: Buffer) -> None:
        """Fix the order of each vertex's exits: the last one last, the others shuffled."""

    def leave(self, vertex: int) -> tuple[int, int]:
        """Use up a vertex's next exit; return its head and its label."""

    def look_ahead(self, vertex: int, growing: int) -> None:
        """Start loading the state that a walk from `vertex` will soon need, tree or traversal."""

    def leap_length(self) -> int:
        """How many steps a long walk draws before it reads their state; 0 for one at a time."""

    def fetch(self, slot: int) -> None:
        """Start loading a slot's part of the tree."""


def plant(graph: View, root: int, state: Buffer, cursor: Buffer, backward: int) -> int:
    """Start a tree at `root`, whose last exit is uniform because it has no tree edge."""
    graph.clear_tree()
    slot, exits = graph.locate(root)
    graph.set_last_exit(slot, below(state, graph.degree(slot, exits)))
    graph.join(slot)
    cursor[START] = graph.first()
    cursor[AT] = root if backward else -1
    cursor[JOINED] = 1
    return 0


def _leap(graph: View, vertex: int, state: Buffer, cursor: Buffer, budget: int) -> tuple[int, int]:
    """Walk on in leaps that wait for all their memory at once. Return the vertex and budget left.

    The leap that meets the tree gives its draws back, so leaping never changes a sample. The
    exits that it has set by then are those that single steps set again.
    """
    length = graph.leap_length()
    while budget >= length:
        before, ahead = (state[0], state[1], state[2], state[3]), vertex
        for i in range(length):
            slot, exits = graph.locate(ahead)
            graph.fetch(slot)
            choice = below(state, graph.degree(slot, exits))
            cursor[_LEAP_SLOTS + i], cursor[_LEAP_CHOICES + i] = slot, choice
            ahead = graph.head(ahead, exits, choice)
        for i in range(length):
            if graph.in_tree(cursor[_LEAP_SLOTS + i]):
                state[0], state[1], state[2], state[3] = before
                return vertex, budget
            graph.set_last_exit(cursor[_LEAP_SLOTS + i], cursor[_LEAP_CHOICES + i])
        vertex, budget = ahead, budget - length
    return vertex, budget


def wilson(graph: View, vertices: int, state: Buffer, cursor: Buffer, budget: int) -> int:
    """Grow the tree by loop-erased walks. Return how many vertices are still outside it."""
    upcoming, resumed, joined = cursor[START], cursor[AT], cursor[JOINED]
    leap = graph.leap_length()
    while joined < vertices and upcoming >= 0 and budget > 0:
        # Whether a vertex is in the tree is a coin toss, so starts are gathered without a branch.
        count = 0
        while count < _GATHERED and upcoming >= 0:
            cursor[STARTS + count] = upcoming
            count += not graph.in_tree(graph.locate(upcoming)[0])
            upcoming = graph.following(upcoming)
        for i in range(count):
            start = cursor[STARTS + i]
            vertex, resumed = resumed if resumed >= 0 else start, -1
            slot, exits = graph.locate(vertex)
            # Most walks end within a few steps; one that lasts is likely to go on.
            leap_at = budget - leap
            while not graph.in_tree(slot):
                if budget == 0:
                    cursor[START], cursor[AT], cursor[JOINED] = start, vertex, joined
                    return vertices - joined
                budget -= 1
                graph.look_ahead(vertex, 1)
                choice = below(state, graph.degree(slot, exits))
                graph.set_last_exit(slot, choice)
                vertex = graph.head(vertex, exits, choice)
                if leap and budget == leap_at:
                    vertex, budget = _leap(graph, vertex, state, cursor, budget)
                slot, exits = graph.locate(vertex)
            # A vertex remembers only its latest exit, so this retraces the walk without its loops.
            while start != vertex:
                slot, exits = graph.locate(start)
                graph.join(slot)
                joined += 1
                start = graph.head(start, exits, graph.last_exit(slot))
    cursor[START], cursor[AT], cursor[JOINED] = upcoming, -1, joined
    return vertices - joined


def backward_walk(graph: View, vertices: int, state: Buffer, cursor: Buffer, budget: int) -> int:
    """Grow the tree by the paper's walk. Return how many vertices are still outside it."""
    vertex, joined = cursor[AT], cursor[JOINED]
    slot, exits = graph.locate(vertex)
    while joined < vertices and budget > 0:
        vertex, choice = graph.entry(vertex, below(state, graph.degree(slot, exits)))
        slot, exits = graph.locate(vertex)
        if not graph.in_tree(slot):
            graph.set_last_exit(slot, choice)
            graph.join(slot)
            joined += 1
        budget -= 1
    cursor[AT], cursor[JOINED] = vertex, joined
    return vertices - joined


def arrange(graph: View, state: Buffer) -> int:
    graph.arrange(state)
    return 0


def traverse(graph: View, vertex: int, labels: Buffer, count: int) -> int:
    """Walk on from `vertex`, filling `labels[:count]`. Return the vertex reached."""
    for position in range(count):
        graph.look_ahead(vertex, 0)
        vertex, labels[position] = graph.leave(vertex)
    return vertex
