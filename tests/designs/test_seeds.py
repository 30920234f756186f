"""The orders that seeds give, which no later release may change."""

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
