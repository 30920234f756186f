import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from tests.definitions import is_universal, universal_cycles, words_of
from ucframe import testing
from ucframe._builders import strides


@st.composite
def automata(draw):
    n, k, states = draw(st.integers(1, 5)), draw(st.integers(1, 3)), draw(st.integers(1, 4))
    targets = st.none() | st.integers(0, states - 1)
    moves = {(s, a): draw(targets) for s in range(states) for a in range(k)}
    final = draw(st.sets(st.integers(0, states - 1)))

    def is_accepted(word):
        state = 0
        for symbol in word:
            state = moves.get((state, symbol))
        return state in final

    family = ucframe.from_automaton(n, k, 0, lambda s, a: moves[s, a], final.__contains__)
    return family, list(filter(is_accepted, itertools.product(range(k), repeat=n)))


@given(automata())
def test_an_automaton_gives_the_set_that_it_accepts(automaton):
    family, words = automaton
    vertices = sorted({word[:-1] for word in words})
    assert family.size == len(words)
    assert [family.rank(vertex) for vertex in vertices] == list(range(family.rank_bound))
    for vertex in itertools.product(family.symbols, repeat=family.word_length - 1):
        assert family.successors(vertex) == [w[-1] for w in words if w[:-1] == vertex]
        assert family.predecessors(vertex) == [w[0] for w in words if w[1:] == vertex]
    if words and len(words) < 12 and not universal_cycles(words):
        with pytest.raises(ucframe.NoCycleError):
            ucframe.sample(family)


@pytest.mark.parametrize("entries", [4, 64, 1024])
def test_strides_of_every_length(entries, monkeypatch, as_if_large):
    monkeypatch.setattr(strides, "_STRIDE_ENTRIES", entries)
    family = ucframe.from_automaton(6, 3, 0, lambda total, s: (total + s) % 5, bool)
    words = [word for word in words_of("debruijn", n=6, k=3) if sum(word) % 5]
    assert is_universal(ucframe.sample(family, 1).symbols.tolist(), words)


def test_named_symbols():
    family = ucframe.from_automaton(3, "TGA", "", lambda last, s: None if s == last else s)
    testing.assert_conforms(family)
    words = [w for w in itertools.product("TGA", repeat=3) if w[0] != w[1] != w[2]]
    assert is_universal(ucframe.sample(family, 1).symbols.tolist(), words)


def test_a_predicate():
    family = ucframe.from_predicate(6, 2, lambda word: 1 <= sum(word) <= 2)
    testing.assert_conforms(family)
    words = words_of("weight-range", n=6, lower=1, upper=2)
    assert is_universal(ucframe.sample(family, 1).symbols.tolist(), words)


def test_words_with_repeats_and_many_symbols():
    words = [(a, b) for a in range(300) for b in ((a + 1) % 300, a, a)]
    family = ucframe.from_words(words)
    testing.assert_conforms(family)
    assert is_universal(ucframe.sample(family, 1).symbols.tolist(), words)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ucframe.from_predicate(25, 2, bool), r"limit is 2\^24"),
        (lambda: ucframe.from_predicate(10**9, 2, bool), r"limit is 2\^24"),
        (lambda: ucframe.sample(ucframe.from_predicate(3, 2, lambda word: False)), "empty"),
        (lambda: ucframe.from_words([]), "empty"),
        (lambda: ucframe.from_words("0011"), "not one string"),
        (lambda: ucframe.from_words(["01", "1"]), "word 2"),
        (lambda: ucframe.from_words([(0, "a")]), "all integers or all strings"),
        (lambda: ucframe.from_words([1, 2]), "sequence of symbols"),
        (lambda: ucframe.from_automaton(3, "aa", 0, max), "no two alike"),
        (lambda: ucframe.from_automaton(10**9, 2, 0, max).size, "limited"),
        (lambda: ucframe.from_automaton(2, 10**8, 0, max).size, "transitions"),
        (lambda: ucframe.from_automaton(2, 2, (), lambda s, a: [a]).size, "hashable"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        build()
