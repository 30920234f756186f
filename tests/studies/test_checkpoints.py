import itertools
import json
import multiprocessing
import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import ucframe
from ucframe._engine import trees
from ucframe._studies import blocks, checkpoint, functions, sources, trials

STORED = Path(__file__).parents[1] / "stored"
STUDIES = ucframe.cover_times, ucframe.discrepancies
# Two sets of the same size, length and symbols.
WORDS, OTHER_WORDS = "aa ab ba bb bc cb", "aa ab bc ca cc bb"


def as_of_0_1_0(path):
    """Version 0.1.0 wrote the same lines, but for the digest."""
    header, *blocks = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    blocks = [{key: block[key] for key in ("row", "first", "values")} for block in blocks]
    lines = [header | {"stream_version": 1}, *blocks]
    path.write_text("".join(json.dumps(line) + "\n" for line in lines), encoding="utf-8")


def test_a_checkpoint_resumes_and_runs_nothing_twice(tmp_path, monkeypatch):
    family, path = ucframe.family("debruijn", n=5), tmp_path / "study"
    monkeypatch.setattr(blocks, "_BLOCK_TRIALS", 40)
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
        ("reproduce --max-edges 16 --checkpoint study -o study", "different files"),
        ("reproduce --max-edges 16 --checkpoint new -o ./new", "different files"),
        ("cover-time debruijn --n 4 --checkpoint study -o link", "different files"),
        ("cover-time debruijn --n 4 --plot p.svg -o p.svg", "different files"),
        ("cover-time debruijn --n 4 --checkpoint .", "cannot write"),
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
    (tmp_path / "notes").write_text("precious", encoding="utf-8")
    os.link(tmp_path / "study", tmp_path / "link")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    cli(line).refused(cause)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_second_run_is_told_and_changes_nothing(cli, tmp_path):
    line = "cover-time debruijn --n 3 --trials 5 --seed 1 --checkpoint"
    family = ucframe.family("debruijn", n=3)
    statistic = functions.find_statistic("cover-time")
    running = trials.run_studies(statistic, [family], 3, 1, 1, None, tmp_path / "study")
    next(running)
    before = (tmp_path / "study").read_bytes()
    os.link(tmp_path / "study", tmp_path / "link")
    for name in "study", "link":
        cli(line, name).refused("in use by another run")
    assert (tmp_path / "study").read_bytes() == before
    running.close()
    assert cli(line, "study") == cli(line, "fresh")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_forked_workers_do_not_keep_the_lock(tmp_path):
    family, path = ucframe.family("debruijn", n=3), tmp_path / "study"
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        ucframe.cover_times(family, 3, 1, executor=pool, checkpoint=path)
        resumed = ucframe.cover_times(family, 5, 1, executor=pool, checkpoint=path)
    assert resumed.values.tolist() == ucframe.cover_times(family, 5, 1).values.tolist()


@pytest.mark.parametrize("command", ["cover-time", "discrepancy"])
@pytest.mark.parametrize("is_old", [False, True])
def test_other_words_on_standard_input_are_refused(cli, tmp_path, command, is_old):
    def run(words, count, *more):
        line = f"{command} words --file - --seed 1 --trials {count}"
        return cli(line, *more, stdin=words.replace(" ", "\n"))

    assert run(WORDS, 30, "--checkpoint", "study").status == 0
    if is_old:
        as_of_0_1_0(tmp_path / "study")
    before = (tmp_path / "study").read_bytes()
    run(OTHER_WORDS, 40, "--checkpoint", "study").refused("other words")
    assert (tmp_path / "study").read_bytes() == before
    assert run(WORDS, 40, "--checkpoint", "study") == run(WORDS, 40)


@pytest.mark.parametrize("study", STUDIES)
def test_one_word_that_no_sample_meets_tells_sets_apart(study, tmp_path):
    common = list(itertools.product(range(14), repeat=3))
    first, second = (ucframe.from_words([*common, (s, s, s)]) for s in (12, 13))
    second.random_edge = first.random_edge
    assert sources.header_name(first) == sources.header_name(second)
    study(first, 1, 1, checkpoint=tmp_path / "study")
    with pytest.raises(ucframe.InputError, match="other words"):
        study(second, 2, 1, checkpoint=tmp_path / "study")


@pytest.mark.parametrize("name", ["checkpoint-1-unnamed.jsonl", "checkpoint-1-digest.jsonl"])
def test_stored_checkpoints_of_an_unnamed_family_resume(name, tmp_path):
    path = Path(shutil.copy(STORED / name, tmp_path))
    family = ucframe.from_words(WORDS.split())
    resumed = ucframe.discrepancies(family, 9, checkpoint=path)
    assert resumed.values.tolist() == ucframe.discrepancies(family, 9, 1).values.tolist()
    assert json.loads(path.read_text(encoding="utf-8").splitlines()[-1])["first"] == 6


def test_old_discrepancies_stay_where_the_stream_has_changed(tmp_path, monkeypatch):
    path, family = tmp_path / "study", ucframe.family("debruijn", n=6)
    stored = ucframe.discrepancies(family, 8, 1, checkpoint=path).values.tolist()
    as_of_0_1_0(path)
    # Wilson's method now gives way at once, as it does late on a path-like graph.
    monkeypatch.setattr(trees, "_DRAWS_AN_EDGE", 0)
    monkeypatch.setattr(trees, "_SPARE_DRAWS", 0)
    *fresh, last = ucframe.discrepancies(family, 9, 1).values.tolist()
    assert fresh != stored
    with pytest.warns(ucframe.Notice, match="unchecked"):
        resumed = ucframe.discrepancies(family, 9, checkpoint=path)
    assert resumed.values.tolist() == [*stored, last]


@pytest.mark.parametrize("field", ["format_version", "stream_version"])
def test_a_newer_checkpoint_is_refused(cli, tmp_path, field):
    header = {"format": checkpoint.FORMAT, "format_version": 1, "stream_version": 1, "seed": 1}
    (tmp_path / "study").write_text(json.dumps(header | {field: 99}) + "\n", encoding="utf-8")
    cli("cover-time debruijn --n 3 --checkpoint study").refused("newer version")
