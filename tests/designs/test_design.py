"""`ucframe.design`: its conditions, sizes, blocks, items and notes."""

import itertools
import pickle
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import ucframe
from tests.definitions import assert_uniform
from tests.designs.definitions import all_orders, meets, wanted_windows, windows_of
from ucframe._native.kernel import compiling

pytestmark = pytest.mark.filterwarnings("ignore::ucframe.Notice")

GO_STOP = {"go": 2, "stop": 1}
WORDS = [{"kind": kind, "word": f"{kind}{number}"} for kind in "abc" for number in range(18)]
FACTORS = [{"side": side, "db": db} for side in ("left", "right") for db in (40, 50, 60, 70)]


@pytest.fixture(autouse=True)
def interpreted():
    with compiling(False):
        yield


def notes_of(*arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ucframe.design(*arguments, **options)
    return "\n".join(str(warning.message) for warning in caught)


def blocks_of(drawn, participant=1):
    grouped = itertools.groupby(drawn.trials(participant), lambda row: row["block"])
    return [list(rows) for _, rows in grouped]


def column(rows, name, lead_in=True):
    return [row[name] for row in rows if lead_in or not row["lead_in"]]


@pytest.mark.parametrize(("order", "blocks"), [(1, 4), (2, 2), (3, 5), (3, 27)])
def test_blocks_lose_no_window(order, blocks):
    repeats = 3 if order == 1 else 1
    found, sizes = Counter(), []
    for rows in blocks_of(ucframe.design(GO_STOP, 3, order=order, repeats=repeats, blocks=blocks)):
        assert column(rows, "trial") == list(range(1, len(rows) + 1))
        assert column(rows, "lead_in") == [i < order - 1 for i in range(len(rows))]
        found += windows_of(column(rows, "condition"), order)
        sizes.append(len(rows))
    assert found == wanted_windows(GO_STOP, order, repeats)
    assert (len(sizes), max(sizes) - min(sizes) <= 1) == (blocks, True)


def test_a_limit_holds_across_breaks():
    drawn = ucframe.design("a,b", 1, order=1, trials=60, max_run=2, blocks=20)
    assert meets(column(drawn.trials(), "condition"), max_run=2)


@pytest.mark.parametrize(
    ("weights", "options"), [({"a": 1, "b": 1}, {}), (GO_STOP, {"min_run": {"go": 3}})], ids=str
)
def test_balanced_blocks_are_independent_uniform_orders(weights, options):
    outcomes = list(itertools.product(all_orders(weights, **options), repeat=2))
    people = 15 * len(outcomes)
    drawn = ucframe.design(weights, 1, participants=people, blocks=2, balance="block", **options)
    sessions = [
        tuple(tuple(column(rows, "condition")) for rows in blocks_of(drawn, number + 1))
        for number in range(people)
    ]
    assert_uniform(sessions, outcomes)
    assert drawn.orders == [[*first, *second[1:]] for first, second in sessions]


@pytest.mark.parametrize(
    ("given", "options", "windows"),
    [
        ("a:75,b:25", {"trials": 32}, {"aa": 18, "ab": 6, "ba": 6, "bb": 2}),
        ("a:3,b:1", {"trials": 10, "max_run": "b:1"}, {"aa": 6, "ab": 2, "ba": 2}),
        ("a:80,b:20", {"trials": 15, "order": 1}, {"a": 12, "b": 3}),
    ],
    ids=str,
)
def test_trials_may_be_any_number_that_keeps_the_proportions(given, options, windows):
    (trials,) = ucframe.design(given, 1, **options).orders
    found = windows_of(trials, options.get("order", 2))
    assert {"".join(window): count for window, count in found.items()} == windows


@pytest.mark.parametrize(
    ("trials", "nearest"), [(100, "trials=96 or trials=112"), (5, "trials=16")]
)
def test_other_numbers_of_trials_are_refused_with_the_nearest(trials, nearest):
    with pytest.raises(ucframe.InputError, match=f"; use {nearest}$"):
        ucframe.design("go:3,stop:1", trials=trials)


def test_one_repeat_shows_each_item_once_and_the_lead_in_shows_the_last():
    drawn = ucframe.design(WORDS, 1, by="kind", participants=3, blocks=2)
    assert str(drawn).startswith("56 trials a participant in 2 blocks (54 and 2 of lead-in)")
    assert str(drawn).endswith("; each of 54 items once")
    assert drawn.conditions == {kind: {"kind": kind} for kind in "abc"}
    for number in 1, 2, 3:
        first, second = blocks_of(drawn, number)
        assert sorted(column(first + second, "word", False)) == sorted(column(WORDS, "word"))
        assert (first[0]["word"], second[0]["word"]) == (second[-1]["word"], first[-1]["word"])
        assert column(first + second, "kind") == column(first + second, "condition")
        assert column(first + second[1:], "kind") == drawn.orders[number - 1]
        assert set(windows_of(drawn.orders[number - 1], 2).values()) == {6}
    assert ucframe.design(WORDS, 1, by="kind", blocks=2).trials() == drawn.trials(1)
    assert pickle.loads(pickle.dumps(drawn)).trials() == drawn.trials()


def test_items_are_dealt_uniformly_by_their_weights():
    rows = [("a", "x", 2), ("a", "y", 1), ("b", "u", 1), ("b", "v", 1)]
    table = pd.DataFrame(rows, columns=["condition", "word", "weight"])
    words = column(ucframe.design(table, 1, order=1, participants=900).trials(), "word")
    drawn = [tuple(words[at : at + 5]) for at in range(0, len(words), 5)]
    assert_uniform(drawn, set(itertools.permutations("xxyuv")))


def test_items_that_do_not_come_out_are_rounded_fairly():
    table = [{"condition": "a", "word": word} for word in "xyz"]
    table += [{"condition": "b", "word": "u", "weight": 2}, {"condition": "b", "word": "v"}]
    drawn = ucframe.design(table, 1, order=1, trials=2, participants=300)
    pairs = ["".join(column(drawn.trials(number + 1), "word")) for number in range(300)]
    assert_uniform(pairs, ["xu", "yu", "zu", "ux", "uy", "uz"])
    assert str(drawn).endswith("each of 5 items 0 or 1 times")


def test_balanced_blocks_use_up_the_items_before_any_comes_again():
    drawn = ucframe.design(WORDS, 1, by="kind", trials=18, blocks=3, balance="block")
    assert sorted(column(drawn.trials(), "word", False)) == sorted(column(WORDS, "word"))


def test_by_applies_the_balance_and_the_limits_to_one_factor():
    rows = ucframe.design(FACTORS, 1, by="SIDE", order=1, repeats=6, max_run=3).trials()
    assert Counter((row["side"], row["db"]) for row in rows) == {
        (row["side"], row["db"]): 6 for row in FACTORS
    }
    assert meets(column(rows, "side"), max_run=3)


@pytest.mark.parametrize("by", ["side, db", ["side", "db"]], ids=str)
def test_by_several_columns_keeps_the_tables_own_names(by):
    table = [{"condition": f"n{number}"} | row for number, row in enumerate(FACTORS)]
    rows = ucframe.design(table, 1, by=by, order=1).trials()
    assert sorted((row["original_condition"], row["condition"]) for row in rows) == [
        (row["condition"], f"{row['side']}_{row['db']}") for row in table
    ]
    assert "copied as 'original_condition'" in notes_of(table, by=by)


@pytest.mark.parametrize(
    ("given", "options", "note"),
    [
        (WORDS, {"order": 1, "max_run": 1}, "more than once in a row; each row is a condition"),
        (WORDS, {"order": 1, "max_run": 1}, "unless the option by names"),
        (WORDS, {"order": 1, "max_run": 1, "by": "kind"}, ""),
        (GO_STOP, {"max_run": 5}, "max_run=5 has no effect"),
        (GO_STOP, {"max_run": 4}, ""),
        (GO_STOP, {"max_run": "go:4,stop:2"}, "max_run='stop:2' has no effect"),
        (GO_STOP, {"min_run": 1}, "min_run=1 has no effect"),
        (GO_STOP, {"max_run": "stop:1"}, "are dropped, and the shares no longer follow"),
        ("a,b", {"order": 3, "min_run": 2}, "windows of 3 trials that break min_run=2 are dropped"),
        ("a:2,b:2", {"trials": 4}, ""),
        ([{"condition": "a", "Count": 3}, {"condition": "b", "Count": 1}], {}, "only a column"),
        ([{"condition": "a", "n_trials": "3"}, {"condition": "b"}], {}, "rename 'n_trials'"),
        ([{"condition": "a", "count": "high"}, {"condition": "b", "count": "low"}], {}, ""),
        (pd.Series([2, 4]), {}, "for names"),
        ([*FACTORS, {"side": "Left"}], {"by": "side"}, "'left' and 'Left' are two conditions"),
    ],
)
def test_notes(given, options, note):
    notes = notes_of(given, **options)
    assert note in notes if note else not notes


def test_hundreds_of_conditions():
    names = [f"word{number}" for number in range(300)]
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
        pd.DataFrame({"condition": ["go", "stop", "go"]}).set_index("condition", drop=False),
        [{"condition": "go", "weight": 2}, {"condition": "stop"}],
        [{"condition": name} for name in ("go", "stop", "go")],
    ],
    ids=lambda given: type(given).__name__,
)
def test_forms_of_conditions(given):
    assert ucframe.design(given, 5).trials() == ucframe.design(GO_STOP, 5).trials()


def test_a_series_whose_index_only_numbers_it_is_a_list():
    thinned = pd.Series(["go", "go", "wait", "wait", "wait", "stop"]).drop_duplicates()
    part = pd.DataFrame({"hz": [440, 220, 880, 660]}).hz[2:]
    for series in pd.Series(["go", "stop"]), pd.Series([2, 4, 8]), thinned, part:
        assert ucframe.design(series, 1).trials() == ucframe.design(list(series), 1).trials()
    counts = pd.Series([0, 0, 1]).value_counts()
    assert ucframe.design(counts, 1).trials() == ucframe.design({0: 2, 1: 1}, 1).trials()


def test_a_series_with_evenly_spaced_codes_holds_weights():
    with pytest.warns(ucframe.Notice, match="for weights"):
        drawn = ucframe.design(pd.Series([3, 1], index=range(10, 30, 10)), 1, order=1)
    assert str(drawn).endswith("10 75%, 20 25%")


def test_the_cells_of_a_data_frame_keep_their_types():
    columns = {
        "key": [1, 2],
        "soa": [0.25, None],
        "target": [True, False],
        "code": ["09", "1"],
        "day": [pd.Timestamp("2024-05-31"), None],
        "size": [2**60 + 1, None],
    }
    frame = pd.DataFrame(columns | {"size": pd.array(columns["size"], "Int64")})
    drawn = ucframe.design(frame.assign(condition=["a", "b"]), 1)
    for title, cells in columns.items():
        assert repr([drawn.conditions[name][title] for name in "ab"]) == repr(cells)


def test_the_levels_of_an_index_are_columns():
    frame = pd.DataFrame(FACTORS).assign(ms=100)
    indexed = frame.set_index(["side", "db"])
    assert ucframe.design(indexed, 1).trials() == ucframe.design(frame, 1).trials()


def test_python_values_are_carried_as_they_are():
    frame = pd.DataFrame({"word": ["red", "blue"], "id": [2**60 + 1, 7], "soa": [0.5, np.nan]})
    drawn = ucframe.design(frame, 1, participants=2)
    assert drawn.conditions == {
        "red": {"word": "red", "id": 2**60 + 1, "soa": 0.5},
        "blue": {"word": "blue", "id": 7, "soa": None},
    }
    assert drawn.trials() == drawn.trials(1) + drawn.trials(2)
    assert pickle.loads(pickle.dumps(drawn)).trials() == drawn.trials()


def test_a_limit_names_a_condition_that_holds_commas_and_colons():
    names = ["red, 1:2", "blue"]
    by_text = ucframe.design(names, 1, repeats=9, max_run="red, 1:2:2, blue:3")
    by_dict = ucframe.design(names, 1, repeats=9, max_run={"red, 1:2": 2, "blue": 3})
    assert by_text.orders == by_dict.orders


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
        ("a,b", {"balance": "session"}, "'participant' or 'block'"),
        ("a,b", {"repeats": 1, "trials": 4}, "not both"),
        ("a,b", {"max_run": 0}, "at least 1"),
        ("a,b", {"max_run": "a:0"}, "at least 1"),
        ("a,b", {"max_run": "a:2,b"}, "limits by condition"),
        ("a,b", {"max_run": "6,b:1"}, "either one whole number or limits by condition"),
        ("a,b", {"max_run": "a:2,a:3"}, "twice"),
        ("a,b", {"min_run": {"A": 2}}, "no condition; the nearest names are"),
        ("a,b", {"min_run": 1.5}, "whole number"),
        ("a,b", {"min_run": 10**30}, "impossible"),
        ("a,b", {"by": "side"}, "give a table"),
        (FACTORS, {"by": "sid"}, "lacks; the nearest names are 'side'"),
        (FACTORS, {"by": 0}, "names of columns"),
        ([{"p": "x_y", "q": "z"}, {"p": "x", "q": "y_z"}], {"by": "p,q"}, "both name"),
        ("a,b", {"order": 10**9}, "limit"),
        ("a,b,c", {"order": 13}, "1,000,000"),
        ("a,b", {"trials": 10**30}, "1,000,000"),
        ("a:999999999999999999,b", {"repeats": 10**30}, "1,000,000"),
        ("a,b", {"participants": 10**15}, "memory"),
    ],
)
def test_refusals(given, options, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.design(given, **options)
