"""How an automaton is unrolled and listed."""

import dataclasses
import itertools
import warnings

import numpy as np
import pytest
from hypothesis import given

import ucframe
from tests.builders.test_builders import automata
from ucframe._builders import automaton_edges, transitions
from ucframe._runtime import memory


def assert_lists(family, words):
    vertices = sorted({word[:-1] for word in words})
    if not {word[1:] for word in words} <= set(vertices):
        with pytest.raises(ucframe.NoCycleError, match=r"no word can follow.*every rotation"):
            family.edge_table()
        return
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    table = family.edge_table()
    edges = np.column_stack([table.tails, table.heads, table.labels]).tolist()
    assert edges == [[numbers[word[:-1]], numbers[word[1:]], word[-1]] for word in words]


@given(automata())
def test_the_edges_are_the_accepted_words(automaton):
    family, words = automaton
    if words:
        assert_lists(family, words)


@pytest.mark.parametrize("memo_rows", [1, 1 << 20])
def test_long_words_in_machine_code(memo_rows, monkeypatch, machine_code):
    monkeypatch.setattr(automaton_edges, "_MOST_MEMO_ROWS", memo_rows)
    ones = [*itertools.combinations(range(70), 1), *itertools.combinations(range(70), 2)]
    words = sorted(tuple(int(i in places) for i in range(70)) for places in ones)
    assert_lists(ucframe.family("weight-range", n=70, lower=1, upper=2), words)


@pytest.mark.parametrize(
    ("start", "step", "is_noticed"),
    [
        (-1, lambda last, symbol: symbol != last and symbol, True),
        ("", lambda text, symbol: symbol > 0 and text + "x", True),
        (False, lambda seen, symbol: seen or symbol == 1, False),
        (0, lambda total, symbol: total + symbol, False),
    ],
)
def test_false_among_other_states_gets_a_notice(start, step, is_noticed):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert ucframe.from_automaton(1 if start == "" else 3, 2, start, step).size > 0
    assert ["return None" in str(notice.message) for notice in caught] == [True] * is_noticed


def test_too_many_states_are_refused_as_they_appear(monkeypatch):
    monkeypatch.setattr(transitions, "MAX_TRANSITIONS", 200_000)
    calls = itertools.count()

    def step(used, card):
        next(calls)
        return None if card in used else used | {card}

    with pytest.raises(ucframe.TooLargeError, match="too many states"):
        ucframe.sample(ucframe.from_automaton(5, 52, frozenset(), step))
    assert next(calls) < 52 * (1 + 52 + 1326)


def test_heavy_states_are_refused_before_memory_runs_out(monkeypatch):
    readings = itertools.count(0, 1 << 30)
    monkeypatch.setattr(memory, "in_use", lambda: next(readings))
    monkeypatch.setattr(memory, "available", lambda: 1 << 30)
    with pytest.raises(ucframe.TooLargeError, match="states at one position needs about"):
        ucframe.sample(ucframe.from_automaton(19, 2, (), lambda word, bit: (*word, bit)))


@pytest.mark.parametrize(("faulty", "word"), [((1, 0, 2), "'102'"), ((2, 0, 0, 1), "'2001'")])
def test_an_exception_names_what_was_read(faulty, word):
    def step(read, symbol):
        return (*read, symbol) if len(read) == 3 or (*read, symbol) != faulty else 1 / 0

    family = ucframe.from_automaton(4, 3, (), step, lambda read: read != faulty or 1 / 0)
    with pytest.raises(ZeroDivisionError) as caught:
        ucframe.sample(family)
    assert caught.value.__notes__ == [f"while reading {word}"]


class Binary(ucframe.AutomatonFamily):
    symbols, start = range(2), 0

    def step(self, state, symbol):
        return 0


class SetInInit(Binary):
    def __init__(self, n):
        self.word_length = n


@dataclasses.dataclass
class Fields(Binary):
    word_length: int


@dataclasses.dataclass(frozen=True, slots=True)
class FrozenFields(Binary):
    word_length: int
    start: int = 0


@pytest.mark.parametrize("subclass", [SetInInit, Fields, FrozenFields])
def test_a_subclass_may_keep_its_parameters_on_the_instance(subclass):
    family = subclass(4)
    assert family.size == 16
    assert ucframe.verify(ucframe.family("debruijn", n=4), ucframe.sample(family, 1).symbols)
    assert ucframe.check(family)


def test_a_missing_attribute_is_named():
    with pytest.raises(ucframe.FamilyError, match="word_length"):
        ucframe.sample(Binary())


def test_accepts_takes_its_state_by_name():
    assert ucframe.AutomatonFamily.accepts(None, state=0)
