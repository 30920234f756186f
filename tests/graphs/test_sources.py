"""The kinds of graph that Python takes."""

import io
import pickle
from collections import Counter
from types import MappingProxyType

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from scipy import sparse

import ucframe
from tests.definitions import assert_uniform, euler_walks

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")

COUNTS = np.array([[1, 2, 0], [1, 0, 1], [1, 0, 0]])
NUMBERED = [(0, 0), (0, 1), (0, 1), (1, 0), (1, 2), (2, 0)]
NAMED = [("abc"[u], "abc"[v]) for u, v in NUMBERED]
FRAME = pd.DataFrame(NAMED, columns=["source", "target"])
DAY, NEXT_DAY = pd.Timestamp("2024-01-01").as_unit("ns"), pd.Timestamp("2024-01-02").as_unit("ns")


def walked(graph, **options):
    return Counter(edge[:2] for edge in ucframe.random_euler_trail(graph, 1, **options))


def there_and_back(a, b, types):
    columns = zip(["from", "to"], [[a, b], [b, a]], types, strict=True)
    return pd.DataFrame({name: pd.Series(ends, dtype=kind) for name, ends, kind in columns})


@pytest.mark.parametrize(
    ("graph", "edges"),
    [
        (FRAME[["target", "source"]], NAMED),
        (FRAME.assign(km=1.5)[["km", "target", "source"]].astype("category"), NAMED),
        (pd.read_csv(io.StringIO(pd.DataFrame(NAMED).to_csv())), NAMED),
        (pd.DataFrame(NUMBERED, columns=[1, 2]), NUMBERED),
        (pd.crosstab(FRAME["source"], FRAME["target"])[["c", "a", "b"]], NAMED),
        (pd.DataFrame([[0, 2], [1, 0]], ["a", "b"], ["a", "b"]), [("a", "b")] * 2 + [("b", "a")]),
        (pd.crosstab(np.array([0, 0, 1]), np.array([1, 1, 0])), [(0, 1), (0, 1), (1, 0)]),
        (pd.DataFrame(COUNTS), NUMBERED),
        (COUNTS, NUMBERED),
        (COUNTS.astype(np.float16), NUMBERED),
        (np.ma.masked_less(NUMBERED, 0), NUMBERED),
        (igraph.Graph(4, NUMBERED, directed=True), NUMBERED),
        (igraph.Graph.TupleList(NAMED, directed=True), NAMED),
        (nx.DiGraph(NAMED).edges, set(NAMED)),
        (sparse.coo_array(([True, True], ([0, 0], [0, 0]))), [(0, 0)]),
        (sparse.coo_array(([3, -1], ([0, 0], [0, 0]))), [(0, 0)] * 2),
        (sparse.coo_array(([2**60 + 3, -(2**60)], ([0, 0], [0, 0]))), [(0, 0)] * 3),
        (sparse.coo_array((np.float32([2**24, 1, -(2**24)]), ([0] * 3, [0] * 3))), [(0, 0)]),
        (pd.DataFrame(NAMED, list("abcdef"), ["a", "b"]), NAMED),
        (pd.DataFrame(NAMED, columns=pd.Index([0, 1], name="end")), NAMED),
        (pd.DataFrame(NUMBERED, columns=pd.Index([0, 1], name="end")), NUMBERED),
    ],
)
def test_edges(graph, edges):
    assert walked(graph) == Counter(edges)


@pytest.mark.parametrize(
    ("a", "b", "types"),
    [
        (2**60, 2**60 + 1, ["int64", "uint64"]),
        (2**60, 2**60 + 1, ["Int64", "int64"]),
        (1, 2, ["int8", "float64"]),
        (DAY, NEXT_DAY, ["datetime64[ns]"] * 2),
    ],
)
def test_a_frame_keeps_its_values(a, b, types):
    walk = ucframe.random_euler_circuit(there_and_back(a, b, types).assign(km=0.5), start=a)
    assert walk.vertices == [a, b, a]


@pytest.mark.parametrize("kind", [np.int8, np.uint8])
def test_duplicate_entries_never_wrap(kind):
    ones, ends = np.ones(600, kind), [1] * 300 + [0] * 300
    for matrix in (
        sparse.coo_array((ones, (ends[::-1], ends))),
        sparse.csr_array((ones, ends, [0, 300, 600])),
        sparse.csc_matrix((ones, ends, [0, 300, 600])),
    ):
        assert walked(matrix) == {(0, 1): 300, (1, 0): 300}
        assert (matrix.dtype, matrix.nnz) == (kind, 600)


def test_a_frame_that_may_be_two_edges_gets_a_note():
    with pytest.warns(ucframe.Notice, match="as a matrix of counts; give matrix=False"):
        assert walked(pd.DataFrame([[2, 0], [0, 1]], columns=[1, 0])) == {(0, 1): 2, (1, 0): 1}


def test_a_head_before_its_tail_gets_a_note():
    with pytest.warns(ucframe.Notice, match="from its tail to its head"):
        walk = ucframe.random_euler_trail(pd.DataFrame({"head": ["ox"], "tail": ["hay"]}))
    assert walk.vertices == ["hay", "ox"]


def test_an_array_keeps_its_dates():
    days = np.array([["2024-01-01", "2024-01-02"]], "datetime64[ns]")
    vertices = ucframe.random_euler_trail(days).vertices
    assert [type(vertex) for vertex in vertices] == [np.datetime64] * 2
    assert vertices == list(days[0])


@pytest.mark.parametrize("form", [np.array, pd.DataFrame])
def test_two_by_two_is_two_edges_unless_settled(form):
    graph = form([[1, 2], [2, 1]])
    with pytest.warns(ucframe.Notice, match="matrix=True"):
        assert walked(graph) == walked(graph, matrix=False) == {(1, 2): 1, (2, 1): 1}
    assert walked(graph, matrix=True) == {(0, 0): 1, (0, 1): 2, (1, 0): 2, (1, 1): 1}
    assert ucframe.count_euler_circuits([[0, 2], [2, 0]], matrix=True) == 2


def test_rustworkx_edges_keep_their_indices():
    graph = rustworkx.PyDiGraph()
    graph.extend_from_edge_list([(2, 2), *NUMBERED])
    graph.remove_edge_from_index(0)
    walk = ucframe.random_euler_circuit(graph)
    assert {key: (u, v) for u, v, key in walk} == dict(enumerate(NUMBERED, 1))


def test_igraph_names_that_clash_give_way_to_ids():
    graph = igraph.Graph(3, NUMBERED, directed=True, vertex_attrs={"name": ["a", "a", "b"]})
    with pytest.warns(ucframe.Notice, match="go by their ids"):
        assert walked(graph) == Counter(NUMBERED)


def test_walks_through_a_matrix_are_uniform():
    outcomes = euler_walks(NUMBERED, None)
    walks = (ucframe.random_euler_circuit(COUNTS, seed) for seed in range(12 * len(outcomes)))
    assert_uniform([tuple(walk.indices.tolist()) for walk in walks], outcomes)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        ([(1, 1), (1, None), (None, 1)], "edge 1 has the missing value None"),
        ([(float("nan"), 1)], "missing value nan"),
        (there_and_back(1, None, ["Int64"] * 2), "missing value <NA>"),
        (there_and_back("a", None, [str, object]), "missing value"),
        (there_and_back(DAY, None, ["datetime64[ns]"] * 2), "missing value NaT"),
        (np.ma.masked_equal(NUMBERED, 2), "row 4 has a masked value"),
        (np.array([[1, None, 0]] * 3), "whole number"),
        (COUNTS / 2, r"entry \(0, 0\) is 0.5"),
        (np.full((3, 3), "a"), "must hold numbers"),
        (np.full((3, 3), 1e308), "memory"),
        (pd.DataFrame(COUNTS[:2], ["a", "b"], ["a", "b", "c"]), "same labels"),
        (FRAME[["source"]], "a column of sources and one of targets"),
        (FRAME.assign(Type="Undirected"), "undirected"),
        (nx.DiGraph([((0, 1), (1, 0))]).adj, "not AdjacencyView"),
        (MappingProxyType({"ab": 1, "ba": 1}), "not mappingproxy"),
        (igraph.Graph.Ring(3), "undirected.*as_directed"),
        (rustworkx.generators.cycle_graph(3), "undirected.*to_directed"),
        (sparse.coo_array(([2**62] * 4 + [1], ([0] * 5, [0] * 5))), "memory"),
        ("roads.csv", "not str; to walk a file, read it first"),
        ({"a": ["a"]}, r"not dict; .*\(u, v\) for u in graph"),
        ([("a", "a", 2.5)], "edge 0 must be a pair.*leave out keys and weights"),
        (COUNTS.tolist(), "matrix=True if these are the rows"),
        ([([0, 0], [0, 0])], "a vertex must be hashable"),
        ([(1, 2), (1, 2)], "as many edges into each vertex as out of it"),
        ([(1, 2)], "only a trail.*random_euler_trail"),
    ],
)
def test_refusals(graph, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.random_euler_circuit(graph)


def test_numpy_seed_objects_act_as_in_default_rng():
    def seeds(rng):
        return [ucframe.random_euler_circuit(NAMED, rng).seed for _ in range(2)]

    first, second = seeds(np.random.default_rng(5))
    assert first != second
    assert seeds(np.random.PCG64(5)) == [first, second]
    assert seeds(np.random.SeedSequence(5)) == [first, first]


def test_a_walk_pickles_under_its_public_name_alone():
    walk = ucframe.random_euler_circuit(nx.MultiDiGraph(NAMED), 3)
    data = pickle.dumps(walk)
    assert b"ucframe._" not in data
    again = pickle.loads(data)
    assert (list(again), again.vertices, again.seed) == (list(walk), walk.vertices, 3)
