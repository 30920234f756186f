import csv
import io
import json
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import ucframe
from tests.definitions import assert_uniform, euler_walks
from ucframe import testing

IRREGULAR = [(0, 1), (1, 0), (0, 1), (1, 2), (2, 2), (2, 0), (0, 0)]
OPEN = [(0, 1), (1, 0), (0, 1), (1, 2), (2, 1), (1, 1), (1, 3)]
CASES = [(IRREGULAR, None), (IRREGULAR, 2), (OPEN, None), (OPEN[:-1], 0), (IRREGULAR[:-2], None)]


@pytest.mark.parametrize(("edges", "start"), CASES)
def test_single_walks_are_uniform(edges, start):
    outcomes = euler_walks(edges, start)
    walks = (ucframe.random_euler_trail(edges, seed, start) for seed in range(12 * len(outcomes)))
    assert_uniform([tuple(walk.indices.tolist()) for walk in walks], outcomes)


@pytest.mark.parametrize(("edges", "start"), CASES)
def test_batches_of_walks_are_uniform(cli, edges, start, machine_code):
    line = "euler - --trail --seed 1 --format json" + (f" --start {start}" if start else "")
    text = "".join(f"{u} {v}\n" for u, v in edges)
    walks = json.loads(cli(line, "--samples", 5000, stdin=text).out)["walks"]
    orders = [tuple(edge["edge"] for edge in walk["edges"]) for walk in walks]
    assert_uniform(orders, euler_walks(edges, start))
    assert json.loads(cli(line, stdin=text).out)["walks"] == walks[:1]


@given(testing.eulerian_graphs(), testing.seeds())
def test_every_kind_of_graph(edges, seed):
    array = np.array(edges)
    matrix = sparse.coo_array((np.ones(len(edges)), array.T), shape=(9, 9))
    multigraph = nx.MultiDiGraph(edges)
    multigraph.add_node("isolated")
    for graph in (edges, iter(edges), array, array.astype(float), matrix.tocsr(), multigraph):
        walk = ucframe.random_euler_circuit(graph, seed, matrix=False)
        assert Counter((u, v) for u, v, _ in walk) == Counter(edges)
        assert len(set(walk)) == len(walk) == len(edges)
        assert [u for u, _, _ in walk] == walk.vertices[:-1]
        assert [v for _, v, _ in walk] == walk.vertices[1:]
        assert walk.vertices[0] == walk.vertices[-1]


@given(testing.eulerian_graphs(max_edges=7))
def test_counts(edges):
    assert ucframe.count_euler_circuits(edges) * len(edges) == len(euler_walks(edges))
    if edges[0][0] != edges[0][1]:
        assert ucframe.count_euler_circuits(edges[1:], trail=True) == len(euler_walks(edges[1:]))


def test_edges_keep_their_identity():
    graph = nx.MultiDiGraph([("a", "b", "x"), ("a", "b", "y"), ("b", "a", (1, 2)), ("b", "a", 7)])
    assert set(ucframe.random_euler_circuit(graph)) == set(graph.edges(keys=True))
    pairs = [((0, 0), "b"), ((0, 0), "b"), ("b", (0, 0)), ("b", (0, 0))]
    walk = ucframe.random_euler_circuit(pairs, start=(0, 0))
    assert {index: (u, v) for u, v, index in walk} == dict(enumerate(pairs))
    assert (walk[-1][1], walk[1:]) == ((0, 0), list(walk)[1:])
    ring = nx.cycle_graph(3, nx.DiGraph)
    assert ucframe.random_euler_circuit(ring, start=0) == [(0, 1), (1, 2), (2, 0)]


def test_a_large_array_with_sparse_names():
    path = np.random.default_rng(1).integers(0, 9000, 60_000) * 10**12 - 5
    edges = np.column_stack([path, np.roll(path, -1)])
    order = ucframe.random_euler_circuit(edges, 1).indices
    assert np.array_equal(np.sort(order), np.arange(len(edges)))
    assert np.array_equal(edges[order, 1], np.roll(edges[order, 0], -1))


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        ([], "no edges"),
        ([(1, 2), (2, 3), (3, 1), (4, 4)], "disconnected; 1 and 4"),
        ([(1, 2), (1, 2), (2, 1)], r"only a trail: .* 1 \(in 1, out 2\), 2 \(in 2, out 1\)"),
        ([(1, 2), (3, 3)], "no Euler circuit: the graph is disconnected; 1 and 3"),
        ([(1, 2, 3)], "pair"),
        ([([], [])], "hashable"),
        ({1: [1]}, "not dict"),
        (np.zeros((4, 3)), "shape"),
        (np.array([[np.nan, np.nan]]), "NaN"),
        (nx.cycle_graph(3), "not uniform for undirected"),
        (sparse.csr_array([[0, -1], [1, 0]]), "at least 0"),
        (sparse.csr_array([[0, 0.5], [0.5, 0]]), "whole number"),
        (sparse.csr_array([[10**14]]), "memory"),
    ],
)
def test_refusals(graph, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.random_euler_circuit(graph)


def test_command_formats(cli):
    edges = 'from,to,step,note\nNew York,=b,1,"x,y"\n=b,007,2,-2.5\n007,New York,3,+a\n'
    assert cli("euler - --start 007", stdin=edges).out == '007 "New York" =b 007\n'
    table = cli("euler - --start 007 --format csv", stdin=edges).out
    assert list(csv.reader(io.StringIO(table))) == [
        ["sample", "step", "edge", "source", "target", "step_2", "note"],
        ["0", "0", "2", "007", "New York", "3", "'+a"],
        ["0", "1", "0", "New York", "'=b", "1", "x,y"],
        ["0", "2", "1", "'=b", "007", "2", "-2.5"],
    ]
    walk = json.loads(cli("euler - --start 007 --format json", stdin=table).out)["walks"][0]
    assert walk["vertices"] == ["007", "New York", "=b", "007"]


def test_command_counts_and_refusals(cli):
    assert cli("euler - --count", stdin="a -> b,b\nb -> a,a").out == "2\n"
    assert cli("euler - --trail", stdin="0 -> 1\n1 -> 2").out == "0 1 2\n"
    cli("euler -", stdin="0 -> 1\n1 -> 2").refused("'0' (in 0, out 1), '2' (in 1, out 0)")
    cli("euler - --trail --start 1", stdin="0 -> 1\n1 -> 2").refused("starts at '0'")
    cli("euler - --start z", stdin="a b\nb a").refused("'z'")
    cli("euler -", stdin="a b\nb c\nc a\nd d").refused("'a' and 'd' lie in different components")
    cli("euler -", stdin="\n".join(nx.generate_graphml(nx.cycle_graph(3)))).refused("undirected")
