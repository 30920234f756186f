"""Shortest tours: `balance`, `cost` and `reset`."""

import csv
import hashlib
import heapq
import json
import pickle
import random
import re
import sys
from collections import Counter
from fractions import Fraction
from itertools import pairwise, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ucframe
from tests.definitions import assert_uniform, euler_walks, rows
from ucframe import EulerGraph
from ucframe._graphs import flow
from ucframe._graphs.components import strong_components
from ucframe._native.kernel import compiling

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")

DOOR = """from,to,event,seconds
closed,open,push,1
closed,locked,turn key,4
open,closed,pull,1
open,ajar,wind,2
ajar,open,push,1
ajar,closed,pull,1
ajar,closed,slam,3
locked,closed,turn key,4
locked,open,force,9
"""
HANDSHAKE = """digraph {
  begin -> idle; idle -> greeted [label=hello]; idle -> failed [label=data];
  greeted -> ready [label=key]; greeted -> failed [label=hello]; ready -> ready [label=data];
  ready -> failed [label=key]; failed -> failed [label=data];
}"""
FORK = [(0, 1), (1, 2), (1, 3), (1, 1)]
TRIANGLE = [(0, 1), (1, 2), (2, 0), (0, 2), (1, 1), (0, 1)]


def shortest_by_search(edges, costs, start, trail, reset):
    """The least cost, and then number of steps, by Dijkstra's method on (vertex, edges taken)."""
    vertices, everything = {v for edge in edges for v in edge}, (1 << len(edges)) - 1
    queue = [(0, 0, v, v, 0) for v in sorted(vertices) if start in (None, v)]
    seen = set()
    while queue:
        cost, steps, first, vertex, taken = heapq.heappop(queue)
        if taken == everything and (trail or vertex == first):
            return cost, steps
        if (first, vertex, taken) in seen:
            continue
        seen.add((first, vertex, taken))
        if reset is not None:
            heapq.heappush(queue, (cost + reset, steps + 1, first, start, taken))
        for i, (tail, head) in enumerate(edges):
            if tail == vertex:
                heapq.heappush(queue, (cost + costs[i], steps + 1, first, head, taken | 1 << i))
    return None


def small_case(seed):
    """Listed edges and options; and the edges that these stand for, with their exact costs."""
    rng = random.Random(seed)
    count = rng.randint(1, 5)
    listed = [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.randint(1, 7))]
    counts = [1] + [rng.choice([0, 1, 1, 1, 1, 1, 2]) for _ in listed[1:]]
    tenths = [Fraction(rng.choice([0, 0, 1, 2, 3, 10]), 10) for _ in listed]
    copies = [i for i, times in enumerate(counts) for _ in range(times)]
    edges = [listed[i] for i in copies]
    reset = rng.choice([None, None, 0, Fraction(3, 10), 2])
    start = edges[0][0] if reset is not None or rng.random() < 0.4 else None
    options = {"start": start, "trail": rng.random() < 0.5, "reset": reset}
    return listed, counts, tenths, options, edges, [tenths[i] for i in copies]


def test_tours_are_the_shortest_and_refusals_are_right():
    outcomes = Counter()
    for seed in range(700):
        listed, counts, tenths, options, edges, costs = small_case(seed)
        best = shortest_by_search(edges, costs, **options)
        if best is None:
            with pytest.raises(ucframe.NoCycleError) as refusal:
                EulerGraph(listed, counts=counts, cost=tenths, **options)
            assert_true_refusal(str(refusal.value), edges, options)
            outcomes["refused"] += 1
            continue
        graph = EulerGraph(listed, counts=counts, cost=tenths, **options)
        walk = graph.sample(seed)
        keys = Counter(key for _, _, key in walk)
        paid = sum(options["reset"] if key is None else tenths[key] for _, _, key in walk)
        assert (paid, len(walk)) == best, seed
        assert graph.total_cost == pytest.approx(float(paid))
        assert (graph.resets, graph.repeats) == (keys[None], len(walk) - len(edges) - keys[None])
        assert all(keys[i] >= n if n else not keys[i] for i, n in enumerate(counts))
        assert [step[:2] for step in walk] == list(pairwise(walk.vertices))
        for u, v, key in walk:
            assert v == options["start"] if key is None else (u, v) == listed[key]
        assert options["start"] in (None, walk.vertices[0])
        assert options["trail"] or walk.vertices[0] == walk.vertices[-1]
        outcomes["reset" if graph.resets else "repeated" if graph.repeats else "as given"] += 1
    assert len(outcomes) == 4
    assert min(outcomes.values()) > 30


def assert_true_refusal(message, edges, options):
    claims = re.findall(r"no path leads from (\d) to (\d)", message)
    assert claims
    assert not any(nx.has_path(nx.DiGraph(edges), int(u), int(v)) for u, v in claims)
    ones, starts = [1] * len(edges), {u for u, _ in edges if options["start"] in (None, u)}
    assert ("reset=1" in message) == any(
        shortest_by_search(edges, ones, v, False, 1) for v in starts
    )
    if not options["trail"]:
        with_trail = shortest_by_search(edges, ones, options["start"], True, options["reset"])
        assert ("trail=True" in message) == bool(with_trail)


def larger_graph(seed, highest_cost):
    """Strongly connected, with chains, loops and parallel edges."""
    rng = random.Random(seed)
    edges = [(v, (v + 1) % 120) for v in range(120)]
    edges += [(rng.randrange(0, 120, 3), rng.randrange(0, 120, 2)) for _ in range(150)]
    return edges, [rng.randint(0, highest_cost) for _ in edges]


def by_networkx(network, costs):
    """A solver that breaks ties in its own way, and is exact for integers of any size."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((v, {"demand": -int(supply)}) for v, supply in enumerate(network.supplies))
    arcs = list(zip(network.tails.tolist(), network.heads.tolist(), range(len(costs)), strict=True))
    graph.add_edges_from((u, v, arc, {"weight": int(costs[arc])}) for u, v, arc in arcs[::-1])
    flows = nx.min_cost_flow(graph)
    return np.array([flows[u][v][arc] for u, v, arc in arcs], np.int64)


@pytest.mark.parametrize("highest_cost", [0, 2, 1000, 10**12])
@pytest.mark.parametrize("is_compiled", [False, True])
def test_the_cost_is_that_of_networkx(highest_cost, is_compiled):
    edges, costs = larger_graph(1, highest_cost)
    tails, heads = np.array(edges).T
    extra = by_networkx(flow.Network(np.bincount(heads) - np.bincount(tails), tails, heads), costs)
    with compiling(is_compiled):
        assert EulerGraph(edges, cost=costs).total_cost == sum((extra + 1) * costs)


@pytest.mark.parametrize("options", [{}, {"trail": True}, {"start": 0, "reset": 1, "trail": True}])
@pytest.mark.parametrize("tie_breaking_cost", [2, 10**4])
def test_another_solver_gives_the_same_repeats(monkeypatch, options, tie_breaking_cost):
    """With tie-breaking costs of only 1 or 2, several rounds end in ties."""
    monkeypatch.setattr(flow, "_MAX_TIE_BREAKING_COST", tie_breaking_cost)
    cases = [larger_graph(seed, highest) for seed, highest in product(range(2), range(3))]
    expected = [EulerGraph(edges, cost=costs, **options).edges for edges, costs in cases]
    usual, agreed = flow._solve, []

    def other(network, costs):
        flows = by_networkx(network, costs)
        agreed.append(np.array_equal(flows, usual(network, costs)))
        return flows

    monkeypatch.setattr(flow, "_solve", other)
    assert [EulerGraph(edges, cost=costs, **options).edges for edges, costs in cases] == expected
    assert not all(agreed)


# These must never change, since users' seeds depend on which repeats are chosen.
PINNED = {
    "--balance": "0c9105adbbef4862",
    "--balance --trail": "d2ba1f76e6b74266",
    "--balance --trail --start 7": "28c2014d57929257",
    "--balance --counts n": "353aeeae9e783426",
    "--cost n": "c14adb9d7bb88793",
    "--cost tenths --trail": "910b9c03daeb2eb9",
    "--reset 2 --start 7": "c7bb6d018c59b14a",
    "--reset 0.1 --start 7 --cost tenths --trail": "47af077d4c9e8513",
}


@pytest.mark.parametrize("options", PINNED)
def test_seeded_tours(cli, options):
    edges, costs = larger_graph(3, 2)
    lines = [f"{u},{v},{n + 1},0.{n}\n" for (u, v), n in zip(edges, costs, strict=True)]
    text = "from,to,n,tenths\n" + "".join(lines)
    tours = cli(f"euler - {options} --seed 1 --samples 2 --format csv", stdin=text)
    assert hashlib.sha256(tours.data).hexdigest()[:16] == PINNED[options]


def test_a_flow_that_is_not_the_cheapest_is_caught(monkeypatch):
    edges, costs = larger_graph(1, 9)
    monkeypatch.setattr(flow, "_solve", lambda network, costs: by_networkx(network, costs * 0 + 1))
    with pytest.raises(RuntimeError, match="not the cheapest"):
        EulerGraph(edges, cost=costs)


@pytest.mark.parametrize("unit", [1e-30, 0.1, 0.001, 7, 1e30])
def test_the_unit_of_cost_does_not_matter(unit):
    edges, costs = larger_graph(2, 3)
    scaled = EulerGraph(edges, cost=[cost * unit for cost in costs])
    assert scaled.edges == EulerGraph(edges, cost=costs).edges


def test_costs_with_too_many_digits_get_a_note():
    assert EulerGraph(TRIANGLE, cost=[1 / 3, 2**0.5, 1, 1, 1e99, 1]).repeats == 3
    with pytest.warns(ucframe.Notice, match=r"rounded the costs to multiples of 1e\+06"):
        EulerGraph(TRIANGLE, cost=[1, 1, 1, 2e20, 1, 1])


def test_a_long_chain_reaches_the_solver_as_one_arc(monkeypatch):
    ring = [(v, (v + 1) % 1000) for v in range(1000)]
    usual, sizes = flow._solve, []
    monkeypatch.setattr(flow, "_solve", lambda *job: sizes.append(len(job[1])) or usual(*job))
    assert EulerGraph([*ring, (0, 300)], balance=True).repeats == 700
    assert sizes == [3]


@pytest.mark.parametrize("is_compiled", [False, True])
def test_strong_components(is_compiled):
    tails, heads = np.random.default_rng(1).integers(0, 100, (2, 160), np.int32)
    with compiling(is_compiled):
        components = strong_components(100, tails, heads)
    graph = nx.DiGraph(list(zip(tails.tolist(), heads.tolist(), strict=True)))
    graph.add_nodes_from(range(100))
    found = [np.flatnonzero(components == c).tolist() for c in range(components.max() + 1)]
    assert sorted(found) == sorted(map(sorted, nx.strongly_connected_components(graph)))
    assert (components[tails] <= components[heads]).all()


STREETS = pd.DataFrame({"u": [0, 0, 1, 2], "v": [1, 2, 2, 0], "directed": [0, 1, 1, 1]})


@pytest.mark.parametrize(
    ("listed", "options", "added"),
    [
        (TRIANGLE, {}, [(1, 2), (2, 0), (2, 0)]),
        (TRIANGLE, {"trail": True}, [(2, 0)]),
        (TRIANGLE, {"trail": True, "start": 2}, [(2, 0), (2, 0)]),
        (TRIANGLE, {"reset": 1.5, "start": 0}, [(1, 0), (2, 0)]),
        (FORK, {"reset": 1}, [(0, 1), (2, 0), (3, 0)]),
        ([*FORK, (3, 2)], {"reset": 0, "trail": True}, [(0, 1), (2, 0)]),
        ([(0, 1), (1, 0), (1, 1)], {"counts": [3, 1, 1]}, [(1, 0), (1, 0)]),
        (STREETS, {"both_ways": True}, [(2, 0), (0, 1)]),
    ],
)
def test_tours_are_uniform_counted_and_listed(listed, options, added, machine_code):
    graph = EulerGraph(listed, balance=True, **options)
    edges = [edge[:2] for edge in graph.edges]
    given = listed if listed is not STREETS else [(0, 1), (1, 0), (0, 2), (1, 2), (2, 0)]
    counts = options.get("counts", [1] * len(given))
    copies = [edge for edge, count in zip(given, counts, strict=True) for _ in range(count)]
    assert sorted(edges) == sorted(copies + added)
    outcomes = euler_walks(edges, options.get("start", 0 if "reset" in options else None))
    assert_uniform(rows(graph.sample_many(30 * len(outcomes), 1)), outcomes)
    singly = (tuple(graph.sample(seed).indices.tolist()) for seed in range(300))
    assert_uniform(singly, outcomes)
    rotations = {min(order[i:] + order[:i] for i in range(len(order))) for order in outcomes}
    assert graph.count() == len(list(graph.enumerate())) == len(rotations)


@pytest.mark.parametrize("options", [{}, {"trail": True}, {"trail": True, "start": 1}])
def test_a_balanced_graph_keeps_its_walks(options):
    edges = [(0, 1), (1, 0), (0, 1), (1, 2), (2, 2), (2, 0)]
    plain, free = EulerGraph(edges, **options), EulerGraph(edges, cost=[0] * 6, **options)
    assert list(free.iter_samples(20, 1)) == list(plain.iter_samples(20, 1))
    assert (plain.repeats, plain.total_cost, free.repeats, free.total_cost) == (0, None, 0, 0)


def test_costs_for_each_kind_of_graph(tmp_path):
    (tmp_path / "door.csv").write_text(DOOR, encoding="utf-8")
    frame, file = pd.read_csv(tmp_path / "door.csv"), ucframe.read_graph(tmp_path / "door.csv")
    unnamed = frame[["seconds", "from", "to"]].set_axis(["seconds", "here", "there"], axis=1)
    multigraph = nx.from_pandas_edgelist(frame, "from", "to", True, nx.MultiDiGraph)
    for graph in frame, unnamed, multigraph, file:
        assert EulerGraph(graph, cost="seconds").total_cost == 35
        assert EulerGraph(graph, cost="seconds", both_ways=True).total_cost == 2 * 26
        assert EulerGraph(graph, cost="seconds", counts=[2] * 9).total_cost == 2 * 35
    assert EulerGraph(file, cost=frame["seconds"]).total_cost == 35


def test_with_a_reset_the_steps_of_a_digraph_have_keys():
    graph = nx.DiGraph([("a", "b"), ("a", "a")])
    assert EulerGraph(graph, reset=1).edges == [("a", "b", 0), ("a", "a", 1), ("b", "a", None)]
    assert EulerGraph(graph, balance=True, trail=True).edges == [("a", "b"), ("a", "a")]


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (FORK, {"cost": [1, -2, 1, 1]}, "the cost of edge 1 is -2.0, but a cost must be"),
        (FORK, {"cost": [1, 1, None, 1]}, "the cost of edge 2 is nan"),
        (FORK, {"cost": [np.inf, 1, 1, 1]}, "edge 0 is inf, but .* at most"),
        (FORK, {"cost": [1]}, "cost must be a name, or one number for each of the 4 edges"),
        (FORK, {"cost": "km"}, "cost='km' names a column"),
        (nx.DiGraph(FORK), {"cost": "km"}, "edge 0 has no attribute 'km' for cost"),
        (pd.DataFrame(FORK).assign(km=pd.array([1, 1, None, 1])), {"cost": "km"}, "edge 2 is nan"),
        *[(FORK, {"reset": bad}, "reset is") for bad in (-1, np.nan, False, "1", 10**400)],
        (TRIANGLE, {"reset": 1}, "reset needs start"),
        ([], {"balance": True}, "no edges"),
        (FORK, {}, "EulerGraph's balance=True"),
    ],
)
def test_bad_arguments(graph, options, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        EulerGraph(graph, **options)


def steps_before_a_reset(walk):
    return [key for _, _, key in walk].index(None)


def test_pickles_studies_and_checkpoints(tmp_path):
    graph = EulerGraph(FORK, reset=2)
    data = pickle.dumps((graph, graph.sample(1)))
    assert b"ucframe._" not in data
    again, walk = pickle.loads(data)
    assert (again.repeats, again.resets, again.total_cost, again.sample(1)) == (1, 2, 9, walk)

    checkpoint = tmp_path / "checkpoint.jsonl"
    ucframe.study(graph, steps_before_a_reset, 10, 1, checkpoint=checkpoint)
    resumed = ucframe.study(again, steps_before_a_reset, 30, 1, checkpoint=checkpoint)
    assert resumed.values.tolist() == list(map(steps_before_a_reset, graph.iter_samples(30, 1)))
    pooled = ucframe.study(graph, steps_before_a_reset, 30, 1, jobs=2)
    assert pooled.values.tolist() == resumed.values.tolist()
    assert ucframe.cover_times(graph, 3, 1).edges == 7
    other = EulerGraph([(0, 1), (1, 3), (1, 2), (1, 1)], reset=2)
    with pytest.raises(ucframe.InputError, match="checkpoint"):
        ucframe.study(other, steps_before_a_reset, 30, 1, checkpoint=checkpoint)


def test_the_command_gives_the_repeats_and_the_cost(cli):
    cli("euler -", stdin=DOOR).refused("--balance")
    plain = cli("euler - --balance --seed 1", stdin=DOOR)
    assert plain.err == "ucframe: 4 repeats, 0 resets, total cost 13\n"
    assert len(plain.out.split()) == 14
    timed = cli("euler - --cost seconds --seed 1 --format csv", stdin=DOOR)
    assert timed.err == "ucframe: 4 repeats, 0 resets, total cost 35\n"
    assert sum(int(step["seconds"]) for step in csv.DictReader(timed.out.splitlines())) == 35


def test_the_command_writes_resets(cli):
    table = cli("euler - --reset 1 --seed 1 --format csv", stdin=HANDSHAKE)
    assert table.err == "ucframe: 3 repeats, 3 resets, total cost 14\n"
    steps = [line.split(",")[2:] for line in table.out.splitlines()[1:]]
    assert (len(steps), steps.count(["", "failed", "begin", ""])) == (14, 3)
    written = json.loads(cli("euler - --reset 0 --seed 1 --format json", stdin=HANDSHAKE).out)
    assert (written["start"], written["balance"], written["reset"]) == ("begin", True, 0)
    edges = [step["edge"] for step in written["walks"][0]["edges"]]
    assert edges == [int(step[0]) if step[0] else None for step in steps]
    assert len(cli("euler - --seed 1", stdin=table.out).out.split()) == 15


def test_a_header_that_eases_the_balance_by_chance_gets_a_note(cli):
    edges = "0,1\n1,2\n1,3\n2,0\n3,0\n"
    assert "if it is pandas' header" in cli("euler - --balance", stdin=edges + "2,3\n2,3").err
    assert "header" not in cli("euler - --balance", stdin=edges).err


def test_a_count_takes_a_start_that_decides_the_repeats(cli):
    assert cli("euler - --reset 1 --start a --count", stdin="a -> b\nb -> c,a").out == "2\n"
    cli("euler - --balance --start a --count", stdin="a -> b\nb -> a").refused("no --start")


@pytest.mark.parametrize(
    ("costs", "result"),
    [
        (("0,25", "1,250"), "total cost 1.5"),
        (("1e-3", ".5"), "total cost 0.501"),
        (("1", "-1"), "line 3: the cost is '-1', but a cost must be a number, at least 0"),
        (("", "1"), "line 2: the cost is missing"),
        (("1", "NA"), "line 3: the cost is 'NA'"),
        (("1", "1e999"), "line 3: the cost is '1e999'"),
        (("900", "1,250"), "line 3: the cost is '1,250', and a comma may mark"),
        (("2,5", "1.250"), "line 2: the cost is '2,5', and a comma may mark"),
    ],
)
def test_costs_in_a_file(cli, costs, result):
    text = "from;to;km\na;b;{}\nb;a;{}\n".format(*costs)
    assert result in cli("euler - --cost km --seed 1", stdin=text).err


def test_the_command_refuses_in_one_line(cli, monkeypatch):
    cli("euler - --balance", stdin=HANDSHAKE).refused("from 'failed' to 'begin'; --reset 1")
    cli("euler - --cost km", stdin=DOOR).refused("no column 'km' for --cost")
    cli("euler - --input-format words --reset 1", stdin="GAT\nATT").refused("take no --reset")
    assert "--reset" not in cli("euler - --input-format words --balance", stdin="GAT\nATT").err
    monkeypatch.setitem(sys.modules, "ortools.graph.python.min_cost_flow", None)
    cli("euler - --balance", stdin=DOOR).refused("install ucframe's `balance` extra")
