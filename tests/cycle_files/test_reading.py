"""Reading cycles back, as `verify` does."""

import gzip
import io
import json
import re
import textwrap
import unicodedata
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucframe
from tests.definitions import is_universal, words_of
from ucframe._cycle_files import binary, lexer
from ucframe._cycle_files.opening import CycleInput, cycles_in
from ucframe._cycles.alphabet import Alphabet
from ucframe._io import lines, text

CYCLE = "0000100110101111"
CSV = "sample,position,symbol\n" + "".join(f"0,{i},{s}\n" for i, s in enumerate(CYCLE))


@pytest.fixture(params=["short", "long"])
def reading(request, monkeypatch):
    """Read files both ways: by Python, and as long ones are, by the lexer."""
    if request.param == "long":
        monkeypatch.setattr(lexer, "WORTHWHILE_CHARACTERS", 0)


def symbols_in(content, names=None):
    opened = CycleInput(io.BufferedReader(io.BytesIO(content)), "file")
    file = cycles_in(opened, names and Alphabet(names))
    return [(i, file.vocabulary.names[s]) for i, chunk in file.chunks for s in chunk.tolist()]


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
    monkeypatch.setattr(text, "BLOCK_BYTES", 101)
    monkeypatch.setattr(lines, "LINE_BLOCK_CHARACTERS", 81)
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
        CSV.replace(",", ";").replace(";1\n", ";1,0\n"),
        "position,symbol\n" + "".join(f"{i},{s}\n" for i, s in enumerate(CYCLE, 1)),
        " ".join(f"{symbol}.0" for symbol in CYCLE),
        "\n".join(f"{float(symbol):.18e}" for symbol in CYCLE),
        str(list(map(float, CYCLE))),
        json.dumps({"cycles": [[*map(int, CYCLE), 0, 0, 0]], "linear": True}, indent=2),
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
        (f"{CYCLE}\n{CYCLE[1:]}", "sample 1: wrong length: line 2 has 15"),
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
        ('{"format_version": 3, "cycles": []}', "update ucframe"),
        (CSV.replace("0,3,0", "0,3"), "line 5"),
        (CSV.replace("0,3,0", "n/a,3,0"), "line 5: a sample or position must be a whole number"),
        (CSV.replace("0,3,0", "0,30,0"), "line 5: position 30 stands where 3 should"),
        (CSV.replace("0,3,0", "0,2,0"), "line 5: position 2 stands where 3 should"),
        (CSV.replace("0,3,0", "0,3,"), "line 5: the row has no symbol"),
        (CSV.replace("0,3,0", "0,3,#N/A"), "line 5: the symbol '#N/A' is a spreadsheet's error"),
        ('{"cycles": [[0]], "cycles": []}', "comes twice"),
        ('{"samples": "2", "cycles": [[0]]}', '"samples" must be a whole number'),
        ('{"cycles": [[0,1,]]}', "not valid JSON"),
        ('{"cycles": [[0,\n1,\n,1,0]]}', "line 3: not valid JSON"),
        ('{"cycles": [[0]]}\n{"cycles": [[0]]}', "line 2: not valid JSON: expected the end"),
        (b"UCFBITS 3 {}\n", "newer"),
        (b'UCFBITS 2 {"symbols":2,"length":8,"samples":1,"linear":false}\n\x09', "damaged"),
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
    verified = cli("verify debruijn --n 2 --k 3 -", stdin=bytes(content))
    located = cli("locate - 01", stdin=bytes(content))
    assert "UCFRAME_DEBUG" not in verified.err + located.err
    answers = [(verified, "valid: 1 universal cycle", "invalid: .+")]
    answers += [(located, r"01\t\d+(\n01\t\d+)*", r"01\tnot found")]
    for result, yes, no in answers:
        if result.status == 2:
            assert result.data == b""
            assert result.err.splitlines()[-1].startswith("ucframe: error: ")
        else:
            assert re.fullmatch({0: yes, 1: no}[result.status], result.out.rstrip("\n"))
    if verified.status == 0:
        with warnings.catch_warnings(action="ignore"):
            cycle = [int(symbol) for _, symbol in symbols_in(bytes(content), "012")]
        assert is_universal(cycle, words_of("debruijn", n=2, k=3))


@pytest.mark.parametrize("names", [(), ("--alphabet", "red,thé")], ids=["numbers", "names"])
def test_long_json_is_never_held_whole(cli, monkeypatch, names):
    data = cli("run debruijn --n 18 --samples 3 --seed 1 --linear --format json", *names).data
    monkeypatch.setattr(text, "BLOCK_BYTES", 100_000)
    monkeypatch.setattr(text, "MAX_WHOLE_CHARACTERS", 101_000)
    assert cli("verify debruijn --n 18 -", *names, stdin=data).out == "valid: 3 universal cycles\n"


@pytest.mark.parametrize("form", ["text", "json"])
@settings(max_examples=100)
@given(data=st.data())
def test_the_lexer_changes_no_answer_on_an_edited_file(cli, monkeypatch, form, data):
    options = "debruijn --n 2 --k 3 --alphabet ab,a,bé"
    content = cli(f"run {options} --samples 3 --seed 1 --format {form}").out
    place = data.draw(st.integers(content.find("\n[") + 2, len(content)))
    edit = data.draw(st.sampled_from(["", " ", "\n", ",", "]", "a", '"a"', '"x",', "],[", "é"]))
    content = content[:place] + edit + content[place + data.draw(st.integers(0, 5)) :]
    monkeypatch.setattr(text, "BLOCK_BYTES", data.draw(st.integers(20, 480)))

    def symbols_read(worthwhile):
        monkeypatch.setattr(lexer, "WORTHWHILE_CHARACTERS", worthwhile)
        try:
            return symbols_in(content.encode(), ["ab", "a", "bé"])
        except ucframe.InputError as error:
            return str(error)

    assert symbols_read(0) == symbols_read(10**6)


@given(
    st.lists(
        st.lists(
            st.sampled_from([0, 12, -345, "a", "b,c", "]", 'é"', [1, 2], {"k": 1}]), min_size=1
        ),
        min_size=1,
    ),
    st.sampled_from([{}, {"indent": 1}, {"separators": ",:", "ensure_ascii": False}]),
    st.integers(12, 60),
)
def test_json_in_any_layout_and_blocks(monkeypatch, reading, cycles, layout, block):
    monkeypatch.setattr(text, "BLOCK_BYTES", block)
    content = json.dumps({"before": 1.25e30, "cycles": cycles, "after": [{}]}, **layout).encode()
    assert symbols_in(content) == [(i, str(s)) for i, cycle in enumerate(cycles) for s in cycle]


@pytest.mark.parametrize("form", ["bits", "npy"])
@pytest.mark.parametrize("names", ["ab", "abc", "red,green,blue,grey,x"])
def test_binary_files_past_one_chunk(cli, monkeypatch, reading, form, names):
    k = len(names.split(",") if "," in names else names)
    line = f"run debruijn --n 5 --k {k} --samples 3 --linear --seed 1 --alphabet {names} --format"
    cycles = json.loads(cli(line, "json").data)["cycles"]
    for chunk in (16, 80):  # Two of the shortest cycles fit in the second.
        monkeypatch.setattr(binary, "CHUNK", chunk)
        assert symbols_in(cli(line, form).data) == [(i, s) for i in range(3) for s in cycles[i]]


def test_json_values_that_python_finds_equal_stay_apart(reading):
    read = symbols_in(b'[[1, "1"], [1, true, 1.0]]', ["1", "1.0"])
    assert [symbol for _, symbol in read] == ["1", "1", "1", "True", "1.0"]


@pytest.mark.parametrize("kind", ["u1", ">i8", "f4", "U2"])
def test_npy_in_fortran_order(reading, kind):
    cycles = [[0, 0, 1, 1], [0, 1, 1, 0], [1, 1, 0, 0]]
    file = io.BytesIO()
    np.save(file, np.asfortranarray(np.array(cycles).astype(kind)))
    data = file.getvalue()
    assert symbols_in(data, "01") == [(i, str(s)) for i in range(3) for s in cycles[i]]
    for damaged, cause in (data[:-1], "cut short"), (data + b"0", "larger than its header"):
        with pytest.raises(ucframe.InputError, match=cause):
            symbols_in(damaged, "01")


@pytest.mark.parametrize("form", ["bits", "npy"])
def test_a_fault_past_the_first_real_chunk(cli, form):
    data = bytearray(cli(f"run debruijn --n 21 --seed 1 --format {form}").data)
    assert cli("verify debruijn --n 21 -", stdin=data) == (0, b"valid: 1 universal cycle\n", "")
    data[-1] ^= 1
    result = cli("verify debruijn --n 21 -", stdin=data)
    assert result.status == 1
    assert 2**21 - 21 <= int(re.search(r"position (\d+) is repeated", result.out)[1]) < 2**21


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
