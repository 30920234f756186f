import itertools
import random
from collections import Counter

import numpy as np
import pytest

import ucframe
from tests.definitions import rotations, universal_cycles, words_of
from ucframe_linear_complexity import linear_complexity


def berlekamp_massey(sequence, p):
    """The length of the shortest register over GF(p) that gives `sequence`."""
    size = len(sequence) + 1
    taps, before = [1] + [0] * size, [1] + [0] * size
    length, gap, last_miss = 0, 1, 1
    for i in range(len(sequence)):
        miss = sum(taps[j] * sequence[i - j] for j in range(length + 1)) % p
        factor, shifted = miss * pow(last_miss, -1, p), [0] * gap + before
        mended = [(tap - factor * old) % p for tap, old in zip(taps, shifted, strict=False)]
        if miss and 2 * length <= i:
            length, before, last_miss, gap = i + 1 - length, taps, miss, 0
        taps, gap = mended, gap + 1
    return length


@pytest.mark.parametrize(
    "make",
    [
        lambda: ucframe.family("debruijn", n=6),
        lambda: ucframe.family("debruijn", n=3, k=3),
        lambda: ucframe.family("debruijn", n=2, k=5),
        lambda: ucframe.family("weak-orders", n=3),
        lambda: ucframe.family("weight-range", n=4, k=5, lower=0, upper=2),
        lambda: ucframe.from_predicate(2, "zab", lambda word: word != ("a", "a")),
        lambda: ucframe.from_predicate(2, 2, lambda word: not any(word)),
    ],
)
def test_it_is_what_berlekamp_massey_finds_in_two_periods(make):
    family = make()
    symbols = list(family.symbols)
    cycles = [[*map(symbols.index, row)] for row in ucframe.sample_many(family, 20, 1).tolist()]
    expected = [berlekamp_massey(2 * cycle, len(symbols)) for cycle in cycles]
    assert ucframe.study(family, "linear-complexity", 20, 1).values.tolist() == expected


def complexity_of(cycle, p):
    family = ucframe.family("debruijn", n=1, k=p)
    return linear_complexity(ucframe.Sample(np.array(cycle, np.uint16), 0, family=family))


@pytest.mark.parametrize(("p", "length"), [(2, 1), (2, 2), (2, 8), (3, 1), (3, 3), (2, 6), (3, 4)])
def test_every_short_cycle(p, length):
    for cycle in itertools.product(range(p), repeat=length):
        assert complexity_of(cycle, p) == berlekamp_massey(2 * cycle, p)


@pytest.mark.parametrize(("p", "length"), [(2, 64), (2, 256), (3, 81), (5, 125), (7, 49), (37, 37)])
def test_every_complexity_of_a_period_that_is_a_power_of_the_prime(p, length):
    """Random cycles have nearly full complexity, and taking differences lowers it by one."""
    cycle = random.Random(length).choices(range(p), k=length)
    cycle[0] = (1 - sum(cycle[1:])) % p
    for expected in reversed(range(length + 1)):
        assert complexity_of(cycle, p) == expected
        if expected % 37 == 5:
            assert berlekamp_massey(2 * cycle, p) == expected
        cycle = [(cycle[i] - cycle[i - 1]) % p for i in range(length)]


@pytest.mark.parametrize("p", [251, 4093, 4099])
def test_a_ramp_over_a_large_prime_needs_two_cells(p):
    assert complexity_of(range(p), p) == 2


def test_the_binary_de_bruijn_cycles_of_order_5():
    family = ucframe.family("debruijn", n=5)
    cycles = {min(rotations(c)) for c in universal_cycles(words_of("debruijn", n=5))}
    exact = Counter(linear_complexity(ucframe.Sample(c, 0, family=family)) for c in cycles)
    assert sorted(exact) == [21, *range(23, 32)]
    assert 2 * exact[31] == len(cycles) == 2048
    seen = Counter(ucframe.study(family, "linear-complexity", 10_000, 1).values.tolist())
    assert seen.keys() == exact.keys()
    for value, times in exact.items():
        expected = 10_000 * times / len(cycles)
        assert abs(seen[value] - expected) < 4 * expected**0.5


def test_it_refuses_what_has_no_prime_number_of_symbols(cli):
    line = "study debruijn --n 2 --k 4 --statistic linear-complexity"
    cli(line).refused("needs a prime number of symbols, not 4")
    with pytest.raises(ucframe.InputError, match="needs a family"):
        ucframe.study(ucframe.EulerGraph([(0, 0)]), "linear-complexity", 1)


def test_listing_the_families_does_not_load_its_library(process):
    imports = process("list", flags=["-v"]).err
    assert "import 'ucframe_linear_complexity'" in imports
    assert "import 'flint'" not in imports
