"""Cycles of any length, against the definition of balance."""

import hashlib
import itertools
import warnings
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucframe
from tests.definitions import assert_uniform, cyclic_windows, rotations, rows, universal_cycles
from tests.families import plain_balanced
from ucframe import testing
from ucframe_cut_down._balanced import balanced_words

pytestmark = pytest.mark.filterwarnings("ignore:.*only one cycle")


def cycle_of(**parameters):
    return ucframe.sample(ucframe.family("cut-down", **parameters), 1).symbols.tolist()


def assert_balanced(length, k, n):
    cycle = cycle_of(length=length, k=k, n=n)
    assert len(cycle) == length
    assert set(cycle) <= set(range(k))
    for j in range(1, n + 1):
        counts = Counter(cyclic_windows(cycle, j))
        fewest = min(counts.values()) if len(counts) == k**j else 0
        assert length // k**j <= fewest, (length, k, n, j)
        assert max(counts.values()) <= -(-length // k**j), (length, k, n, j)


@pytest.mark.parametrize(
    ("k", "longest", "widest"), [(1, 3, 3), (2, 66, 9), (3, 30, 6), (5, 27, 4)]
)
def test_every_small_cycle_is_balanced(k, longest, widest):
    for length, n in itertools.product(range(1, longest + 1), range(1, widest + 1)):
        assert_balanced(length, k, n)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 3000), st.integers(2, 7) | st.integers(8, 300), st.integers(1, 14))
def test_larger_cycles_are_balanced(length, k, n):
    assert_balanced(length, k, n)


@pytest.mark.parametrize(("k", "longest", "n"), [(1, 3, 3), (2, 70, 8), (3, 40, 5), (5, 30, 3)])
def test_small_sets_are_those_of_the_plain_construction(k, longest, n):
    for length in range(k, longest + 1):
        assert rows(balanced_words(length, k, n)) == plain_balanced.balanced_words(length, k, n)


@settings(max_examples=25)
@given(st.integers(40, 1500), st.integers(2, 5) | st.integers(6, 40), st.integers(1, 12))
def test_larger_sets_are_those_of_the_plain_construction(length, k, n):
    assert rows(balanced_words(length, k, n)) == plain_balanced.balanced_words(length, k, n)


def test_windows_past_64_bits():
    assert_balanced(100, 2, 70)


@pytest.mark.parametrize(
    ("length", "k", "n"), [(1, 1, 1), (1, 2, 1), (2, 2, 1), (512, 2, 9), (513, 2, 10), (52, 4, 3)]
)
def test_the_default_window_is_the_least_that_can_differ(length, k, n):
    assert ucframe.family("cut-down", length=length, k=k).word_length == n
    assert len(set(cyclic_windows(cycle_of(length=length, k=k), n))) == length


@pytest.mark.parametrize(("length", "k", "n"), [(14, 2, 4), (7, 3, 2), (10, 2, 2)])
def test_the_cycle_is_uniform_over_those_of_its_set(length, k, n):
    family = ucframe.family("cut-down", length=length, k=k, n=n)
    outcomes = universal_cycles(cyclic_windows(cycle_of(length=length, k=k, n=n), n))
    assert ucframe.count(family) == len({min(rotations(cycle)) for cycle in outcomes}) > 1
    assert_uniform(rows(ucframe.sample_many(family, 40 * len(outcomes), 1)), outcomes)
    testing.assert_conforms(family)


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ("--length 360", "7126a7b7f66c0127"),
        ("--length 513", "4eac0e568d553ef2"),
        ("--length 1000 --k 3", "f76af8c49d7021ec"),
        ("--length 70 --k 4 --n 6", "957cbc03e4fb9cf1"),
        ("--length 100 --k 3 --n 2", "8fd59dcb3a280a60"),
        ("--length 5000 --k 70", "2c65796cdbb9b8a1"),
    ],
)
def test_a_seed_keeps_its_cycle(cli, options, digest):
    written = cli(f"run cut-down {options} --seed 1").out
    assert hashlib.sha256(written.encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize(
    ("parameters", "error", "cause"),
    [
        ({"length": 10**15}, ucframe.TooLargeError, "1,000,000,000,000,000 symbols needs about"),
        ({"length": 10**400, "k": 10**30}, ucframe.TooLargeError, "symbols needs"),
        ({"length": 10**9, "n": 10**5}, ucframe.TooLargeError, "symbols needs about"),
        ({"length": 5, "n": 10**6}, ucframe.InputError, "100,000"),
        ({"length": 2, "k": 1}, ucframe.InputError, "all windows are equal"),
        ({"length": 0}, ucframe.InputError, "at least 1"),
    ],
)
def test_what_cannot_be_made_is_refused(parameters, error, cause):
    with pytest.raises(error, match=cause):
        ucframe.family("cut-down", **parameters)


@pytest.mark.parametrize(
    ("options", "lengths"),
    [
        ({}, [*range(1, 75), *range(1024, 1033)]),
        ({"k": 3}, [*range(1, 40), *range(243, 256)]),
        ({"k": 4}, range(1030, 1043)),
        ({"n": 1}, range(1, 9)),
        ({"n": 2}, range(1, 12)),
        ({"k": 3, "n": 1}, range(1, 9)),
        ({"k": 1, "n": 2}, [1, 2, 9]),
        ({"n": 12}, [1000]),
        ({"max_run": 3}, range(23, 39)),
    ],
)
def test_just_the_sets_with_a_single_cycle_get_a_note(recwarn, options, lengths):
    warnings.simplefilter("always")
    for length in lengths:
        recwarn.clear()
        family = ucframe.family("cut-down", length=length, **options)
        notes = [(note.category, note.filename) for note in recwarn]
        assert notes == [(ucframe.Notice, __file__)] * (ucframe.count(family) == 1), length


def test_the_command_says_that_seeds_only_rotate_a_single_cycle(cli):
    result = cli("run cut-down --length 1000 --n 12 --seed 1")
    assert (result.status, result.err.count("\n")) == (0, 1)
    assert "note: the set for length 1,000 and n=12 has only one cycle" in result.err


@pytest.mark.parametrize(
    ("options", "symbols"),
    [
        ("--length 1 --alphabet HT", "H"),
        ("--length 3 --alphabet ACGT", "ACG"),
        ("--length 3 --k 4 --alphabet ACGT", "ACG"),
        ("--length 3 --k 4 --alphabet ACG", "ACG"),
        ("--length 3 --either-direction --alphabet ACGT", "ACG"),
    ],
)
def test_a_short_cycle_takes_the_first_letters_of_its_alphabet(cli, options, symbols):
    written = cli(f"run cut-down {options} --seed 1").out
    assert "".join(sorted(written.strip())) == symbols
    assert cli(f"verify cut-down {options} -", stdin=written).status == 0
    assert (
        cli(f"verify cut-down {options} -", stdin=written.strip() + "\n" + symbols * 2).status == 1
    )
    cli(f"run cut-down {options} --format json -o short.json")
    assert cli("replay short.json").status == 0


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.uint64, ">i4"])
@pytest.mark.parametrize("symbols", [(0, 1, 2), (1, 3, 4), (0, 5, 100)])
def test_an_array_of_words_is_the_same_family_as_their_list(symbols, dtype):
    words = [*itertools.product(symbols, repeat=2), (symbols[0],) * 2]
    array = np.array(words, dtype)
    family = ucframe.from_words(array)
    assert family.symbols == symbols
    assert ucframe.sample(family, 1) == ucframe.sample(ucframe.from_words(words), 1)
    assert rows(array) == words
