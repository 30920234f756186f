"""Graphs on which walks are slow: vertices of one exit are skipped, and two-way paths reduced."""

import itertools

import numpy as np
import pytest
from hypothesis import given

import ucframe
from tests.definitions import assert_uniform, euler_walks
from ucframe import testing
from ucframe._engine import circuits, trees
from ucframe._engine.table import Table
from ucframe._native.kernel import compiling
from ucframe._random import state_of


def walk(vertices):
    return list(itertools.pairwise(map(int, vertices)))


def both_ways(*paths):
    return [edge for path in paths for edge in walk(path) + walk(path[::-1])]


def table_of(edges):
    tails, heads = np.array(edges, np.int32).T.copy()
    return Table.from_edges(int(np.max(edges)) + 1, tails, heads)


def arborescences(edges, root):
    """Every choice of an edge out of each other vertex by which all reach the root."""
    others = sorted({tail for tail, _ in edges} - {root})

    def reaches_root(vertex, parents):
        for _ in others:
            vertex = parents.get(vertex, root)
        return vertex == root

    exits = [[i for i, edge in enumerate(edges) if edge[0] == vertex] for vertex in others]
    return {
        chosen
        for chosen in itertools.product(*exits)
        for parents in [dict(edges[i] for i in chosen)]
        if all(reaches_root(vertex, parents) for vertex in others)
    }


@pytest.fixture
def giving_up_at_once(monkeypatch):
    monkeypatch.setattr(trees, "most_draws", lambda edges: -1)


SHAPES = {
    "root on a leaf": (both_ways("0123", "01", "23", "14") + walk("22"), 0),
    "root in a ring": (both_ways("012340") + walk("11"), 2),
    "root in a chain": (both_ways("01", "021", "03451"), 4),
    "root at a junction": (both_ways("01", "021", "03451"), 0),
    "double links": (both_ways("0120", "0120", "031") + walk("33"), 3),
    "a chain of double links": (both_ways("0123", "0123", "03", "34"), 4),
    "uneven links": (both_ways("012340", "12"), 0),
    "a ring with a drift": (both_ways("01230") + walk("01230"), 1),
    "a ring on a stalk, with a leaf": (both_ways("01", "12341", "35"), 0),
    "one-way detours": (both_ways("0123", "30") + walk("1452") + walk("21"), 4),
    "the end of a trail": (both_ways("01230") + walk("124"), 4),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_reduced_trees_are_uniform(shape, giving_up_at_once):
    edges, root = SHAPES[shape]
    table, expected = table_of(edges), arborescences(edges, root)
    others = [vertex for vertex in range(table.vertex_count) if vertex != root]
    drawn = []
    with compiling(False):
        for stream in range(max(600, 12 * len(expected))):
            state = state_of(ucframe.Random(1, stream))
            edge_index = trees.view_with_tree(table, root, state, backward=False).edge_index
            drawn.append(tuple(table.labels[table.offsets[others] + edge_index[others]].tolist()))
    assert_uniform(drawn, expected)


@pytest.mark.parametrize("most_draws", [-1, 4])
@pytest.mark.parametrize("edges", [both_ways("0120") + walk("11"), both_ways("012", "01")])
def test_circuits_are_uniform_whether_all_or_some_give_up(
    edges, most_draws, monkeypatch, machine_code
):
    monkeypatch.setattr(trees, "most_draws", lambda edges: most_draws)
    table, expected = table_of(edges), euler_walks(edges)
    batch = circuits.draw_rows(table, circuits.FREE, 2, range(max(800, 15 * len(expected))))
    assert_uniform(map(tuple, batch.tolist()), expected)


def test_a_batch_gives_up_just_where_single_samples_do(monkeypatch, machine_code):
    table = table_of(both_ways("01234560"))
    endpoints = circuits.Endpoints(root=0)
    patient = circuits.draw_rows(table, endpoints, 5, range(60))
    monkeypatch.setattr(trees, "most_draws", lambda edges: 20)
    singles = [
        next(circuits.draw(table, endpoints, ucframe.Random(5, i))).tolist() for i in range(60)
    ]
    for first in range(0, 60, 3):
        batch = circuits.draw_rows(table, endpoints, 5, range(first, first + 3))
        assert batch.tolist() == singles[first : first + 3]
    assert 10 < sum(a == b for a, b in zip(singles, patient.tolist(), strict=True)) < 55


@given(testing.eulerian_graphs(max_vertices=9, max_edges=14), testing.seeds())
def test_any_graph_can_be_reduced(giving_up_at_once, edges, seed):
    for draw, kept in (
        (ucframe.random_euler_circuit, edges),
        (ucframe.random_euler_trail, edges[1:]),
    ):
        if kept:
            steps = draw(kept, seed)
            assert sorted(steps.indices.tolist()) == list(range(len(kept)))
            assert all(a[1] == b[0] for a, b in itertools.pairwise(steps))


@given(testing.eulerian_graphs(max_vertices=12, max_edges=16), testing.seeds())
def test_skipping_vertices_of_one_exit_changes_no_draw(monkeypatch, edges, seed):
    for draw, kept in (
        (ucframe.random_euler_circuit, edges),
        (ucframe.random_euler_trail, edges[1:]),
    ):
        if kept:
            monkeypatch.setattr(trees, "_CONTRACTION_RATIO", 10**9)
            expected = draw(kept, seed)
            monkeypatch.setattr(trees, "_CONTRACTION_RATIO", 0)
            assert draw(kept, seed) == expected


def test_a_long_ring_finishes_and_is_pinned():
    ring = np.arange(20_000)
    edges = np.column_stack([ring, np.roll(ring, 1)])
    steps = ucframe.random_euler_circuit(np.vstack([edges, edges[:, ::-1]]), 1)
    assert sorted(steps.indices.tolist()) == list(range(40_000))
    assert all(a[1] == b[0] for a, b in itertools.pairwise(steps))
    assert steps.indices[::8000].tolist() == [13580, 5580, 38955, 26955, 34955]
