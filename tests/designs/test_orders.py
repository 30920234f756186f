"""Each method of drawing orders, against every order that meets the request."""

import ast
import itertools
import re

import pytest

import ucframe
from tests.definitions import assert_uniform
from tests.designs.definitions import all_orders, meets, wanted_windows, windows_of
from ucframe._designs import insertion, method_choice, rejection
from ucframe._designs.conditions import Condition, Item
from ucframe._designs.insertion import Insertion
from ucframe._designs.loop_sharing import LoopSharing
from ucframe._designs.request import request_of
from ucframe._native.kernel import compiling

pytestmark = pytest.mark.filterwarnings("ignore::ucframe.Notice")

AB, ABC, GO_STOP = dict.fromkeys("ab", 1), dict.fromkeys("abc", 1), {"go": 2, "stop": 1}
UNEQUAL = {"a": 3, "b": 2, "c": 1}


@pytest.fixture
def interpreted():
    with compiling(False):
        yield


@pytest.fixture
def no_rejection(monkeypatch, interpreted):
    monkeypatch.setattr(method_choice, "_can_reject", lambda request: False)
    monkeypatch.setattr(rejection, "accepted_orders", lambda *arguments: None)


def assert_draws_all_evenly(weights, options, participants):
    outcomes = all_orders(weights, **options)
    assert len(outcomes) > 1
    drawn = ucframe.design(
        weights, 1, participants=max(participants, 12 * len(outcomes)), **options
    )
    assert_uniform(map(tuple, drawn.orders), outcomes)


def test_the_definition_gives_known_counts():
    assert len(all_orders(GO_STOP)) == 45
    assert len(all_orders(GO_STOP, start="stop")) == 15
    assert len(all_orders(ABC, order=1, repeats=2, max_run=1)) == 30


@pytest.mark.parametrize(
    ("weights", "options"),
    [
        (GO_STOP, {}),
        (GO_STOP, {"start": "stop"}),
        (ABC, {"order": 1, "repeats": 2, "max_run": 1}),
        (GO_STOP, {"max_run": 3}),
        (GO_STOP, {"max_run": 3, "start": "go"}),
        (GO_STOP, {"max_run": {"go": 3, "stop": 1}}),
        ({"go": 3, "stop": 1}, {"max_run": 4}),
        (UNEQUAL, {"order": 1, "start": "b"}),
        (UNEQUAL, {"order": 1, "start": "a", "max_run": {"a": 2, "b": 1}}),
        ({"a": 2, "b": 1, "c": 1}, {"max_run": 1}),
        (GO_STOP, {"order": 3, "max_run": 2, "start": "stop"}),
        (AB, {"order": 3, "repeats": 2, "max_run": 3, "start": "a"}),
        (AB, {"order": 5, "max_run": 1}),
    ],
    ids=str,
)
def test_rejection_is_uniform(weights, options, monkeypatch):
    monkeypatch.setattr(method_choice, "_QUICK_ACCEPTANCE", 0)
    monkeypatch.delattr(LoopSharing, "draw")
    monkeypatch.delattr(Insertion, "draw")
    assert_draws_all_evenly(weights, options, 6000)


def test_the_first_participant_is_uniform_over_seeds():
    options = {"max_run": 3, "start": "go"}
    firsts = [tuple(ucframe.design(GO_STOP, seed, **options).orders[0]) for seed in range(400)]
    assert_uniform(firsts, all_orders(GO_STOP, **options))


COUNTED = [
    (GO_STOP, {"max_run": 3}),
    ({"go": 3, "stop": 1}, {"max_run": 4}),
    (GO_STOP, {"max_run": 4, "start": "go"}),
    ({"go": 3, "stop": 1}, {"max_run": {"go": 5, "stop": 2}, "min_run": {"go": 3}}),
    (ABC, {"max_run": 2, "min_run": {"a": 1}, "start": "b"}),
    (AB, {"order": 3, "repeats": 1, "max_run": 3}),
    (ABC, {"order": 1, "repeats": 2, "max_run": 1}),
    (UNEQUAL, {"order": 1, "max_run": 2}),
    (UNEQUAL, {"order": 1, "max_run": {"a": 2, "b": 1}, "start": "b"}),
    ({"a": 5, "b": 3, "c": 1}, {"order": 1, "max_run": {"a": 3, "b": 1}, "min_run": {"a": 2}}),
    ({"a": 4, "b": 4}, {"order": 1, "max_run": 3, "start": "a"}),
    ({"a": 3, "b": 1, "c": 1, "d": 1}, {"order": 1, "max_run": {"a": 1}}),
    ({"usual": 8, "rare": 2}, {"order": 1, "max_run": {"rare": 1}, "min_run": {"usual": 2}}),
]
WITH_DROPPED_WINDOWS = [
    (GO_STOP, {"repeats": 2, "max_run": {"go": 4, "stop": 1}, "start": "stop"}),
    (AB, {"order": 3, "repeats": 2, "min_run": 2}),
    (AB, {"order": 3, "repeats": 2, "max_run": {"a": 3, "b": 2}, "start": "b"}),
    (ABC, {"order": 3, "max_run": 2, "min_run": 2, "start": "a"}),
    (AB, {"order": 3, "max_run": {"a": 1}}),  # These orders do not end as they begin.
]


@pytest.mark.parametrize(("weights", "options"), COUNTED + WITH_DROPPED_WINDOWS, ids=str)
def test_the_counting_methods_are_uniform(weights, options, no_rejection):
    assert_draws_all_evenly(weights, options, 300)


@pytest.mark.parametrize(("weights", "options"), COUNTED, ids=str)
def test_the_counting_methods_know_the_part_that_meets_the_limits(weights, options):
    unset = dict.fromkeys(["repeats", "trials", "max_run", "min_run", "start"])
    conditions = [Condition(name, [Item(weight)]) for name, weight in weights.items()]
    request = request_of(conditions, **{"order": 2, **unset, **options})
    method = Insertion(request) if request.order == 1 else LoopSharing(request)
    unlimited = all_orders(weights, **options | {"max_run": None, "min_run": None})
    assert method.acceptance() == len(all_orders(weights, **options)) / len(unlimited)


def test_products_of_polynomials_draw_what_single_products_do(monkeypatch):
    options = {"order": 1, "repeats": 9, "max_run": 3, "min_run": {"b": 2}, "participants": 5}
    expected = ucframe.design(UNEQUAL, 1, **options).orders
    monkeypatch.setattr(insertion, "_MAX_SINGLE_PRODUCTS", 0)
    assert ucframe.design(UNEQUAL, 1, **options).orders == expected


@pytest.mark.parametrize(
    ("weights", "options"),
    [
        ({"go": 3, "stop": 1}, {"repeats": 10, "max_run": 5}),
        (AB, {"repeats": 40, "max_run": 3}),
        (AB, {"order": 4, "repeats": 30, "max_run": 4}),
        (ABC, {"order": 1, "repeats": 30, "max_run": 1}),
        ({"u": 4, "r": 1}, {"order": 1, "repeats": 100, "max_run": {"r": 1}, "min_run": {"u": 2}}),
    ],
    ids=str,
)
def test_requests_that_chance_never_meets_are_drawn_with_no_pilot(weights, options, monkeypatch):
    monkeypatch.delattr(rejection, "passes_pilot")
    few, many = (ucframe.design(weights, 1, participants=p, **options).orders for p in (1, 3))
    assert few == many[:1]
    limits = {name: options.get(name) for name in ("max_run", "min_run")}
    order = options.get("order", 2)
    for trials in many:
        assert meets(trials, **limits)
        assert windows_of(trials, order) == wanted_windows(weights, order, options["repeats"])


@pytest.mark.parametrize(("max_run", "unused"), [(7, "rejection"), (9, "counting")])
def test_the_acceptance_chooses_the_quicker_method_with_no_pilot(max_run, unused, monkeypatch):
    """About a seventh of all orders meet the first limit, and more than half meet the second."""
    monkeypatch.delattr(rejection, "passes_pilot")
    if unused == "rejection":
        monkeypatch.delattr(rejection, "_candidates")
    else:
        monkeypatch.delattr(LoopSharing, "draw")
    assert meets(ucframe.design(AB, 1, trials=500, max_run=max_run).orders[0], max_run)


def advice_in(error):
    """Each alternative in a message, as keyword arguments."""
    for advice in str(error).split("; use ")[1].replace(", or ", " or ").split(" or "):
        changes = re.findall(r"(\w+)=(\S+)", advice)
        yield {name: ast.literal_eval(value) for name, value in changes} or advice


@pytest.mark.parametrize(
    ("weights", "order"),
    [({"a": 5, "b": 1}, 1), ({"a": 2, "b": 4, "c": 1}, 1), ({"a": 2, "b": 1}, 2), (AB, 3)],
    ids=str,
)
def test_a_request_is_refused_exactly_when_no_order_meets_it(weights, order, no_rejection):
    maxima, minima = (None, 1, 2, 3, {"a": 1}, {"a": 3, "b": 1}), (None, 2, {"a": 2}, {"b": 3})
    for max_run, min_run, start in itertools.product(maxima, minima, (None, "a", "b")):
        options = {"order": order, "max_run": max_run, "min_run": min_run, "start": start}
        if possible := all_orders(weights, **options):
            assert tuple(ucframe.design(weights, 1, **options).orders[0]) in possible
            continue
        with pytest.raises(ucframe.NoCycleError, match="impossible"):
            ucframe.design(weights, 1, **options)
        follow_all_advice(weights, options)


def follow_all_advice(weights, options):
    """Whether the request is refused. If so, every alternative that it names is drawn."""
    try:
        ucframe.design(weights, 1, **options)
    except ucframe.InputError as error:
        for advice in advice_in(error):
            if advice == "equal weights":
                ucframe.design(list(weights), 1, **options)
            elif isinstance(advice, str):
                common = int(advice.removeprefix("the weights divided by "))
                ucframe.design({k: w // common for k, w in weights.items()}, 1, **options)
            else:
                ucframe.design(weights, 1, **options | advice)
        return True
    return False


@pytest.mark.parametrize("weights", [{"a": 3, "b": 1}, UNEQUAL], ids=str)
def test_all_advice_works(weights, no_rejection):
    sizes = {}, {"trials": 3}, {"trials": 50}, {"trials": 7, "blocks": 40}, {"blocks": 20}
    limits = {}, {"max_run": 1}, {"max_run": 3}, {"min_run": 3}, {"max_run": 2, "min_run": "b:3"}
    refused = [
        follow_all_advice(weights, size | limit | {"order": order})
        for size, limit, order in itertools.product(sizes, limits, (1, 2, 3))
    ]
    assert sum(refused) > 50


@pytest.mark.parametrize(
    ("weights", "options"),
    [
        ({"a": 3, "b": 1}, {"trials": 100, "max_run": 3}),
        ({"a": 150, "b": 50}, {"order": 3}),
        (AB, {"trials": 1_000_001}),
        (AB, {"repeats": 10**9, "order": 3}),
        (AB, {"trials": 40_000, "max_run": 2, "min_run": 2}),
    ],
    ids=str,
)
def test_advice_at_the_limits_works(weights, options):
    assert follow_all_advice(weights, options)


@pytest.mark.parametrize(
    ("weights", "options", "kind", "lengths"),
    [
        ({"a": 9, "b": 1}, {"order": 1}, "max_run", range(1, 10)),
        ({"a": 9, "b": 1}, {"order": 1, "start": "b"}, "max_run", range(1, 10)),
        ({"a": 3, "b": 1}, {}, "max_run", range(2, 10)),
        (AB, {"order": 4}, "max_run", range(2, 10)),
        ({"a": 5, "b": 3}, {"order": 1, "max_run": 4}, "min_run", range(4, 0, -1)),
    ],
    ids=str,
)
def test_the_limit_that_a_refusal_names_is_the_nearest(weights, options, kind, lengths):
    nearest = next(each for each in lengths if all_orders(weights, **options, **{kind: each}))
    with pytest.raises(ucframe.NoCycleError) as refusal:
        ucframe.design(weights, **options, **{kind: lengths[0]})
    assert {kind: nearest} in list(advice_in(refusal.value))


@pytest.mark.parametrize(
    ("given", "options", "most"),
    [
        ("a,b", {"repeats": 5001, "max_run": 3}, "20,000"),
        ("a,b", {"trials": 100_000, "max_run": 11}, "20,000"),
        ("a:2,b", {"trials": 900_000, "min_run": "a:2"}, "20,000"),
        ("a,b", {"order": 1, "repeats": 2501, "max_run": 3}, "5,000"),
        (range(100), {"order": 1, "repeats": 26, "min_run": 2}, "2,500"),
    ],
    ids=str,
)
def test_a_large_strict_request_is_refused_with_no_pilot(given, options, most, monkeypatch):
    monkeypatch.delattr(rejection, "passes_pilot")
    with pytest.raises(ucframe.TooLargeError, match=f"may have {most} trials"):
        ucframe.design(given, **options)
