"""What the steps of Algorithm R ask of a graph, however it is held."""

from typing import Protocol

from ucframe._native.primitives import Buffer


class View(Protocol):
    """A graph, with the state of one sample on it.

    A vertex is any integer that the view likes, and -1 means none. `locate` turns it into a
    slot, which indexes its state, and a value describing its exits, which count from 0.
    """

    @property
    def is_paired(self) -> int:
        """A `Constant`: whether each vertex has two exits, or one that is both choice 0 and 1."""

    def first(self) -> int:
        """The vertex of lowest rank."""

    def following(self, vertex: int) -> int:
        """The vertex of next higher rank."""

    def locate(self, vertex: int) -> tuple[int, int]:
        """The vertex's slot and its exits."""

    def degree(self, slot: int, exits: int) -> int: ...

    def head(self, vertex: int, exits: int, choice: int) -> int:
        """Where exit number `choice` leads."""

    def entry(self, vertex: int, choice: int) -> tuple[int, int]:
        """The tail of an edge into `vertex`, and which of the tail's exits that edge is."""

    def in_tree(self, slot: int) -> int: ...

    def join(self, slot: int) -> None: ...

    def unjoin(self, slot: int) -> None: ...

    def last_exit(self, slot: int) -> int: ...

    def set_last_exit(self, slot: int, choice: int) -> None:
        """It may take the vertex out of the tree, so call it before `join`."""

    def arrange(self, state: Buffer) -> None:
        """Fix the order of each vertex's exits: the last one last, the others shuffled."""

    def leave(self, vertex: int) -> tuple[int, int]:
        """Use up a vertex's next exit; return its head and its label."""

    def prefetch_tree(self, vertex: int) -> None:
        """Start loading the part of the tree that a random walk from `vertex` will soon meet."""

    def prefetch_exits(self, vertex: int) -> None:
        """Start loading what the traversal will soon need after `vertex`."""
