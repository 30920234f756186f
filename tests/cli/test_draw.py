import re
import shutil

import pytest
from defusedxml import ElementTree

import ucframe


def test_dot_marks_the_root_the_tree_and_the_order(cli):
    arguments = "weight-range --n 6 --lower 1 --upper 2 --seed 3"
    dot, cycle = cli(f"draw {arguments}").out, cli(f"run {arguments}").out.strip()
    names = dict(re.findall(r'^  (v\d+) \[label="(\d+)"', dot, re.M))
    (root,) = re.findall(r"(v\d+) \[.*filled", dot)
    edges = re.findall(r'(v\d+) -> (v\d+) \[label="\((\d+)\) (\d)"(.*)\]', dot)
    assert [int(step) for _, _, step, _, _ in edges] == list(range(1, 22))
    assert "".join(symbol for *_, symbol, _ in edges) == cycle
    assert all(names[head] == names[tail][1:] + symbol for tail, head, _, symbol, _ in edges)
    tree = {tail: head for tail, head, *_, style in edges if "penwidth" in style}
    assert (edges[0][0], tree.keys()) == (root, names.keys() - {root})
    ends = set(names)
    for _ in names:
        ends = {tree.get(vertex, vertex) for vertex in ends}
    assert ends == {root}


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_svg_keeps_names_as_text(cli, tmp_path):
    assert cli("draw debruijn --n 2 -o g.svg --alphabet", '<b>&lt;,"\\N').status == 0
    texts = {node.text for node in ElementTree.parse(tmp_path / "g.svg").iter()}
    assert {"<b>&lt;", '"\\N'} <= texts


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_control_characters_in_names_give_valid_svg():
    names = ["a\x01\x1b", "b\uffff"]
    picture = ucframe.draw(ucframe.family("debruijn", n=2), 1, alphabet=names)
    texts = {node.text for node in ElementTree.fromstring(picture._repr_svg_()).iter()}
    assert {r"a\x01\x1b", r"b\uffff"} <= texts


def test_refusals(cli, monkeypatch):
    cli("draw debruijn --n 20 -o g.dot").refused("300 edges")
    monkeypatch.setenv("PATH", "")
    cli("draw debruijn --n 2 -o g.svg").refused("Graphviz")


def test_python_draws_what_the_command_does(cli, tmp_path):
    picture = ucframe.draw(ucframe.family("debruijn", n=3), 5, repeats=2, alphabet=["no", "yes"])
    picture.save(tmp_path / "g.dot")
    written = cli("draw debruijn --n 3 --seed 5 --repeats 2 --alphabet no,yes").out
    assert picture.dot == (tmp_path / "g.dot").read_text(encoding="utf-8") == written


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_a_notebook_gets_svg_or_a_hint(monkeypatch):
    picture = ucframe.draw(ucframe.family("debruijn", n=2), 1)
    assert "root" in {node.text for node in ElementTree.fromstring(picture._repr_svg_()).iter()}
    monkeypatch.setenv("PATH", "")
    assert picture._repr_svg_() is None
    assert "install Graphviz" in repr(picture)
