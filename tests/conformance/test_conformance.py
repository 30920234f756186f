"""A broken family for each check, and what the engine itself does with broken families."""

import itertools
import math
import pickle
from pathlib import Path

import attrs
import numba
import numpy as np
import pytest

import ucframe
from tests.definitions import universal_cycles, words_of
from tests.plain_family import Plain
from ucframe import testing
from ucframe._conformance import truth


def broken(words=None, **members):
    family = type("Broken", (Plain,), {k: v for k, v in members.items() if callable(v)})(words)
    vars(family).update({k: v for k, v in members.items() if not callable(v)})
    return family


def right_exits(data, code, rank):
    """The words of length 4 with one or two ones."""
    ones = (code & 1) + (code >> 1 & 1) + (code >> 2)
    return (1 if 1 <= ones <= 2 else 0) + (2 if ones <= 1 else 0)


def with_operations(words=None, **operations):
    operations = {"exits": right_exits, "max_degree": 2, **operations}
    return broken(words, compiled=lambda self: ucframe.Compiled(**operations))


def mislabelled_table(self):
    table = ucframe.from_words(self.words).edge_table()
    return attrs.evolve(table, labels=np.where(table.tails == 0, 0, table.labels))


def favour_the_first(self, rng):
    return self.words[min(rng.below(self.size), rng.below(self.size))]


def overflowing_exits(data, code, rank):
    return right_exits(data, code, rank) if (code + 1) << 62 >> 62 == code + 1 else 0


def in_turn():
    """Even more evenly than chance would, so that no count of the words shows it."""
    turns = itertools.count()
    return lambda self, rng: self.words[next(turns) % self.size]


def scribbling_exits(data, code, rank):
    data[0] = code
    return right_exits(data, code, rank)


def overflowing_preparation(data):
    data[1] = data[0] << 62 >> 62
    return 0


def past_the_first(data, code):
    return code + 1 if code else 2


CYCLES = len(universal_cycles(Plain().words)) // Plain().size
APART = [(0, 0, 0, 0), (1, 1, 1, 1)]
UNBALANCED = [(0, 0), (0, 1), (1, 1)]
UNOFFERED = ["log10_size", "edge table", "describe", "cycle_count_factors"]
FAULTS = [
    ("sizes", broken(size=11), "size is 11, but `contains` accepts 10"),
    ("sizes", broken(vertex_count=3), "vertex_count is 3"),
    ("sizes", broken(multiplicity=lambda self, w: 2 * w[0]), "multiplicity('0001') is 0"),
    ("sizes", broken(multiplicity=lambda self, w: 2), "accepts 20"),
    ("log10_size", broken(log10_size=lambda self: 32.0), "is 32.0, but the decimal logarithm"),
    ("log10_size", broken(log10_size=lambda self: 1024), "of size is 1.00"),
    ("log10_size", broken(log10_size=lambda self: math.log2(10)), "is 3.32"),
    ("log10_size", broken(log10_size=lambda self: math.nan), "is nan"),
    ("log10_size", broken(log10_size=lambda self: math.log10(0)), "ValueError"),
    ("log10_size", broken(log10_size=1.0), "must be a method"),
    ("describe", broken(describe=lambda self, word: word[99]), "IndexError"),
    ("describe", broken(describe=lambda self, word: (*word, 2)), "describe('0001') is (0,"),
    ("describe", broken(describe=lambda self, word: {1, "a"}), "TypeError"),
    (
        "cycle_count_factors",
        broken(cycle_count_factors=lambda self: [(2, 10)]),
        f"give 1024 cycles, but there are {CYCLES}",
    ),
    (
        "cycle_count_factors",
        broken(cycle_count_factors=lambda self: [(CYCLES, 1.0)]),
        "an integer power",
    ),
    ("edge sampler", broken(random_edge=in_turn()), "for the same seed"),
    ("compiled operations", with_operations(exits=scribbling_exits, scratch=1), "writes to `data`"),
    (
        "compiled operations",
        with_operations(prepare=overflowing_preparation, data=[5], scratch=1),
        "prepare other data",
    ),
    (
        "compiled operations",
        with_operations(
            [(0, 0, 1, 1), (0, 1, 1, 0), (1, 1, 0, 0), (1, 0, 0, 1)],
            exits=lambda d, c, r: 2 * (c == 1 or c == 4) + (c == 3 or c == 6),
            following=past_the_first,
        ),
        "passes over vertex '001'",
    ),
    ("ranks", broken(rank=lambda self, v: sum(v)), "'001' and '010' share the rank 1"),
    ("ranks", broken(rank_bound=5), "vertex '010' has rank 7"),
    ("ranks", broken(rank=lambda self, v: 1 // 0), "ZeroDivisionError"),
    ("neighbours", broken(predecessors=Plain.successors, words=[(0, 1), (1, 2), (2, 0)]), "('0')"),
    ("neighbours", broken(successors=lambda self, v: [0, 1]), "successors('000') is [0, 1]"),
    ("balance", broken(UNBALANCED), "vertex '0' has 1 in, 2 out"),
    ("connectivity", broken(APART), "no path joins '000' and '111'"),
    ("edge sampler", broken(random_edge=favour_the_first), "not uniform"),
    ("edge sampler", broken(random_edge=lambda self, rng: (1, 1, 1, 1)), "gave '1111'"),
    ("edge table", broken(edge_table=mislabelled_table), "edge '0001'"),
    ("compiled operations", with_operations(exits=lambda d, c, r: 3), "exits of '000'"),
    ("compiled operations", with_operations(max_degree=1), "vertex '001' has more exits"),
    ("compiled operations", with_operations(following=lambda d, c: c + 2), "over vertex '001'"),
    ("compiled operations", with_operations(rank=lambda d, c: 7 - c), "does not rise"),
    ("compiled operations", with_operations(exits=lambda d, c, r: d[-1], data=[3]), "data[-1]"),
    ("compiled operations", with_operations(exits=overflowing_exits), "overflow"),
    ("valid outputs", broken(edge_table=mislabelled_table), "times, not 1"),
    ("uniform outputs", broken(random_edge=favour_the_first), "the cycle is not uniform"),
    (
        "uniform outputs",
        broken(words_of("debruijn", n=6), random_edge=favour_the_first),
        "the first edge is not uniform",
    ),
]


@pytest.mark.parametrize(
    ("family", "not_offered"),
    [
        (Plain(), [*UNOFFERED, "compiled operations"]),
        (with_operations(), UNOFFERED),
        (with_operations(exits=numba.njit(right_exits)), UNOFFERED),
        (
            broken(
                log10_size=lambda self: 1.5,
                describe=lambda self, word: set(word),
                cycle_count_factors=lambda self: [(3 * CYCLES, 1), (3, -1)],
            ),
            ["edge table", "compiled operations"],
        ),
    ],
    ids=["plain", "compiled", "jitted", "formulas"],
)
def test_a_right_family_passes_every_check(family, not_offered):
    report = ucframe.check(family)
    assert report
    assert report.skipped == not_offered
    assert {*report.passed, *not_offered} == {check for check, _, _ in FAULTS}
    assert "skip  edge table" in str(report).splitlines()


@pytest.mark.parametrize(("check", "family", "counterexample"), FAULTS, ids=[f[0] for f in FAULTS])
def test_each_check_catches_its_fault(check, family, counterexample):
    report = ucframe.check(family)
    assert not report
    assert counterexample in report.failures[check]


@pytest.mark.parametrize(
    ("check", "member"),
    [
        ("log10_size", {"log10_size": lambda self: 40 * math.log(2)}),
        ("describe", {"describe": lambda self, word: word[99]}),
        ("edge sampler", {"random_edge": lambda self, rng: (next(self.bits),) * 40}),
    ],
)
def test_slips_show_on_a_set_too_large_to_list(check, member, monkeypatch):
    monkeypatch.setattr(truth, "_SAMPLED_VERTICES", 20)
    automaton = {"symbols": range(2), "word_length": 40, "start": 0, "step": lambda *_: 0}
    members = automaton | member | {"bits": itertools.cycle([0, 1]), "compiled": lambda self: None}
    family = type("Slip", (ucframe.AutomatonFamily,), members)()
    assert list(ucframe.check(family).failures) == [check]


def test_a_report_says_why_long_words_are_slow():
    report = ucframe.check(ucframe.family("weight-range", n=32, k=3, lower=0, upper=1))
    assert report
    assert "compiled operations: the graph is stored, since a word has 64 bits" in str(report)
    assert pickle.loads(pickle.dumps(report)) == report


def test_a_set_without_symbols_is_empty():
    with pytest.raises(ucframe.NoCycleError):
        ucframe.check(broken(symbols=range(0), size=0))


def test_assert_conforms_shows_the_counterexample():
    with pytest.raises(AssertionError, match="FAIL  connectivity: no path joins '000' and '111'"):
        testing.assert_conforms(broken(APART))


def test_the_command_shrinks_parameters(cli, fresh_registry):
    @attrs.frozen
    class Length:
        n: int = ucframe.parameter("Length.", minimum=1)

    def build(length):
        return ucframe.from_predicate(length.n, 2, lambda word: sum(word) != 2)

    ucframe.register(ucframe.FamilySpec("gap", Length, build))
    result = cli("check gap --n 7")
    assert result.status == 1
    assert "FAIL  connectivity: no path joins '00' and '11' (with n=3)" in result.out
    assert cli("check debruijn --n 1..3").status == 0
    cli("check debruijn --n 2 --k 3000000").refused("smaller parameters")


@pytest.mark.parametrize("method", ["wilson", "walk"])
@pytest.mark.parametrize(
    ("family", "cause"),
    [
        (broken(UNBALANCED), "unbalanced|can be reached"),
        (broken(APART), "disconnected"),
        (broken(size=9), "more edges than its size"),
        (broken(size=11), "10 of 11"),
        (broken(rank_bound=5), "outside range"),
        (broken(rank=lambda self, v: -1), "outside range"),
        (broken(rank=lambda self, v: sum(v)), "same rank"),
        (broken(successors=lambda self, v: [7]), "no symbol"),
        (broken(random_edge=lambda self, rng: (1, 1, 1, 1)), "not in its set"),
        (broken(edge_table=lambda s: ucframe.EdgeTable([0], [99], [0], tuple)), "out of range"),
        (with_operations(rank=lambda d, c: c << 40), "compiled rank of .* outside"),
        (with_operations(rank=lambda d, c: -c), "compiled rank of .* outside"),
        (with_operations(rank=lambda d, c: 0), "compiled operations"),
        (with_operations(exits=lambda d, c, r: -1), "bits of no symbol"),
        (with_operations(following=lambda d, c: c), "compiled operations"),
        (with_operations(exits=lambda d, c, r: 3 if c < 5 else 0), "compiled exits of '000'"),
        (
            with_operations(exits=lambda d, c, r: int(f"{right_exits(d, c, r):b}", 2)),
            "cannot compile",
        ),
        (with_operations(APART, exits=lambda d, c, r: (c == 0) + 2 * (c == 7)), "disconnected"),
        (object(), "expected a family"),
    ],
)
def test_the_engine_refuses_a_broken_family(family, cause, method, as_if_large):
    with pytest.raises(ucframe.UcframeError, match=cause):
        ucframe.sample(family, 1, method=method)


def test_a_stored_report_still_says_that_it_rests_on_a_sample():
    stored = Path(__file__).parents[1] / "stored/sampled-report-0.3.0.pickle"
    lines = str(pickle.loads(stored.read_bytes())).splitlines()
    assert "ok    ranks: on sampled words" in lines
    assert "skip  edge sampler: over 100,000 words" in lines
