"""`study` with a user's statistic: its values, its failures, and the command."""

import csv
import io
import json
import math
import re
import statistics
import threading
import time
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

import ucframe
from tests.definitions import assert_uniform, euler_walks, universal_cycles, words_of

# Vertices of three degrees, a loop and parallel edges.
EDGES = [*map(tuple, ["ab", "ba", "ab", "bc", "ca", "aa"])]
STATS = """
import rules

def ones(cycle):
    return int(sum(cycle[: rules.HEAD]))

def tiny(cycle):
    return -ones(cycle) / 7e5

def huge(cycle):
    return 10**30 * ones(cycle)

def broken(cycle):
    return 1 // (cycle.number - 3)
"""


@pytest.fixture
def family():
    return ucframe.family("weak-orders", n=3)


@pytest.fixture
def stats(tmp_path):
    (tmp_path / "stats.py").write_text(STATS, encoding="utf-8")
    (tmp_path / "rules.py").write_text("HEAD = 5\n", encoding="utf-8")
    return tmp_path / "stats.py"


def as_number(digits):
    return int("".join(map(str, digits)))


def test_every_cycle_is_measured_equally_often(family):
    possible = set(map(as_number, universal_cycles(words_of("weak-orders", n=3))))
    assert_uniform(ucframe.study(family, as_number, 10_000, 1, jobs=2).values.tolist(), possible)


@pytest.mark.parametrize(("edges", "start"), [(EDGES, None), (EDGES, "b"), (EDGES[1:], None)])
def test_every_walk_is_measured_equally_often(edges, start):
    possible = map(as_number, euler_walks(edges, start))
    graph = ucframe.EulerGraph(edges, start=start, trail=True)
    study = ucframe.study(graph, lambda walk: as_number(walk.indices), 8000, 1, jobs=2)
    assert_uniform(study.values.tolist(), possible)
    assert (study.edges, study.vertices) == (len(edges), 3)


@pytest.mark.parametrize("jobs", [1, 3])
def test_value_i_is_that_of_sample_i(family, jobs):
    rows = ucframe.sample_many(family, 300, 4)
    assert ucframe.study(family, as_number, 300, 4, jobs=jobs).values.tolist() == [
        *map(as_number, rows)
    ]
    graph = ucframe.EulerGraph(EDGES)
    study = ucframe.study(graph, lambda walk: as_number(walk.indices), 300, 4, jobs=jobs)
    assert study.values.tolist() == [*map(as_number, graph.sample_many(300, 4))]


def test_the_name_and_the_function_of_discrepancy_agree(family):
    named = ucframe.study(family, "discrepancy", 50, 1).values.tolist()
    assert named == ucframe.study(family, ucframe.discrepancy, 50, 1).values.tolist()


@pytest.mark.parametrize(
    ("result", "value", "kind"),
    [
        (np.uint8(200), 200, "i"),
        (np.True_, 1, "i"),
        (np.array(2.5), 2.5, "f"),
        (np.longdouble(2.5), 2.5, "f"),
        (Fraction(1, 4), 0.25, "f"),
        (Decimal("0.5"), 0.5, "f"),
        (2**63, 2**63, "O"),
    ],
)
def test_every_kind_of_number(family, result, value, kind):
    study = ucframe.study(family, lambda cycle: result, 4, 1)
    assert (study.values.tolist(), study.values.dtype.kind) == ([value] * 4, kind)
    assert (study.mean, study.stderr) == (value, 0)
    assert re.findall(r'title="(\d+)"', study._repr_html_()) == ["4"]


@pytest.mark.parametrize("scale", [1e-200, 1e200, 10**40])
def test_a_summary_at_any_scale(family, scale):
    assert ucframe.study(family, lambda cycle: 1.5e308, 4).mean == 1.5e308
    study = ucframe.study(family, lambda cycle: cycle[0] * scale, 50, 1)
    firsts = ucframe.sample_many(family, 50, 1)[:, 0].tolist()
    assert study.stderr / scale == pytest.approx(statistics.stdev(firsts) / 50**0.5)
    assert sum(map(int, re.findall(r'title="(\d+)"', study._repr_html_()))) == 50


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (None, "it returned None, which is no finite number"),
        ("3", "it returned '3'"),
        (math.nan, "it returned nan"),
        (np.float32("inf"), "inf"),
        (1j, "it returned 1j"),
        (np.array([1]), "it returned array"),
        (10**400, "return the logarithm"),
        (np.ma.masked, "it returned masked, which is no finite number"),
        (np.ma.array(3, mask=True), "no finite number"),
        ({"a": np.ma.masked}, "it returned masked for 'a'"),
        ({"a": {"b": 1}}, "for 'a', which is no finite number"),
        ({}, "an empty dict"),
        ({(0, 1): 1}, "must be a string or an integer"),
    ],
    ids=range(13),
)
def test_what_is_no_finite_number_is_refused(family, result, cause):
    with pytest.raises(ucframe.InputError, match=f"on sample 2 of seed 9: .*{cause}"):
        ucframe.study(family, lambda cycle: result if cycle.number == 2 else 0, 5, 9)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    "narrow",
    [
        lambda cycle: sum(cycle[:600], np.uint8(0)),
        lambda cycle: cycle.symbols.min() - cycle.symbols.max(),
        lambda cycle: np.int64(2**62) * 4,
    ],
)
def test_an_overflow_is_an_error_unless_the_statistic_allows_it(narrow, jobs):
    family = ucframe.family("debruijn", n=10)
    with pytest.raises(ucframe.InputError, match=r"overflow .* cycle\.symbols\.astype\(int\)"):
        ucframe.study(family, narrow, 4, 1, jobs=jobs)

    def wrapping(cycle):
        with np.errstate(over="ignore"):
            return narrow(cycle)

    expected = [wrapping(cycle) for cycle in ucframe.iter_samples(family, 4, 1)]
    assert ucframe.study(family, wrapping, 4, 1, jobs=jobs).values.tolist() == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "infinity",
    [lambda bits: np.exp(1000.0 * bits).max(), lambda bits: np.float64(len(bits)) ** 999],
)
def test_floats_may_still_overflow_to_infinity(family, infinity):
    def logistic(cycle):
        return 1 / (1 + infinity(cycle.symbols))

    with pytest.warns(RuntimeWarning, match="overflow encountered in"):
        assert ucframe.study(family, logistic, 2).mean == 0
    with np.errstate(over="ignore"):
        assert ucframe.study(family, logistic, 2).mean == 0
    with np.errstate(over="raise"), pytest.raises(ucframe.InputError, match="FloatingPointError"):
        ucframe.study(family, logistic, 2)


def test_the_lowest_failure_is_reported_though_a_later_one_comes_first(family):
    has_failed = threading.Event()

    def fragile(cycle):
        if cycle.number == 1:
            assert has_failed.wait(60)
            time.sleep(0.05)
        if cycle.number == 2:
            has_failed.set()
        return {0: 0}[cycle.number]

    message = r"fragile failed on sample 1 of seed 1: .*test_statistics.py, line \d+, .*KeyError: 1"
    with pytest.raises(ucframe.InputError, match=message) as caught:
        ucframe.study(family, fragile, 9, 1, jobs=2)
    assert isinstance(caught.value.__cause__, KeyError)


@pytest.mark.parametrize(
    ("edges", "statistic", "cause"),
    [
        (EDGES, "discrepancy", "needs a family"),
        (EDGES[1:], "cover-time", "not only a trail"),
        (EDGES, "discrepency", "did you mean 'discrepancy'"),
        (EDGES, 3, "a function or a name, not 3"),
    ],
)
def test_a_statistic_that_does_not_fit(edges, statistic, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.study(ucframe.EulerGraph(edges, trail=True), statistic, 2)


def test_a_bare_list_of_edges_is_sent_to_euler_graph():
    with pytest.raises(ucframe.InputError, match=r"ucframe\.EulerGraph\(graph\)"):
        ucframe.study(EDGES, len, 2)


def test_the_command_measures_a_function_of_a_file(cli, stats):
    line = "debruijn --n 3..4 --trials 40 --seed 1 --format"
    written = cli(f"study {line} csv --statistic stats.py:ones").out
    ours = list(csv.DictReader(io.StringIO(written)))
    assert ",".join(ours[0]) == cli(f"discrepancy {line} csv").out.splitlines()[0]
    ones = ucframe.sample_many(ucframe.family("debruijn", n=4), 40, 1)[:, :5].sum(axis=1)
    assert float(ours[1]["mean"]) == ones.mean()
    record = json.loads(cli(f"study {line} json --statistic stats.py:huge").out)
    assert record["study"] == "huge"
    assert record["rows"][1]["distribution"] == Counter(str(10**30 * n) for n in ones.tolist())
    table = cli(f"study {line} table --statistic stats.py:tiny").out
    assert table.split()[-2] == f"{-ones.mean() / 7e5:.1e}"


@pytest.mark.parametrize("name", ["cover-time", "discrepancy"])
def test_the_older_commands_are_study_with_a_name(cli, name):
    line = "subsets --n 6..7 --k 3 --trials 20 --seed 1 --format json"
    assert cli(f"study {line} --statistic {name}") == cli(f"{name} {line}")
    assert "--statistic" not in cli(f"{name} --help").out


@pytest.mark.parametrize(
    ("statistic", "cause"),
    [
        ("stats.py:broken", "broken failed on sample 3 of seed 1: stats.py, line 14, in broken("),
        ("stats.py:one", "no function 'one'; choose from stats.py:ones, stats.py:tiny"),
        ("stats.py", "name the function too; choose from stats.py:ones"),
        ("absent.py:f", "cannot read absent.py"),
        ("slip.py:f", "slip.py, line 1: SyntaxError"),
        ("ones", "unknown statistic 'ones'"),
    ],
)
def test_the_command_refuses_in_one_line(cli, stats, statistic, cause):
    stats.with_name("slip.py").write_text("def f(", encoding="utf-8")
    cli("study debruijn --n 3 --seed 1 --statistic", statistic).refused(cause)


@pytest.mark.parametrize("option", ["-o", "--checkpoint"])
@pytest.mark.parametrize("name", ["stats.py", "rules.py"])
def test_the_statistics_files_are_not_overwritten(cli, stats, option, name):
    before = stats.with_name(name).read_bytes()
    cli("study debruijn --n 3 --statistic stats.py:ones", option, name).refused(name)
    assert stats.with_name(name).read_bytes() == before


@pytest.mark.parametrize(("sizes", "function"), [("4", "tiny"), ("4", "huge"), ("3..5", "huge")])
def test_a_plot_is_valid_whatever_the_names(cli, stats, sizes, function):
    name = "$^^$\x01\uffff"
    stats.write_text(f"{STATS}\nglobals()[{name!r}] = {function}", encoding="utf-8")
    given = f"stats.py:{name}"
    assert cli(f"study debruijn --n {sizes} --trials 9 --plot p.svg --statistic", given).status == 0
    picture = stats.with_name("p.svg").read_bytes()
    assert ElementTree.fromstring(picture).tag.endswith("svg")
    assert rb"$^^$\x01" in picture
