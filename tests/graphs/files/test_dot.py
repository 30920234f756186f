"""DOT: its scopes and spellings, and agreement with Graphviz on generated files."""

import random
import shutil
import subprocess

import pytest

from ucframe._errors import InputError
from ucframe._graphs.files.reading import read_graph


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("subgraph s {b} subgraph s {a b} subgraph s {} -> x", "b>x|a>x"),
        ("subgraph s { {b} subgraph t {a} } c; subgraph s {subgraph t {d}} -> x", "b>x|a>x|d>x"),
        ("subgraph s {a} {subgraph s {b} -> x}", "b>x"),
        ("subgraph s {a} -> x; subgraph s {b} -> y", "a>x|a>y|b>y"),
        ("x -> {a -> b}", "a>b|x>a|x>b"),
        ("{a b} -> {} -> c; c -> c", "c>c"),
        ('"a" /* "x" */ + "b" -> "c\\\\"', "ab>c\\\\"),
        ('"node" -> "a // b"; e\u0301 -> "\u00e9"', "node>a // b|\u00e9>\u00e9"),
        ('a->b[label="] -> [" /* ] */ x=<]>]b->a', "a>b|b>a"),
    ],
)
def test_edges(read, body, expected):
    assert read(f"digraph {{ {body} }}").pairs == expected


def test_a_reopened_subgraph_keeps_its_defaults_and_inherits_the_present_ones(read):
    text = """digraph {
        edge [m=1, n=1]; subgraph s { edge [m=2]; a -> b }
        edge [m=3, n=3]; subgraph s { b -> c } c -> a
    }"""
    assert read(text).columns == {"m": ["2", "2", "3"], "n": ["1", "3", "3"]}


def test_stating_an_edge_again_changes_no_other(read):
    text = "strict digraph { edge [n=1]; a -> b -> c; a -> b [n=2]; c -> a }"
    assert read(text).columns == {"n": ["2", "1", "1"]}


def test_a_node_takes_the_default_label_of_its_first_mention(read):
    text = r'digraph { {node [label="\N1"] a} node [label="\N2"] a -> b -> c; c [label=x] }'
    assert read(text, labels="label").pairs == "a1>b2|b2>x"


def test_an_edge_has_the_line_of_its_arrow(path):
    path.write_text('digraph { /*\n*/ a -> b [x="\n"]\nb\n-> {\nc -> a } }', encoding="utf-8")
    assert read_graph(path)._listed.lines.tolist() == [2, 6, 5, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph { a -> b\n[color] }", r"line 2: not valid DOT at 'color\] }'"),
        ('digraph { a ->\n"b }', "line 2: not valid DOT at '\"b }'"),
        ("digraph { a -> 2x }", "at '2x }'; a name such as a-b or 2x needs quotes"),
        ("digraph { a -> node }", "at 'node }'"),
        ("digraph { edge a -> b }", "at 'a -> b }'"),
        ("digraph { a -> b /* }", r"at '/\* }'"),
        ("digraph { a -> b } c", "at 'c'"),
        ("digraph { a -> b [x=1", "ends too early"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def random_block(rng, depth=0):
    def end():
        if depth < 3 and rng.random() < 0.3:
            return rng.choice(["", "subgraph s", "subgraph t"]) + random_block(rng, depth + 1)
        return rng.choice(["a", '"a"', "b:port", "c", "-1.5", '"d" + " e"', "a, c"])

    def statement():
        attributes = f"[n={rng.randrange(9)}]"
        if rng.random() < 0.2:
            return f"edge {attributes}"
        return " -> ".join(end() for _ in range(rng.randint(1, 3))) + rng.choice(["", attributes])

    statements = [statement() for _ in range(rng.randrange(3 if depth else 6))]
    return "{" + rng.choice([";", "\n", " /* -> */ "]).join(statements) + "}"


@pytest.mark.skipif(not shutil.which("gvpr"), reason="needs Graphviz")
def test_graphviz_finds_the_same_edges(read):
    rng = random.Random(1)
    texts = [f"digraph {{ edge [n=0]; a -> a {random_block(rng)} }}" for _ in range(200)]
    program = r'E { printf("%s>%s=%s|", tail.name, head.name, n) } END_G { printf("\n") }'
    found = subprocess.check_output(["gvpr", program], input="\n".join(texts), encoding="utf-8")
    for text, line in zip(texts, found.splitlines(), strict=True):
        graph = read(text)
        edges = map("=".join, zip(graph.pairs.split("|"), graph.columns["n"], strict=True))
        assert sorted(edges) == sorted(line.split("|")[:-1]), text
