"""The hub: the vertices that contain the word 0...01, and the small graph that joins the trails.

A vertex is its symbols read as a number in base k. A walk enters the hub at a vertex that ends with
the word, and leaves it `depth` steps later from one that begins with it. So the hub has `depth` + 1
layers, and in layer i the word is followed by i symbols.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import steps
from ucframe._engine.table_view import TableView, new_view
from ucframe._native.primitives import Buffer


class Shape(NamedTuple):
    """The graph of all strings of `length` symbols, each `repeats` times, and its hub."""

    symbols: int
    length: int
    repeats: int

    @property
    def degree(self) -> int:
        return self.symbols * self.repeats

    @property
    def vertices(self) -> int:
        return int(self.symbols ** (self.length - 1))

    @property
    def size(self) -> int:
        return self.vertices * self.degree

    @property
    def depth(self) -> int:
        """The least that gives as many trails as a trail has edges. Seeded output depends on it.

        More trails make the forest and the end of their walk quicker, but take longer to join.
        """
        wanted = math.isqrt(self.size)
        # In a deeper hub a vertex could hold the word twice, and the method would be biased.
        deepest = self.length // 2 - 1 if self.symbols > 1 else 0
        depth = 0
        while depth < deepest and self.symbols**depth * self.degree < wanted:
            depth += 1
        return depth

    @property
    def layer_size(self) -> int:
        return int(self.symbols**self.depth)

    @property
    def trail_count(self) -> int:
        """The edges out of a layer. Those out of the last one begin the trails."""
        return self.layer_size * self.degree

    @property
    def hub_edges(self) -> int:
        return (self.depth + 1) * self.trail_count

    @property
    def word(self) -> int:
        """The number that 0...01 spells. A graph of one vertex has the empty word."""
        return 1 if self.vertices > 1 else 0

    @property
    def word_bound(self) -> int:
        """A vertex ends with the word if it leaves the remainder `word` on division by this."""
        return self.vertices // self.layer_size


def hub_vertices(shape: Shape) -> NDArray[np.int64]:
    """The hub's vertices, layer by layer, and within a layer in ascending order."""
    layers = []
    for layer in range(shape.depth + 1):
        after_bound = shape.symbols**layer
        before, after = np.divmod(np.arange(shape.layer_size, dtype=np.int64), after_bound)
        layers.append((before * shape.word_bound + shape.word) * after_bound + after)
    return np.concatenate(layers)


def small_graph(shape: Shape) -> TableView:
    """The hub's vertices and the edges out of them, each labelled with its own number.

    An edge out of the last layer stands for a whole trail, so `set_head` must give it its head.
    """
    edges = np.arange(shape.hub_edges, dtype=np.int64)
    tails, exits = np.divmod(edges, shape.degree)
    layers, places = np.divmod(tails, shape.layer_size)
    next_places = (places * shape.symbols + exits // shape.repeats) % shape.layer_size
    heads = np.where(layers < shape.depth, (layers + 1) * shape.layer_size + next_places, 0)
    head_bits = int(tails[-1]).bit_length()
    offsets = np.arange(0, shape.hub_edges + 1, shape.degree, dtype=np.int32)
    return new_view(offsets, (edges << head_bits) | heads, head_bits)


def set_head(graph: TableView, edge: int, head: int) -> None:
    graph.records[edge] = (edge << graph.head_bits) | head


def draw_circuit(graph: TableView, state: Buffer, cursor: Buffer, circuit: Buffer) -> int:
    """Fill `circuit` with the edges of a uniform circuit, by Algorithm R from the root 0."""
    vertices, edges = graph.sizes()
    graph.clear_tree()
    steps.grow_tree(graph, steps.wilson, 0, vertices, state, cursor, steps.UNLIMITED)
    graph.arrange(state)
    return steps.traverse(graph, 0, circuit, edges)
