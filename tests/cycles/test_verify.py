import gzip
import io
import itertools
import textwrap
import unicodedata
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucframe
from tests.definitions import cyclic_windows, words_of
from ucframe._cycles import scanners, verifying
from ucframe._engine import plan
from ucframe._io import text
from ucframe._io.cycles import csv, lexer
from ucframe._io.cycles.alphabet import Alphabet
from ucframe._io.cycles.file import read_cycles

CYCLE = "0000100110101111"
CSV = "sample,position,symbol\n" + "".join(f"0,{i},{s}\n" for i, s in enumerate(CYCLE))


@pytest.fixture(params=["definition", "bitmap", "table"])
def scanner(request, monkeypatch, machine_code):
    if request.param != "definition":
        monkeypatch.setattr(verifying, "PLAIN_EDGES", 0)
        monkeypatch.setattr(scanners, "_PART", 3)
    if request.param == "bitmap":
        request.getfixturevalue("as_if_large")
    assert (plan.PLAIN_EDGES == 0) == (request.param == "bitmap")


@pytest.fixture(params=["short", "long"])
def reading(request, monkeypatch):
    """Read files both ways: by Python, and as long ones are, by the lexer."""
    if request.param == "long":
        monkeypatch.setattr(lexer, "WORTHWHILE_CHARACTERS", 0)


def first_fault(cycle, words):
    left = Counter(words)
    for position, window in enumerate(cyclic_windows(cycle, len(words[0]))):
        left[window] -= 1
        if left[window] < 0:
            return position, "repeated" if window in words else "foreign"
    return None, ""


@pytest.mark.parametrize(
    ("name", "parameters", "repeats"),
    [
        ("weak-orders", {"n": 2}, 2),
        ("debruijn", {"n": 2}, 1),
        ("debruijn", {"n": 1, "k": 3}, 1),
        ("subsets", {"n": 4, "k": 2}, 1),
        ("no-repeats", {"n": 5, "k": 2}, 1),
    ],
)
def test_every_string_of_the_right_length(scanner, name, parameters, repeats):
    family, words = ucframe.family(name, **parameters), repeats * words_of(name, **parameters)
    for cycle in itertools.product([*family.symbols, 9], repeat=len(words)):
        position, kind = first_fault(cycle, words)
        verdict = ucframe.verify(family, cycle, repeats=repeats)
        assert (bool(verdict), verdict.position) == (position is None, position)
        assert kind in verdict.reason


def test_a_fault_deep_in_a_long_cycle():
    family = ucframe.family("debruijn", n=21)
    cycle = ucframe.sample(family, 1).symbols
    assert ucframe.verify(family, cycle)
    cycle[2**20 + 5] = 2
    assert ucframe.verify(family, cycle).position == 2**20 + 5 - 20


def test_each_cycle_of_a_file_is_judged_alone(scanner, cli):
    good = f"{CYCLE}\n{CYCLE[::-1]}\n{CYCLE}\n"
    result = cli("verify debruijn --n 4 -", stdin=good.encode())
    assert result == (0, b"valid: 3 universal cycles\n", "")
    bad = CYCLE[:9] + "1" + CYCLE[10:]
    position, _ = first_fault(list(map(int, bad)), words_of("debruijn", n=4))
    status, out, error = cli("verify debruijn --n 4 -", stdin=(good + bad).encode())
    assert status == 1
    assert f"at position {position} is repeated" in out.decode() + error


def test_linear_cycles(scanner):
    family = ucframe.family("debruijn", n=4)
    assert ucframe.verify(family, CYCLE + "000", linear=True)
    assert ucframe.verify(family, CYCLE + "001", linear=True).position == 15
    assert "19 with the wrap-around" in ucframe.verify(family, CYCLE, linear=True).reason


def test_an_open_path_is_no_linear_cycle():
    verdict = ucframe.verify(ucframe.from_words(["ab", "bc"]), "abc", linear=True)
    assert "do not repeat the first" in verdict.reason


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "bits"])
@pytest.mark.parametrize(
    "more",
    [
        (),
        ("--linear", "--repeats", "2"),
        ("--alphabet", "é#;"),
        ("--alphabet", "[{]"),
        ("--alphabet", "red,=green,01"),
        ("--alphabet", 'high load,say "x",\'=a'),
        ("--alphabet", "high load,low load,x", "--sep", ","),
        ("--alphabet", "a-b,b,c", "--sep", "-"),
        ("--alphabet", "AA,AC,G", "--sep", ""),
        ("--alphabet", "red,green,blue", "--sep", " -> "),
        ("--sep", "\n"),
        ("--sep", "\t"),
    ],
    ids=" ".join,
)
def test_what_run_writes(cli, form, more, monkeypatch, reading):
    data = cli(f"run debruijn --n 5 --k 3 --samples 3 --seed 1 --format {form}", *more).data
    monkeypatch.setattr(text, "BLOCK_BYTES", 401 if form == "json" else 101)
    monkeypatch.setattr(csv, "_ROWS", 81)
    result = cli("verify debruijn --n 5 --k 3 -", *more, stdin=data)
    assert result == (0, b"valid: 3 universal cycles\n", "")


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "bits"])
def test_large_alphabets(cli, form, reading):
    data = cli(f"run debruijn --n 1 --k 700 --seed 1 --format {form}").data
    assert cli("verify debruijn --n 1 --k 700 -", stdin=data).status == 0


@pytest.mark.parametrize(
    "content",
    [
        CYCLE.encode("utf-8-sig"),
        f"{CYCLE}\r\n".encode("utf-16"),
        f"# café\r\n\r\n  {CYCLE}  # the end\r\n\r\n".encode("cp1252"),
        f"My cycle, 2nd try\n{CYCLE}",
        f'"{CYCLE}";;',
        "\n".join(textwrap.wrap(CYCLE, 5)),
        "; ".join(CYCLE),
        pytest.param(gzip.compress(CYCLE.encode(), mtime=0), id="gzip"),
        "// saved by hand\n" + str(list(map(int, CYCLE))),
        CSV.replace("0,", "0.0,"),
        CSV.replace(",", ";").replace("\n", " \r\n").encode("utf-16"),
        "Trials;;\n# made today\n" + CSV.upper() + ",,\n",
        "\n".join('"' + '","'.join(row.split(",")[::-1]) + '"' for row in CSV.split()),
        CSV.replace(",1\n", ",1.0\n"),
    ],
)
def test_files_as_people_save_them(cli, content):
    assert cli("verify debruijn --n 4 -", stdin=content)[:2] == (0, b"valid: 1 universal cycle\n")


@pytest.mark.parametrize("names", ["éa", "café,thé"])
def test_decomposed_accents(cli, names):
    cycle = unicodedata.normalize("NFD", cli("run debruijn --n 3 --alphabet", names).out)
    assert cli("verify debruijn --n 3 - --alphabet", names, stdin=cycle).status == 0


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "wrong length: 0 symbols, not 16"),
        (CYCLE + "000", "not 16; is it linear"),
        (CYCLE + "0", "wrong length: 17 symbols"),
        ("0000110010101110", "window '0101' at position 9 is repeated"),
        ("0000x00110101111", "window '000x' at position 1 is foreign"),
        (f"{CYCLE}\n{CYCLE[1:]}", "sample 1: wrong length: 15"),
        (f"{'2' * 16}\n{CYCLE}", "'2222' at position 0 is foreign"),
        (f"{'ab' * 8}\n{CYCLE}", "'abab' at position 0 is foreign"),
        ('{"cycles": [[0, null]]}', "wrong length: 2"),
    ],
)
def test_invalid_cycles(cli, content, reason):
    result = cli("verify debruijn --n 4 -", stdin=content)
    assert result.status == 1
    assert reason in result.out


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"cycles": [[0,\n1', "line 2"),
        ('{"format_version": 2, "cycles": []}', "update ucframe"),
        (CSV.replace("0,3,0", "0,3"), "line 5"),
        (CSV.replace("0,3,0", "n/a,3,0"), "line 5: a sample or position must be a whole number"),
        (CSV.replace("0,3,0", "0,30,0"), "out of order"),
        (b"UCFBITS 2 {}\n", "newer"),
        (b'UCFBITS 1 {"symbols":2,"length":16,"samples":1,"linear":false}\n\x09', "cut short"),
        (b"\x93NUMPY\x01\x00\x03\x00{{{", "damaged"),
    ],
)
def test_unreadable_files(cli, content, cause):
    cli("verify debruijn --n 4 -", stdin=content).refused(cause)


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "bits"])
@given(data=st.data())
def test_fuzzed_files_fail_cleanly(cli, form, reading, data):
    content = bytearray(cli(f"run debruijn --n 2 --k 3 --seed 1 --format {form}").data)
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(content)))
        content[place : place + data.draw(st.integers(0, 3))] = data.draw(st.binary(max_size=3))
    for line in ("verify debruijn --n 2 --k 3 -", "locate - 01"):
        result = cli(line, stdin=bytes(content))
        assert result.status in (0, 1, 2)
        assert "UCFRAME_DEBUG" not in result.err


@pytest.mark.parametrize("names", [(), ("--alphabet", "red,thé")], ids=["numbers", "names"])
def test_long_json_is_never_held_whole(cli, monkeypatch, names):
    data = cli("run debruijn --n 18 --samples 3 --seed 1 --linear --format json", *names).data
    monkeypatch.setattr(text, "MAX_WHOLE_CHARACTERS", 100)
    assert cli("verify debruijn --n 18 -", *names, stdin=data).out == "valid: 3 universal cycles\n"


@pytest.mark.parametrize("form", ["text", "json"])
@settings(max_examples=400)
@given(data=st.data())
def test_the_lexer_changes_no_answer_on_an_edited_file(cli, monkeypatch, form, data):
    options = "debruijn --n 2 --k 3 --alphabet ab,a,bé"
    content = cli(f"run {options} --samples 3 --seed 1 --format {form}").out
    place = data.draw(st.integers(content.find("\n[") + 2, len(content)))
    edit = data.draw(st.sampled_from(["", " ", "\n", ",", "]", "a", '"a"', '"x",', "],[", "é"]))
    content = content[:place] + edit + content[place + data.draw(st.integers(0, 5)) :]
    monkeypatch.setattr(text, "BLOCK_BYTES", data.draw(st.integers(330, 480)))

    def symbols_read(worthwhile):
        monkeypatch.setattr(lexer, "WORTHWHILE_CHARACTERS", worthwhile)
        stream = io.BufferedReader(io.BytesIO(content.encode()))
        try:
            file = read_cycles(stream, "file", Alphabet(["ab", "a", "bé"]))
            return [(i, file.vocabulary.names[s]) for i, chunk in file.chunks for s in chunk]
        except ucframe.InputError as error:
            return str(error)

    assert symbols_read(0) == symbols_read(10**6)


@pytest.mark.parametrize(
    ("tokens", "content", "numbers", "rest"),
    [
        (["1,", "10,", "é,"], "10,é,1,10", [1, 2, 0], "10"),
        (["é", "è"], "èéêé", [1, 0], "êé"),
        (["a--", "a---"], "a---a--", [], "a---a--"),
    ],
)
def test_the_lexer_stops_before_what_it_cannot_read(machine_code, tokens, content, numbers, rest):
    read, unread = lexer.Lexer(tokens).read(content)
    assert (read.tolist(), unread) == (numbers, rest)


@pytest.mark.parametrize(
    ("symbols", "reason"),
    [
        (["b", "b", "aa", "x"], "position 2 is foreign"),
        (["b", "b", "a", "a"], "position 1 is foreign"),
    ],
)
def test_foreign_strings_in_npy(cli, reading, symbols, reason):
    np.save("cycle.npy", np.array(symbols))
    assert reason in cli("verify debruijn --n 2 --alphabet aa,b cycle.npy").out
