"""Sizes and counts that others have published."""

import pytest

import ucframe
from tests.definitions import assert_uniform, rows, universal_cycles, words_of

DNA = {"n": 6, "letters": "ACGT"}


@pytest.mark.parametrize(
    ("name", "parameters", "repeats", "cycles"),
    [
        ("k-permutations", {"n": 3, "k": 2}, 1, 3),  # OEIS A232545
        ("k-permutations", {"n": 4, "k": 2}, 1, 256),
        ("k-permutations", {"n": 5, "k": 2}, 1, 972000),
        ("k-permutations", {"n": 5, "k": 3}, 1, 173946175488000),
        ("cayley-permutations", {"n": 3}, 1, 8),
        ("cayley-permutations", {"n": 4}, 1, 113192681472),
        ("avoid", {"n": 3, "letters": "ABC", "max_run": 2}, 1, 46656),
        ("permutations", {"n": 5}, 1, 7044820107264000),  # A120061
        ("debruijn", {"n": 1}, 2, 2),  # A290952
        ("debruijn", {"n": 2}, 2, 5),
        ("debruijn", {"n": 3}, 2, 82),
        ("debruijn", {"n": 4}, 2, 52496),
    ],
)
def test_counts(name, parameters, repeats, cycles):
    assert ucframe.count(ucframe.family(name, **parameters), repeats=repeats) == cycles


@pytest.mark.parametrize(
    ("name", "parameters", "size"),
    [
        ("cayley-permutations", {"n": 3}, 13),
        ("cayley-permutations", {"n": 4}, 75),
        ("avoid", DNA | {"patterns": "GAATTC"}, 4090),
        ("avoid", DNA | {"max_run": 3}, 3804),
    ],
)
def test_sizes(name, parameters, size):
    assert ucframe.family(name, **parameters).size == size


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("k-permutations", {"n": 3, "k": 2}),
        ("cayley-permutations", {"n": 3}),
        ("avoid", {"n": 3, "letters": "ABC", "patterns": ["CC", "BCA"], "max_run": 2}),
    ],
)
def test_their_cycles_are_uniform(name, parameters):
    outputs = universal_cycles(words_of(name, **parameters))
    family = ucframe.family(name, **parameters)
    assert_uniform(rows(ucframe.sample_many(family, 30 * len(outputs), 1)), outputs)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("k-permutations --n 3 --k 3", "k must be less than n"),
        ("avoid --n 5 --letters ACGT --patterns GAATTC", "at least 6 to avoid GAATTC"),
        ("avoid --n 3 --letters ACGT --max-run 3", "n must be above max_run"),
        ("avoid --n 3 --letters ACGT --patterns gaa", "not made of the letters"),
        ("avoid --n 3 --letters A,C", "written together"),
        ("avoid --n 3 --letters ACA", "distinct"),
    ],
)
def test_what_a_window_cannot_enforce_is_refused(cli, line, cause):
    cli(f"run {line}").refused(cause)
