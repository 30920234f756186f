"""A JSON file is enough: `replay`, and `verify` without a family."""

import json
from pathlib import Path

import pytest

from ucframe._cycles import sampling
from ucframe._engine import circuits

STORED = Path(__file__).parents[1] / "stored" / "cycles-1.json"
JOB = "run weak-orders --n 3 --samples 3 --seed 5 --method walk --repeats 2 --alphabet a,=b,cc"
FEW = """
import pathlib
import attrs
import ucframe

pathlib.Path("loaded").touch()

@attrs.frozen
class Few:
    n: int = ucframe.parameter("Word length.")

@ucframe.hookimpl
def ucframe_families():
    build = lambda given: ucframe.from_predicate(given.n, 2, lambda word: sum(word) < 3)
    return [ucframe.FamilySpec("few", Few, build)]
"""


@pytest.fixture
def record(cli):
    return json.loads(cli(JOB, "--format", "json").data)


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "objects", "bits"])
@pytest.mark.parametrize("job", [JOB, JOB + " --linear", "run debruijn --n 5 --seed 1"])
def test_replay_writes_what_run_would(cli, monkeypatch, job, form):
    stored, expected = cli(job, "--format", "json").data, cli(job, "--format", form)
    assert cli("replay - --format", form, stdin=stored) == expected
    monkeypatch.setattr(circuits, "CHUNK", 16)
    monkeypatch.setattr(sampling, "CHUNK", 16)
    monkeypatch.setattr(sampling, "BLOCK_SYMBOLS", 16)
    assert cli("replay - --jobs 2 --format", form, stdin=stored) == expected


def test_a_file_of_the_first_release(cli):
    assert cli("replay", STORED) == (0, b"132123111312213\n132131221231113\n", "")
    assert cli("verify", STORED) == (0, b"valid: 2 universal cycles\n", "")


@pytest.mark.parametrize("layout", [{}, {"indent": 2, "sort_keys": True}])
def test_a_file_saved_again(cli, record, layout):
    content = json.dumps(record, **layout).encode("utf-16")
    assert cli("verify -", stdin=content) == (0, b"valid: 3 universal cycles\n", "")
    assert cli("replay -", stdin=content) == cli(JOB)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda r: r.update(seed=6), "sample 0 comes out otherwise"),
        (lambda r: r["cycles"][2].pop(), "sample 2 comes out otherwise"),
        (lambda r: r["cycles"][1].append("a"), "sample 1 comes out otherwise"),
        (lambda r: r["cycles"][1].clear(), "sample 1 comes out otherwise"),
        (lambda r: r.update(seed=6, versions={"ucframe": "0.0.1"}), "ucframe 0.0.1 is now"),
        (lambda r: r.update(samples=2), "more cycles than the 2"),
        (lambda r: r.pop("seed"), 'does not record "seed"'),
        (lambda r: r.update(seed=True), '"seed" must be a whole number'),
        (lambda r: r.update(method="best"), "wilson, walk or interleaved"),
        (lambda r: r.update(alphabet=["a"]), "names 1 symbols"),
        (lambda r: r.update(parameters={"n": 3, "z": 1}), "unknown parameter 'z'"),
        (lambda r: r.update(family="nothing"), "unknown family 'nothing'"),
    ],
)
def test_a_replay_that_differs_writes_no_file(cli, tmp_path, record, edit, cause):
    edit(record)
    cli("replay - -o out", stdin=json.dumps(record)).refused(cause)
    assert not list(tmp_path.iterdir())


def test_a_changed_word_list_is_noticed(cli, tmp_path):
    (tmp_path / "words.txt").write_text("ab\nba\nbb", encoding="utf-8")
    cli("run words --file words.txt --format json -o made.json")
    (tmp_path / "words.txt").rename("moved.txt")
    (tmp_path / "words.txt").write_text("ab\nba\naa", encoding="utf-8")
    cli("replay made.json --format json").refused("a file that it reads has changed")
    assert "'bb'" in cli("verify made.json").out
    assert sorted(cli("replay words --file moved.txt made.json").out) == [*"\nabb"]


@pytest.mark.parametrize("kept", [0, 2])
def test_missing_cycles_are_drawn_with_a_note(cli, record, kept):
    result = cli("replay -", stdin=json.dumps(record | {"cycles": record["cycles"][:kept]}))
    assert result[:2] == cli(JOB)[:2]
    assert f"holds {kept} of its 3 cycles" in result.err


@pytest.mark.parametrize("family", ["", "weak-orders --n 3 --repeats 2 --alphabet a,=b,cc"])
@pytest.mark.parametrize("held", [2, 4])
def test_verify_holds_a_file_to_its_declared_samples(cli, record, family, held):
    record["cycles"] = record["cycles"][:1] * held
    result = cli(f"verify {family} -", stdin=json.dumps(record))
    assert result.status == 1
    assert result.out.startswith(f"invalid: {held} of 3 samples")


def test_verify_judges_by_the_recorded_job(cli, record):
    assert "26 symbols, not 13" in cli("verify - --repeats 1", stdin=json.dumps(record)).out
    record["cycles"][1] = ["a"] * 26
    verdict = "invalid: sample 1: window 'aaa' at position 2 is repeated more than 2 times\n"
    assert cli("verify -", stdin=json.dumps(record)) == (1, verdict.encode(), "")


@pytest.mark.parametrize("command", ["verify", "replay"])
def test_code_is_loaded_only_when_the_user_names_it(cli, tmp_path, fresh_registry, record, command):
    (tmp_path / "few.py").write_text(FEW, encoding="utf-8")
    cli(f"{command} -", stdin=json.dumps(record | {"family": "./few.py"})).refused("./few.py")
    assert not (tmp_path / "loaded").exists()
    cli("run ./few.py --n 4 --format json -o made.json")
    assert (tmp_path / "loaded").exists()
    cli(f"{command} made.json").refused("only if you give its path")
    assert cli(f"{command} ./few.py made.json")[::2] == (0, "")


def test_refusals(cli, tmp_path):
    cli("verify -", stdin="0011").refused("give FAMILY and its options")
    cli("verify debruijn -", stdin="0011").refused("give --n")
    cli("replay -", stdin="0011").refused("--format json")
    cli("replay debruijn", STORED).refused("of the family 'weak-orders'")
    (tmp_path / "own.json").write_bytes(STORED.read_bytes())
    cli("replay own.json -o own.json").refused("different files")
    assert (tmp_path / "own.json").read_bytes() == STORED.read_bytes()


def test_a_name_that_promises_another_format_gets_a_note(cli):
    stored = cli(JOB, "--format", "json").data
    assert "for that, give --format csv" in cli("replay - -o cycle.csv", stdin=stored).err
