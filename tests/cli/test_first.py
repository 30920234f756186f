"""`run --first`, and the files that begin at a later sample."""

import json
from pathlib import Path

import pytest

import ucframe

STORED = Path(__file__).parents[1] / "stored" / "cycles-2.json"
FAMILY = ucframe.family("debruijn", n=4)
JOB = "run debruijn --n 4 --seed 1"
LATER = f"{JOB} --first 5 --samples 2"
WITH_FIRST = """
import attrs
import ucframe

@attrs.frozen
class From:
    first: int = ucframe.parameter("The first symbol.")

@ucframe.hookimpl
def ucframe_families():
    build = lambda given: ucframe.from_predicate(3, [given.first, 9], lambda word: True)
    return [ucframe.FamilySpec("from", From, build)]
"""


@pytest.mark.parametrize(
    "more", ["", "--jobs 2", "--method walk --repeats 2 --start 0110", "--method interleaved"]
)
def test_it_gives_the_later_lines_of_a_longer_run(cli, more):
    assert cli(f"{LATER} {more}").out.split() == cli(f"{JOB} --samples 7 {more}").out.split()[5:]


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "objects", "bits"])
@pytest.mark.parametrize("method", ["wilson", "interleaved"])
def test_replay_and_python_write_the_same(cli, method, form):
    later = f"{LATER} --method {method} --format"
    written = cli(later, form)
    assert cli("replay - --format", form, stdin=cli(later, "json").data) == written
    ucframe.write_cycles("file", ucframe.iter_samples(FAMILY, 2, 1, first=5, method=method), form)
    assert Path("file").read_bytes() == written.data
    assert cli(JOB, "--first", 0, "--format", form) == cli(JOB, "--format", form)


def test_other_formats_hold_the_end_of_a_longer_run(cli):
    longer = cli(f"{JOB} --samples 7 --format csv").out.split()
    assert cli(LATER, "--format", "csv").out.split() == [longer[0], *longer[-32:]]
    longer = cli(f"{JOB} --samples 7 --format objects").out.split("\n\n")
    assert cli(LATER, "--format", "objects").out.split("\n\n") == longer[5:]


def test_samples_that_are_not_consecutive_count_from_0(cli):
    ucframe.write_cycles("file", list(ucframe.iter_samples(FAMILY, 3, 1, first=5))[::2], "csv")
    assert {row[0] for row in Path("file").read_text("utf-8").split()[1:]} == {"0", "1"}


@pytest.mark.parametrize("form", ["json", "csv"])
@pytest.mark.parametrize("first", [5, 2**62 - 1])
def test_verify_and_locate_go_by_the_numbers(cli, form, first):
    data = cli(f"{JOB} --first {first} --samples 2 --format {form} --alphabet=-+").data
    cycle = cli(f"{JOB} --first {first + 1} --alphabet=-+").out.strip()
    assert cli("verify debruijn --n 4 --alphabet=-+ -", stdin=data).status == 0
    found = cli(f"locate - --sample {first + 1} --", cycle, stdin=data)
    assert found.out == f"{cycle}\t0\n"
    cli("locate - + --sample 0", stdin=data).refused(f"its first is {first}")


def test_the_record_is_of_a_version_that_older_readers_refuse(cli):
    record = json.loads(cli(LATER, "--format", "json").data)
    assert (record["format_version"], record["first"]) == (2, 5)
    record["first"] = record.pop("first")  # It now stands after the cycles.
    assert cli("replay -", stdin=json.dumps(record)) == cli(LATER)
    cli("replay -", stdin=json.dumps(record | {"first": 4})).refused("sample 4 comes out")
    cli("replay -", stdin=json.dumps(record | {"first": -1})).refused('"first" must be')
    cli(JOB, "--first", 2**62 + 1).refused("at most 2^62")


def test_a_stored_file(cli):
    assert cli("replay", STORED).out.split() == cli(f"{JOB} --samples 7").out.split()[5:]
    assert cli("verify", STORED) == (0, b"valid: 2 universal cycles\n", "")


def test_a_family_keeps_its_own_first(cli, fresh_registry):
    Path("own.py").write_text(WITH_FIRST, encoding="utf-8")
    lines = cli("run own.py --first 7 --seed 1 --samples 3").out.split()
    assert set(lines[0]) == {"7", "9"}
    cli("run own.py --first 7 --seed 1 --ucframe-first 2 --format json -o file")
    assert cli("replay own.py file").out.split() == lines[2:]
