"""Every sampling path against the full list of outputs."""

import functools

import pytest

import ucframe
from tests.definitions import SMALL, assert_uniform, bias, label, rows, universal_cycles, words_of
from tests.plain_family import Plain
from ucframe import _reference
from ucframe._engine import family_graph, layouts, plan
from ucframe._engine.computed import Computed
from ucframe._native.kernel import compiling

each_family = pytest.mark.parametrize("case", SMALL, ids=lambda case: label(*case))
each_method = pytest.mark.parametrize("method", ["wilson", "walk"])
IRREGULAR = words_of("weight-range", n=3, k=3, lower=2, upper=3)


@functools.cache
def _outputs(index):
    name, parameters, size, circuits = SMALL[index]
    outputs = universal_cycles(words_of(name, **parameters))
    assert len(outputs) == size * circuits
    return outputs


def setting(case):
    outputs = _outputs(SMALL.index(case))
    return ucframe.family(case[0], **case[1]), outputs, max(2500, 3 * len(outputs))


def one_by_one(family, count, method):
    graph = family_graph.load(family)
    cycles = (next(graph.draw(3, i, backward=method == "walk")) for i in range(count))
    return [tuple(family.symbols[position] for position in cycle.tolist()) for cycle in cycles]


@each_family
@each_method
def test_batches(case, method, machine_code):
    family, outputs, count = setting(case)
    assert_uniform(rows(ucframe.sample_many(family, 20 * count, 1, method=method)), outputs)


@each_family
@each_method
def test_single_interpreted_samples(case, method):
    family, outputs, count = setting(case)
    with compiling(False):
        assert_uniform(one_by_one(family, count, method), outputs)


@each_family
@each_method
def test_computed_neighbours(case, method, as_if_large):
    family, outputs, count = setting(case)
    assert isinstance(family_graph.load(family).graph, Computed) == (family.word_length > 1)
    assert_uniform(rows(ucframe.sample_many(family, count, 2, method=method)), outputs)


@each_method
@pytest.mark.parametrize(("layout", "k"), [("Queues", 12), ("Lists", 6), ("Lists", 12)])
def test_vertices_with_many_exits(layout, k, method, as_if_large, monkeypatch):
    """A hub with k - 1 spokes has too many outputs to list, so three spokes stand for all."""
    if layout == "Queues":
        monkeypatch.setattr(layouts, "_LARGE_LISTS", 0)
    star = ucframe.from_automaton(2, k, 0, lambda zeros, s: zeros + (s == 0), lambda z: z == 1)
    graph = family_graph.load(star).graph
    assert (graph.max_degree, type(graph.reader().layout).__name__) == (k - 1, layout)
    cycles = rows(ucframe.sample_many(star, 6000, 4, method=method))
    spokes = [[symbol for symbol in cycle if symbol] for cycle in cycles]
    pairs = [(a, b) for a in range(1, k) for b in range(1, k) if a != b]
    assert_uniform([(order[0], order[-1]) for order in spokes], pairs)
    assert_uniform([(order[1], order[k // 2]) for order in spokes], pairs)
    assert_uniform([cycle[0] == 0 for cycle in cycles], [False, True])


@each_method
def test_table_made_from_compiled_operations(method, as_if_large, monkeypatch):
    monkeypatch.setattr(plan, "STORED_EDGES", 100)
    family = ucframe.family("weight-range", n=3, k=3, lower=2, upper=3)
    outputs = universal_cycles(IRREGULAR)
    assert_uniform(one_by_one(family, 10 * len(outputs), method), outputs)


@each_method
@pytest.mark.parametrize("make", [Plain, ucframe.from_words])
def test_other_families_with_their_own_roots(make, method, as_if_large):
    outputs = universal_cycles(IRREGULAR)
    assert_uniform(one_by_one(make(IRREGULAR), 10 * len(outputs), method), outputs)


@each_method
@pytest.mark.parametrize("case", SMALL[4:9], ids=lambda case: label(*case))
def test_readable_version(case, method):
    family, outputs, count = setting(case)
    rng = ucframe.Random(5)
    draws = [tuple(_reference.algorithm_r(family, rng, method)) for _ in range(count)]
    assert_uniform(draws, outputs)


@pytest.mark.parametrize("case", [SMALL[4], SMALL[6], SMALL[7]], ids=lambda case: label(*case))
def test_a_root_uniform_among_vertices_is_caught(case, monkeypatch):
    family, outputs, count = setting(case)

    def any_vertex(graph, stored, rng):
        return rng.below(graph.graph.vertex_count)

    monkeypatch.setattr(family_graph, "TABLE_ROOT_EDGES", 0)
    monkeypatch.setattr(family_graph.FamilyGraph, "_random_tail", any_vertex)
    assert bias(one_by_one(family, count, "wilson"), outputs) > 4.5


@each_family
def test_edge_samplers(case):
    family, rng = ucframe.family(case[0], **case[1]), ucframe.Random(6)
    draws = [family.random_edge(rng) for _ in range(200 * family.size)]
    assert_uniform(draws, words_of(case[0], **case[1]))


def test_weak_order_sampler_with_several_ties():
    family, rng = ucframe.family("weak-orders", n=5), ucframe.Random(6)
    assert_uniform([family.random_edge(rng) for _ in range(15_000)], words_of("weak-orders", n=5))


@each_method
def test_repeats_are_not_glued_cycles(method):
    outputs = universal_cycles(2 * words_of("debruijn", n=2))
    assert len(outputs) == 36
    family = ucframe.family("debruijn", n=2)
    assert_uniform(rows(ucframe.sample_many(family, 7200, 7, repeats=2, method=method)), outputs)


@each_method
def test_words_with_unequal_repeats(method):
    words = [(0, 0), (0, 0), (0, 1), (0, 1), (0, 1), (1, 0), (1, 0), (1, 2), (2, 0)]
    cycles = ucframe.sample_many(ucframe.from_words(words), 20_000, 8, method=method)
    assert_uniform(rows(cycles), universal_cycles(words))
