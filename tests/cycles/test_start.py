"""Cycles that begin with a given word."""

import json

import numpy as np
import pytest

import ucframe
from tests.definitions import (
    SMALL,
    assert_uniform,
    cyclic_windows,
    is_universal,
    label,
    rows,
    universal_cycles,
    words_of,
)
from tests.plain_family import Plain
from ucframe._engine import circuits, trees
from ucframe._native.kernel import compiling

each_method = pytest.mark.parametrize("method", ["wilson", "walk"])
IRREGULAR = {"n": 2, "k": 4, "lower": 0, "upper": 3}


def beginning_with(word, words):
    cycles = universal_cycles(words)
    return {cycle for cycle in cycles if cyclic_windows(cycle, len(word))[0] == word}


def assert_uniform_from(word, words, family, **options):
    outputs = beginning_with(word, words)
    count = max(200, 10 * len(outputs))
    assert_uniform(rows(ucframe.sample_many(family, count, 1, start=word, **options)), outputs)


@pytest.mark.parametrize("case", SMALL, ids=lambda case: label(*case))
@each_method
def test_batches(case, method, machine_code):
    words, family = words_of(case[0], **case[1]), ucframe.family(case[0], **case[1])
    for word in words[0], words[len(words) // 2], words[-1]:
        assert_uniform_from(word, words, family, method=method)


@each_method
def test_every_word_of_an_irregular_computed_graph(method, as_if_large):
    words = words_of("weight-range", **IRREGULAR)
    for word in words:
        assert_uniform_from(word, words, ucframe.family("weight-range", **IRREGULAR), method=method)


@pytest.mark.parametrize("k", [2, 3])
def test_repeats_on_a_computed_graph(k, as_if_large):
    parameters = {"n": 2, "k": k, "lower": 0, "upper": 2}
    words, family = (
        words_of("weight-range", **parameters),
        ucframe.family("weight-range", **parameters),
    )
    for word in (0, 0), (0, 1), (1, 1):
        assert_uniform_from(word, 2 * words, family, repeats=2)


@pytest.mark.parametrize("make", [Plain, ucframe.from_words])
def test_words_with_unequal_repeats(make, machine_code):
    words = [(0, 0), (0, 0), (0, 1), (0, 1), (0, 1), (1, 0), (1, 0), (1, 2), (2, 0)]
    for word in sorted(set(words)):
        assert_uniform_from(word, words, make(words))


def test_where_wilsons_method_gives_up(monkeypatch):
    monkeypatch.setattr(trees, "most_draws", lambda edges: 1)
    words, family = (
        words_of("weight-range", **IRREGULAR),
        ucframe.family("weight-range", **IRREGULAR),
    )
    with compiling(False):
        assert_uniform_from((1, 2), words, family)


def test_a_cycle_shorter_than_its_words():
    family = ucframe.from_words([(0, 1, 0, 1, 0), (1, 0, 1, 0, 1)])
    assert ucframe.sample(family, 1, start="10101") == [1, 0]
    assert rows(ucframe.sample_many(family, 2, 1, start="10101")) == [(1, 0), (1, 0)]


def test_every_way_to_ask_gives_the_same_cycle(monkeypatch):
    family = ucframe.family("debruijn", n=5, k=3)
    cycle = ucframe.sample(family, 4, start="20011")
    assert cycle[:5].tolist() == [2, 0, 0, 1, 1]
    assert is_universal(list(cycle), words_of("debruijn", n=5, k=3))
    assert cycle == ucframe.sample(family, 4, start=np.array([2, 0, 0, 1, 1]))
    assert cycle == ucframe.sample_many(family, 5, 4, start=(2, 0, 0, 1, 1), jobs=2)[0].tolist()
    monkeypatch.setattr(circuits, "CHUNK", 3)
    chunks = list(ucframe.stream(family, 4, start="2,0,0,1,1"))
    assert set(map(len, chunks)) == {3}
    assert cycle == np.concatenate(chunks).tolist()


def test_the_seed_is_pinned():
    family = ucframe.family("debruijn", n=6)
    pinned = "0000001001111001010110110011000110101001000101111110111010000111"
    assert str(ucframe.sample(family, 1, start="000000")) == pinned


def test_the_command_reads_the_word_as_it_writes_symbols(cli):
    assert cli("run debruijn --n 3 --k 4 --alphabet ACGT --start GAT --seed 1").out[:3] == "GAT"
    named = cli("run debruijn --n 2 --alphabet red,blue --sep - --start blue-red --seed 1")
    assert named.out.startswith("blue-red-")
    assert cli("run debruijn --n 2 --k 12 --seed 1 --start", "11 3").out.startswith("11 3 ")


def test_the_word_is_recorded_and_replayed(cli, tmp_path):
    job = "run debruijn --n 3 --alphabet ab --start bab --samples 4 --repeats 2 --linear --seed 2"
    lines = cli(job).out.split()
    assert [(line[:3], line[-2:], len(line)) for line in lines] == 4 * [("bab", "ba", 18)]
    cli(f"{job} --format json -o job.json")
    assert json.loads((tmp_path / "job.json").read_text(encoding="utf-8"))["start"] == [1, 0, 1]
    assert cli("replay job.json").out.split() == lines
    assert cli("verify job.json").status == 0


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        (
            "112",
            "--start is 112, which is outside the set; give a word of the set, such as --start",
        ),
        ("1234", "has length 4, but the words have 3"),
        ("", "has length 0"),
        ("12x", "has 'x', which is no symbol"),
    ],
)
def test_a_word_outside_the_set_is_refused(cli, word, cause):
    cli("run permutations --n 4 --start", word).refused(cause)


def test_python_is_told_its_own_spelling():
    with pytest.raises(ucframe.InputError, match=r"start cannot be 0; .* start='[01]{3}'"):
        ucframe.sample(ucframe.family("debruijn", n=3), start=0)
