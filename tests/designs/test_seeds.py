"""The orders that seeds give, which no later release may change."""

import hashlib

import pytest

import ucframe
from ucframe._native.kernel import compiling

pytestmark = pytest.mark.filterwarnings("ignore::ucframe.Notice")


def spelled(conditions, **options):
    return ["".join(trials) for trials in ucframe.design(conditions, 7, **options).orders]


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("conditions", "options", "pinned"),
    [
        # Drawn by version 0.2.0.
        (
            "a:2,b,c",
            {"max_run": 3, "start": "b"},
            ["bacaaabaaacabbccb", "baaccaaacaabcbabb", "bcbbaaccaaacaabab"],
        ),
        ("a:3,b", {"order": 3, "max_run": 2}, ["babaabaababbaabaabbaabaabbaababaabaaba"]),
        ("a,b", {"repeats": 8, "max_run": 3}, ["abaaabbbaabaabbbabbaaababbbaabbaa"]),
        # Drawn by counting.
        (
            "a:3,b",
            {"trials": 32, "max_run": 5},
            ["aaabbaaaaabaaaababbaaaabaaabaaaaa", "aaabbaaabaaaaabaaabaaaaababbaaaaa"],
        ),
        (
            "a:3,b:2,c",
            {"order": 1, "trials": 30, "max_run": 3, "min_run": "a:2"},
            ["aaabbaaccbaacbbbaaacbcbaaabbaa", "bcbaaabcaabaabcaaabaaacbaabbbc"],
        ),
        (
            "a,b",
            {"repeats": 8, "max_run": 3, "blocks": 2, "balance": "block"},
            ["aabbaabbbabbbabbaaabaabbaaabbaababbbaaabaabbbaabbbaababbbaabaaaba"],
        ),
    ],
)
def test_orders_are_pinned_and_later_participants_change_nothing(
    conditions, options, pinned, compiled
):
    with compiling(compiled):
        few, many = (spelled(conditions, participants=p, **options) for p in (len(pinned), 5))
    assert few == many[: len(pinned)] == pinned


def test_the_long_pilot_decides_where_it_may_go_either_way():
    """It expects 2.8 and 1.2 hits. Version 0.2.0 drew the first order, and refused the second."""
    with compiling(True):
        passed = spelled("a,b,c", order=1, repeats=12, max_run=1)
        failed = spelled("a,b", repeats=25, max_run=3)
    assert passed == ["acababacacacbacbcbabcbcbabcbacacbacb"]
    assert failed == [
        "aabbbaabbbaabaabbbaabaabbabaaabbaaabbababaabbaabab"
        "aaabaaabbbaabbaabbabbbaabbbaaabbbaaabbaaabbabbabbba"
    ]


def test_items_are_pinned():
    table = [{"condition": "ab"[at // 3], "word": word} for at, word in enumerate("uvwxyz")]
    rows = ucframe.design(table, 7, trials=8, participants=2).trials()
    assert "".join(row["word"] for row in rows) == "uxxvyzwvuxwuyzuvyx"


def crowd(common, others):
    return {"common": common} | {f"rare{number}": 1 for number in range(others)}


# The requests nearest to each bound of `method_choice.py` and `rejection.py`, on either side.
AT_THE_BOUNDS = {
    "24.98% accepted": ("a:5,b,c:5,d:4", {"trials": 675, "max_run": 5}, "7835ec14"),
    "25.16% accepted": ("a:5,b:3,c:5", {"trials": 338, "max_run": 5}, "70f54142"),
    "fourth hit at candidate 100": (
        "a:5,b:5,c",
        {"order": 1, "trials": 22, "max_run": 2},
        "015418b2",
    ),
    "fourth hit at candidate 101": (
        "a,b,c:2",
        {"order": 1, "trials": 80, "max_run": 3},
        "e689cff9",
    ),
    "4.65 long runs": ("a:5,b:5,c:4,d:5", {"order": 1, "trials": 399, "max_run": 3}, "22585ada"),
    "5.03 long runs": ("a:5,b:9,c:10", {"order": 1, "trials": 168, "max_run": 3}, "828ebd96"),
    "fourth hit after 48.6 million trials": ("a,b", {"repeats": 57, "max_run": 4}, "5080576d"),
    "fourth hit after 57.5 million trials": ("a,b", {"repeats": 58, "max_run": 4}, "8a139522"),
    "6.1 hits expected, but too few found": ("a,b,c", {"repeats": 34, "max_run": 3}, "4ca3a60f"),
    "20,000 trials": ("a,b", {"trials": 20_000, "max_run": 12}, "9929928c"),
    "20,004 trials": ("a,b", {"trials": 20_004, "max_run": 12}, "91c3b3ce"),
    "5,000 trials at order 1": ("a,b", {"order": 1, "trials": 5000, "max_run": 9}, "bc6c65c1"),
    "5,002 trials at order 1": ("a,b", {"order": 1, "trials": 5002, "max_run": 9}, "d01688cd"),
    "1,000 trials of 250 conditions": (
        crowd(251, 249),
        {"order": 1, "trials": 1000, "max_run": 6},
        "19d9cff6",
    ),
    "1,000 trials of 251 conditions": (
        crowd(250, 250),
        {"order": 1, "trials": 1000, "max_run": 6},
        "5d62df6d",
    ),
}


@pytest.mark.parametrize("case", AT_THE_BOUNDS)
def test_each_method_keeps_its_requests(case, machine_code):
    """Drawn by version 0.3.0."""
    conditions, options, pinned = AT_THE_BOUNDS[case]
    (order,) = spelled(conditions, **options)
    assert hashlib.sha256(order.encode()).hexdigest()[:8] == pinned
