"""Several values in one pass, and the table of trials."""

import io
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import ucframe
from tests.definitions import assert_uniform, universal_cycles, words_of
from ucframe._engine.family_graph import FamilyGraph

STORED = Path(__file__).parents[1] / "stored"
STATS = """
def ones(cycle): return sum(cycle[:5].astype(int))
def ends(cycle): return {"first": cycle[0], "last": cycle[-1] / 2}
def odd(cycle): return {"n": 1, "sample": 2, "=1+1": 3, 'a,"b"': 4}
def curve(cycle): return dict(enumerate(cycle))
"""
FEW = """
import attrs, ucframe

@attrs.frozen
class Few:
    values: tuple[int, ...] = (1, 2)
    label: str | None = None
    most: int = ucframe.parameter("The most ones.", default=2, added_later=True)

@ucframe.hookimpl
def ucframe_families():
    build = lambda given: ucframe.from_predicate(5, 2, lambda word: sum(word) <= given.most)
    return [ucframe.FamilySpec("few", Few, build)]
"""
LINE = "study debruijn --n 3..4 --trials 6 --seed 1"
BOTH = "--statistic stats.py:ones --statistic discrepancy"


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in ("stats.py", STATS), ("other.py", STATS), ("few.py", FEW):
        (tmp_path / name).write_text(text, encoding="utf-8")


@pytest.fixture
def family():
    return ucframe.family("weak-orders", n=3)


def ends(cycle):
    return {"first": cycle[0], "last": cycle[-1] / 2}


def spoiling(cycle):
    cycle.symbols[:] = 1
    return 10**30


def whole(study):
    return study.values.tolist(), study.values.dtype, study.seed, study.edges, study.vertices


def texts_of(picture):
    """matplotlib draws text as outlines, after a comment that holds it."""
    assert ElementTree.parse(picture).getroot().tag.endswith("svg")
    return picture.read_text("utf-8")


@pytest.mark.parametrize("jobs", [1, 3])
def test_each_study_is_that_of_its_value_alone(family, jobs):
    named = {name: name for name in ("cover-time", "discrepancy", "linear-complexity")}
    given = {7: spoiling, **named, "ends": ends}
    alone = {7: spoiling, **named}
    alone |= {"ends.first": lambda cycle: cycle[0], "ends.last": lambda cycle: cycle[-1] / 2}
    studies = ucframe.study(family, given, 40, 1, jobs=jobs)
    assert list(studies) == list(alone)
    for name, statistic in alone.items():
        assert whole(studies[name]) == whole(ucframe.study(family, statistic, 40, 1))


def test_a_graphs_walks_too():
    def spoil(walk):
        walk.indices[:] = 0
        return 0

    graph = ucframe.EulerGraph([*map(tuple, ["ab", "ba", "ab", "bc", "ca", "aa"])])
    studies = ucframe.study(graph, {"spoil": spoil, "first": lambda w: w.indices[0]}, 30, 1)
    assert studies["first"].values.tolist() == graph.sample_many(30, 1)[:, 0].tolist()


def test_the_values_of_a_trial_are_of_one_uniform_cycle(family):
    studies = ucframe.study(family, {i: lambda c, i=i: c[i] for i in range(13)}, 2600, 1)
    cycles = zip(*(study.values.tolist() for study in studies.values()), strict=True)
    assert_uniform(list(cycles), set(universal_cycles(words_of("weak-orders", n=3))))


def test_each_sample_is_drawn_once(family, monkeypatch):
    drawn, draw, draw_rows = [], FamilyGraph.draw, FamilyGraph.draw_rows

    def one(graph, seed, number, **options):
        drawn.append(number)
        return draw(graph, seed, number, **options)

    def rows(graph, seed, numbers, **options):
        before = len(drawn)
        result = draw_rows(graph, seed, numbers, **options)
        drawn[before:] = numbers
        return result

    monkeypatch.setattr(FamilyGraph, "draw", one)
    monkeypatch.setattr(FamilyGraph, "draw_rows", rows)
    ucframe.study(family, {"a": ends, "b": "discrepancy", "c": len}, 30, 1)
    assert drawn == list(range(30))


def test_keys_may_come_in_any_order(family, tmp_path):
    def turning(cycle):
        pairs = [("b", cycle.number), (np.int64(3), -cycle.number)]
        return dict(pairs[::-1] if cycle.number % 2 else pairs)

    for trials in 20, 30:
        studies = ucframe.study(family, turning, trials, jobs=2, checkpoint=tmp_path / "study")
        assert list(studies) == ["b", 3]
        assert studies["b"].values.tolist() == (-studies[3].values).tolist() == [*range(trials)]


@pytest.mark.parametrize(
    ("statistic", "cause"),
    [
        (lambda c: {"a": 1, "b": 2} if c.number < 3 else {"a": 1}, "key 'b' only .* sample 3"),
        (lambda c: {"a": 1} if c.number < 3 else {"a": 1, "c": 1}, "key 'c' only .* sample 3"),
        (lambda c: {"a": 1} if c.number < 3 else 1, "a dict for others, as sample 3"),
        (lambda c: 1 if c.number < 3 else {"a": 1}, "a dict for others, as sample 3"),
        ({}, "is empty"),
        ({1.5: len}, "a string or an integer, not 1.5"),
        ({"a": {"b": len}}, "a function or a name"),
        ({"a.first": len, "a": ends}, "two values are named 'a.first'"),
        ({"a": len, "b": lambda c: 1 // (c.number - 2)}, "b failed on sample 2"),
    ],
)
def test_what_makes_no_table_is_refused(family, statistic, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.study(family, statistic, 9, 1)


def test_only_named_values_need_the_new_checkpoint(cli, tmp_path):
    for name, version in ("ones", 2), ("ends", 3):
        line = f"{LINE} --statistic stats.py:{name}"
        assert cli(line, "--trials", 3, "--checkpoint", name).status == 0
        assert cli(line, "--checkpoint", name) == cli(line)
        header = json.loads((tmp_path / name).read_bytes().splitlines()[0])
        assert (header["format_version"], header["seed"]) == (version, 1)


def test_a_stored_checkpoint_of_version_3_resumes(cli, tmp_path):
    stored = STORED / "checkpoint-3.jsonl"
    path = Path(shutil.copy(stored, tmp_path))
    line = f"{LINE} --statistic discrepancy --statistic cover-time --trials 7"
    assert cli(line, "--checkpoint", path) == cli(line)
    added = path.read_bytes().removeprefix(stored.read_bytes())
    assert [json.loads(block)["first"] for block in added.splitlines()] == [6, 6]


@pytest.mark.parametrize("values", ["[[1]]", "[1]", '[[1,"2"]]', "[[1,NaN]]"])
def test_a_damaged_block_of_named_values(cli, tmp_path, values):
    block = f'{{"row":0,"first":6,"names":["discrepancy","cover-time"],"values":{values}}}\n'
    (tmp_path / "c").write_bytes((STORED / "checkpoint-3.jsonl").read_bytes() + block.encode())
    cli(LINE, "--statistic=discrepancy", "--statistic=cover-time", "--checkpoint=c").refused(
        "damaged"
    )


def test_the_summary_gains_the_name_of_each_value(cli):
    def rows(statistics, form):
        out = cli(f"{LINE} {statistics} --format {form}").out
        return (
            json.loads(out)["rows"]
            if form == "json"
            else pd.read_csv(io.StringIO(out)).to_dict("records")
        )

    for form in "csv", "json":
        ones, other = (rows(f"--statistic {s}", form) for s in ("stats.py:ones", "discrepancy"))
        expected = [
            row | {"statistic": name}
            for pair in zip(ones, other, strict=True)
            for name, row in zip(["ones", "discrepancy"], pair, strict=True)
        ]
        assert rows(BOTH, form) == expected
    _, *lines = cli(f"{LINE} {BOTH} --statistic other.py:ones").out.splitlines()
    names = ["stats.py:ones", "discrepancy", "other.py:ones"]
    assert [line.split()[1] for line in lines] == ["statistic", *names, *names]
    assert len({len(line) for line in lines}) == 1


def test_json_of_several_values_is_still_version_2(cli):
    stored = json.loads((STORED / "study-2.json").read_bytes())
    line = f"{LINE} --statistic discrepancy --statistic cover-time --format json"
    assert json.loads(cli(line).out) | {"versions": stored["versions"]} == stored
    assert stored["format_version"] == 2


def test_the_values_file_has_a_row_for_each_trial(cli, tmp_path):
    line = f"{LINE} --statistic stats.py:ones --statistic stats.py:ends"
    assert cli(line, "--values", "v.csv.gz") == cli(line)
    expected = [
        {"n": n, "k": 2, "sample": number, "ones": sum(cycle[:5])}
        | {"ends.first": cycle[0], "ends.last": cycle[-1] / 2}
        for n in (3, 4)
        for number, cycle in enumerate(ucframe.sample_many(ucframe.family("debruijn", n=n), 6, 1))
    ]
    table = pd.read_csv(tmp_path / "v.csv.gz")
    assert (list(table), table.to_dict("records")) == (list(expected[0]), expected)
    alone = cli("discrepancy debruijn --n 3 --trials 1 -o summary.txt --values -")
    assert alone.out == "n,k,sample,discrepancy\n3,2,0,3\n"


def test_names_stay_text_and_apart(cli, tmp_path):
    line = f"{LINE} --statistic stats.py:odd --values v.csv"
    assert "the later is 'sample_'" in cli(line).err
    names = ["n", "k", "sample", "n_", "sample_", "'=1+1", 'a,"b"']
    assert list(pd.read_csv(tmp_path / "v.csv")) == names
    cli(line, "--raw-names")
    assert "=1+1" in pd.read_csv(tmp_path / "v.csv")


def test_a_family_keeps_its_parameter_named_values(cli, tmp_path):
    line = "discrepancy few.py --values 3,4 --trials 1 --seed 1"
    assert cli(line).out.startswith("few values=3,4:")
    assert cli(line, "--ucframe-values", "v.csv").status == 0
    lines = (tmp_path / "v.csv").read_text("utf-8").splitlines()
    assert lines == ["values,label,most,sample,discrepancy", '"3,4",,2,0,8']


@pytest.mark.parametrize("most", ["1..3", "2..3"])
def test_a_range_over_a_parameter_that_was_added_later(cli, tmp_path, most):
    result = cli(f"discrepancy few.py --most {most} --trials 3 --seed 1 --plot p.svg")
    title, *lines = result.out.splitlines()
    assert title == "few values=1,2: discrepancy, 3 trials"
    assert [line.split()[0] for line in lines] == ["most", *"123"[int(most[0]) - 1 :]]
    assert "most=2" in texts_of(tmp_path / "p.svg")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("--statistic discrepancy", "--statistic discrepancy is given twice"),
        ("--values -", "cannot share standard output"),
        ("--values v.csv -o v.csv", "different files"),
        ("--values c --checkpoint c", "different files"),
        ("--values stats.py", "would write over stats.py"),
        ("--values absent/v.csv", "cannot write"),
        ("--statistic stats.py:curve --values v.csv -o t.txt", "only for some samples"),
    ],
)
def test_refusals_leave_no_file(cli, tmp_path, more, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    cli(f"{LINE} {BOTH} {more}").refused(cause)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_plot_has_a_panel_for_each_value_up_to_a_limit(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("ucframe._studies.plot.MOST_PANELS", 3)
    result = cli(f"study debruijn --n 3 --trials 5 {BOTH} --statistic stats.py:ends --plot p.svg")
    assert "the first 3 of 4 values" in result.err
    picture = texts_of(tmp_path / "p.svg")
    shown = [
        f"<!-- {name} -->" in picture for name in ("ones", "discrepancy", "ends.first", "ends.last")
    ]
    assert shown == [True, True, True, False]


@pytest.mark.parametrize(("name", "is_thin"), [("linear-complexity", True), ("discrepancy", False)])
def test_a_thin_spread_gets_a_plot_of_its_own(cli, tmp_path, name, is_thin):
    cli(f"study debruijn --n 5..10 --trials 30 --seed 1 --plot p.svg --statistic {name}")
    assert ("difference from the mean" in texts_of(tmp_path / "p.svg")) == is_thin
