"""The built-in families against their definitions."""

import itertools
import math

import pytest
from hypothesis import given

import ucframe
from tests.definitions import (
    SMALL,
    assert_uniform,
    cyclic_windows,
    is_universal,
    label,
    words_of,
)
from ucframe import testing

GRID = [
    *[("debruijn", {"n": n, "k": k}) for n in (1, 2, 4) for k in (1, 2, 3)],
    *[("permutations", {"n": n}) for n in range(2, 7)],
    *[("subsets", {"n": n, "k": k}) for n in (2, 3, 7) for k in range(n + 1)],
    *[("multiset", {"items": i}) for i in [(1, 1), (3, -1, 3, 9, 9), tuple("aabc"), (5, 5, 5, 7)]],
    *[("weak-orders", {"n": n}) for n in range(1, 6)],
    *[
        ("weight-range", {"n": n, "k": k, "lower": lower, "upper": upper})
        for n, k in [(1, 4), (2, 3), (3, 1), (4, 2), (3, 4)]
        for lower, upper in itertools.combinations_with_replacement(range(n * (k - 1) + 2), 2)
    ],
    *[
        ("forbidden-zeros", {"n": n, "k": k, "z": z})
        for n in (1, 2, 3, 6)
        for k in (1, 2, 3)
        for z in range(1, n + 2)
    ],
    *[("orientable", {"n": n, "k": k}) for n in range(1, 7) for k in (1, 2, 3)],
    *[("orientable", {"n": n}) for n in (7, 9, 12)],
    *[("no-repeats", {"n": n, "k": k}) for n in (2, 3, 4) for k in (1, 2, 4)],
    *[("k-permutations", {"n": n, "k": k}) for n in (2, 3, 5) for k in range(1, n)],
    *[("cayley-permutations", {"n": n}) for n in range(1, 6)],
    *[
        ("avoid", {"n": n, "letters": letters, "patterns": patterns, "max_run": max_run})
        for n in (4, 5)
        for letters in ("AB", "CAB")
        for patterns in [(), ("A",), ("AB",), ("ABA", "BB"), ("ABAB",), ("AABA", "BAB")]
        for max_run in (None, 1, 3)
    ],
]
HUGE = [
    ("debruijn", {"n": 100, "k": 3}, 3**100),
    ("permutations", {"n": 30}, math.factorial(30)),
    ("subsets", {"n": 100, "k": 50}, math.comb(100, 50)),
    ("multiset", {"items": (1, 2, 3) * 20}, math.factorial(60) // math.factorial(20) ** 3),
    ("weak-orders", {"n": 20}, 2677687796244384203115),  # OEIS A000670
    (
        "weight-range",
        {"n": 90, "lower": 44, "upper": 46},
        2 * math.comb(90, 44) + math.comb(90, 45),
    ),
    ("forbidden-zeros", {"n": 100, "z": 2}, 792070839848372253127),  # The 100th Lucas number
    ("orientable", {"n": 67}, (2**67 - 67 * (2**34 - 2) - 2) // 2),  # 67 is prime
    ("no-repeats", {"n": 70, "k": 3}, 3 * 2**69),
]


def is_connected(words):
    reached = {words[0][:-1]}
    while grown := {word[1:] for word in words if word[:-1] in reached} - reached:
        reached |= grown
    return all(word[:-1] in reached for word in words)


@pytest.mark.parametrize("name", sorted({name for name, _ in GRID}))
def test_sizes_membership_and_cycles(name):
    for parameters in (parameters for other, parameters in GRID if other == name):
        words = words_of(name, **parameters)
        if not words or not is_connected(words):
            with pytest.raises(ucframe.NoCycleError):
                ucframe.sample(ucframe.family(name, **parameters), 1)
            continue
        family = ucframe.family(name, **parameters)
        strings = itertools.product(family.symbols, repeat=family.word_length)
        assert list(filter(family.contains, strings)) == words
        assert family.size == len(words), parameters
        if name != "orientable":
            assert family.vertex_count == len({word[:-1] for word in words}), parameters
        for method in ("wilson", "walk"):
            assert is_universal(ucframe.sample(family, 1, method=method).symbols.tolist(), words)


@pytest.mark.parametrize("case", SMALL, ids=lambda case: label(*case))
def test_conformance(case):
    testing.assert_conforms(ucframe.family(case[0], **case[1]))


@pytest.mark.parametrize(
    "case",
    [
        ("debruijn", {"n": 3, "k": 1}),
        ("orientable", {"n": 4, "k": 5}),
        ("subsets", {"n": 30, "k": 2}),
        ("multiset", {"items": tuple("aabbc")}),
        ("weak-orders", {"n": 5}),
        ("k-permutations", {"n": 4, "k": 2}),
        ("cayley-permutations", {"n": 3}),
        ("avoid", {"n": 4, "letters": "ACG", "patterns": "GAA,CG", "max_run": 2}),
    ],
    ids=lambda case: label(*case),
)
def test_conformance_in_the_corners(case):
    testing.assert_conforms(ucframe.family(case[0], **case[1]))


@pytest.mark.parametrize("case", HUGE, ids=lambda case: case[0])
def test_sets_past_64_bits(case):
    name, parameters, size = case
    family = ucframe.family(name, **parameters)
    assert family.size == size > 2**64
    assert family.log10_size() == pytest.approx(math.log10(size), abs=0.7)

    @given(testing.words(family))
    def sampled_words_belong(word):
        assert len(word) == family.word_length
        assert family.contains(word)

    sampled_words_belong()


def test_a_huge_unranking_is_uniform_to_its_last_symbols():
    family, rng = ucframe.family("weight-range", n=80, lower=0, upper=80), ucframe.Random(1)
    ends = [(word[0], *word[-2:]) for word in (family.random_edge(rng) for _ in range(2000))]
    assert_uniform(ends, itertools.product((0, 1), repeat=3))


def test_two_subsets_of_a_hundred():
    cycle = ucframe.sample(ucframe.family("subsets", n=100, k=2), 1).symbols.tolist()
    windows = cyclic_windows(cycle, 99)
    assert len(set(windows)) == len(windows) == 4950
    assert {sum(window) for window in windows} == {1, 2}


@pytest.mark.parametrize("name", ["debruijn", "no-repeats"])
def test_alphabets_above_256(name):
    cycle = ucframe.sample(ucframe.family(name, n=2, k=300), 1).symbols.tolist()
    assert is_universal(cycle, words_of(name, n=2, k=300))
