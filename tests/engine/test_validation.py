"""The proof that spares an automaton the validation pass, and the masks that the pass stores."""

import itertools
from collections import Counter

import attrs
import numpy as np
import pytest
from hypothesis import given

import ucframe
from tests.builders.test_builders import automata
from tests.definitions import assert_uniform, rows, universal_cycles, words_of
from tests.plain_family import Plain
from ucframe._engine import computed, family_graph, plan
from ucframe._family import codes
from ucframe._native.kernel import compiling

each_method = pytest.mark.parametrize("method", ["wilson", "walk"])


def is_balanced(words):
    return Counter(word[:-1] for word in words) == Counter(word[1:] for word in words)


def graph_of(family):
    return computed.Computed(family.compiled(), len(family.symbols), family.word_length)


@given(automata())
def test_the_proof_holds_just_for_balanced_sets_of_the_right_size(automaton):
    family, words = automaton
    if words and family.word_length > 1:
        assert graph_of(family).is_proven(len(words)) == is_balanced(words)
        assert not graph_of(family).is_proven(len(words) + 1)


def test_the_proof_on_every_set_of_three_bit_words():
    every_word = list(itertools.product(range(2), repeat=3))
    for chosen in range(1, 256):
        words = [word for i, word in enumerate(every_word) if (chosen >> i) & 1]
        family = ucframe.from_automaton(3, 2, (), lambda w, bit: (*w, bit), words.__contains__)
        assert graph_of(family).is_proven(len(words)) == is_balanced(words)


@pytest.mark.parametrize("cuts", [[0, 5], [0, 2, 5], [0, 1, 2, 4, 5]])
def test_an_automaton_gives_the_very_next_vertex_after_any_string(cuts, monkeypatch):
    monkeypatch.setattr("ucframe._builders.strides._cuts", lambda states, bits: cuts)
    parameters = {"n": 6, "k": 3, "lower": 7, "upper": 8}
    operations = ucframe.family("weight-range", **parameters).compiled()
    vertices = {codes.pack(word[:-1], 2) for word in words_of("weight-range", **parameters)}
    for string in itertools.product(range(3), repeat=5):
        code = codes.pack(string, 2)
        expected = min((vertex for vertex in vertices if vertex > code), default=-1)
        assert operations.following(operations.data, code) == expected


def all_but(*banned):
    """The words of 17 bits that are not `banned`. A state is the part of one that has been read."""
    beginnings = {word[:length] for word in banned for length in range(18)}

    def step(read, bit):
        return f"{read}{bit}" if f"{read}{bit}" in beginnings else "other"

    return ucframe.from_automaton(17, 2, "", step, lambda read: read not in banned)


def test_one_missing_word_in_a_large_automaton_is_refused():
    with pytest.raises(ucframe.NoCycleError, match=r"unbalanced vertices.*'0110111011101101'"):
        next(ucframe.stream(all_but("01101110111011011"), 1))


def test_a_large_balanced_automaton_in_two_components_is_refused():
    """Without the words that have a single 1, nothing leads to or from the word of zeros."""
    family = all_but(*("0" * i + "1" + "0" * (16 - i) for i in range(17)))
    assert graph_of(family).is_proven(2**17 - 17)
    with pytest.raises(ucframe.NoCycleError, match="disconnected"):
        next(ucframe.stream(family, 1))


class Binary(ucframe.AutomatonFamily):
    symbols, word_length, start = range(2), 17, 0

    def step(self, state, bit):
        return state


def test_a_large_automaton_with_a_wrong_size_is_refused():
    class Miscounted(Binary):
        size = 2**17 - 1

    with pytest.raises(ucframe.FamilyError, match="more edges than its size"):
        next(ucframe.stream(Miscounted(), 1))


def test_a_proof_is_no_good_for_words_of_another_length():
    operations = Binary().compiled()
    assert computed.Computed(operations, 2, 17).is_proven(2**17)
    assert not computed.Computed(operations, 2, 18).is_proven(2**17)


def test_changed_operations_of_an_automaton_are_validated():
    class Changed(Binary):
        def compiled(self):
            return attrs.evolve(super().compiled(), exits=lambda d, code, r: 3 - (code == 0xB77B))

    with pytest.raises(ucframe.FamilyError, match="do not give a balanced graph"):
        next(ucframe.stream(Changed(), 1))


class LookedUp(Plain):
    """Its compiled exits come from a table with a cell for each string, so masks are stored."""

    def __init__(self, words, listed=None):
        super().__init__(words)
        self._listed = listed or words

    def compiled(self):
        k = len(self.symbols)
        table = np.zeros((k,) * (self.word_length - 1), np.int64)
        for word in self._listed:
            table[word[:-1]] |= 1 << word[-1]
        return ucframe.Compiled(exits=look_up, max_degree=k, data=table.ravel())


def look_up(data, code, rank):
    return data[rank]


@each_method
@pytest.mark.parametrize(
    ("bits", "parameters"),
    [(2, {"n": 6, "lower": 1, "upper": 2}), (4, {"n": 3, "k": 3, "lower": 2, "upper": 3})],
)
def test_stored_masks_give_uniform_cycles(bits, parameters, method, as_if_large):
    words = words_of("weight-range", **parameters)
    family, outputs = LookedUp(words), universal_cycles(words)
    assert family_graph.load(family).graph.mask_width == bits
    cycles = ucframe.sample_many(family, max(1000, 3 * len(outputs)), 1, method=method)
    assert_uniform(rows(cycles), outputs)


@each_method
@pytest.mark.parametrize(("k", "bits"), [(2, 2), (4, 4), (5, 8), (8, 8), (9, 0)])
def test_stored_masks_make_the_draws_of_the_table(k, bits, method, as_if_large, monkeypatch):
    family = LookedUp(words_of("weight-range", n=3, k=k, lower=1, upper=k))
    with compiling(False):
        assert family_graph.load(family, 2).graph.mask_width == bits
        cycles = ucframe.sample_many(family, 2, 3, method=method, repeats=2)
        monkeypatch.setattr(plan, "STORED_EDGES", 10**9)
        assert rows(ucframe.sample_many(family, 2, 3, method=method, repeats=2)) == rows(cycles)


def test_faults_are_refused_where_masks_are_stored(as_if_large, monkeypatch):
    monkeypatch.setattr(
        "ucframe._engine.operations.GuardedOperations.compare", lambda operations, family: None
    )
    words = words_of("weight-range", n=6, lower=1, upper=2)
    swapped = [(1,) * 5 + (0,), *words[1:]]
    with pytest.raises(ucframe.FamilyError, match="do not give a balanced graph"):
        next(ucframe.stream(LookedUp(words, swapped), 1))
    with pytest.raises(ucframe.NoCycleError, match="disconnected"):
        next(ucframe.stream(LookedUp([*words, (1,) * 6]), 1))
