"""`ucframe.design`, against every order that meets the request."""

import itertools
import pickle
import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import ucframe
from tests.definitions import assert_uniform
from tests.designs.definitions import all_orders, longest_run, runs_of, wanted_runs
from ucframe._designs import orders
from ucframe._native.kernel import compiling

pytestmark = pytest.mark.filterwarnings("ignore::ucframe.Notice")

GO_STOP, ABC = {"go": 2, "stop": 1}, dict.fromkeys("abc", 1)


@pytest.mark.parametrize(
    ("weights", "options", "known"),
    [
        (GO_STOP, {}, 45),
        (GO_STOP, {"start": "stop"}, 15),
        (ABC, {"order": 1, "repeats": 2, "max_run": 1}, 30),
        (GO_STOP, {"max_run": 3}, None),
        (GO_STOP, {"max_run": 3, "start": "go"}, None),
        ({"go": 3, "stop": 1}, {"max_run": 4}, None),
        ({"a": 3, "b": 2, "c": 1}, {"order": 1, "start": "b"}, 20),
        ({"a": 3, "b": 2, "c": 1}, {"order": 1, "start": "a", "max_run": 2}, None),
        ({"a": 2, "b": 1, "c": 1}, {"max_run": 1}, None),
        (GO_STOP, {"order": 3, "max_run": 2, "start": "stop"}, None),
        ({"a": 1, "b": 1}, {"order": 3, "repeats": 2, "max_run": 3, "start": "a"}, None),
        ({"a": 1, "b": 1}, {"order": 5, "max_run": 1}, 2),
    ],
    ids=str,
)
def test_every_order_is_equally_likely(weights, options, known):
    outcomes = all_orders(weights, **options)
    assert len(outcomes) == (known or len(outcomes)) > 1
    drawn = ucframe.design(weights, 1, participants=max(6000, 12 * len(outcomes)), **options)
    assert_uniform(map(tuple, drawn.orders), outcomes)


def test_the_first_participant_is_uniform_over_seeds():
    options = {"max_run": 3, "start": "go"}
    firsts = [tuple(ucframe.design(GO_STOP, seed, **options).orders[0]) for seed in range(400)]
    assert_uniform(firsts, all_orders(GO_STOP, **options))


@pytest.mark.parametrize(
    ("weights", "order"),
    [({"a": 5, "b": 1}, 1), ({"a": 1, "b": 4, "c": 1}, 1), ({"a": 3, "b": 1}, 2), (GO_STOP, 2)],
    ids=str,
)
def test_a_request_is_impossible_exactly_when_no_order_meets_it(weights, order):
    for max_run, start in itertools.product(range(order, 7), (None, *weights)):
        options = {"order": order, "max_run": max_run, "start": start}
        if possible := all_orders(weights, **options):
            assert tuple(ucframe.design(weights, 1, **options).orders[0]) in possible
        else:
            with pytest.raises(ucframe.NoCycleError, match="impossible"):
                ucframe.design(weights, 1, **options)


@pytest.mark.parametrize(
    ("weights", "order", "max_run"), [(GO_STOP, 3, 1), ({"a": 1, "b": 1}, 4, 2)], ids=str
)
def test_unbalanced_runs_are_refused_with_remedies_that_work(weights, order, max_run):
    assert not all_orders(weights, order, max_run=max_run)
    with pytest.raises(ucframe.NoCycleError, match="unbalanced") as refusal:
        ucframe.design(weights, order=order, max_run=max_run)
    lower, higher = re.search(r"order=(\d) or max_run=(\d)", str(refusal.value)).groups()
    for n, most in (int(lower), max_run), (order, int(higher)):
        (trials,) = ucframe.design(weights, 1, order=n, max_run=most).orders
        assert runs_of(trials, n) == wanted_runs(weights, n, max_run=most)


def test_an_unlikely_request_is_refused_alike_for_every_seed(monkeypatch):
    monkeypatch.setattr(orders, "PILOT_TRIALS", 100_000)
    messages = set()
    for seed in 1, 2, None:
        with pytest.raises(ucframe.TooLargeError, match="too unlikely") as refusal:
            ucframe.design("go:3,stop:1", seed, repeats=20, max_run=5, participants=seed or 9)
        messages.add(str(refusal.value))
    (message,) = messages
    advised = int(re.search(r"use max_run=(\d+)", message)[1])
    (trials,) = ucframe.design("go:3,stop:1", 1, repeats=20, max_run=advised).orders
    assert longest_run(trials) <= advised
    with pytest.raises(ucframe.TooLargeError):
        ucframe.design("go:3,stop:1", 1, repeats=20, max_run=advised - 1)


@pytest.mark.parametrize("compiled", [False, True])
def test_seeds_are_pinned_and_later_participants_change_nothing(compiled):
    options = {"order": 2, "max_run": 3, "start": "b"}
    with compiling(compiled):
        few, many = (ucframe.design("a:2,b,c", 7, participants=p, **options) for p in (3, 50))
    assert few.orders == many.orders[:3]
    pinned = ["bacaaabaaacabbccb", "baaccaaacaabcbabb", "bcbbaaccaaacaabab"]
    assert ["".join(trials) for trials in few.orders] == pinned


@pytest.mark.parametrize(("order", "blocks"), [(1, 4), (2, 2), (3, 5), (3, 27)])
def test_blocks_lose_no_run(order, blocks):
    drawn = ucframe.design(GO_STOP, 3, order=order, repeats=3 if order == 1 else 1, blocks=blocks)
    found, sizes = Counter(), []
    for _, group in itertools.groupby(drawn.trials(), lambda row: row["block"]):
        rows = list(group)
        assert [row["trial"] for row in rows] == list(range(1, len(rows) + 1))
        assert [row["lead_in"] for row in rows] == [i < order - 1 for i in range(len(rows))]
        found += runs_of([row["condition"] for row in rows], order)
        sizes.append(len(rows))
    assert found == wanted_runs(GO_STOP, order, repeats=3 if order == 1 else 1)
    assert (len(sizes), max(sizes) - min(sizes) <= 1) == (blocks, True)


def test_hundreds_of_conditions():
    names = [f"word{number}" for number in range(300)]
    with compiling(False):
        (trials,) = ucframe.design(names, 1, order=1, start="word299").orders
    assert (trials[0], sorted(trials)) == ("word299", sorted(names))


@pytest.mark.parametrize(
    "given",
    [
        " go : 2 , stop ",
        {"go": np.int64(2), "stop": 1.0},
        pd.Series(GO_STOP),
        pd.DataFrame({"condition": ["go", "stop"], "weight": [2, None]}),
        pd.DataFrame({"condition": ["go", "stop"], "Weight": [2, 1]}).set_index("condition"),
        [{"condition": "go", "weight": 2}, {"condition": "stop"}],
        [{"condition": name} for name in ("go", "stop", "go")],
    ],
    ids=lambda given: type(given).__name__,
)
def test_forms_of_conditions(given):
    assert ucframe.design(given, 5).trials() == ucframe.design(GO_STOP, 5).trials()


def test_python_values_are_carried_as_they_are():
    frame = pd.DataFrame({"word": ["red", "blue"], "id": [2**60 + 1, 7], "soa": [0.5, np.nan]})
    drawn = ucframe.design(frame, 1, participants=2)
    assert drawn.conditions == {
        "red": {"word": "red", "id": 2**60 + 1, "soa": 0.5},
        "blue": {"word": "blue", "id": 7, "soa": None},
    }
    assert drawn.trials() == drawn.trials(1) + drawn.trials(2)
    assert pickle.loads(pickle.dumps(drawn)).trials() == drawn.trials()


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        ("go", {}, "two conditions"),
        ("a,b,a", {}, "twice"),
        ("a,,b", {}, "no name"),
        ("a:0.75,b:0.25", {}, "whole number"),
        ("a:-1,b", {}, "whole number"),
        ("a:0,b,c", {}, "at least 1"),
        ([("a", 3), ("b", 1)], {}, "dict"),
        (5, {}, "must be names"),
        ("a,b", {"start": "c"}, "no condition"),
        ("a,b", {"blocks": 5}, "cannot fill"),
        ("a,b", {"max_run": 0}, "at least 1"),
        ("a,b", {"order": 10**9}, "limit"),
        ("a,b,c", {"order": 13}, "1,000,000"),
        ("a:999999999999999999,b", {"repeats": 10**30}, "1,000,000"),
        ("a,b", {"participants": 10**15}, "memory"),
    ],
    ids=str,
)
def test_refusals(given, options, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.design(given, **options)
