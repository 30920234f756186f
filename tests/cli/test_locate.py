import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from tests.definitions import cyclic_windows

STORED = Path(__file__).parents[1] / "stored"
ROWS = [f"0,{position},{symbol}" for position, symbol in enumerate("00101110")]


def table(*rows):
    return "\n".join(["sample,position,symbol", *rows])


@given(st.text("ab", min_size=1, max_size=20), st.text("abc", min_size=1, max_size=4))
def test_index_and_command_find_every_occurrence(cli, cycle, window):
    expected = [
        (position, forward)
        for position, found in enumerate(cyclic_windows(cycle, len(window)))
        for forward in (True, False)
        if "".join(found) == (window if forward else window[::-1])
    ]
    index = ucframe.WindowIndex(cycle, len(window))
    assert index.locate(window, either_direction=True) == expected
    assert index.locate(window) == [place for place in expected if place[1]]
    lines = [f"{window}\t{p}\t{'forward' if forward else 'reverse'}" for p, forward in expected]
    result = cli("locate - --either-direction", window, stdin=cycle)
    assert result.out.splitlines() == (lines or [f"{window}\tnot found"])
    assert result.status == (0 if expected else 1)


def test_an_orientable_window_has_one_place_and_direction():
    cycle = ucframe.sample(ucframe.family("orientable", n=10), 1)
    index = ucframe.WindowIndex(cycle, 10)
    for position, window in enumerate(cyclic_windows(cycle.symbols.tolist(), 10)):
        assert index.locate(window[::-1], either_direction=True) == [(position, False)]


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "bits"])
@pytest.mark.parametrize("k", [3, 300])
def test_every_format(cli, form, k):
    cycle = ucframe.sample_many(ucframe.family("debruijn", n=2, k=k), 2, 1)[1].tolist()
    data = cli(f"run debruijn --n 2 --k {k} --seed 1 --samples 2 --format {form}").data
    window = f"{cycle[-1]},{cycle[0]}"
    assert cli("locate - --sample 1", window, stdin=data).out == f"{window}\t{k * k - 1}\n"
    cli("locate -", window, stdin=data).refused("--sample")


@pytest.mark.parametrize(
    ("content", "more", "answer"),
    [
        ("Track seven\r\n# note\r\n00010\r\n111\r\n", ["101"], "3"),
        ("ucframe: seed 7\nTrack seven, second try\n00010111\n", ["101"], "3"),
        ("0001\n0111\n", ["101", "--wrapped"], "3"),
        ("position,symbol\n0,0.0\n1,1.0\n2,1.0", ["1,1"], "1"),
        ("0001011100", ["000", "--linear"], "0"),
        ("red green green red blue", ["red blue"], "3"),
        ('"high load" low low', ["low,high load"], "2"),
        ("a|bb|a|c", ["a|c", "--sep", "|"], "2"),
    ],
)
def test_text_without_a_family(cli, content, more, answer):
    assert cli("locate -", *more, stdin=content).out == f"{more[0]}\t{answer}\n"


@pytest.mark.parametrize(
    ("job", "window", "more"),
    [
        ("permutations --n 4", "123", []),
        ("debruijn --n 3 --k 4 --alphabet TGCA", "GAT", []),
        ("debruijn --n 3 --k 4 --alphabet TGCA", "GAT", ["--alphabet", "ACGT"]),
        ("debruijn --n 4", "0110", []),
    ],
)
def test_bits_give_the_positions_of_text(cli, job, window, more):
    cycle = cli(f"run {job} --seed 1").out.strip()
    result = cli("locate -", window, *more, stdin=cli(f"run {job} --seed 1 --format bits").data)
    assert result == (0, f"{window}\t{(cycle + cycle).index(window)}\n".encode(), "")


def test_stored_bits(cli):
    answer = f"221\t{'132131221231113'.index('221')}\n".encode()
    assert cli("locate --sample 1", STORED / "cycles-2.bits", "221") == (0, answer, "")
    old = STORED / "cycles-1.bits"
    assert cli("locate --sample 1 --alphabet 123", old, "221") == (0, answer, "")
    places = cli("locate --sample 1", old, "110")
    assert places.data == answer.replace(b"221", b"110")
    assert "places, 0 to 2" in places.err
    assert "--alphabet" in places.err


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*ROWS[:2], *ROWS[3:]], "line 4: position 3 stands where 2 should"),
        (ROWS[2:], "line 2: position 2 stands where 0 should"),
        ([*ROWS, "1,1,0"], "line 10: position 1 stands where 0 should"),
        (["#DIV/0!,0,0", *ROWS[1:]], "line 2: a sample or position must be a whole number"),
        ([*ROWS[:-1], "####,7,0"], "line 9: a sample or position must be a whole number"),
    ],
)
def test_gaps_and_broken_rows_are_refused(cli, rows, cause):
    cli("locate - 011", stdin=table(*rows)).refused(cause)


def test_positions_from_1_are_read_with_a_note(cli):
    result = cli("locate - 01", stdin=table("0,1,0", "0,2,0", "0,3,1", "0,4,1"))
    assert (result.status, result.out) == (0, "01\t1\n")
    assert "count from 0" in result.err


def test_a_sample_goes_by_its_number_in_the_file(cli):
    content = table(*ROWS, "2,0,1", "2,1,0", "2,2,1")
    assert cli("locate - 011 --sample 2", stdin=content).out == "011\t1\n"
    cli("locate - 011 --sample 1", stdin=content).refused("no sample 1")


@pytest.mark.parametrize("window", ["011", "0,1,1", "0.0,1.0,1.0"])
def test_symbols_written_with_decimals(cli, tmp_path, window):
    cycle = list(map(float, "00101110"))
    (tmp_path / "csv").write_text(
        table(*(row.replace(",", ".0,") + ".0" for row in ROWS)), encoding="utf-8"
    )
    (tmp_path / "json").write_text(json.dumps({"cycles": [cycle]}), encoding="utf-8")
    (tmp_path / "list").write_text(json.dumps(cycle), encoding="utf-8")
    (tmp_path / "line").write_text(" ".join(map(str, cycle)), encoding="utf-8")
    np.save("array.npy", cycle)
    np.savetxt("column", cycle)
    for name in ("csv", "json", "list", "line", "array.npy", "column --wrapped"):
        assert cli(f"locate {name}", window)[:2] == (0, f"{window}\t3\n".encode()), name
    assert ucframe.WindowIndex(cycle, 3).locate("011") == [(3, True)]


def test_a_cycle_that_looks_linear_gets_a_note(cli):
    result = cli("locate - 000", stdin="0010111000")
    assert result.out == "000\t7\n000\t8\n000\t9\n"
    assert "--linear" in result.err
    locate = "locate - --alphabet 01"
    assert cli(locate, "000", "--linear", stdin="0010111000") == (0, b"000\t7\n", "")
    assert cli(locate, "111", stdin="0010111000") == (0, b"111\t4\n", "")
    assert cli(locate, "100", stdin="00010111") == (0, b"100\t7\n", "")


def test_refusals(cli):
    cli("locate - 01", stdin="").refused("no cycle")
    cli("locate - 01", stdin='```json\n{"cycles": [[0,1]]}\n```').refused("JSON after other text")
    cli("locate - 01", stdin="0001\n0111").refused("--wrapped")
    cli("locate - 01 --sample 3", stdin="0011").refused("no sample 3")
    with pytest.raises(ucframe.InputError, match="windows of 2"):
        ucframe.WindowIndex("0011", 2).locate("001")


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "bits"])
@pytest.mark.parametrize("names", ["1,1.0", "1.00,1.0,2", "-0,0,-0.0", "1.0e+00,1"])
def test_two_spellings_of_one_number_are_two_symbols(cli, form, names):
    symbols = names.split(",")
    job = f"run debruijn --n 2 --k {len(symbols)} --seed 1 --alphabet={names}"
    cycle = cli(job).out.split()
    windows = [",".join(window) for window in cyclic_windows(cycle, 2)]
    result = cli("locate - --", *windows, stdin=cli(job, "--format", form).data)
    assert result.out.splitlines() == [f"{w}\t{place}" for place, w in enumerate(windows)]
    assert all(f"'{symbol}'" in result.err for symbol in symbols) == (form not in ("json", "bits"))
    assert ucframe.WindowIndex(cycle, 2).locate(cycle[1:3]) == [(1, True)]


def test_the_alphabet_says_that_they_are_one(cli):
    assert cli("locate - 1,1.0", stdin="0 1 1.0 1.0").out == "1,1.0\t1\n"
    assert cli("locate - 11 --alphabet 01", stdin="0 1 1.0 1.0") == (0, b"11\t1\n11\t2\n", "")


def test_a_window_that_is_taken_apart_gets_a_note(cli):
    result = cli("locate - ab", stdin="cc a b")
    assert (result.out, "looked for as a,b" in result.err) == ("ab\t1\n", True)
