"""`EulerGraph`, and `read_graph` as its source."""

import json
import math
import pickle
import tracemalloc
from collections import Counter, deque
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from hypothesis import given
from scipy import sparse

import ucframe
from tests.definitions import assert_uniform, euler_walks, rows
from ucframe import EulerGraph, testing
from ucframe._graphs import walks

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")

IRREGULAR = [(0, 1), (1, 0), (0, 1), (1, 2), (2, 2), (2, 0), (0, 0)]
OPEN = [(0, 1), (1, 0), (0, 1), (1, 2), (2, 1), (1, 1), (1, 3)]
# The vertex 3 has only an edge that counts 0 times.
LISTED, COUNTS = [(0, 3), (0, 1), (1, 0), (1, 2), (2, 0), (2, 2)], [0, 2, 1, 1, 1, 2]
COUNTED = [(0, 1), (0, 1), (1, 0), (1, 2), (2, 0), (2, 2), (2, 2)]
STREETS = [(0, 1), (0, 2), (1, 2), (2, 3)]
BOTH_WAYS = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1), (2, 3), (3, 2)]
# A graph, its options, and the edges that these stand for.
CASES = [
    (IRREGULAR, {}, IRREGULAR),
    (IRREGULAR, {"start": 2}, IRREGULAR),
    (IRREGULAR, {"start": 1, "trail": True}, IRREGULAR),
    (OPEN, {"trail": True}, OPEN),
    (LISTED, {"counts": COUNTS}, COUNTED),
    (STREETS, {"both_ways": True}, BOTH_WAYS),
    (STREETS, {"both_ways": True, "start": 2}, BOTH_WAYS),
    (
        [(0, 1), (1, 1)],
        {"both_ways": True, "counts": [2, 1]},
        [(0, 1), (1, 0), (0, 1), (1, 0), (1, 1), (1, 1)],
    ),
    ([(0, 1), (1, 0)], {"counts": [3, 2], "trail": True}, [(0, 1)] * 3 + [(1, 0)] * 2),
]


def pairs(graph):
    return [edge[:2] for edge in graph.edges]


def orders(drawn):
    return [tuple(walk.indices.tolist()) for walk in drawn]


def least_rotation(order):
    return min(order[i:] + order[:i] for i in range(len(order)))


def csv_file(folder, edges, counts):
    lines = [f"{u},{v},{n}\n" for (u, v), n in zip(edges, counts, strict=True)]
    path = folder / "graph.csv"
    path.write_text("from,to,n\n" + "".join(lines), encoding="utf-8")
    return path


@pytest.mark.parametrize(("listed", "options", "edges"), CASES)
def test_walks_are_uniform(listed, options, edges, machine_code):
    graph, outcomes = EulerGraph(listed, **options), euler_walks(edges, options.get("start"))
    assert pairs(graph) == edges
    count = 30 * len(outcomes)
    assert_uniform(rows(graph.sample_many(count, 1)), outcomes)
    assert_uniform(orders(graph.iter_samples(count, 2, first=10**12)), outcomes)
    assert_uniform(orders(map(graph.sample, range(count // 5))), outcomes)


@pytest.mark.parametrize(("listed", "options", "edges"), CASES)
def test_the_walks_that_are_counted_are_enumerated(listed, options, edges):
    graph = EulerGraph(listed, **options)
    found, outcomes = orders(graph.enumerate()), euler_walks(edges, options.get("start"))
    assert set(found) <= outcomes
    assert sorted(map(least_rotation, found)) == sorted(set(map(least_rotation, outcomes)))
    assert graph.count() == len(found)
    assert graph.count(log10=True) == pytest.approx(math.log10(len(found)))


@given(testing.eulerian_graphs(max_edges=7))
def test_enumerating_any_circuits_and_trails(edges):
    found = sorted(map(least_rotation, orders(EulerGraph(edges).enumerate())))
    assert found == sorted(walk for walk in euler_walks(edges) if walk[0] == 0)
    if edges[0][0] != edges[0][1]:
        trails = orders(EulerGraph(edges[1:], trail=True).enumerate())
        assert sorted(trails) == sorted(euler_walks(edges[1:]))


@pytest.mark.parametrize("batch_edges", [1, 21, 1000])
def test_a_walk_depends_on_its_seed_and_number_alone(monkeypatch, batch_edges):
    graph = EulerGraph(IRREGULAR)
    expected = [orders(graph.iter_samples(1, 5, first=number))[0] for number in range(10)]
    monkeypatch.setattr(walks, "_BATCH_EDGES", batch_edges)
    assert rows(graph.sample_many(10, 5)) == expected
    later = list(graph.iter_samples(7, 5, first=3))
    assert orders(later) == expected[3:]
    assert [(walk.seed, walk.number) for walk in later] == [(5, number) for number in range(3, 10)]
    assert graph.sample_many(0, 5).shape == (0, 7)


def test_a_seed_gives_what_the_releases_gave():
    """Drawn by 0.3.0, with `random_euler_circuit` and with `euler --samples 3`."""
    assert EulerGraph(IRREGULAR).sample(3).vertices == [0, 1, 0, 0, 1, 2, 2, 0]
    drawn = EulerGraph(LISTED, counts=COUNTS, both_ways=True).iter_samples(3, 3)
    assert ["".join(map(str, walk.vertices)) for walk in drawn] == [
        "010122210222010",
        "101012222022101",
        "221020101012222",
    ]


@pytest.mark.parametrize("both_ways", [False, True])
def test_a_seed_gives_what_the_command_gives(cli, tmp_path, both_ways):
    path = csv_file(tmp_path, LISTED, COUNTS)
    line = "euler graph.csv --counts n --seed 3 --samples 4 --format json"
    written = json.loads(cli(line + " --both-ways" * both_ways).out)["walks"]
    expected = [[(e["source"], e["target"], e["edge"]) for e in walk["edges"]] for walk in written]
    read = ucframe.read_graph(path, counts="n", both_ways=both_ways)
    for graph in (
        EulerGraph(read),
        EulerGraph(read, both_ways=both_ways),
        EulerGraph(ucframe.read_graph(path), counts="n", both_ways=both_ways),
        EulerGraph(ucframe.read_graph(path, both_ways=both_ways), counts=COUNTS),
        EulerGraph(pd.read_csv(path, dtype=str), counts="n", both_ways=both_ways),
    ):
        assert list(graph.iter_samples(4, 3)) == expected
    assert ucframe.random_euler_circuit(read, 3) == expected[0]
    assert ucframe.random_euler_trail(list(read), 3).vertices == written[0]["vertices"]
    assert cli("euler graph.csv --counts n --count" + " --both-ways" * both_ways).out == (
        f"{ucframe.count_euler_circuits(read)}\n"
    )


@pytest.mark.parametrize("form", [list, np.array])
def test_counts_act_as_edges_listed_again(form):
    listed = [(5, 0), (2, 0), (0, 2), (0, 1), (1, 2), (1, 1)]
    again = [edge for edge, count in zip(listed, COUNTS, strict=True) for _ in range(count)]
    counted = EulerGraph(form(listed), counts=iter(COUNTS)).sample_many(20, 1)
    assert rows(counted) == rows(EulerGraph(form(again)).sample_many(20, 1))


def of_networkx(kind, edges, counts):
    return kind([(u, v, {"n": n}) for (u, v), n in zip(edges, counts, strict=True)])


def of_rustworkx(kind, edges, counts, payload=dict):
    graph = kind()
    triples = [(u, v, payload(n=n)) for (u, v), n in zip(edges, counts, strict=True)]
    graph.extend_from_weighted_edge_list(triples)
    return graph


def as_matrix(edges):
    return sparse.coo_array((np.ones(len(edges)), np.array(edges).T), shape=(4, 4))


@pytest.mark.parametrize(
    ("graph", "counts"),
    [
        (np.array(LISTED), np.array(COUNTS, np.uint8)),
        (pd.DataFrame(LISTED).assign(n=COUNTS), "n"),
        (pd.DataFrame(np.column_stack([LISTED, COUNTS])), 2),
        (pd.DataFrame({"n": COUNTS}).join(pd.DataFrame(LISTED, columns=["a", "b"])), "n"),
        (pd.DataFrame(LISTED), pd.Series(COUNTS, dtype="Int64")),
        (of_networkx(nx.DiGraph, LISTED, COUNTS), "n"),
        (of_networkx(nx.MultiDiGraph, LISTED, map(float, COUNTS)), "n"),
        (igraph.Graph(4, LISTED, directed=True, edge_attrs={"n": COUNTS}), "n"),
        (of_rustworkx(rustworkx.PyDiGraph, LISTED, COUNTS), "n"),
        (of_rustworkx(rustworkx.PyDiGraph, LISTED, COUNTS, SimpleNamespace), "n"),
        (as_matrix(LISTED).tocsr(), [2, 0, 1, 1, 1, 2]),
        (as_matrix(LISTED).toarray(), [2, 0, 1, 1, 1, 2]),
    ],
)
def test_counts_for_each_kind_of_graph(graph, counts):
    assert Counter(pairs(EulerGraph(graph, counts=counts))) == Counter(COUNTED)
    both_ways = Counter(pairs(EulerGraph(graph, counts=counts, both_ways=True)))
    assert both_ways == Counter(COUNTED) + Counter((v, u) for u, v in COUNTED)


@pytest.mark.parametrize(
    "graph",
    [
        nx.Graph(STREETS),
        nx.MultiGraph(STREETS),
        igraph.Graph(4, STREETS),
        of_rustworkx(rustworkx.PyGraph, STREETS, [1] * 4),
        pd.DataFrame(STREETS).assign(Type="Undirected"),
    ],
)
def test_an_undirected_graph_needs_both_ways(graph):
    with pytest.raises(ucframe.InputError, match=r"undirected.*both_ways=True or"):
        EulerGraph(graph)
    with pytest.raises(ucframe.InputError, match="EulerGraph's both_ways=True"):
        ucframe.random_euler_circuit(graph)
    assert pairs(EulerGraph(graph, both_ways=True)) == BOTH_WAYS


@pytest.mark.parametrize(
    "marks", [{"Type": ["Directed", "Undirected", "Directed"]}, {"directed": [True, False, True]}]
)
def test_only_the_undirected_rows_of_a_frame_go_both_ways(marks):
    frame = pd.DataFrame([(0, 1), (1, 2), (1, 0)]).assign(**marks)
    assert pairs(EulerGraph(frame, both_ways=True)) == [(0, 1), (1, 2), (2, 1), (1, 0)]


def test_copies_and_reverses_keep_their_key():
    graph = nx.MultiGraph([("a", "b", "lane", {"n": 2})])
    expected = [("a", "b", "lane"), ("b", "a", "lane")] * 2
    assert EulerGraph(graph, counts="n", both_ways=True).edges == expected


@pytest.mark.parametrize(
    ("graph", "counts", "cause"),
    [
        (LISTED, COUNTS[1:], r"one number for each of the 6 edges, but its shape is \(5,\)"),
        (LISTED, [1, 1, -1, 1, 1, 1], "the count of edge 2 is -1"),
        (LISTED, [1, 0.5, 1, 1, 1, 1], "the count of edge 1 is 0.5"),
        (LISTED, [None] * 6, "the count of edge 0 is nan"),
        (LISTED, np.ma.masked_equal(COUNTS, 2), "the count of edge 1 is nan"),
        (LISTED, ["many"] * 6, "one number for each"),
        (LISTED, 1.5, "one number for each"),
        (LISTED, dict(enumerate(COUNTS)), "a dict does not give"),
        (LISTED, [0] * 6, "no edges"),
        (LISTED, [10**15] * 6, "memory"),
        (LISTED, "n", "the type list has none; give one number for each edge"),
        (pd.DataFrame(LISTED, columns=["u", "v"]), "n", r"no column 'n'.*\['u', 'v'\]"),
        (nx.DiGraph([(0, 0, {"n": 1}), (1, 1)]), "n", "edge 1 has no attribute 'n'"),
        (igraph.Graph(4, LISTED, directed=True), "n", "edge 0 has no attribute 'n'"),
    ],
)
def test_bad_counts(graph, counts, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        EulerGraph(graph, counts=counts)


def test_bad_numbers_of_walks_are_refused_at_the_call():
    graph = EulerGraph(IRREGULAR)
    with pytest.raises(ucframe.InputError, match="count must be at least 0"):
        graph.iter_samples(-1)
    with pytest.raises(ucframe.InputError, match="first must be a whole number"):
        graph.iter_samples(1, first=0.5)
    with pytest.raises(ucframe.TooLargeError, match=r"1,000,000,000,000 samples.*iter_samples"):
        graph.sample_many(10**12)


def test_memory_does_not_grow_with_the_number_of_walks(monkeypatch, machine_code):
    monkeypatch.setattr(walks, "_BATCH_EDGES", 700)
    graph = EulerGraph(IRREGULAR)
    graph.sample_many(2, 1)
    tracemalloc.start()
    try:
        [last] = deque(islice(graph.iter_samples(10**30, 1), 20_000), maxlen=1)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert last.number == 19_999
    assert peak < 20_000 * len(IRREGULAR)


def test_graphs_pickle_under_their_public_names_alone(tmp_path):
    read = ucframe.read_graph(csv_file(tmp_path, OPEN, [1] * 7), counts="n")
    graph = EulerGraph(read, trail=True)
    walk = next(graph.iter_samples(1, 1, first=4))
    data = pickle.dumps((read, graph, walk))
    assert b"ucframe._" not in data
    read_again, again, walk_again = pickle.loads(data)
    assert (list(read_again), read_again.columns) == (list(read), {"n": ["1"] * 7})
    assert list(again.iter_samples(9, 1)) == list(graph.iter_samples(9, 1))
    assert (again.count(), walk_again.number) == (len(euler_walks(OPEN)), 4)


@pytest.mark.parametrize(
    ("text", "reading", "walking", "cause"),
    [
        ("x,y\na,b\nb,a", {}, {}, "give header=True or header=False"),
        ("GAT\nATT", {}, {}, "give input_format='words'"),
        ("GAT\nATT", {"input_format": "words"}, {"both_ways": True}, "no both_ways=True"),
        ("graph { a -- b }", {}, {}, "both_ways=True takes"),
        ("a,a", {"input_format": "csv"}, {}, "input_format must be one of auto, edges"),
        (
            "1,a,b\n2,b,c\n3,c,a",
            {"header": False, "input_format": "edges"},
            {},
            "as the ends; source and target name",
        ),
        ("a,a,2", {"counts": 3}, {"counts": [2]}, "counts already; leave out counts"),
        ("0,0", {}, {"start": 0}, "the start 0 is not a vertex .* is '0'"),
    ],
)
def test_errors_about_a_file_name_the_arguments(tmp_path, text, reading, walking, cause):
    path = Path(tmp_path, "graph")
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ucframe.InputError, match=cause):
        EulerGraph(ucframe.read_graph(path, **reading), **walking)


def test_equal_walks_are_one_member_of_a_set():
    graph = EulerGraph(OPEN, trail=True)
    assert len({graph.sample(1), graph.sample(1), pickle.loads(pickle.dumps(graph.sample(1)))}) == 1
    assert set(graph.iter_samples(500, 1)) == set(graph.enumerate())
    assert len(set(graph.enumerate())) == len(euler_walks(OPEN))


THERE_AND_BACK = {"source": ["a", "b"], "target": ["b", "a"]}


@pytest.mark.parametrize(
    ("columns", "note"),
    [
        ({"state": ["a", "b"], "event": ["b", "a"], "next": ["a", "b"]}, "'state' and 'event' as"),
        (THERE_AND_BACK | {"directed": [True, False]}, "row 1 as one-way.*both_ways=True"),
        (THERE_AND_BACK | {"Count": [2, 2]}, "each row as one edge.*counts='Count'"),
        (THERE_AND_BACK | {"sample": [0, 1], "step": [0, 0]}, "several samples"),
        ({"source": ["a", ""], "target": ["", "a"]}, "empty string as a vertex"),
    ],
)
def test_a_frame_gets_a_note_where_its_file_gets_a_note_or_a_refusal(cli, columns, note):
    frame = pd.DataFrame(columns)
    with pytest.warns(ucframe.Notice, match=note):
        assert len(EulerGraph(frame).sample(1)) == 2
    assert cli("euler - --seed 1 --header", stdin=frame.to_csv(index=False)).err


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"state": ["a", "b"], "next": ["b", "a"]}, {}),
        ({"state": ["a", "b"], "next": ["b", "a"], "count": [1, 1]}, {"counts": "count"}),
        ({0: ["a", "b"], 1: ["b", "a"], 2: [5, 6]}, {}),
        (THERE_AND_BACK | {"directed": [True, True], "count": [1.0, 1.0]}, {}),
        (THERE_AND_BACK | {"count": [2, 2]}, {"counts": [1, 1]}),
        (THERE_AND_BACK | {"sample": [0, 0], "step": [0, 1], "Type": ["Undirected"] * 2}, {}),
    ],
)
def test_a_frame_that_needs_no_guess_gets_no_note(columns, options):
    assert pairs(EulerGraph(pd.DataFrame(columns), **options)) == [("a", "b"), ("b", "a")]


def test_the_margins_of_a_crosstab_get_a_note():
    steps = pd.Series(list("aab"), name="from"), pd.Series(list("aba"), name="to")
    with pytest.warns(ucframe.Notice, match="took 'All' as a vertex"):
        EulerGraph(pd.crosstab(*steps, margins=True))
    assert len(EulerGraph(pd.crosstab(*steps, margins=True), matrix=True).edges) == 12
    assert len(EulerGraph(pd.crosstab(*steps)).edges) == 3
