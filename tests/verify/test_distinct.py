"""`verify --distinct`, against the definition."""

import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from ucframe._verify import distinct, hashing


def windows_of(cycle, n, linear):
    starts = range(len(cycle) - n + 1 if linear else len(cycle))
    return [tuple(cycle[(start + i) % len(cycle)] for i in range(n)) for start in starts]


def first_clash(windows, either_direction):
    """The first window that equals an earlier one, or the reversal of itself or an earlier one."""
    for later, window in enumerate(windows):
        if window in windows[:later]:
            return windows.index(window), later
        if either_direction and window[::-1] in windows[: later + 1]:
            return windows.index(window[::-1]), later
    return None


def require_the_definition(cycle, n):
    for linear, either_direction in product([False, True], repeat=2):
        verdict = ucframe.verify_distinct(
            cycle, n, linear=linear, either_direction=either_direction
        )
        windows = windows_of(cycle, n, linear)
        clash = first_clash(windows, either_direction)
        assert bool(verdict) == bool(windows and not clash)
        if clash:
            assert verdict.position == clash[1]
            assert set(map(int, re.findall(r"\d+", verdict.reason.split("'")[2]))) == set(clash)


def test_every_short_binary_cycle():
    for length, n in product(range(7), range(1, 8)):
        for cycle in product("01", repeat=length):
            require_the_definition(cycle, n)


@pytest.mark.parametrize("way", ["values", "hashes", "hashes that collide"])
@given(st.lists(st.integers(0, 2), max_size=40), st.integers(1, 9))
def test_each_way_of_numbering_across_blocks(monkeypatch, way, cycle, n):
    monkeypatch.setattr(distinct, "BLOCK", 7)
    if way != "values":
        monkeypatch.setattr(distinct, "has_values", lambda k, n: False)
    if way == "hashes that collide":
        monkeypatch.setattr(distinct, "ByHash", WeakHash)
    require_the_definition(cycle, n)


class WeakHash(hashing.ByHash):
    def __call__(self, labels):
        return super().__call__(labels) % 5


@pytest.mark.parametrize(("k", "n"), [(2, 62), (2, 63), (2, 300), (5, 20), (70_000, 4)])
def test_long_windows_and_large_alphabets_in_machine_code(machine_code, k, n):
    cycle = np.random.default_rng(1).integers(k, size=200_000)
    assert ucframe.verify_distinct(cycle, n, either_direction=True)
    # Unequal neighbours keep the copy from being longer than one window.
    cycle[[9, 10 + n]], cycle[[149_999, 150_000 + n]] = 0, 1
    cycle[150_000 : 150_000 + n] = cycle[10 : 10 + n]
    assert ucframe.verify_distinct(cycle, n).reason.endswith("at positions 10 and 150000")
    cycle[150_000 : 150_000 + n] = cycle[10 : 10 + n][::-1]
    assert ucframe.verify_distinct(cycle, n)
    assert "backwards" in ucframe.verify_distinct(cycle, n, either_direction=True).reason


@pytest.mark.parametrize(
    ("content", "more", "answer"),
    [
        ("000111", "3", "valid: 1 cycle with 6 distinct windows"),
        ("00110", "2", "invalid: window '00' is at positions 0 and 4"),
        ("00110", "2 --linear", "valid: 1 cycle with 4 distinct windows"),
        ("001101", "5 --either-direction", "valid: 1 cycle with 6 distinct windows"),
        ("0011", "2 --either-direction", "invalid: window '00' at position 0 reads the same"),
        ("abcb", "2 --either-direction", "invalid: window 'cb' at position 2 is the one at"),
        ("0011\n0110", "2", "valid: 2 cycles, each with 4 distinct windows"),
        ("0011\n0110", "2 --wrapped", "invalid: window '01' is at positions 1 and 4"),
        ("0011\n0101", "2", "invalid: sample 1: window '01' is at positions 0 and 2"),
        ("0\n0\n1\n1", "2", "valid: 1 cycle with 4 distinct windows"),
        ("[[0, 1], [0, 0, 1]]", "2", "valid: 2 cycles, each with 2 to 3 distinct windows"),
        ("red tan red", "1", "invalid: window 'red' is at positions 0 and 2"),
        ("01", "3 --linear", "invalid: wrong length: 2 symbols hold no window of 3"),
        ("", "3", "invalid: standard input holds no cycle"),
        ('{"samples": 2, "cycles": [[0, 1]]}', "1", "invalid: 1 of 2 samples"),
    ],
)
def test_the_command(cli, content, more, answer):
    result = cli(f"verify - --distinct {more}", stdin=content)
    assert result.status == answer.startswith("invalid")
    assert result.out.startswith(answer)


@given(
    st.lists(st.lists(st.integers(0, 3), min_size=4, max_size=5), min_size=1, max_size=6),
    st.sampled_from([2, 3, 4, 7, 70]),
    st.booleans(),
    st.booleans(),
)
def test_batches_of_short_cycles(cli, cycles, n, linear, either_direction):
    windows = [windows_of(cycle, n, linear) for cycle in cycles]
    bad = [i for i, each in enumerate(windows) if not each or first_clash(each, either_direction)]
    more = ["--linear"] * linear + ["--either-direction"] * either_direction
    result = cli(f"verify - --distinct {n}", *more, stdin=str(cycles))
    assert result.status == bool(bad)
    assert re.findall(r"sample (\d+)", result.out) == [str(i) for i in bad[:1] if i]


@pytest.mark.parametrize("form", ["json", "bits"])
def test_a_file_that_records_its_wrap_around(cli, form):
    data = cli(f"run orientable --n 8 --linear --seed 1 --format {form}").data
    result = cli("verify - --distinct 8 --either-direction", stdin=data)
    assert result.out == "valid: 1 cycle with 48 distinct windows\n"


def test_refusals(cli):
    cli("verify debruijn --n 2 --distinct 2 -").refused("takes no family")
    cli("verify --distinct 2 --repeats 2 -").refused("no --repeats")
    cli("verify debruijn --n 2 --either-direction -").refused("needs --distinct")
    cli(f"verify - --distinct {10**30}", stdin="01").refused("memory")
    with pytest.raises(ucframe.InputError, match="n must be"):
        ucframe.verify_distinct("01", 0)
