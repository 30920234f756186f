"""The interleaved method: its proof, its distribution, and its plain twin."""

import random
from functools import cache

import numpy as np
import pytest
from flint import fmpz_mat

import ucframe
from tests.definitions import (
    assert_uniform,
    bias,
    is_universal,
    rows,
    words_of,
)
from ucframe._engine.interleaved import drawing, hub
from ucframe._native.kernel import compiling
from ucframe._reference_interleaved import hub_vertices, interleaved


def strings(k, n):
    return ucframe.family("debruijn", n=n, k=k)


def batch(k, n, count, **options):
    return ucframe.sample_many(strings(k, n), count, 1, method="interleaved", **options)


def one_by_one(k, n, count, **options):
    """By the path of a long cycle, which a batch of short ones does not take."""
    drawn = (
        ucframe.sample(strings(k, n), s, method="interleaved", **options) for s in range(count)
    )
    return np.array([cycle.symbols for cycle in drawn])


@cache
def outputs(k, n, repeats=1, start=()):
    """Every string with each word `repeats` times around it, grown a symbol at a time."""
    size = k**n * repeats
    found = np.array([start] if start else words_of("debruijn", n=n, k=k), np.uint8)
    places = k ** np.arange(n)
    counts = np.eye(k**n, dtype=np.uint8)[found @ places]
    for length in range(n, size + n - 1):
        if length < size:
            found, counts = np.repeat(found, k, axis=0), np.repeat(counts, k, axis=0)
            following = (np.arange(len(found)) % k).astype(np.uint8)
        else:
            following = found[:, length - size]
        found = np.column_stack([found, following])
        counts[np.arange(len(found)), found[:, -n:] @ places] += 1
        is_possible = counts.max(axis=1) <= repeats
        found, counts = found[is_possible], counts[is_possible]
    return found[:, :size]


def texts(cycles):
    return [cycle.tobytes() for cycle in cycles]


def tree_counts(vertices, k, repeats):
    """The trees of the small graph for some random ways in which trails might join the vertices."""
    edges = [(v, (*v[1:], a)) for v in vertices for a in range(k)] * repeats
    entries = [v for v in vertices for a in range(k) if (a, *v[:-1]) not in vertices] * repeats
    inner = [(tail, head) for tail, head in edges if head in vertices]
    exits = [tail for tail, head in edges if head not in vertices]
    counts = set()
    for seed in range(20):
        random.Random(seed).shuffle(entries)
        laplacian = k * repeats * np.eye(len(vertices), dtype=int)
        for tail, head in [*inner, *zip(exits, entries, strict=True)]:
            laplacian[vertices.index(tail), vertices.index(head)] -= 1
        counts.add(int(fmpz_mat(laplacian[1:, 1:].tolist()).det()))
    return counts


@pytest.mark.parametrize(
    ("k", "n", "repeats"), [(2, 4, 1), (2, 5, 1), (2, 8, 1), (2, 6, 3), (3, 6, 1), (5, 4, 1)]
)
def test_every_small_graph_has_as_many_circuits(k, n, repeats):
    vertices = hub_vertices(k, n, repeats)
    assert len(vertices) > 1
    assert len(tree_counts(vertices, k, repeats)) == 1


def test_other_sets_of_vertices_would_not_do():
    last_layer = [(0, 0, 1, a, b) for a in range(2) for b in range(2)]
    assert len(tree_counts(last_layer, 2, 1)) > 1


def test_all_outputs_of_order_5_are_equally_likely(machine_code):
    assert len(hub.hub_vertices(hub.Shape(2, 5, 1))) == 4
    drawn, possible = texts(batch(2, 5, 1_000_000)), texts(outputs(2, 5))
    assert len(set(drawn)) == len(possible) == 65_536
    assert_uniform(drawn, possible)


@pytest.mark.parametrize(
    ("k", "n", "repeats", "start"),
    [
        (2, 5, 1, (1, 0, 1, 1, 0)),
        (3, 2, 1, ()),
        (2, 3, 2, ()),
        (2, 2, 3, (0, 0)),
        (2, 4, 2, (0, 1, 0, 1)),
        (5, 1, 1, ()),
    ],
)
def test_uniform_with_more_symbols_repeats_or_a_start(machine_code, k, n, repeats, start):
    possible = outputs(k, n, repeats, start)
    drawn = batch(k, n, max(20_000, 2 * len(possible)), repeats=repeats, start=start or None)
    assert_uniform(texts(drawn), texts(possible))


@pytest.fixture
def wrong_joining(monkeypatch):
    """Hierholzer's algorithm on the small graph. Its circuit is valid, but not uniform."""

    def join(small, state, circuit, work):
        heads = small.heads.tolist()
        unused = np.arange(len(heads)).reshape(-1, small.degree).tolist()
        path, backwards = [unused[0].pop()], []
        while path:
            exits = unused[heads[path[-1]]]
            path.append(exits.pop()) if exits else backwards.append(path.pop())
        circuit[:] = backwards[::-1]

    monkeypatch.setattr(drawing, "_draw_circuit", join)


def circuits_of_order_5(cycles):
    """Without their rotations, so that fewer samples show a bias."""
    doubled = (text * 2 for text in texts(cycles))
    return [text[text.index(bytes(5)) :][:32] for text in doubled]


def bias_at_order_5():
    drawn = circuits_of_order_5(one_by_one(2, 5, 1500))
    return bias(drawn, circuits_of_order_5(outputs(2, 5)))


def positions(cycles, k, n):
    """For each cycle, where each word begins."""
    words = np.zeros(cycles.shape, np.int32)
    for offset in range(n):
        words = words * k + np.roll(cycles, -offset, axis=1)
    found = np.empty_like(words)
    np.put_along_axis(found, words, np.arange(k**n, dtype=np.int32), axis=1)
    return found


def difference(ours, theirs, kinds):
    """In standard deviations, the two-sample chi-square of the columns' histograms."""
    cells = kinds * np.arange(ours.shape[1])
    a, b = (np.bincount((x + cells).ravel(), minlength=kinds * len(cells)) for x in (ours, theirs))
    freedom = (kinds - 1) * len(cells)
    return abs(((a - b) ** 2 / np.maximum(a + b, 1)).sum() - freedom) / np.sqrt(2 * freedom)


def differences_from_wilson(k, n):
    """At the hub's vertices and at all: the symbol after a word, and the way to the next exit."""
    count, found = 120, []
    for cycles in one_by_one(k, n, count), ucframe.sample_many(strings(k, n), count, 2):
        where = positions(cycles, k, n)
        # Of the words into one vertex and of those out of it, only one each is independent.
        after = np.take_along_axis(cycles, (where[:, : k ** (n - 1)] + n) % k**n, axis=1)
        distances = (where[:, 1::k] - where[:, 0::k]) % k**n
        found.append((after, 4 * distances // k**n))
    (after, distances), (their_after, their_distances) = found
    return [
        difference(ours[:, vertices], theirs[:, vertices], kinds)
        for vertices in (hub.hub_vertices(hub.Shape(k, n, 1)), slice(None))
        for ours, theirs, kinds in ((after, their_after, k), (distances, their_distances, 4))
    ]


@pytest.mark.parametrize(("k", "n"), [(2, 16), (3, 10)])
def test_long_cycles_look_like_wilsons(machine_code, k, n):
    assert max(differences_from_wilson(k, n)) < 4.5


def test_single_cycles_of_order_5_are_uniform(machine_code):
    assert bias_at_order_5() < 4.5


def test_a_wrong_joining_fails_these_tests(machine_code, wrong_joining):
    assert ucframe.verify(strings(2, 16), one_by_one(2, 16, 1)[0])
    assert bias_at_order_5() > 10
    assert max(differences_from_wilson(2, 16)) > 10


@pytest.mark.parametrize(
    ("k", "n", "repeats", "is_compiled"),
    [
        *((2, n, 1, False) for n in (1, 2, 5, 6, 7, 11)),
        (1, 3, 2, False),
        (4, 1, 3, False),
        (3, 4, 2, False),
        (4, 5, 1, False),
        (5, 4, 1, False),
        (2, 4, 15, False),  # The longest queue, and the shortest list.
        (2, 4, 16, False),
        (70, 2, 1, False),
        (300, 1, 1, False),
        (2, 16, 1, True),
        (3, 10, 1, True),
        (2, 9, 40, True),
    ],
)
def test_the_engine_equals_its_twin(k, n, repeats, is_compiled):
    start = tuple(place * place % k for place in range(n))
    for word in [()] if is_compiled else [(), start]:
        expected = interleaved(k, n, repeats, ucframe.Random(0), word)
        with compiling(is_compiled):
            assert rows(one_by_one(k, n, 1, repeats=repeats, start=word or None)) == [expected]
        assert expected[: len(word)] == word or len(expected) < n
    assert is_universal(expected, words_of("debruijn", n=n, k=k) * repeats)


@pytest.mark.parametrize(("k", "n", "start"), [(2, 12, ()), (2, 13, (1,) * 13), (3, 6, ())])
def test_a_row_of_a_batch_is_the_single_cycle(machine_code, k, n, start):
    options = {"method": "interleaved", "start": start or None}
    alone = [next(ucframe.iter_samples(strings(k, n), 1, 1, first=i, **options)) for i in range(3)]
    assert rows(batch(k, n, 3, start=start or None)) == [tuple(cycle) for cycle in alone]
