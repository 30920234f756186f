"""`verify`: its answer follows the set's definition, however a cycle was drawn."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

import ucframe
from tests.definitions import SMALL, cyclic_windows, label, universal_cycles, words_of
from tests.plain_family import Plain
from ucframe._verify import fault_finders, verifying

CYCLE = "0000100110101111"
WAYS = ["automaton", "list", "array", "hash table", "plain"]


@pytest.fixture
def held_as(monkeypatch, machine_code):
    """Gives a set in a form that sends it down one of the ways of checking."""

    def make(way, words):
        if way == "automaton":
            symbols = sorted({symbol for word in words for symbol in word})
            return ucframe.from_automaton(
                len(words[0]), symbols, (), lambda s, a: (*s, a), words.__contains__
            )
        if way in ("hash table", "plain"):
            monkeypatch.setattr(fault_finders, "DENSE_NUMBERS", 0)
        if way == "hash table":
            monkeypatch.setattr(fault_finders, "ASKED_WINDOWS", 0)
        return ucframe.from_words(words) if way == "list" else Plain(words)

    return make


def first_fault(cycle, words):
    left = Counter(words)
    for position, window in enumerate(cyclic_windows(cycle, len(words[0]))):
        left[window] -= 1
        if left[window] < 0:
            return position, "repeated" if window in words else "foreign"
    return None, ""


def assert_judged_right(family, cycle, words, repeats=1, **options):
    position, kind = first_fault(cycle, repeats * words)
    verdict = ucframe.verify(family, cycle, repeats=repeats, **options)
    assert (bool(verdict), verdict.position) == (position is None, position)
    assert kind in verdict.reason


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "parameters", "repeats"),
    [
        ("weak-orders", {"n": 2}, 2),
        ("debruijn", {"n": 2}, 1),
        ("debruijn", {"n": 1, "k": 3}, 1),
        ("no-repeats", {"n": 5, "k": 2}, 3),
    ],
)
def test_every_string_of_the_right_length(held_as, way, name, parameters, repeats):
    words = words_of(name, **parameters)
    family = held_as(way, words)
    for cycle in itertools.product([*family.symbols, 9], repeat=repeats * len(words)):
        assert_judged_right(family, cycle, words, repeats, thorough=way == "hash table")


@pytest.mark.parametrize("repeats", [1, 4, 17])
@pytest.mark.parametrize(
    "case",
    [*SMALL, ("weight-range", {"n": 11, "lower": 2, "upper": 6}), ("no-repeats", {"n": 5, "k": 4})],
    ids=lambda case: label(*case),
)
def test_edited_cycles_of_each_family(monkeypatch, machine_code, case, repeats):
    monkeypatch.setattr(verifying, "BLOCK", 7 * repeats)
    monkeypatch.setattr(verifying, "_CONVERTED_SYMBOLS", 5 * repeats)
    monkeypatch.setattr(fault_finders, "_CONFIRMING_WINDOWS", 0)  # So that the automaton decides.
    monkeypatch.setattr(fault_finders, "_CONFIRMING_SAMPLE", 1)
    family, words = ucframe.family(case[0], **case[1]), words_of(case[0], **case[1])
    cycle, rng = ucframe.sample(family, 1).symbols.tolist() * repeats, random.Random(1)
    assert_judged_right(family, cycle, words, repeats)
    for _ in range(3):
        edited = cycle.copy()
        edited[rng.randrange(len(cycle))] = rng.choice(family.symbols)
        assert_judged_right(family, edited, words, repeats)


@pytest.mark.parametrize("way", ["named", "list", "plain"])
def test_words_too_long_for_an_integer(machine_code, way):
    words = [tuple(int(i == one) for i in range(70)) for one in range(71)]
    named = ucframe.family("subsets", n=71, k=1)
    family = {"named": named, "list": ucframe.from_words(words), "plain": Plain(words)}[way]
    for ones in ([3], [], [3, 40], [0, 70]):
        assert_judged_right(family, [int(i in ones) for i in range(71)], words)


def test_a_word_listed_twice():
    class Counted(Plain):
        def multiplicity(self, word):
            return self.words.count(word)

    words = [(0, 0), (0, 0), (0, 1), (1, 0)]  # As many as there are strings.
    for family in (ucframe.from_words(words), Counted(words)):
        for cycle in itertools.product(range(2), repeat=4):
            assert_judged_right(family, cycle, words)


@pytest.fixture(scope="module")
def without_ones():
    """A cycle of all words of 17 bits but 11...1."""
    cycle = "".join(map(str, ucframe.sample(ucframe.family("debruijn", n=17), 1).symbols))
    start = (cycle + cycle).index("1" * 17)
    return np.array(list(map(int, cycle[:start] + cycle[start + 1 :])), np.uint8)


class AllBut(ucframe.AutomatonFamily):
    symbols, word_length, start = range(2), 17, False

    def __init__(self, banned):
        self.banned = banned

    def step(self, seen, bit):
        return seen or bit != self.banned

    def accepts(self, seen):
        return seen

    def never(self, *arguments):
        raise AssertionError("this drew the cycle, so it cannot vouch for it")

    compiled = edge_table = successors = predecessors = rank = random_edge = never


def test_the_automaton_decides(without_ones):
    assert ucframe.verify(AllBut(1), without_ones)
    assert f"'{'0' * 17}'" in ucframe.verify(AllBut(0), without_ones).reason


def test_an_own_contains_has_a_say_beside_the_automaton(without_ones):
    class Formula(AllBut):
        size = 2**17 - 1

    class Narrowed(Formula):
        def contains(self, word):
            return any(word)

    assert f"'{'0' * 17}' at" in ucframe.verify(Narrowed(1), without_ones).reason
    assert f"'{'1' * 17}' at" in ucframe.verify(Narrowed(1), 1 - without_ones).reason


def test_contains_defines_a_set_that_the_automaton_only_bounds():
    class NoZeros(AllBut):
        word_length, size = 3, 6

        def contains(self, word):
            return 0 < sum(word) < 3

    assert ucframe.verify(NoZeros(1), "001101")
    assert "'000' at position 0 is foreign" in ucframe.verify(NoZeros(1), "000101").reason


def test_a_size_is_held_to_the_automaton():
    class Miscounted(AllBut):
        word_length, size = 3, 6

    with pytest.raises(ucframe.FamilyError, match="size is 6, but its automaton accepts 7"):
        ucframe.verify(Miscounted(1), "001101")


class ClaimsAllStrings(Plain):
    symbols = range(2)

    def __init__(self, n, banned=None):
        self.word_length, self.size, self.rank_bound = n, 2**n, 2**n
        self.banned, self.asked = banned, 0

    def contains(self, word):
        self.asked += 1
        return word != self.banned


def test_contains_is_asked_about_every_window_up_to_the_stated_size():
    cycle = ucframe.sample(ucframe.family("debruijn", n=20), 1)
    assert ucframe.verify(family := ClaimsAllStrings(20), cycle)
    assert family.asked == 2**20
    assert (
        "foreign" in ucframe.verify(ClaimsAllStrings(20, tuple(cycle.symbols[9:29])), cycle).reason
    )


def test_past_the_stated_size_a_spread_sample_is_asked_and_noted():
    cycle = ucframe.sample(ucframe.family("debruijn", n=21), 1).symbols
    with pytest.warns(ucframe.Notice, match="8,192 of the 2,097,152 .* thorough=True"):
        assert ucframe.verify(ClaimsAllStrings(21), cycle)
    late = 2**21 - 256
    assert ucframe.verify(ClaimsAllStrings(21, tuple(cycle[late:][:21])), cycle).position == late
    unsampled = ClaimsAllStrings(21, tuple(cycle[5:26]))
    assert ucframe.verify(unsampled, cycle, thorough=True).position == 5


def test_the_command_notes_a_sample_once(cli, monkeypatch):
    monkeypatch.setattr(fault_finders, "ASKED_WINDOWS", 8)
    monkeypatch.setattr(fault_finders, "SAMPLED_WINDOWS", 4)
    data = cli("run orientable --n 8 --samples 3 --seed 1").data
    status, out, note = cli("verify orientable --n 8 -", stdin=data)
    assert (status, out, note.count("\n")) == (0, b"valid: 3 universal cycles\n", 1)
    assert "--thorough" in note
    assert cli("verify orientable --n 8 - --thorough", stdin=data) == (0, out, "")


def test_a_fault_deep_in_a_long_cycle():
    family = ucframe.family("debruijn", n=21)
    cycle = ucframe.sample(family, 1).symbols.copy()
    assert ucframe.verify(family, cycle)
    cycle[2**20 + 5] = 2
    assert ucframe.verify(family, cycle).position == 2**20 + 5 - 20


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("name", ["debruijn --n 4", "weak-orders --n 3", "orientable --n 7"])
def test_each_cycle_of_a_file_is_judged_alone(cli, monkeypatch, name, linear):
    monkeypatch.setattr(verifying, "BLOCK", 100)
    words = words_of(name.split()[0], n=int(name[-1]))
    good = sorted(universal_cycles(words))[:12]
    overlap, flags = (len(words[0]) - 1, ["--linear"]) if linear else (0, [])

    def verified(cycles):
        lines = ["".join(map(str, cycle + cycle[:overlap])) for cycle in cycles]
        return cli(f"verify {name} -", *flags, stdin="\n".join(lines))

    assert verified(good) == (0, b"valid: 12 universal cycles\n", "")
    for sample, cycle in enumerate(good[1:], 1):
        # A mirror image has no repeated window, and of an orientable cycle only foreign ones.
        for bad in (cycle[::-1], (*cycle[:-1], 9), tuple(sorted(cycle))):
            position, kind = first_fault(bad, words)
            result = verified([*good[:sample], bad, *good[sample:]])
            assert result.status == (0 if position is None else 1)
            if position is not None:
                assert result.out.startswith(f"invalid: sample {sample}: ")
                assert f"at position {position} is {kind}" in result.out
    assert "sample 7: wrong length" in verified([*good[:7], good[7] * 2, *good[8:]]).out


@pytest.mark.parametrize(
    ("repeats", "cause"), [(2**32, "at most 4,294,967,295 times"), (2**63, "past the limit")]
)
def test_more_repeats_than_can_be_counted(repeats, cause):
    with pytest.raises(ucframe.TooLargeError, match=cause):
        ucframe.verify(ucframe.from_words(["aa"]), "a", repeats=repeats)


def test_linear_cycles():
    family = ucframe.family("debruijn", n=4)
    assert ucframe.verify(family, CYCLE + "000", linear=True)
    assert ucframe.verify(family, CYCLE + "001", linear=True).position == 15
    assert "19 with the wrap-around" in ucframe.verify(family, CYCLE, linear=True).reason


def test_an_open_path_is_no_linear_cycle():
    verdict = ucframe.verify(ucframe.from_words(["ab", "bc"]), "abc", linear=True)
    assert "do not repeat the first" in verdict.reason


def test_a_line_break_in_a_symbol_leaves_the_verdict_on_one_line():
    verdict = ucframe.verify_distinct(["a\nb", "c", "a\nb"], 1)
    assert verdict.reason == r"window 'a\nb' is at positions 0 and 2"
