"""The hub: the vertices that contain the word 0...01.

A vertex is its symbols read as a number in base k. A walk enters the hub at a vertex that ends with
the word, and leaves it `depth` steps later from one that begins with it. So the hub has `depth` + 1
layers, and in layer i the word is followed by i symbols.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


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
