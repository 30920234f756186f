"""What `--method interleaved` serves, and what it refuses."""

import json
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import ucframe
from tests.definitions import is_universal, words_of
from tests.plain_family import Plain
from ucframe._cycles import sampling
from ucframe._engine.interleaved import drawing
from ucframe._runtime import memory, progress

ALL = words_of("debruijn", n=3)
RUN = "run debruijn --n 3 --k 3 --seed 1 --method interleaved"


def drawn(family, **options):
    return tuple(ucframe.sample(family, 1, method="interleaved", **options))


@pytest.mark.parametrize(
    ("family", "words"),
    [
        (Plain(ALL), ALL),
        (ucframe.from_predicate(3, 2, lambda word: True), ALL),
        (ucframe.from_words(ALL * 3), ALL * 3),
        (ucframe.from_words(["ba", "bb", "ab", "aa"]), list(map(tuple, ["aa", "ab", "ba", "bb"]))),
        (ucframe.family("weight-range", n=3, lower=0, upper=3), ALL),
        (ucframe.family("forbidden-zeros", n=3, z=4), ALL),
        (ucframe.family("cut-down", length=8), ALL),
    ],
)
def test_any_family_of_all_strings_is_served(family, words):
    assert is_universal(drawn(family), words)
    cycle = drawn(family, repeats=2, start=words[2])
    assert is_universal(cycle, words * 2)
    assert cycle[: family.word_length] == words[2]


@pytest.mark.parametrize(
    "family",
    [
        ucframe.family("forbidden-zeros", n=6, z=2),
        ucframe.family("weight-range", n=500, lower=0, upper=2),
        ucframe.from_words([*ALL, (0, 0, 0)]),
        # These have as many words as there are strings, or twice as many.
        ucframe.from_words(["01", "10", "01", "10"]),
        ucframe.from_words(["00", "00", "00", "11"]),
        ucframe.from_words(["00", "11"] * 3 + ["01", "10"]),
    ],
)
def test_any_other_set_is_refused(family):
    for job in drawn, lambda family: ucframe.Info(family, method="interleaved"):
        with pytest.raises(ucframe.InputError, match="needs every string"):
            job(family)


def test_a_wrong_size_is_found():
    family = Plain(words_of("weight-range", n=4, lower=1, upper=2))
    family.size = 16
    with pytest.raises(ucframe.FamilyError, match="size is that of all strings, but it lacks"):
        drawn(family)


def test_commands_refuse_in_one_line(cli):
    cli("run permutations --n 4 --method interleaved").refused("needs every string")
    cli("draw debruijn --n 3 --method interleaved").refused("no single tree")
    cli("run debruijn --n 50 --method interleaved").refused("memory")


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "bits"])
def test_every_format_holds_the_cycles(cli, form):
    assert (
        cli(RUN, *f"--samples 3 --repeats 2 --start 210 --format {form} -o out".split()).status == 0
    )
    family = ucframe.family("debruijn", n=3, k=3)
    expected = ucframe.sample_many(family, 3, 1, method="interleaved", repeats=2, start="210")
    assert np.array_equal(list(ucframe.read_cycles("out", family)), expected)


def test_json_records_the_method_for_replay(cli):
    stored = cli(RUN, "--samples", 2, "--format", "json").out
    assert json.loads(stored)["method"] == "interleaved"
    assert cli("replay - --format text", stdin=stored).out == cli(RUN, "--samples", 2).out


def test_threads_and_processes_give_the_same_rows(monkeypatch):
    family = ucframe.family("debruijn", n=6)
    expected = ucframe.sample_many(family, 5, 1, method="interleaved")
    monkeypatch.setattr(sampling, "BLOCK_SYMBOLS", 1)
    monkeypatch.setattr(drawing, "CHUNK", 24)
    with ProcessPoolExecutor(1) as pool:
        for place in {"jobs": 2}, {"executor": pool}:
            rows = ucframe.sample_many(family, 5, 1, method="interleaved", **place)
            assert np.array_equal(rows, expected)


def test_memory_includes_the_packed_cycle(monkeypatch):
    family = ucframe.family("debruijn", n=34)
    estimate = ucframe.Info(family, method="interleaved").memory_bytes
    needed = 2**33 // 8 + 2**34 // 8  # A bit for each vertex, and one for each symbol.
    assert needed < estimate - memory.in_use() < 1.1 * needed
    monkeypatch.setattr(memory, "available", lambda: needed)
    with pytest.raises(ucframe.TooLargeError):
        ucframe.stream(family, method="interleaved")


def test_the_long_steps_report_their_progress(machine_code):
    fractions = {}

    def listener(stage, done, total):
        if 0 < done < total:
            fractions.setdefault(stage, set()).add(done)

    with progress.listening(listener):
        ucframe.sample(ucframe.family("debruijn", n=24), 1, method="interleaved")
    assert list(fractions) == ["drawing the forest", "walking the trails", "writing the cycle"]


@pytest.mark.parametrize(
    ("options", "has_note"),
    [
        ("debruijn --n 6", True),
        ("debruijn --n 4 --repeats 4", True),
        ("debruijn --n 5 --samples 4", False),
        ("debruijn --n 6 --seed 1", False),
        ("debruijn --n 6 --method interleaved", False),
        ("permutations --n 5", False),
    ],
)
def test_a_long_unseeded_run_names_the_method(cli, monkeypatch, options, has_note):
    monkeypatch.setattr(sampling, "_LONG_CYCLE", 64)
    assert cli(f"run {options}").err.count("note: --method interleaved") == has_note


@pytest.mark.parametrize(
    ("n", "repeats", "is_long"), [(26, 1, True), (24, 4, True), (25, 1, False)]
)
def test_a_cycle_is_long_from_2_to_the_26(n, repeats, is_long):
    assert sampling.would_gain_by_interleaving(ucframe.family("debruijn", n=n), repeats) == is_long
