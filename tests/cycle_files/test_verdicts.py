"""A verdict on a file says what was read, and where the fault is."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import ucframe
from ucframe import verify_file

COLUMN = [10, 3, 11, 0, 3, 10, 10, 0, 11, 11, 3, 0]


def saved(content):
    Path("file").write_text(content, encoding="utf-8")
    return "file"


def read(content, **options):
    with warnings.catch_warnings(action="ignore", category=ucframe.Notice):
        return [cycle.tolist() for cycle in ucframe.read_cycles(saved(content), **options)]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("0x0F0F3355", "1 cycle of length 10, in the symbols '0', '3', '5', 'F', 'x'\n"),
        ("0011\n0101", "2 cycles of length 4, in the symbols '0', '1'; --wrapped would join"),
        (
            "[[0, 0], [1, 2, 0], [7, 7]]",
            "3 cycles of length 2 to 3, in the symbols '0', '1', '2', '7'\n",
        ),
        ("position,symbol\n0,a\n1,b", "1 cycle of length 2, in the symbols 'a', 'b'\n"),
        (
            " ".join(map(str, range(500))),
            "'4', '5', ..., '494', '495', '496', '497', '498', '499' (500",
        ),
    ],
)
def test_guessed_symbols_are_shown(cli, content, said):
    for command in ("verify - --distinct 1", "verify - --distinct 5", "locate - 0 --sample 0"):
        assert said in cli(command, stdin=content).err


def test_known_symbols_are_not_shown(cli):
    assert cli("verify debruijn --n 2 -", stdin="0011").err == ""
    assert cli("verify --distinct 2 --alphabet 01 -", stdin="0011").err == ""
    assert "'0', '1', 'x'" in cli("verify --distinct 2 --alphabet 01 -", stdin="0011x").err
    for form in ("json", "bits"):
        data = cli("run debruijn --n 2 --seed 1 --format", form).data
        assert (
            cli("verify --distinct 2 -", stdin=data).err == cli("locate - 0", stdin=data).err == ""
        )


@pytest.mark.parametrize(
    "content",
    [
        "seq = 00000000",
        "seq = 1111",
        "seq = AAAACCCCAAAACCCC",
        "seq = +-+-+-+-",
        "B(2,3): 00000000",
        "id,sequence\n1,00000000\n2,11111111",
        "1\t0000\n2\t0000",
        '["00000000", "11111111"]',
        '["0000", "1111"]',
        json.dumps([f"{number:08b}" for number in range(20)]),
        "00000000 (order 3)",
        "00000000 (2, 3)",
        "0 0 0 0 0 0 0 0 [2, 3]",
        "seq #1: 00000000",
        "x = [0, 0, 1, 1]\nprint x",
        "AAAAAAAA\n123",
        "x = [0, 0, 0, 0, 0, 0, 0, 0]\nname = 'abc'",
        f"{'01' * 12}...{'01' * 12} (1,024 symbols)",
    ],
)
def test_a_missed_sequence_is_never_valid(cli, content):
    result = cli("verify --distinct 3", saved(content))
    assert (result.status, result.out) == (2, "")
    refusal = result.err.splitlines()[-1]
    assert all(part in refusal for part in ("was read as", "--alphabet", "--sep", "--verbatim"))
    with warnings.catch_warnings(action="ignore"), pytest.raises(ucframe.InputError, match="sep"):
        verify_file("file", distinct=3)


def test_only_a_verdict_refuses_it_and_options_overrule_it(cli):
    path = saved("seq = 00000000")
    with pytest.warns(ucframe.Notice, match="if '00000000' is a cycle"):
        assert len(list(ucframe.read_cycles(path))) == 1
    assert "if '00000000' is a cycle" in cli("locate file 000").err
    assert "'000' is at positions" in cli("verify --distinct 3 file --alphabet 01").out
    for more in (["--verbatim"], ["--sep", " "], ["--alphabet", "seq,=,00000000"]):
        assert cli("verify --distinct 3 file", *more).status == 0


@pytest.mark.parametrize(
    "content",
    [
        "red green blue",
        "mississippi missouri ohio",
        "1000 2000 4000",
        "silence 1000 noise",
        "0001 0010 0100",
        "< = >",
        "20240531 20240601",
        "Seed 999999999\n00010111",
        "# seed 100000000\nred green blue",
        "Results 2020\nabc",
        "00000000 00000000 11111111 11111111",
        "{0x00000000, 0x00000001, 0x00000002}",
        "0.5000000000 1.5000000000",
        "0.000000000000000000e+00\n1.000000000000000000e+00\n2.000000000000000000e+00",
        "x = " + str([[0, 1], [1, 0]] * 5),
    ],
)
def test_short_right_files_stay_valid(cli, content):
    assert cli("verify --distinct 3 -", stdin=content).status == 0


@pytest.mark.parametrize("column", ["0\n0\n0\n0", "[[1], [1], [1], [0]]"])
def test_a_column_is_not_valid_row_by_row(cli, column):
    cli("verify --distinct 3", saved(column)).refused("4 cycles of length 1")
    for more in ("--distinct 1", "--distinct 3 --alphabet 01"):
        assert cli(f"verify file {more}").out == "valid: 4 cycles, each with 1 distinct window\n"


def test_equally_wide_numbers_may_be_a_column(cli):
    path = saved("250\n250\n250\n750")
    assert "--sep , would make each a symbol" in cli("verify --distinct 2", path).err
    assert "'250 250' is at positions 0 and 1" in cli("verify --distinct 2 --sep ,", path).out


def test_a_list_of_patterns_may_be_checked_for_repeats(cli):
    patterns = " ".join(f"{number:08b}" for number in range(20))
    assert cli("verify --distinct 1 -", stdin=patterns).status == 0


@pytest.mark.parametrize(
    "content",
    [
        "track = np.array([[0,0,0,1,0,1,1,1],\n    [0,0,0,1,1,1,0,1]]) * 2 - 1",
        "x = [0, 0, 1, 1] * 2",
    ],
)
def test_an_array_with_code_after_it_is_refused(cli, content):
    cli("verify --distinct 3 -", stdin=content).refused("an array with other text after it")


@pytest.mark.parametrize(
    ("content", "cycle"),
    [
        ("go,stop,go (catch trial)", ["go", "stop", "go (catch trial)"]),
        ("go [a cue],stop,go(no cue)", ["go [a cue]", "stop", "go(no cue)"]),
        ("Colours [red, green]", ["red", "green"]),
        ("My colours (red, green)", ["red", "green"]),
        ("x <- c(on, off)", ["on", "off"]),
        ("Result (a b b a)", list("abba")),
        ("Multiset {1, 1, 2}\n112", [1, 1, 2]),
        ("B(2, 2), seq = '0011'", [0, 0, 1, 1]),
        ("f(n=2, seq='0011')", [0, 0, 1, 1]),
        ("red\ngreen\nred\nred\ngreen\ngreen", ["red", "green", "red", "red", "green", "green"]),
        ("-1\n1\n1\n-1", [-1, 1, 1, -1]),
        ("x\n10\n3\n11", [10, 3, 11]),
        ("12\n13\n2", [1, 2, 1, 3, 2]),
        ("0\n001\n011\n1", [0, 0, 0, 1, 0, 1, 1, 1]),
        ("1\n" + "11111100\n" * 3, [1] + [1, 1, 1, 1, 1, 1, 0, 0] * 3),
        ("Title\nAACAGCCGG", list("AACAGCCGG")),
    ],
)
def test_the_limits_of_each_rule(cli, content, cycle):
    assert read(content) == [cycle]


@pytest.mark.parametrize(
    "options", [{"fmt": "%d"}, {"fmt": "%d", "header": "x"}, {"fmt": "%3d"}, {}]
)
def test_a_column_of_numbers(cli, options):
    np.savetxt("file", COLUMN, **options)
    assert cli("locate file", "0 3").out == "0 3\t3\n"
    assert cli("verify --distinct 2 file").out == "valid: 1 cycle with 12 distinct windows\n"


def test_an_empty_sep_reads_a_column_by_characters(cli):
    assert read("1\n12\n2", sep="") == [[1, 1, 2, 2]]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("011\n110\n101", "wrong length: line 1 has 3 symbols, not 4, and line 2 would make 6"),
        ("# a\n0011\n\n00111111", "sample 1: wrong length: line 4 has 8 symbols, not 4"),
        ("0011\n0\n01", "sample 1: wrong length: lines 2 to 3 have 3 symbols, not 4"),
        (
            "0\n01\n1001",
            "wrong length: lines 1 to 2 have 3 symbols, not 4, and line 3 would make 7",
        ),
        (
            "001\n10",
            "wrong length: lines 1 to 2 have 5 symbols, not 4; is it linear, with its wrap-around?",
        ),
        ("0101\n0011", "window '01' at position 2 is repeated (line 1)"),
        ("00\n11\n01\n01", "sample 1: window '01' at position 2 is repeated (lines 3 to 4)"),
        (
            "0011\n" * 20_000 + "0101\n0011",
            "sample 20000: window '01' at position 2 is repeated (line 20001)",
        ),
        ("0101\n", "window '01' at position 2 is repeated"),
        ("sample,symbol\n7,0\n7,1", "sample 7: wrong length: 2 symbols, not 4"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_placed_in_the_file(cli, content, reason):
    assert cli("verify debruijn --n 2", saved(content)).out == f"invalid: {reason}\n"
    assert verify_file("file", ucframe.family("debruijn", n=2)).reason == reason


def test_a_repeated_window_is_placed_too(cli):
    verdict = verify_file(saved("# two\n0011\n\n0101"), distinct=2, alphabet="01")
    assert verdict == ucframe.Verdict("sample 1: window '01' is at positions 0 and 2 (line 4)", 2)
    assert cli("verify --distinct 2 file --wrapped").out.endswith("(lines 2 to 4)\n")


@pytest.mark.parametrize("path", ["file", "-"])
def test_a_cycle_of_another_set(cli, path):
    no_111 = "verify avoid --n 3 --letters 01 --patterns 111"
    for content, differ in ("0010111", True), ("0001011\n0010111", True), ("0111111", False):
        result = cli(no_111, path, stdin=Path(saved(content)).read_bytes())
        assert "is foreign" in result.out
        assert ("do all differ, as --distinct 3 shows" in result.out) == differ


def test_foreign_symbols_bring_up_the_familys_own(cli):
    answer = cli("verify subsets --n 5 --k 2", saved("1352412345")).out
    assert "'1352' at position 0 is foreign" in answer
    assert "symbols are '0', '1'; subsets: The k-subsets of 1..n in shorthand" in answer
    assert answer == f"invalid: {verify_file('file', ucframe.family('subsets', n=5, k=2)).reason}\n"


def test_python_needs_no_family_for_a_record_and_gets_the_note(cli):
    cli("run debruijn --n 3 --repeats 2 --seed 1 --format json -o made.json")
    assert verify_file("made.json")
    assert "16 symbols, not 8" in verify_file("made.json", repeats=1).reason
    with pytest.warns(ucframe.Notice, match="2 cycles of length 2.*wrapped=True"):
        assert verify_file(saved("01\n10"), distinct=2)
    with pytest.raises(ucframe.InputError, match="give a family"):
        verify_file("file")
