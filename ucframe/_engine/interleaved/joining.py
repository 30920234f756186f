"""The small graph, in which each trail is one edge, and a uniform circuit of it.

This is Algorithm R at its plainest. The graph is too small for the devices in `steps` to repay the
time that they take to compile.
"""

from typing import NamedTuple

import numpy as np

from ucframe._engine.interleaved.hub import Shape, hub_vertices
from ucframe._native.primitives import Buffer, beyond
from ucframe._random import below


class SmallGraph(NamedTuple):
    """Its vertex i is the hub's `vertices[i]`, and has the `degree` edges from `i * degree` on."""

    vertex_count: int
    degree: int
    vertices: Buffer
    heads: Buffer  # An edge out of the last layer gets its head when its trail ends.
    in_tree: Buffer
    choices: Buffer  # A vertex's last exit, and once ordered, how many of its edges are used.
    orders: Buffer  # Each vertex's edges, in the order of their use.


def small_graph(shape: Shape) -> SmallGraph:
    vertices = hub_vertices(shape)
    # Every layer leads to the next as a shift of the symbols around the word.
    tails, exits = np.divmod(np.arange(shape.trail_count), shape.degree)
    places = (tails * shape.symbols + exits // shape.repeats) % shape.layer_size
    layers = np.arange(1, shape.depth + 2)
    heads = (layers[:, None] * shape.layer_size + places).astype(np.int32).ravel()
    in_tree, choices = np.zeros((2, len(vertices)), np.int32)
    orders = np.zeros_like(heads)
    return SmallGraph(len(vertices), shape.degree, vertices, heads, in_tree, choices, orders)


def draw_circuit(graph: SmallGraph, state: Buffer, circuit: Buffer) -> int:
    """Fill `circuit` with the edges of a uniform circuit from vertex 0."""
    _draw_tree(graph, state)
    _order_exits(graph, state)
    vertex = 0
    for i in range(graph.vertex_count * graph.degree):
        circuit[i] = graph.orders[vertex * graph.degree + graph.choices[vertex]]
        graph.choices[vertex] += 1
        vertex = graph.heads[circuit[i]]
    return 0


def _draw_tree(graph: SmallGraph, state: Buffer) -> None:
    for vertex in range(graph.vertex_count):
        graph.in_tree[vertex] = vertex == 0
    graph.choices[0] = below(state, graph.degree)
    for start in range(graph.vertex_count):
        vertex = start
        while not graph.in_tree[vertex]:
            graph.choices[vertex] = below(state, graph.degree)
            vertex = graph.heads[vertex * graph.degree + graph.choices[vertex]]
        vertex = start
        while not graph.in_tree[vertex]:
            graph.in_tree[vertex] = 1
            vertex = graph.heads[vertex * graph.degree + graph.choices[vertex]]


def _order_exits(graph: SmallGraph, state: Buffer) -> None:
    for vertex in range(graph.vertex_count):
        order = beyond(graph.orders, vertex * graph.degree)
        for i in range(graph.degree):
            order[i] = vertex * graph.degree + i
        for last in range(graph.degree - 1, 0, -1):
            is_tree_edge = last == graph.degree - 1
            chosen = graph.choices[vertex] if is_tree_edge else below(state, last + 1)
            order[chosen], order[last] = order[last], order[chosen]
        graph.choices[vertex] = 0
