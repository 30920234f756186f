import csv
import functools
import io
import itertools
import json
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from tests.definitions import rotations, universal_cycles, words_of
from ucframe._engine.circuits import CHUNK
from ucframe._native.kernel import compiling
from ucframe._studies import blocks, cover

STORED = Path(__file__).parents[1] / "stored"


def exact_cover_time(words):
    """The expected steps, from the linear equations over (vertex, vertices seen)."""
    sources = {w[1:]: [u[:-1] for u in words if u[1:] == w[1:]] for w in words}

    @functools.cache
    def remaining(seen):
        inside = sorted(seen)
        if len(seen) == len(sources):
            return dict.fromkeys(inside, 0.0)
        matrix, constants = np.eye(len(inside)), np.ones(len(inside))
        for row, vertex in enumerate(inside):
            for source in sources[vertex]:
                share = 1 / len(sources[vertex])
                if source in seen:
                    matrix[row, inside.index(source)] -= share
                else:
                    constants[row] += share * remaining(seen | {source})[source]
        return dict(zip(inside, np.linalg.solve(matrix, constants), strict=True))

    return sum(remaining(frozenset([w[:-1]]))[w[:-1]] for w in words) / len(words) ** 2


def brute_discrepancy(cycle):
    prefixes = (Counter(r[:end]) for r in rotations(tuple(cycle)) for end in range(len(cycle) + 1))
    pairs = list(itertools.product(set(cycle), repeat=2))
    return max(counts[a] - counts[b] for counts in prefixes for a, b in pairs)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("permutations", {"n": 3}),
        ("permutations", {"n": 4}),
        ("debruijn", {"n": 4}),
        ("debruijn", {"n": 1}),
        ("weak-orders", {"n": 3}),
        ("weight-range", {"n": 3, "k": 3, "lower": 1, "upper": 3}),
    ],
)
def test_cover_times_match_the_exact_expectation(name, parameters):
    exact = exact_cover_time(words_of(name, **parameters))
    study = ucframe.cover_times(ucframe.family(name, **parameters), 100_000, 1)
    assert abs(study.mean - exact) <= 4 * study.stderr < 0.02


def test_cover_times_of_a_graph_match_the_exact_expectation():
    words = words_of("weak-orders", n=3)
    graph = ucframe.EulerGraph([(word[:-1], word[1:]) for word in words])
    study = ucframe.study(graph, "cover-time", 100_000, 1)
    assert abs(study.mean - exact_cover_time(words)) <= 4 * study.stderr < 0.02


def test_the_triangle_takes_three_steps():
    assert exact_cover_time(words_of("permutations", n=3)) == pytest.approx(0.5)


@pytest.mark.parametrize("study", [ucframe.cover_times, ucframe.discrepancies])
def test_trials_do_not_depend_on_the_split(study, monkeypatch):
    family = ucframe.family("weak-orders", n=4)
    with compiling(True):
        whole = study(family, 100, 1).values.tolist()
    with compiling(False):
        assert study(family, 3, 1).values.tolist() == whole[:3]
    monkeypatch.setattr(blocks, "_BLOCK_TRIALS", 1)
    monkeypatch.setattr(cover, "LANES", 3)
    monkeypatch.setattr(cover.CoverTime, "fewest_in_block", 3)
    assert study(family, 100, 1, jobs=3).values.tolist() == whole


@given(st.text("abc", min_size=1, max_size=14))
def test_discrepancy_is_its_definition(cycle):
    assert ucframe.discrepancy(cycle) == brute_discrepancy(cycle)


@pytest.mark.parametrize(("n", "mean"), [(4, 4.5), (5, 6.5546875)])
def test_discrepancies_match_full_enumeration(n, mean):
    cycles = {min(rotations(c)) for c in universal_cycles(words_of("debruijn", n=n))}
    # In a balanced binary cycle, it is the range of the running sum.
    exact = Counter(int(np.ptp(np.cumsum([2 * bit - 1 for bit in c]))) for c in cycles)
    assert sum(value * times for value, times in exact.items()) / len(cycles) == mean
    seen = Counter(
        ucframe.discrepancies(ucframe.family("debruijn", n=n), 20_000, 1).values.tolist()
    )
    assert seen.keys() == exact.keys()
    for value, times in exact.items():
        expected = 20_000 * times / len(cycles)
        assert abs(seen[value] - expected) < 4 * math.sqrt(expected)


def test_a_sweep_as_csv_and_json(cli):
    line = "cover-time debruijn --n 3..4 --k 2..3 --seed 1 --trials 50 --format"
    table = list(csv.DictReader(io.StringIO(cli(line, "csv").out)))
    columns = [
        "family",
        "parameters",
        "edges",
        "vertices",
        "trials",
        "min",
        "max",
        "mean",
        "stderr",
    ]
    assert list(table[0]) == columns
    assert [row["edges"] for row in table] == ["8", "27", "16", "81"]
    values = ucframe.cover_times(ucframe.family("debruijn", n=4, k=3), 50, 1).values
    expected = [27, 50, values.min(), values.max(), values.mean(), values.std(ddof=1) / 50**0.5]
    assert [float(table[3][column]) for column in columns[3:]] == pytest.approx(expected)
    record = json.loads(cli("discrepancy debruijn --n 3 --trials 1 --seed 4 --format json").out)
    row = record["rows"][0]
    assert (record["seed"], row["stderr"], row["distribution"]) == (4, None, {"3": 1})


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("cover-time debruijn --n 1..6", ["published mean", "|V| ln |V|", "5% to 95%"]),
        ("cover-time permutations --n 3", ["published 0.3"]),
        ("discrepancy debruijn --n 2..5", ["discrepancy", "n=5"]),
    ],
)
def test_plots(cli, tmp_path, line, words):
    assert cli(line, "--trials", 40, "--plot", "p.svg").status == 0
    picture = (tmp_path / "p.svg").read_text("utf-8")
    assert all(word in picture for word in words)


def test_reproduce(cli):
    table = csv.DictReader(io.StringIO(cli("reproduce --max-edges 16 --seed 1 --format csv").out))
    verdicts = {(r["family"], r["edges"], r["paper_mean"]): r["agrees"] for r in table}
    assert verdicts["debruijn", "16", "1.3"] == verdicts["weak-orders", "13", "1.8"] == "yes"
    assert verdicts["permutations", "6", "0.3"] == "no"


def test_discrepancy_past_one_chunk():
    family = ucframe.family("debruijn", n=21)
    # In a balanced binary cycle, it is the range of the running sum.
    leads = np.cumsum(2 * ucframe.sample_many(family, 3, 1).astype(np.int64) - 1, axis=1)
    expected = np.ptp(leads, axis=1)
    within_a_chunk = np.ptp(leads.reshape(3, -1, CHUNK), axis=2).max(axis=1)
    assert (within_a_chunk < expected).any()
    assert ucframe.discrepancies(family, 3, 1).values.tolist() == expected.tolist()


def test_study_json_is_still_version_1(cli):
    stored = json.loads((STORED / "study-1.json").read_text(encoding="utf-8"))
    written = json.loads(cli("cover-time debruijn --n 3..4 --trials 6 --seed 1 --format json").out)
    assert written["versions"].keys() == stored["versions"].keys()
    assert written | {"versions": stored["versions"]} == stored


def test_tables_fit_80_columns_and_hold_the_figures_of_the_csv(cli):
    line = "reproduce --max-edges 700 --trials 2 --seed 1"
    table = cli(line).out
    assert max(map(len, table.splitlines())) <= 80
    lines = [line.split() for line in table.splitlines()]
    for row in csv.DictReader(io.StringIO(cli(line, "--format", "csv").out)):
        measured = [f"{float(row[name]):.3f}" for name in ("min", "max", "mean", "stderr")]
        ours = [cells[-6:] for cells in lines].index([row["edges"], row["vertices"], *measured])
        verdict = {"yes": "agrees", "no": "differs"}[row["agrees"]]
        theirs = [row["paper_min"], row["paper_max"], row["paper_mean"]]
        assert lines[ours + 1] == ["paper", *theirs, verdict]


def test_a_table_gives_each_range_a_column(cli):
    line = "discrepancy weight-range --n 4..5 --k 2..3 --lower 1 --upper 2..3 --trials 1 --seed 1"
    title, *lines = cli(line).out.splitlines()
    assert title == "weight-range lower=1: discrepancy, 1 trial"
    assert set(lines[0].split()[:3]) == {"n", "k", "upper"}
    assert len(lines) == 1 + 8
    assert len({len(line) for line in lines}) == 1


def test_a_study_shows_its_summary_and_histogram():
    study = ucframe.Study(np.array([3, 3, 3, 5], np.int64), 7, 16, 8)
    figures = "trials=4 mean=3.500 stderr=0.500 min=3 max=5 edges=16 vertices=8 seed=7"
    assert repr(study) == f"<Study {figures}>"
    page = study._repr_html_()
    cells = zip(re.findall("<th>(.*?)<", page), re.findall("<td>(.*?)<", page), strict=True)
    assert " ".join(map("=".join, cells)) == figures
    assert re.findall(r'title="(\d+)"', page) == ["3", "0", "1"]


def test_a_histogram_gives_each_number_of_steps_a_bar():
    study = ucframe.Study(np.array([7, 8, 8, 10]) / 13, 1, 13, 8)
    assert re.findall(r'title="(\d+)"', study._repr_html_()) == ["1", "2", "0", "1"]
