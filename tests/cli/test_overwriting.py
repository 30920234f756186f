"""No command writes over a file that it reads."""

import os
import sys
from pathlib import Path

import pytest

from tests.markers import needs_symlinks
from ucframe._cli.main import run

FAMILY = """
import pathlib, attrs, ucframe
import limits_of_few

@attrs.frozen
class Length:
    n: int
    unread: pathlib.Path | None = None

def build(given):
    most = limits_of_few.MOST + int(pathlib.Path(__file__).with_name("more.svg").read_bytes())
    return ucframe.from_predicate(given.n, 2, lambda word: sum(word) <= most)

@ucframe.hookimpl
def ucframe_families():
    return [ucframe.FamilySpec("few", Length, build)]
"""
FILES = {
    "edges.csv": "from,to\na,b\nb,a\n",
    "genes.fa": ">gene\nACGTTGCAAGCTTAGC\n",
    "table.csv": "condition,weight\ngo,2\nstop,1\n",
    "words.txt": "00\n01\n11\n10\n",
    "few.py": FAMILY,
    "limits_of_few.py": "MOST = 1\n",
    "more.svg": "1",
    "empty.txt": "",
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    yield
    assert {name: (tmp_path / name).read_text(encoding="utf-8") for name in FILES} == FILES
    assert not list(tmp_path.glob(".*.part"))


@pytest.mark.parametrize("link", [None, pytest.param(os.symlink, marks=needs_symlinks), os.link])
@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("euler edges.csv -o", "edges.csv"),
        ("euler edges.csv --count -o", "edges.csv"),
        ("shuffle genes.fa -o", "genes.fa"),
        ("design table.csv -o", "table.csv"),
        ("run words --file words.txt -o", "words.txt"),
        ("enumerate words --file words.txt -o", "words.txt"),
        ("cover-time words --file words.txt --checkpoint", "words.txt"),
        ("run few.py --n 3 -o", "few.py"),
        ("run few.py --n 3 -o", "limits_of_few.py"),
        ("discrepancy few.py --n 3 --plot", "more.svg"),
        ("cover-time few.py --n 3 --unread empty.txt --checkpoint", "empty.txt"),
    ],
)
def test_an_input_is_kept_under_any_name(cli, line, name, link):
    written = f"link-to-{name}" if link else f"./{name}"
    if link:
        link(name, written)
    cli(line, written).refused(f"{name}, which this command reads")


@pytest.mark.parametrize("detour", ["absent/..", "genes.fa/..", "absent/deeper/../.."])
def test_an_input_is_kept_behind_a_folder_that_is_not_there(cli, detour):
    cli(f"euler edges.csv -o {detour}/edges.csv").refused("edges.csv, which this command reads")
    cli(f"discrepancy few.py --n 3 --plot {detour}/more.svg").refused("which this command reads")
    cli(f"design table.csv --plot new.svg -o {detour}/new.svg").refused("must be different files")


@needs_symlinks
def test_an_input_is_kept_behind_a_link_that_seems_broken(cli):
    Path("link").symlink_to("absent/../edges.csv")
    cli("euler edges.csv -o link").refused("edges.csv, which this command reads")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_behind_such_a_folder_is_written_and_not_replaced(cli):
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        assert cli("run debruijn --n 1 --seed 1 -o absent/../pipe").status == 0
        assert sorted(pipe.read()) == sorted(b"01\n")


@pytest.mark.parametrize("line", ["euler -", "design -", "shuffle -", "run words --file -"])
def test_redirected_standard_input_is_kept(capsys, monkeypatch, tmp_path, line):
    with (tmp_path / "words.txt").open(encoding="utf-8") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert run([*line.split(), "-o", redirected.name]) == 2
    assert "--output would write over standard input" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="Windows replaces no file that is open")
def test_standard_input_that_is_not_read_may_be_written(monkeypatch, tmp_path):
    output = tmp_path / "out.txt"
    output.write_text("old", encoding="utf-8")
    with output.open(encoding="utf-8") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert run(["run", "debruijn", "--n", "1", "-o", str(output)]) == 0
    assert sorted(output.read_text(encoding="utf-8")) == ["\n", "0", "1"]


def test_redirected_standard_output_is_not_appended_to_the_input(capsys, monkeypatch, tmp_path):
    genes = tmp_path / "genes.fa"
    with genes.open("a", encoding="utf-8") as redirected, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", redirected)
        assert run(["shuffle", redirected.name]) == 2
    assert "standard output would write over" in capsys.readouterr().err


def test_what_one_command_read_the_next_may_write(cli):
    assert cli("run debruijn --n 3 -o cycle.txt").status == 0
    assert cli("verify debruijn --n 3 cycle.txt").status == 0
    assert cli("run debruijn --n 4 -o cycle.txt").status == 0
    assert len(Path("cycle.txt").read_text(encoding="utf-8")) == 17
