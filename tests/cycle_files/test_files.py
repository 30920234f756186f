"""`read_cycles` and `write_cycles`."""

import json
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ucframe
from ucframe._cycle_files import writing

READ_FORMATS = ["text", "json", "csv", "npy", "bits"]
FAMILIES = [
    ("debruijn", {"n": 2, "k": 12}),
    ("permutations", {"n": 4}),
    ("multiset", {"items": "red,red,green,007"}),
    ("avoid", {"n": 3, "letters": "TGCA", "patterns": "TTT"}),
]
BINARY = ucframe.family("debruijn", n=3)

pytestmark = pytest.mark.filterwarnings("error::ucframe.Notice")


def flags(options):
    return [f"--{key}" if value is True else f"--{key}={value}" for key, value in options.items()]


def read(path, *arguments, **options):
    return [cycle.tolist() for cycle in ucframe.read_cycles(path, *arguments, **options)]


@pytest.mark.parametrize("form", [*READ_FORMATS, "objects", None])
@pytest.mark.parametrize(
    ("name", "parameters", "drawing", "style"),
    [
        *[(*family, {}, {}) for family in FAMILIES],
        ("debruijn", {"n": 4}, {"method": "walk", "repeats": 2, "start": "0110"}, {"linear": True}),
        ("debruijn", {"n": 3, "k": 3}, {}, {"alphabet": "a b,é,c", "sep": "|"}),
    ],
)
def test_the_bytes_of_run(cli, monkeypatch, form, name, parameters, drawing, style):
    monkeypatch.setattr(writing, "_CHUNK_SYMBOLS", 32)
    monkeypatch.setattr(writing, "_SPOOLED_BYTES", 100)
    family = ucframe.family(name, **parameters)
    line = f"run {name} --seed 7 -o theirs" + (f" --format {form}" if form else "")
    for count in (None, 1, 5):
        more = parameters | drawing | style | ({"samples": count} if count else {})
        assert cli(line, *flags(more)).status == 0
        samples = ucframe.iter_samples(family, count or 1, 7, **drawing)
        ucframe.write_cycles("ours", samples if count else next(samples), form, **style)
        assert Path("ours").read_bytes() == Path("theirs").read_bytes()


@pytest.mark.parametrize("form", READ_FORMATS)
@pytest.mark.parametrize(("name", "parameters"), FAMILIES)
def test_round_trips(cli, form, name, parameters):
    family = ucframe.family(name, **parameters)
    rows = ucframe.sample_many(family, 3, 1)
    ucframe.write_cycles("file.gz", rows, form, family=family)
    assert read("file.gz") == read(Path("file.gz"), family) == rows.tolist()
    for cycle, row in zip(ucframe.read_cycles("file.gz"), rows, strict=True):
        assert ucframe.verify(family, cycle)
        assert ucframe.discrepancy(cycle) == ucframe.discrepancy(row)
        n = family.word_length
        assert ucframe.WindowIndex(cycle, n).locate(row[2 : 2 + n]) == [(2, True)]

    names = [f"name {place}" for place in reversed(range(len(family.symbols)))]
    ucframe.write_cycles("named", rows, form, family=family, alphabet=names)
    assert read("named", family, alphabet=names) == rows.tolist()
    spelled = [[names[list(family.symbols).index(s)] for s in row] for row in rows.tolist()]
    assert read("named") == read("named", alphabet=names) == spelled
    ucframe.write_cycles("again", ucframe.read_cycles("named"), form, alphabet=names)
    assert Path("again").read_bytes() == Path("named").read_bytes()


def test_json_records_only_a_job_that_replays(cli):
    samples = list(ucframe.iter_samples(BINARY, 3, 1))
    other = ucframe.sample_many(BINARY, 1, 2)[0]
    walked = list(ucframe.iter_samples(BINARY, 2, 1, method="walk"))
    for cycles in samples[::2], [samples[0], other], [samples[0], walked[1]], samples[::-1]:
        ucframe.write_cycles("file", cycles, "json")
        assert "seed" not in json.loads(Path("file").read_bytes())
        assert read("file") == [list(cycle) for cycle in cycles]
    ucframe.write_cycles("file", pickle.loads(pickle.dumps(samples)), "json")
    assert read("file") == samples
    ucframe.write_cycles("file", samples, "json")
    assert cli("replay file").out.split() == list(map(str, samples))


@pytest.mark.parametrize("form", READ_FORMATS)
def test_an_interrupted_write_loses_nothing(tmp_path, form):
    def interrupted():
        yield from ucframe.iter_samples(ucframe.family("debruijn", n=10), 70, 1)
        raise KeyboardInterrupt

    path = tmp_path / "old"
    path.write_bytes(b"precious")
    with pytest.raises(KeyboardInterrupt):
        ucframe.write_cycles(path, interrupted(), form)
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"precious")]


@pytest.mark.parametrize("form", ["text", "bits"])
def test_an_iterator_is_not_held(tmp_path, monkeypatch, form):
    monkeypatch.setattr(writing, "_SPOOLED_BYTES", 1000)
    cycles = (np.ones(1 << 15, np.uint8) for _ in range(300))
    tracemalloc.start()
    ucframe.write_cycles(tmp_path / "file", cycles, form, family=BINARY)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 300 * (1 << 15) / 4


@pytest.mark.parametrize(
    ("cycles", "options", "cause"),
    [
        ([], {}, "no cycle"),
        (["0011", "011"], {}, "cycle 1 has 3 symbols"),
        (["0012"], {"family": BINARY}, "has '2'"),
        ([[[0, 0], [1, 1]]], {}, "flat sequence"),
        ([[2**70, 1]], {"format": "npy"}, "64 bits"),
        ({"ab": [0, 1], "cd": [1, 0]}, {}, "give its values"),
        (pd.DataFrame({"position": [0, 1], "symbol": [1, 0]}), {}, "give its column"),
        ([pd.DataFrame({"a": [0], "b": [1]})], {}, "flat sequence"),
        ("0011", {"format": "xlsx"}, "format must be one of"),
        ("0011", {"linear": True}, "family"),
        ("0011", {"format": "objects"}, "family"),
        ("0011", {"alphabet": "abc"}, "alphabet has 3 symbols"),
    ],
)
def test_refusals_to_write(tmp_path, cycles, options, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.write_cycles(tmp_path / "file", cycles, **options)
    assert not list(tmp_path.iterdir())


def test_the_notes_of_run(tmp_path):
    with pytest.warns(ucframe.Notice, match="for that, give format='csv'"):
        ucframe.write_cycles(tmp_path / "cycles.csv", "0011")


@pytest.mark.parametrize(
    ("content", "cause"),
    [("# none", "holds no cycle"), ('{"samples": 2, "cycles": [[0]]}', "1 of 2 samples")],
)
def test_refusals_to_read(tmp_path, content, cause):
    (tmp_path / "file").write_text(content, encoding="utf-8")
    with pytest.raises(ucframe.InputError, match=cause):
        read(tmp_path / "file")


def test_wrapped_lines(tmp_path):
    path = tmp_path / "file"
    path.write_text("0001\n0111\n00\n" * 2, encoding="utf-8")
    assert read(path, BINARY, linear=True) == [[0, 0, 0, 1, 0, 1, 1, 1, 0, 0]] * 2
    assert list(map(len, read(path, verbatim=True))) == [4, 4, 2] * 2
    assert list(map(len, read(path, wrapped=True))) == [20]
    with pytest.warns(ucframe.Notice, match="unequal lengths.*verbatim=True"):
        assert list(map(len, read(path))) == [20]


@pytest.mark.parametrize(
    ("content", "guessed", "verbatim"),
    [
        ("C D C# D", ["CDC"], [["C", "D", "C#", "D"]]),
        ("ab\n0011", ["0011"], ["ab", "0011"]),
        ("x [ a b ]", ["ab"], ["x[ab]"]),
        ("position,symbol\n0,'=\n1,a\nposition,symbol", ["=a"], "not 'position'"),
        ("Title\nposition,symbol\n0,a", ["a"], "nothing may stand above the header"),
    ],
)
def test_verbatim_turns_off_each_guess_that_names_it(cli, content, guessed, verbatim):
    Path("file").write_text(content, encoding="utf-8")
    with pytest.warns(ucframe.Notice, match="verbatim=True"):
        assert [list(map(str, cycle)) for cycle in read("file")] == list(map(list, guessed))
    assert "--verbatim" in cli("locate file a").err
    if isinstance(verbatim, str):
        cli("locate file a --verbatim").refused(verbatim)
    else:
        assert read("file", verbatim=True) == list(map(list, verbatim))


@pytest.mark.parametrize("form", READ_FORMATS)
def test_verbatim_reads_what_run_writes(cli, form):
    cli(f"run debruijn --n 3 --alphabet #. --samples 9 --seed 1 --format {form} -o file")
    rows = np.array(["#", "."])[ucframe.sample_many(BINARY, 9, 1)]
    assert read("file", verbatim=True) == rows.tolist()


def test_a_long_symbol_takes_memory_in_step_with_it(cli):
    Path("file").write_text("seq " + "01" * 35_000, encoding="utf-8")
    tracemalloc.start()
    assert cli("locate file seq").out == "seq\t0\n"
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 6 * 10**7


def test_a_bits_header_claims_no_memory(cli):
    header = b'UCFBITS 1 {"symbols":3000000,"length":2,"samples":1,"linear":false,"alphabet":null}'
    Path("file").write_bytes(header + b"\n" + (((2_999_999 << 22) | 5) << 4).to_bytes(6))
    tracemalloc.start()
    assert read("file") == [[2_999_999, 5]]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10**7
    assert cli("locate file 5,2999999").out == "5,2999999\t1\n"
    cli("verify debruijn --n 1 file").refused("packed for 3000000 symbols")


@pytest.mark.parametrize(
    ("cycles", "alphabet", "written"),
    [
        ([0, 0, 1, 1], None, "0011\n"),
        (np.array([[True, False]]), None, "10\n"),
        ([[1, 1, 1]], "HT", "TTT\n"),
        (pd.DataFrame([[0, 1, 1], [1, 0, 0]], columns=["s1", "s2", "s3"]), None, "011\n100\n"),
        (list("AACC"), None, "AACC\n"),
        (["on", "on", "no", "no"], "no,on", "on on no no\n"),
        (["01", "10"], None, "01\n10\n"),
        ([[2**70, 1]], None, f"{2**70} 1\n"),
    ],
)
def test_cycles_without_a_family(tmp_path, cycles, alphabet, written):
    ucframe.write_cycles(tmp_path / "cycles", cycles, alphabet=alphabet)
    assert (tmp_path / "cycles").read_text("utf-8") == written


@pytest.mark.parametrize("items", ["A,A,C", "red,red,tan"])
def test_a_list_of_a_familys_symbols_is_one_cycle(cli, items):
    family = ucframe.family("multiset", items=items)
    ucframe.write_cycles("file", list(ucframe.sample(family, 1)), family=family)
    assert Path("file").read_bytes() == cli("run multiset --seed 1 --items", items).data


def test_an_alphabet_takes_no_range(cli):
    result = cli("run debruijn --n 2 --seed 1 --alphabet 0-9")
    assert "0-9 is the 3 symbols 0 - 9" in result.err
    assert cli("run debruijn --n 2 --seed 1 --alphabet 0,-,9") == (0, result.data, "")
    assert cli("run debruijn --n 2 --seed 1 --alphabet +-0").err == ""
    for more in ("--k 26 --alphabet a-z", "--alphabet 0..9", "--alphabet 0-9a-f"):
        cli(f"run debruijn --n 2 {more}").refused("takes no range")
