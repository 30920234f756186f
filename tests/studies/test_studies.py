import csv
import functools
import io
import itertools
import json
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from tests.definitions import rotations, universal_cycles, words_of
from ucframe._native.kernel import compiling
from ucframe._studies import cover, trials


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


def test_the_triangle_takes_three_steps():
    assert exact_cover_time(words_of("permutations", n=3)) == pytest.approx(0.5)


@pytest.mark.parametrize("study", [ucframe.cover_times, ucframe.discrepancies])
def test_trials_do_not_depend_on_the_split(study, monkeypatch):
    family = ucframe.family("weak-orders", n=4)
    with compiling(True):
        whole = study(family, 100, 1).values.tolist()
    with compiling(False):
        assert study(family, 3, 1).values.tolist() == whole[:3]
    monkeypatch.setattr(trials, "_BLOCK_TRIALS", 1)
    monkeypatch.setattr(cover, "LANES", 3)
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


def test_a_checkpoint_resumes_and_runs_nothing_twice(tmp_path, monkeypatch):
    family, path = ucframe.family("debruijn", n=5), tmp_path / "study"
    monkeypatch.setattr(trials, "_BLOCK_TRIALS", 40)
    first = ucframe.cover_times(family, 200, checkpoint=path)
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([*lines[:2], lines[3], lines[5][:30]]))
    resumed = ucframe.cover_times(family, 200, checkpoint=path)
    assert resumed.values.tolist() == first.values.tolist()
    assert sorted(path.read_bytes().splitlines(keepends=True)) == sorted(lines)
    longer = ucframe.cover_times(family, 230, checkpoint=path).values
    assert longer.tolist() == ucframe.cover_times(family, 230, first.seed).values.tolist()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cover-time debruijn --n 5 --seed 1 --checkpoint study", "another study"),
        ("discrepancy debruijn --n 4 --seed 1 --checkpoint study", "another study"),
        ("cover-time debruijn --n 4 --seed 2 --checkpoint study", "seed 1, not 2"),
        ("cover-time debruijn --n 4 --checkpoint notes", "not a ucframe checkpoint"),
        ("cover-time debruijn --n 4 --checkpoint study -o study", "different files"),
        ("cover-time debruijn --n 4 --checkpoint missing/study", "cannot write"),
        ("cover-time debruijn --n 5..4", "empty"),
        ("cover-time debruijn --n 4..50", "memory"),
        ("cover-time debruijn --n 4 --plot p.txt", ".png"),
        ("cover-time debruijn --n 4 --plot missing/p.png", "cannot write"),
        ("cover-time debruijn --n 4 --trials 0", "--trials"),
    ],
)
def test_refusals_lose_nothing(cli, tmp_path, line, cause):
    cli("cover-time debruijn --n 4 --seed 1 --trials 5 --checkpoint study")
    (tmp_path / "notes").write_text("precious")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    cli(line).refused(cause)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
