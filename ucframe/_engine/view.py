"""All that the steps of Algorithm R ask of a graph, however it is held.

A new view is a NamedTuple that has the members of `View`. Where it is passed to one of the
`steps`, directly or through a `Kernel`, mypy names any that it lacks.
"""

from typing import Protocol

from ucframe._native.primitives import Buffer


class Tree(Protocol):
    """The state of step 2: which slots are in the tree, and by which exit each is left last."""

    def in_tree(self, slot: int) -> int: ...

    def join(self, slot: int) -> None: ...

    def unjoin(self, slot: int) -> None: ...

    def last_exit(self, slot: int) -> int: ...

    def set_last_exit(self, slot: int, choice: int) -> None:
        """It may take the vertex out of the tree, so call it before `join`."""


class Orders(Tree, Protocol):
    """Where step 3 shuffles a vertex's exits. An *order* is any integer that stands for them."""

    def degree(self, slot: int, exits: int) -> int: ...

    def unshuffled(self, slot: int, exits: int) -> int:
        """The order in which choice i has place i."""

    def swapped(self, order: int, i: int, j: int) -> int: ...

    def keep(self, slot: int, order: int) -> None:
        """Make this the order in which the traversal leaves the vertex."""


class View(Protocol):
    """A graph, with the state of one sample on it.

    A vertex is any integer that the view likes, and -1 means none. `locate` turns it into a
    slot, which indexes its state, and a value describing its exits, which count from 0.
    """

    @property
    def has_two_exits(self) -> int:
        """A `Constant`: whether each vertex has two exits, or one that is both choice 0 and 1."""

    def tree(self) -> Tree: ...

    def first(self) -> int:
        """The vertex of lowest rank."""

    def following(self, vertex: int) -> int:
        """The vertex of next higher rank."""

    def locate(self, vertex: int) -> tuple[int, int]:
        """The vertex's slot and its exits."""

    def degree(self, slot: int, exits: int) -> int: ...

    def head(self, vertex: int, exits: int, choice: int) -> int:
        """Where exit number `choice` leads."""

    def arrange(self, state: Buffer) -> None:
        """Step 3: `steps.order_exits` in order of rank, unless the view `has_two_exits`."""

    def leave(self, vertex: int) -> tuple[int, int]:
        """Use up a vertex's next exit; return its head and its label."""

    def prefetch_tree(self, vertex: int) -> None:
        """Start loading the part of the tree that a random walk from `vertex` will soon meet."""

    def prefetch_exits(self, vertex: int) -> None:
        """Start loading what the traversal will soon need after `vertex`."""


class TwoWayView(View, Protocol):
    """A view on which the paper's backward walk can run too."""

    def entry(self, vertex: int, choice: int) -> tuple[int, int]:
        """The tail of an edge into `vertex`, and which of the tail's exits that edge is."""


class BatchView(TwoWayView, Protocol):
    """A view of a small graph with state for several samples, whose traversals are interleaved."""

    def sizes(self) -> tuple[int, int]:
        """The numbers of vertices and of edges."""

    def lane(self, number: int) -> "BatchView":
        """The same graph with the state of one of those samples. All lanes share `in_tree`."""

    def clear_tree(self) -> None:
        """Take every vertex out of the tree, for the next sample."""

    def leave_in_cache(self, vertex: int) -> tuple[int, int]:
        """In place of `leave` for a whole traversal, where no load is slow enough to hide."""
