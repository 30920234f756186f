"""Counting and enumerating."""

import math

import numpy as np
import pytest
from hypothesis import given

import ucframe
from tests.definitions import SMALL, label, rotations, universal_cycles, words_of
from ucframe import testing
from ucframe._cycles import counting
from ucframe._runtime.progress import listening


def up_to_rotation(cycles):
    return sorted(min(rotations(tuple(cycle))) for cycle in cycles)


def assert_counted_and_listed(family, words, repeats=1):
    expected = sorted(set(up_to_rotation(universal_cycles(words * repeats))))
    listed = ucframe.enumerate_cycles(family, repeats=repeats)
    assert up_to_rotation(cycle.tolist() for cycle in listed) == expected
    assert ucframe.count(family, repeats=repeats) == len(expected)
    logarithm = ucframe.count(family, repeats=repeats, log10=True)
    assert logarithm == pytest.approx(math.log10(len(expected)), abs=1e-9)


@pytest.mark.parametrize("case", SMALL, ids=lambda case: label(*case))
def test_built_in_families(case):
    assert_counted_and_listed(ucframe.family(case[0], **case[1]), words_of(case[0], **case[1]))


@given(testing.eulerian_families(max_size=9))
def test_any_list_of_words(family):
    cycle = ucframe.sample(family, 0).symbols.tolist() * (family.word_length + 1)
    words = [tuple(cycle[i : i + family.word_length]) for i in range(family.size)]
    assert_counted_and_listed(family, words)


@pytest.mark.parametrize(("n", "repeats"), [(1, 6), (2, 2), (2, 4), (3, 2)])
def test_repeats_count_periodic_cycles_once(n, repeats):
    assert_counted_and_listed(ucframe.family("debruijn", n=n), words_of("debruijn", n=n), repeats)


def test_the_determinant_agrees_with_the_closed_form():
    every_string = ucframe.from_predicate(5, 3, lambda word: True)
    closed = ucframe.count(ucframe.family("debruijn", n=5, k=3))
    assert ucframe.count(every_string) == closed == 6**81 // 3**5


def test_commands(cli):
    assert cli("count debruijn --n 6").out == "67108864\n"
    assert len(cli("count debruijn --n 16").out) == 9861
    assert cli("count debruijn --n 6 --log10").out == f"{math.log10(67108864):.6f}\n"
    assert len(set(cli("enumerate debruijn --n 5").out.split())) == 2048
    few = cli("enumerate permutations --n 7 --limit 3").out
    assert cli("verify permutations --n 7 -", stdin=few).out == "valid: 3 universal cycles\n"
    cli("count debruijn --n 40").refused("log10")
    cli("count permutations --n 7").refused("1,500")
    cli("count permutations --n 12 --log10").refused("too large")
    cli("count debruijn --n 1000000000 --log10").refused("too large")
    cli("enumerate debruijn --n 50 --limit 1").refused("memory")


def test_a_limit_names_its_cause_and_a_way_on(cli):
    cli("count permutations --n 9").refused("181,440 vertices is too large")
    cli("count permutations --n 7").refused("; give --log10")
    cli("count debruijn --n 20 --repeats 2").refused("or leave out --repeats")
    with pytest.raises(ucframe.TooLargeError, match=r"3,628,800 edges .* smaller parameters$"):
        ucframe.count(ucframe.family("permutations", n=10))
    with pytest.raises(ucframe.TooLargeError, match="give log10=True"):
        ucframe.count(ucframe.family("debruijn", n=40))


def test_only_the_slow_steps_of_a_count_are_announced():
    def stages(name, n):
        calculate, heard = counting.prepare_count(ucframe.family(name, n=n), 1), []
        with listening(lambda stage, done, total: heard.append(stage.split()[0])):
            counting.format_count(calculate(log10=False))
        return heard

    assert stages("permutations", 4) == stages("debruijn", 10) == []
    assert stages("permutations", 6) == ["taking"]
    assert stages("debruijn", 23) == ["multiplying", "writing"]


def test_chains_are_merged_before_the_limits_apply():
    vertices = np.arange(60_000)
    ring = np.column_stack([vertices, np.roll(vertices, -1)])
    assert ucframe.count_euler_circuits(ring) == 1
    assert ucframe.count_euler_circuits(ring[1:], trail=True) == 1
    # By the BEST theorem: 18 choices at each vertex but the root, and 17! orders at each.
    expected = (59_999 * math.log(18) + 60_000 * math.lgamma(18)) / math.log(10)
    thick = ucframe.EulerGraph(ring, counts=np.full(len(ring), 18))
    assert thick.count(log10=True) == pytest.approx(expected, rel=1e-12)


def test_a_genome_with_a_repeat_is_counted():
    """Three stretches between the copies of a repeat have two cyclic orders."""
    rng = np.random.default_rng(0)
    lengths = 2_000, 17_000, 17_000, 17_000
    repeat, *others = ("".join(rng.choice(list("ACGT"), length)) for length in lengths)
    sequence = "".join(repeat + other for other in others)
    wrapped = sequence + sequence[:23]
    assert ucframe.count(ucframe.from_words(wrapped[i : i + 24] for i in range(len(sequence)))) == 2
