"""`cut-down` with `max_run` and `either_direction`, against the definitions."""

import hashlib
import itertools
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucframe
from tests.definitions import assert_uniform, cyclic_windows, rotations, rows, universal_cycles
from ucframe import testing

pytestmark = pytest.mark.filterwarnings("ignore:.*only one cycle")


def constrained(length, k=2, max_run=None, either_direction=False, n=None):
    return ucframe.family(
        "cut-down", length=length, k=k, n=n, max_run=max_run, either_direction=either_direction
    )


def is_code(cycle, n, max_run, either_direction):
    if max_run and any(len(set(window)) == 1 for window in cyclic_windows(cycle, max_run + 1)):
        return False
    windows = cyclic_windows(cycle, n)
    if either_direction:
        windows += [window[::-1] for window in windows]
    return len(set(windows)) == len(windows)


def least_n(length, k, max_run, either_direction):
    """By trying every cycle. None if no window is long enough."""
    cycles = [c for c in itertools.product(range(k), repeat=length) if c == min(rotations(c))]
    for n in range(1, length + 1):
        if any(is_code(cycle, n, max_run, either_direction) for cycle in cycles):
            return n
    return None


def checked_n(length, k, max_run, either_direction, n=None):
    family = constrained(length, k, max_run, either_direction, n)
    for cycle in rows(ucframe.sample_many(family, 2, 1)):
        assert len(cycle) == length
        assert set(cycle) == set(range(len(family.symbols))) <= set(range(k))
        assert is_code(cycle, family.word_length, max_run, either_direction)
    return family.word_length


@pytest.mark.parametrize(
    ("k", "max_run", "either_direction", "lengths"),
    [
        (2, None, True, range(2, 11)),
        (2, 1, False, range(2, 7)),
        (2, 2, False, range(2, 11)),
        (2, 2, True, range(6, 9)),
        (2, 3, False, range(2, 13)),
        (3, 1, True, range(2, 7)),
        (4, None, True, range(2, 7)),
    ],
)
def test_short_cycles_have_the_least_n_and_only_the_impossible_is_refused(
    k, max_run, either_direction, lengths
):
    for length in lengths:
        if expected := least_n(length, k, max_run, either_direction):
            assert checked_n(length, k, max_run, either_direction) == expected, length
        else:
            with pytest.raises(ucframe.NoCycleError, match="for any n"):
                constrained(length, k, max_run, either_direction)


@settings(max_examples=20)
@given(
    st.integers(40, 3000),
    st.integers(2, 5) | st.integers(6, 300),
    st.sampled_from([(1, False), (1, True), (2, False), (2, True), (4, False), (None, True)]),
)
def test_longer_cycles_are_within_one_of_a_bound_on_n(length, k, constraints):
    max_run, either_direction = constraints
    if k == 2 and max_run:
        max_run += 1
    n = checked_n(length, k, max_run, either_direction)
    # Two symbols less give too few words without a long run. Words are counted by their last run.
    by_last_run = [k]
    for _ in range(n - 3):
        by_last_run = [(k - 1) * sum(by_last_run), *by_last_run][:max_run]
    assert n <= 2 or sum(by_last_run) < length * (2 if either_direction else 1)


def test_a_longer_window_may_be_given():
    assert checked_n(100, 2, 3, True, n=70) == 70


def test_the_refusal_of_a_short_window_names_one_that_works(cli):
    cli("run cut-down --length 1000 --either-direction --n 10").refused("n=12 works")
    assert checked_n(1000, 2, None, True, n=12) == 12


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--length 100001 --max-run 1", "for any n, no cycle of length 100,001 with k=2"),
        ("--length 30 --k 1 --max-run 40", "endless run"),
        ("--length 1 --either-direction", "reads the same backwards"),
        ("--length 30 --max-run 0", "--max-run must be at least 1"),
        ("--length 1000000000000000 --either-direction", "symbols needs about"),
    ],
)
def test_what_cannot_be_made_is_refused(cli, options, cause):
    cli(f"run cut-down {options}").refused(cause)


@pytest.mark.parametrize(
    ("length", "k", "max_run", "either_direction"),
    [(18, 2, 3, False), (50, 2, None, True), (10, 3, 1, False), (16, 3, 2, True)],
)
def test_the_cycle_is_uniform_over_those_of_its_set(length, k, max_run, either_direction):
    family = constrained(length, k, max_run, either_direction)
    n = family.word_length
    outcomes = universal_cycles(cyclic_windows(ucframe.sample(family, 1), n))
    assert len(outcomes) > length
    assert all(is_code(cycle, n, max_run, either_direction) for cycle in outcomes)
    assert_uniform(rows(ucframe.sample_many(family, 40 * len(outcomes), 1)), outcomes)
    testing.assert_conforms(family)


def test_the_options_are_stored_only_where_they_are_given(cli):
    assert constrained(20).parameters == {"length": 20, "k": 2, "n": None}
    family = constrained(60, 3, 2, True)
    assert ucframe.sample(pickle.loads(pickle.dumps(family)), 1) == ucframe.sample(family, 1)
    cli("run cut-down --length 60 --k 3 --max-run 2 --either-direction --format json -o wheel.json")
    assert cli("replay wheel.json").status == cli("verify wheel.json").status == 0


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ("--length 1000 --either-direction", "3f89923b844bb72d"),
        ("--length 500 --k 4 --max-run 2 --either-direction", "6d40764ba2869a43"),
        # The greedy search must leave words out.
        ("--length 5 --max-run 3", "f557f7661c39cf3a"),
        # Of each pair, the first changes if the constant is lowered, and the second if raised.
        # _MOST_ATTEMPTS
        ("--length 83 --either-direction", "cbb8d03ff2153dca"),
        ("--length 85 --either-direction", "607d7f7bda470478"),
        # _POSITIONS_TO_TRY
        ("--length 413 --either-direction", "c34d406aa8c9d4bf"),
        ("--length 823 --either-direction", "3b1fceb94e141a9c"),
        # _FEWEST_ATTEMPTS
        ("--length 128000 --either-direction", "a0d148828f4464fa"),
        ("--length 63450 --either-direction", "7fb961b4fc608f5a"),
        # _FEWEST_DRAWS
        ("--length 205 --max-run 2", "f42d1f3f24e6dc62"),
        ("--length 397 --max-run 2", "4803cb33b5c40a0d"),
        # _DRAWS_IN_ALL
        ("--length 21007 --max-run 2", "d28e78c37c740ad5"),
        ("--length 18685 --max-run 2", "5f3502436861c28e"),
        # The first keeps all its words, and each of the others as many as one constant says.
        ("--length 100 --k 12 --either-direction", "8a2d0b8b2b9b6fa1"),
        ("--length 200 --k 90 --max-run 1", "e95bc36b2b5ccc6e"),  # _FEWEST_WORDS
        ("--length 1000 --k 600 --max-run 1", "9e95e0116279e253"),  # _FEWEST_DIFFERENCES
        ("--length 3000 --k 70 --either-direction", "76ea496ee5ddd0af"),  # _WORDS_PER_VERTEX
        ("--length 9000 --k 200 --max-run 1", "3f3ae7c9525591a5"),  # _WORDS_PER_POSITION
    ],
)
def test_a_seed_keeps_its_cycle(cli, options, digest):
    written = cli(f"run cut-down {options} --seed 1").out
    assert hashlib.sha256(written.encode()).hexdigest()[:16] == digest
