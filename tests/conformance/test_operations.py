"""Compiled operations that are wrong, or stray outside their data, in sets of a real size."""

import numpy as np
import pytest

import ucframe
from ucframe._engine.computed import Computed
from ucframe._engine.operations import GuardedOperations
from ucframe._native.kernel import Kernel

# No sample meets this vertex, so only the validation pass can.
RARE = 0b1011_0111_0111_1011
TABLE = np.array([0, 0])
BANNED = 1


def all_but_one(banned, length=17, **operations):
    """All binary words but the one that is `banned` throughout."""

    class AllButOne(ucframe.AutomatonFamily):
        symbols, word_length, start = range(2), length, 0

        def step(self, seen, bit):
            return int(seen or bit != banned)

        def accepts(self, seen):
            return seen == 1

        def compiled(self):
            return ucframe.Compiled(**{"exits": exits, "max_degree": 2, **operations})

    return AllButOne()


def exits(data, code, rank):
    return 3 - (1 << BANNED) if code == BANNED * 0xFFFF else 3


def strays(data, code, rank):
    """The data says how: 1 and 2 leave it, 3 leaves a global array, and 4 raises."""
    if code == RARE:
        if data[0] == 4:
            raise ValueError("not this one")
        return TABLE[code << 29] if data[0] == 3 else data[code << 29 if data[0] == 1 else -1]
    return exits(data, code, rank)


def test_run_refuses_exits_that_drop_another_word():
    with pytest.raises(ucframe.FamilyError, match=r"exits of '0{16}' are \[0, 1\], but .* \[1\]"):
        ucframe.sample(all_but_one(0), 1)


def test_the_same_functions_follow_an_edited_global(monkeypatch):
    for banned in 1, 0:
        monkeypatch.setitem(globals(), "BANNED", banned)
        graph = Computed(all_but_one(banned).compiled(), 2, 17)
        graph.load()
        probe = Kernel(lambda view, code: view.probe(code)[1])
        masks = [probe(graph.reader(), code, work=10**6) for code in (0, 0xFFFF)]
        assert masks == ([0b11, 0b01] if banned else [0b10, 0b11])


@pytest.mark.parametrize(
    ("way", "cause"),
    [
        (1, rf"uses data\[{RARE << 29}\], but its length is 1"),
        (2, r"uses data\[-1\]"),
        (3, "raises IndexError"),
        (4, "raises ValueError: not this one"),
    ],
)
def test_validation_names_the_operation_its_line_and_the_vertex(way, cause):
    message = rf"`exits` {cause}.*test_operations.py, line \d+, at '{RARE:016b}'"
    with pytest.raises(ucframe.FamilyError, match=message):
        ucframe.sample(all_but_one(1, exits=strays, data=[way]), 1)


def test_a_preparation_cannot_write_outside_the_data():
    def prepare(data):
        for i in range(1 << 40):
            data[i] = 1
        return 0

    with pytest.raises(ucframe.FamilyError, match=r"`prepare` uses data\[8\], but its length is 8"):
        ucframe.sample(all_but_one(1, prepare=prepare, scratch=8), 1)


@pytest.mark.parametrize("method", ["slot_ahead", "entry"])
def test_hot_loops_check_codes_that_validation_did_not_meet(method, machine_code):
    def rank(data, code):
        return data[code << 40]

    graph = Computed(all_but_one(1, rank=rank, rank_bound=8, data=[0]).compiled(), 2, 4)
    graph.load()
    call = {
        "slot_ahead": lambda view: view.slot_ahead(3),
        "entry": lambda view: view.entry(3, 0)[0],
    }
    with (
        pytest.raises(ucframe.FamilyError, match="`rank` uses"),
        graph.operations.explaining_faults(),
    ):
        Kernel(call[method])(graph.view(backward=True), work=1)


@pytest.mark.parametrize(
    ("floating", "cause"),
    [
        (lambda data, code, rank: exits(data, code, rank) / 1, "the float 3.0, not an integer"),
        (lambda data, code, rank: 3.0 if code == RARE else exits(data, code, rank), "a float64"),
        (lambda data, code, rank: None, "None, not an integer"),
    ],
    ids=["always", "rarely", "none"],
)
def test_a_result_that_is_no_integer_is_called_what_it_is(floating, cause):
    with pytest.raises(ucframe.FamilyError, match=f"`exits` returns {cause}"):
        ucframe.sample(all_but_one(1, exits=floating), 1)


def test_equal_operations_share_their_kernels():
    first, second = (
        GuardedOperations(all_but_one(1, exits=lambda d, c, r: 3).compiled(), range(2), 17)
        for _ in range(2)
    )
    assert (first.checked, first.unchecked) == (second.checked, second.unchecked)


def test_check_samples_a_large_set(cli):
    report = ucframe.check(all_but_one(1, length=40))
    assert "but `contains` gives" in report.failures["compiled operations"]
    assert "uniform outputs" in report.skipped
    result = cli("check debruijn --n 100")
    assert result.status == 0
    assert "skip  sizes: over 100,000 words\n" in result.out
    assert "ok    ranks: on sampled words\n" in result.out


def test_check_finds_an_overflow_that_only_long_codes_show():
    def overflowing(data, code, rank):
        return (1 if code == (1 << 39) - 1 else 3) if (code << 30) >= 0 else 0

    report = ucframe.check(all_but_one(1, length=40, exits=overflowing))
    assert "overflow" in report.failures["compiled operations"]


def test_one_exception_is_told_once():
    class Raising(ucframe.AutomatonFamily):
        symbols, word_length, start = range(2), 3, 0

        def step(self, state, bit):
            return state

        def contains(self, word):
            return {}[word]

    report = ucframe.check(Raising())
    assert list(report.failures) == ["sizes"]
    assert not report.passed


def test_a_report_is_a_table_in_a_notebook():
    report = ucframe.check(ucframe.from_words(["<<", ">>"]))
    page = report._repr_html_()
    assert page.count("<tr>") == len(str(report).splitlines())
    assert "no path joins &#x27;&lt;&#x27; and &#x27;&gt;&#x27;" in page
