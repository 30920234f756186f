"""`run`: formats, options and refusals."""

import csv
import io
import json
import os

import numpy as np
import pytest

import ucframe
from tests.definitions import SMALL, cyclic_windows, is_universal, label, words_of
from ucframe._cycles import sampling
from ucframe._engine import circuits


def options(name, parameters):
    values = {k: ",".join(map(str, v)) if k == "items" else v for k, v in parameters.items()}
    return " ".join([name, *(f"--{key} {value}" for key, value in values.items())])


@pytest.mark.parametrize("case", SMALL, ids=lambda case: label(*case))
def test_text_is_one_cycle_a_line(cli, case):
    result = cli(f"run {options(*case[:2])} --samples 3 --seed 1")
    cycles = [list(map(int, line)) for line in result.out.splitlines()]
    assert (result.status, result.err, len(cycles)) == (0, "", 3)
    assert all(is_universal(cycle, words_of(case[0], **case[1])) for cycle in cycles)
    assert cycles == ucframe.sample_many(ucframe.family(case[0], **case[1]), 3, 1).tolist()


def test_the_reported_seed_replays(cli):
    first = cli("run debruijn --n 7")
    assert cli("run --seed", first.err.split()[-1], "debruijn", "--n=7").out == first.out


def test_separators_and_names(cli):
    digits = cli("run debruijn --n 2 --k 3 --seed 1").out.strip()

    def spelled(*more):
        return cli("run debruijn --n 2 --k 3 --seed 1", *more).out.rstrip("\n")

    assert spelled("--alphabet", "Aé→") == digits.translate(str.maketrans("012", "Aé→"))
    assert spelled("--sep", ", ") == ", ".join(digits)
    assert spelled("--alphabet", "red,green,b").split(" ") == [
        ("red", "green", "b")[int(digit)] for digit in digits
    ]
    assert '"high load"' in spelled("--alphabet", "high load,low,off")
    assert '"' not in spelled("--alphabet", "high load,low,off", "--sep", ",")
    assert sorted(map(int, cli("run debruijn --n 1 --k 12 --seed 1").out.split(" "))) == [
        *range(12)
    ]


def test_linear_adds_the_wrap_around(cli):
    cycle = cli("run debruijn --n 4 --seed 1").out.strip()
    assert cli("run debruijn --n 4 --seed 1 --linear").out == cycle + cycle[:3] + "\n"
    assert cli("run debruijn --n 4 --k 1 --linear").out == "0000\n"
    assert cli("run no-repeats --n 5 --k 2 --linear").out in ("010101\n", "101010\n")


def test_objects(cli):
    cycle = cli("run permutations --n 4 --seed 1").out.strip()
    full = ["".join([*w, *set("1234") - set(w)]) for w in cyclic_windows(cycle, 3)]
    assert cli("run permutations --n 4 --seed 1 --format objects").out.split() == full
    subsets = cli("run subsets --n 4 --k 2 --format objects --samples 2").out.split("\n\n")
    expected = ["{1,2}", "{1,3}", "{1,4}", "{2,3}", "{2,4}", "{3,4}"]
    assert [sorted(sample.split()) for sample in subsets] == [expected, expected]
    arrangements = cli("run multiset --items b,a,a --format objects").out.split()
    assert sorted(arrangements) == ["aab", "aba", "baa"]


def test_json_is_enough_to_replay(cli):
    line = "run weak-orders --n 4 --samples 2 --method walk --repeats 2 --format json"
    record = json.loads(cli(line).out)
    family = ucframe.family(record["family"], **record["parameters"])
    settings = {key: record[key] for key in ("method", "repeats")}
    again = ucframe.sample_many(family, record["samples"], record["seed"], **settings)
    assert again.tolist() == record["cycles"]
    assert (record["format_version"], record["versions"]["ucframe"]) == (1, ucframe.__version__)


def test_names_stay_text(cli):
    line = "run debruijn --n 1 --k 5 --seed 1 --alphabet =1+1,007,-3,@x,'=y --format"
    assert sorted(json.loads(cli(line, "json").out)["cycles"][0]) == sorted(
        ["=1+1", "007", "-3", "@x", "'=y"]
    )
    table = list(csv.DictReader(io.StringIO(cli(line, "csv").out)))
    assert {row["symbol"] for row in table} == {"'=1+1", "007", "-3", "'@x", "''=y"}
    assert [(row["sample"], row["position"]) for row in table] == [("0", f"{i}") for i in range(5)]


def test_csv_says_what_it_does_to_names(cli):
    line = "run debruijn --n 1 --k 3 --seed 1 --format csv --alphabet=-10dB,+5dB,NA"
    apostrophe, missing = cli(line).err.splitlines()
    assert "'-10dB'" in apostrophe
    assert "--raw-names" in apostrophe
    raw = cli(line, "--raw-names")
    assert {row["symbol"] for row in csv.DictReader(io.StringIO(raw.out))} == {
        "-10dB",
        "+5dB",
        "NA",
    }
    assert raw.err.splitlines() == [missing]


def test_npy_and_bits(cli):
    cycles = ucframe.sample_many(ucframe.family("permutations", n=3), 2, 1)
    line = "run permutations --n 3 --seed 1 --format"
    assert np.load(io.BytesIO(cli(line, "npy").data)).tolist() == cycles[0].tolist()
    assert np.load(io.BytesIO(cli(line, "npy", "--samples", 2).data)).tolist() == cycles.tolist()
    header, _, body = cli(line, "bits", "--samples", 2).data.partition(b"\n")
    assert header == (
        b'UCFBITS 2 {"symbols":3,"length":6,"samples":2,"linear":false,"alphabet":[1,2,3]}'
    )
    packed = [
        "".join(f"{symbol - 1:02b}" for symbol in cycle) + "0000" for cycle in cycles.tolist()
    ]
    assert body == int("".join(packed), 2).to_bytes(4)


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "objects", "bits"])
def test_chunks_and_threads_leave_no_mark(cli, form, monkeypatch):
    line = (
        f"run weak-orders --n 4 --samples 5 --seed 1 --linear --alphabet a,bb,c,d --format {form}"
    )
    whole = cli(line).data
    monkeypatch.setattr(circuits, "CHUNK", 16)
    monkeypatch.setattr(sampling, "CHUNK", 16)
    monkeypatch.setattr(sampling, "BLOCK_SYMBOLS", 16)
    assert cli(line).data == cli(line, "--jobs", 3).data == whole


def test_a_trial_design(cli):
    cycle = cli("run no-repeats --k 3 --n 3 --repeats 9").out.strip()
    assert is_universal(list(map(int, cycle)), 9 * words_of("no-repeats", n=3, k=3))
    assert len(cycle) == 108


def test_words_from_a_file(cli, tmp_path):
    words = ["001", "010", "011", "100", "101", "110"]
    (tmp_path / "words.txt").write_text("\r\n".join(words), "utf-16")
    cycles = cli("run words --file words.txt --samples 200 --seed 1").out
    assert all(is_universal(cycle, [*map(tuple, words)]) for cycle in cycles.split())
    assert len(set(cycles.split())) == 12
    assert cli("run words --file - --samples 200 --seed 1", stdin="\n".join(words)).out == cycles
    assert cli("verify words --file words.txt -", stdin=cycles).status == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run", "FAMILY"),
        ("rnu", "No such command"),
        ("run nothing --n 3", "unknown family"),
        ("run debruijn", "--n"),
        ("run debruijn --n x", "whole number"),
        ("run debruijn --n 0", "at least 1"),
        ("run debruijn --n 3..4", "whole number"),
        ("run debruijn --n 3 --z 1", "--z"),
        ("run debruijn --n 3 --samples 0", "--samples"),
        ("run debruijn --n 3 --seed -1", "--seed"),
        ("run debruijn --n 3 --format pdf", "--format"),
        ("run debruijn --n 3 --k 2 --alphabet abc", "3 symbols"),
        ("run debruijn --n 3 --alphabet aa", "2 times"),
        ("run debruijn --n 3 --alphabet a,", "blank"),
        ("run debruijn --n 3 --sep 0", "cannot be told"),
        ("run debruijn --n 2 --k 12 --sep=", "begin another"),
        ("run debruijn --n 3 -o missing/file", "cannot write"),
        ("run debruijn --n 3 -o .", "cannot write"),
        ("run subsets --n 3 --k 4", "at most n"),
        ("run multiset --items 1,,2", "list"),
        ("run weight-range --n 4 --lower 3 --upper 2", "at most upper"),
        ("run orientable --n 5", "empty"),
        ("run orientable --n 1000000000 --k 1", "limit"),
        ("run no-repeats --k 1 --n 2", "empty"),
        ("run weight-range --n 4 --lower 2 --upper 2", "disconnected"),
        ("run weight-range --n 40 --lower 20 --upper 20", "disconnected"),
        ("run debruijn --n 60", "10^18.1 words: too many"),
        ("run debruijn --n 50", "1,125,899,906,842,624 edges needs about"),
        ("run debruijn --n 1 --k 1000000000000", "1,000,000,000,000 edges needs about"),
        (f"run debruijn --n 1{'0' * 400}", "too many for any memory"),
        ("run debruijn --n 5 --repeats 1000000000000", "32,000,000,000,000 edges needs about"),
        ("run permutations --n 18", "6,402,373,705,728,000 edges needs about"),
        ("run permutations --n 30", "10^32.4 words: too many"),
        ("run permutations --n 1000000000", "too many for any memory"),
        ("run weak-orders --n 1000000000", "too many for any memory"),
        ("run subsets --n 1000000000 --k 500000000", "too many for any memory"),
        ("run subsets --n 1000000000 --k 1", "limit"),
        ("run words --file missing.txt", "missing.txt"),
    ],
)
def test_refusals(cli, line, cause):
    cli(line).refused(cause)


def test_a_failure_keeps_the_old_file(cli, tmp_path, monkeypatch):
    def full_disk(*arguments, **options):
        yield np.zeros(4, np.uint8)
        raise OSError(28, "No space left on device")

    (tmp_path / "old").write_text("precious", encoding="utf-8")
    cli("run orientable --n 5 -o old").refused("empty")
    monkeypatch.setattr(circuits, "draw", full_disk)
    cli("run debruijn --n 4 --seed 1 -o old").refused("No space left")
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == {
        "old": "precious"
    }


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_output_follows_links_and_keeps_permissions(cli, tmp_path):
    (tmp_path / "real").touch(0o640)
    (tmp_path / "link").symlink_to("real")
    cli("run debruijn --n 4 -o link")
    status = (tmp_path / "real").stat()
    assert (status.st_size, status.st_mode & 0o777) == (17, 0o640)


@pytest.mark.parametrize("command", ["run", "enumerate", "draw"])
def test_a_set_that_needs_fewer_symbols_takes_the_first_names(cli, command):
    result = cli(f"{command} cut-down --length 3 --alphabet wxyZ")
    assert result.status == 0
    assert set("wxyZ") & set(result.out) == set("wxy")
