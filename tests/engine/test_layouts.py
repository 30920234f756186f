"""Each state layout of a computed graph, against full enumeration and against the table."""

import pytest

import ucframe
from tests.definitions import assert_uniform, rows, universal_cycles, words_of
from ucframe._engine import circuits, family_graph, layouts, plan, trees
from ucframe._native.kernel import compiling

each_method = pytest.mark.parametrize("method", ["wilson", "walk"])
# Vertices of one, two and three exits.
IRREGULAR = {"n": 2, "k": 3, "lower": 0, "upper": 2}


def layout_of(family, repeats):
    return type(family_graph.load(family, repeats).graph.reader().layout).__name__


@each_method
@pytest.mark.parametrize(
    ("layout", "parameters", "repeats"),
    [
        ("Queues", {"n": 2, "k": 2, "lower": 0, "upper": 1}, 3),
        ("Lists", {"n": 2, "k": 2, "lower": 0, "upper": 1}, 3),
        ("Lists", IRREGULAR, 1),
    ],
)
def test_uniform_with_repeats_and_in_lists(
    layout, parameters, repeats, method, as_if_large, monkeypatch
):
    if layout == "Lists":
        monkeypatch.setattr(layouts, "_MOST_QUEUED_EXITS", 0)
    family = ucframe.family("weight-range", **parameters)
    assert layout_of(family, repeats) == layout
    outputs = universal_cycles(repeats * words_of("weight-range", **parameters))
    cycles = ucframe.sample_many(family, 20 * len(outputs), 1, method=method, repeats=repeats)
    assert_uniform(rows(cycles), outputs)


@each_method
@pytest.mark.parametrize(
    ("layout", "k", "upper", "repeats"),
    [
        ("Queues", 2, 2, 4),
        ("Queues", 2, 2, 31),
        ("Queues", 4, 5, 2),
        ("Queues", 7, 8, 3),
        ("Queues", 15, 14, 1),
        ("Lists", 2, 2, 32),
        ("Lists", 3, 3, 90),
        ("Lists", 9, 10, 1),
        ("Lists", 16, 17, 2),
        ("Lists", 62, 61, 1),
    ],
)
def test_the_table_makes_the_same_draws(
    layout, k, upper, repeats, method, as_if_large, monkeypatch
):
    if layout == "Queues":
        monkeypatch.setattr(layouts, "_LARGE_LISTS", 0)
    family = ucframe.family("weight-range", n=2 if k > 16 else 3, k=k, lower=1, upper=upper)
    assert layout_of(family, repeats) == layout
    monkeypatch.setattr(trees, "_ROUND", 7)
    with compiling(False):
        computed = ucframe.sample_many(family, 2, 3, method=method, repeats=repeats)
        monkeypatch.setattr(plan, "STORED_EDGES", 10**9)
        stored = ucframe.sample_many(family, 2, 3, method=method, repeats=repeats)
    assert rows(computed) == rows(stored)


@pytest.mark.parametrize("method", ["wilson", "walk"])
def test_a_slow_walk_starts_again_on_the_table(method, as_if_large, monkeypatch):
    family = ucframe.family("weight-range", n=7, lower=1, upper=2)
    graphs, draw = [], circuits.draw

    def recording_draw(graph, *arguments, **options):
        graphs.append(type(graph).__name__)
        return draw(graph, *arguments, **options)

    with compiling(False):
        expected = ucframe.sample_many(family, 3, 1, method=method, repeats=2)
        monkeypatch.setattr(trees, "_ROUND", 1)
        monkeypatch.setattr(trees, "_SUSPICIOUS_STEPS", 0)
        monkeypatch.setattr(circuits, "draw", recording_draw)
        assert rows(ucframe.sample_many(family, 3, 1, method=method, repeats=2)) == rows(expected)
    assert graphs == ["Computed", "Table", "Table", "Table"]
