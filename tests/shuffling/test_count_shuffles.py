import itertools
import math
from collections import Counter

import pytest

import ucframe
from tests.shuffling.test_shuffle import arrangements, lets
from ucframe._cycles import matrix_tree
from ucframe._native.kernel import compiling


@pytest.mark.parametrize(
    ("sequence", "k", "count"),
    [
        ("ACCCACGATGATA", 2, 72),
        ("011010111001", 2, 80),
        (b"MISSISSIPPI", 1, 34650),
        (["to", "be", "or", "be", "not", "be"], 2, 2),
        ("", 2, 1),
        ("AC", 5, 1),
        ("".join(f"{'ab' * 40}{c}" for c in "xyz") + "ab" * 40, 81, 6),
    ],
)
@pytest.mark.parametrize("compiled", [False, True])
def test_known_counts(sequence, k, count, compiled):
    with compiling(compiled):
        result = ucframe.count_shuffles(sequence, k)
    assert (type(result), result) == (int, count)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_every_short_string_against_enumeration(k):
    strings = list(map("".join, itertools.product("ABC", repeat=7)))
    classes = {text: (text[: k - 1], *sorted(lets(text, k))) for text in strings}
    sizes = Counter(classes.values())
    for text in strings[:: 2 * k + 5]:
        assert ucframe.count_shuffles(text, k) == sizes[classes[text]]


def test_a_long_count_is_exact():
    """Runs of A and of B: the inner ones of each kind take their extra letters in any way."""
    text = "AABBB" * 300 + "A"
    assert ucframe.count_shuffles(text) == math.comb(600, 300) * math.comb(899, 299)
    assert len(arrangements("AABBB" * 2 + "A", 2)) == math.comb(4, 2) * math.comb(5, 1)


def test_the_limit_is_named(monkeypatch):
    monkeypatch.setattr(matrix_tree, "EXACT_ROWS", 1)
    with pytest.raises(ucframe.TooLargeError, match="cannot count shuffles among 4 distinct"):
        ucframe.count_shuffles("AACAGATCCGCTTGGCATTA")
