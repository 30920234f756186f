"""Studies of cycles that another method draws."""

import json
import shutil
from pathlib import Path

import pytest

import ucframe
from tests.definitions import assert_uniform, universal_cycles, words_of
from tests.parallel.fake_workers import Pickling

STORED = Path(__file__).parents[1] / "stored" / "checkpoint-3-interleaved.jsonl"
LINE = "discrepancy debruijn --n 5..6 --seed 1 --format json --trials"


def as_number(cycle):
    return int("".join(map(str, cycle)), 3)


@pytest.mark.parametrize("method", ["walk", "interleaved"])
@pytest.mark.parametrize("where", [{}, {"jobs": 2}, {"executor": Pickling()}])
def test_value_i_is_that_of_the_methods_sample_i(method, where):
    family = ucframe.family("debruijn", n=3, k=3)
    cycles = ucframe.sample_many(family, 12, 1, method=method)
    assert cycles.tolist() != ucframe.sample_many(family, 12, 1).tolist()
    both = {"number": as_number, "discrepancy": "discrepancy"}
    studies = ucframe.study(family, both, 12, 1, method=method, **where)
    alone = ucframe.study(family, as_number, 12, 1, method=method, **where)
    assert studies["number"].values.tolist() == alone.values.tolist() == [*map(as_number, cycles)]
    spreads = ucframe.discrepancies(family, 12, 1, method=method, **where)
    assert spreads.values.tolist() == [*map(ucframe.discrepancy, cycles)]
    assert spreads.values.tolist() == studies["discrepancy"].values.tolist()
    assert (spreads.edges, spreads.vertices) == (27, 9)


def test_the_cycles_of_an_interleaved_study_are_uniform():
    family = ucframe.family("debruijn", n=4)
    values = ucframe.study(family, as_number, 5000, 1, method="interleaved").values
    cycles = universal_cycles(words_of("debruijn", n=4))
    assert_uniform(values.tolist(), set(map(as_number, cycles)))


def test_the_discrepancy_of_a_cycle_of_several_chunks():
    family = ucframe.family("debruijn", n=21)
    expected = map(ucframe.discrepancy, ucframe.iter_samples(family, 2, 1, method="interleaved"))
    assert ucframe.discrepancies(family, 2, 1, method="interleaved").values.tolist() == [*expected]


def test_a_row_leads_back_to_its_cycle(cli):
    job = "debruijn --n 7 --seed 1 --method interleaved"
    _, *rows = cli(f"discrepancy {job} --trials 5 --values - -o summary.txt").out.splitlines()
    assert len(rows) == 5
    for row in rows:
        *_, number, value = row.split(",")
        assert ucframe.discrepancy(cli(f"run {job} --first {number}").out.strip()) == int(value)


def test_files_record_only_another_method(cli, tmp_path):
    for method, recorded, version in ("wilson", None, 2), ("interleaved", "interleaved", 3):
        summary = json.loads(cli(LINE, 3, "--method", method, "--checkpoint", method).out)
        header = json.loads((tmp_path / method).read_bytes().splitlines()[0])
        assert summary.get("method") == header.get("method") == recorded
        assert header["format_version"] == version
    cli(LINE, 4, "--checkpoint=interleaved").refused('method is "interleaved", not "wilson"')
    cli(LINE, 4, "--checkpoint=wilson", "--method=walk").refused('method is "wilson", not "walk"')


def test_a_stored_checkpoint_with_a_method_resumes(cli, tmp_path):
    path = Path(shutil.copy(STORED, tmp_path))
    line = f"{LINE} 9 --method interleaved"
    assert cli(line, "--checkpoint", path) == cli(line)
    added = path.read_bytes().removeprefix(STORED.read_bytes())
    assert [json.loads(block)["first"] for block in added.splitlines()] == [6, 6]


@pytest.mark.parametrize(
    ("name", "statistic", "method", "cause"),
    [
        ("graph", len, "interleaved", "needs every string .* a graph"),
        ("graph", {"length": len}, "walk", "by the method wilson, not 'walk'"),
        ("permutations", "discrepancy", "interleaved", "needs every string"),
        ("debruijn", "cover-time", "interleaved", "draws no cycle"),
        ("debruijn", len, "quick", "method must be"),
    ],
)
def test_a_method_that_does_not_fit_is_refused(tmp_path, name, statistic, method, cause):
    source = ucframe.EulerGraph([(0, 0)]) if name == "graph" else ucframe.family(name, n=3)
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.study(source, statistic, 3, method=method, checkpoint=tmp_path / "study")
    assert not (tmp_path / "study").exists()
