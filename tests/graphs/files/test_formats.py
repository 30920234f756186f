"""Matrices, DOT, words, counts and labels, and telling one format from another."""

import itertools
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from scipy import io, sparse

from ucframe._errors import InputError, Notice
from ucframe._io import lines
from ucframe._runtime.progress import listening

pytestmark = [
    pytest.mark.filterwarnings("error::ucframe._errors.Notice"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]

# igraph opens files from C, so its missing encoding is blamed on the test that calls it.
pytestmark = pytest.mark.filterwarnings("ignore::EncodingWarning")

COUNTS = np.array([[1, 2, 0], [1, 0, 1], [1, 0, 0]])
EDGES = "a>a|a>b|a>b|b>a|b>c|c>a"
PAIRS = [tuple(edge.split(">")) for edge in EDGES.split("|")]
FRAME = pd.DataFrame(COUNTS, list("abc"), list("abc"))
CROSS = pd.DataFrame(PAIRS, columns=["from", "to"])
MTX = "%%MatrixMarket matrix coordinate integer general\n"
YED = 'xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml"'


def edges_in(graph, names="abc"):
    return "|".join(sorted(graph.pairs.translate(str.maketrans(names, "abc")).split("|")))


def graphml(keys, body):
    return f'<graphml {YED}>{keys}<graph edgedefault="directed">{body}</graph></graphml>'


@pytest.mark.parametrize(
    "matrix", [COUNTS, sparse.coo_array(COUNTS), sparse.csr_array(1.0 * COUNTS)]
)
def test_matrix_market_from_scipy(read, path, matrix):
    with path.open("wb") as file:
        io.mmwrite(file, matrix, comment="a remark")
    assert edges_in(read(), "123") == EDGES


@pytest.mark.parametrize("form", [np.array, sparse.coo_array])
def test_a_symmetric_matrix_from_scipy_is_the_matrix_that_was_stored(read, path, form):
    with path.open("wb") as file:
        io.mmwrite(file, form([[1, 2, 0], [2, 0, 1], [0, 1, 0]]), symmetry="symmetric")
    with pytest.warns(Notice, match="symmetric"):
        stored = read()
    assert edges_in(stored, "123") == "a>a|a>b|a>b|b>a|b>a|b>c|c>b"
    assert read(both_ways=True) == stored


@pytest.mark.parametrize(
    ("content", "names", "options"),
    [
        ('"","V1","V2","V3"\n"1",1,2,0\n"2",1,0,1\n"3",1,0,0', "123", {}),
        ('"X1" "X2" "X3"\n"1" 1 2 0\n"2" 1 0 1\n"3" 1 0 0', "123", {}),
        (FRAME.set_axis(["V1", "V2", "V3"], axis=1).to_csv(), "abc", {"format": "matrix"}),
        (FRAME.reset_index(drop=True).to_csv(), "abc", {"format": "matrix"}),
    ],
)
def test_default_names_match_by_place(read, content, names, options):
    with pytest.warns(Notice, match="by place"):
        assert edges_in(read(content, **options), names) == EDGES


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a,b,2\nb,2,1\n2,0,1", "a>b|b>2|2>0"),
        ("start,1,2\n1,2,1\n2,start,1", "start>1|1>2|2>start"),
        ('"","V1","V2"\n"1",1,2\n"2",2,1', "1>2|2>1"),
        ('"","V1","V2","V3"\n"1",1,2,5\n"2",2,3,7\n"3",3,1,2', "1>2|2>3|3>1"),
    ],
)
def test_a_few_edges_are_no_matrix(read, content, expected):
    with warnings.catch_warnings(action="ignore"):
        assert read(content).pairs == expected


@pytest.mark.parametrize(
    ("column", "one_way", "two_way"),
    [("directed", "true", "false"), ("Directed", "1", "0"), ("Type", "Directed", "Undirected")],
)
def test_only_the_undirected_rows_go_both_ways(read, column, one_way, two_way):
    content = f"from,to,{column},n\na,b,{one_way},1\nb,c,{two_way},2\nb,a,{one_way},1"
    with pytest.raises(InputError, match="line 3: the edge is undirected"):
        read(content)
    assert read(content, both_ways=True, counts="n").pairs == "a>b|b>c|c>b|b>c|c>b|b>a"


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(),
        FRAME[["c", "a", "b"]].to_csv(sep="\t"),
        FRAME.astype(float).to_csv(sep=";", decimal=","),
        FRAME.to_string(),
        pd.crosstab(CROSS["from"], CROSS["to"]).to_csv(),
        '"","a","b","c"\n"a",1,2,0\n"b",1,0,1\n"c",1,0,0\n',
        '"a" "b" "c"\n"a" 1 2 0\n"b" 1 0 1\n"c" 1 0 0\n',
        ",,,,\n,,a,b,c\n,a,1,2,0\n,b,1,0,1\n,c,1,0,0\n",
    ],
)
def test_a_labelled_matrix_is_detected(read, content):
    assert edges_in(read(content)) == EDGES


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (pd.crosstab(CROSS["from"], CROSS["to"], margins=True).to_csv(), "skipped the totals"),
        (FRAME.to_csv() + "Total,3,2,1", "skipped the totals"),
        (FRAME.replace(0, np.nan).to_csv(), "blank cells as 0"),
        (FRAME.astype(float).to_csv(float_format="%.3f"), "not as thousands"),
        ("Transitions,,,\n" + FRAME.to_csv(), "skipped the title"),
        ("Count of to,Column Labels\nRow Labels" + FRAME.to_csv(), "skipped the title"),
    ],
)
def test_a_matrix_with_a_notice(read, content, notice):
    with pytest.warns(Notice, match=notice):
        assert edges_in(read(content)) == EDGES


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (FRAME.to_csv(index=False, header=False), "012"),
        (FRAME.to_csv(index=False), "abc"),
        (FRAME.to_csv(header=False), "abc"),
        ("".join(" ".join(f"{count:.18e}" for count in row) + "\n" for row in COUNTS), "012"),
    ],
)
def test_a_matrix_short_of_names_must_be_asked_for(read, content, names):
    with pytest.warns(Notice, match="read as|took") as notices:
        assert read(content).pairs.count(">") == 3
    assert "--input-format matrix" in str(notices[0].message)
    assert edges_in(read(content, format="matrix"), names) == EDGES


def test_a_row_that_looks_like_a_comment_is_not_lost(read):
    with (
        pytest.warns(Notice, match="'#'"),
        pytest.raises(InputError, match="line 4: is this a comment"),
    ):
        read(",a,b,#\na,0,1,0\nb,0,0,1\n#,1,0,0\n", format="matrix")


def test_a_matrix_may_lack_the_row_of_a_final_vertex(read):
    with pytest.warns(Notice, match="'c': a row without a column, or the reverse"):
        assert read(",a,b,c\na,0,1,0\nb,0,0,1\n", format="matrix").pairs == "a>b|b>c"


def test_dot_from_libraries(read, path):
    nx.nx_pydot.write_dot(nx.MultiDiGraph(PAIRS), path)
    assert edges_in(read()) == EDGES
    igraph.Graph.TupleList(PAIRS, directed=True).write_dot(str(path))
    assert edges_in(read(), "012") == edges_in(read(labels="name")) == EDGES
    graph = rustworkx.networkx_converter(nx.MultiDiGraph(PAIRS))
    assert edges_in(read(graph.to_dot(lambda node: {"label": node}), labels="label")) == EDGES


def test_dot_from_draw(cli):
    picture = cli("draw debruijn --n 3 --seed 1").out
    walk = cli("euler - --labels label", stdin=picture).out.split()
    words = sorted(tail + head[-1] for tail, head in itertools.pairwise(walk))
    assert words == [f"{word:03b}" for word in range(8)]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a -> b -> c [color=red, x=1][y=2]; c -> a", "a>b|b>c|c>a"),
        ('/* x -> y */ a -> b // c -> d\n# 1 "file"\n', "a>b"),
        ('"a" -> a; "x; y" -> "q\\"" + "r\\\ns"', 'a>a|x; y>q"rs'),
        ("a:p:n -> b:s; -1 -> .5; é -> <x<b>y</b>>", "a>b|-1>.5|é>x<b>y</b>"),
        ("a -> {b c} -> d; a, b -> e", "a>b|a>c|b>d|c>d|a>e|b>e"),
        ("subgraph s {a -> b} c -> subgraph s {d}", "a>b|c>a|c>b|c>d"),
        ("subgraph s {a} -> subgraph s {b}", "a>a|a>b|b>a|b>b"),
        ("rankdir=LR; NODE [shape=box] nodes -> edge1; graph [x=1]", "nodes>edge1"),
        ("a -> b [key=0]; a -> b [key=1]; a -> b [key=0]; a -> b", "a>b|a>b|a>b"),
    ],
)
def test_dot_statements(read, body, expected):
    assert read(f'// made by hand\nDiGraph "g {{" {{ {body} }}').pairs == expected


def test_dot_attributes_and_strictness(read):
    text = "digraph { edge [n=2]; {edge [n=0]; a -> c} a -> b; b -> a [n=1]; b -> a [n=3] }"
    assert read(text).columns == {"n": ["0", "2", "1", "3"]}
    assert read("strict " + text, counts="n").pairs == "a>b|a>b|b>a|b>a|b>a"
    with pytest.warns(Notice, match="dir only draws"):
        assert read("digraph { a -> b [dir=back] }").pairs == "a>b"


def test_graphml_labels(read, path):
    igraph.Graph.TupleList(PAIRS, directed=True).write_graphml(str(path))
    assert edges_in(read(labels="name")) == EDGES
    node = (
        '<node id="{}"><data key="d6"><y:ShapeNode><y:Fill/>stray<y:NodeLabel>{}<y:LabelModel/>'
        "</y:NodeLabel><y:NodeLabel>second</y:NodeLabel></y:ShapeNode></data></node>"
    ).format
    body = '<edge source="n0" target="n1"/>' + node("n0", "Old Mill") + node("n1", "Church")
    yed = graphml('<key for="node" id="d6" yfiles.type="nodegraphics"/>', body)
    assert read(yed, labels="label").pairs == "Old Mill>Church"
    with pytest.raises(InputError, match="'n0' and 'n1' both have the label 'Church'"):
        read(yed.replace("Old Mill", "Church"), labels="label")


def test_a_foreign_element_is_no_edge(read):
    body = '<edge source="a" target="a"/><y:edge source="a" target="b"/><y:graph/>'
    assert read(graphml("", body)).pairs == "a>a"


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("from,to,N\na,b,2.0\nb,c,0\nb,a,1e0", {"counts": "n"}, "a>b|a>b|b>a"),
        ("a b 2\nb a 1\nb b 0", {"counts": "3"}, "a>b|a>b|b>a"),
        ("GAT\nATT\nGAT", {"format": "words"}, "GA>AT|AT>TT|GA>AT"),
        (MTX + "9 9 3\n01 9 1\n9 1 0\n1 9 2\n", {}, "1>9|1>9|1>9"),
        (MTX.replace("integer", "pattern") + "2 2 2\n1\t2\n 2  1\n", {}, "1>2|2>1"),
        ("graph a {}\na graph {}", {}, "graph>a|a>graph"),
        ("[[a]],[[b]]\n[[b]],[[a]]", {}, "[[a]]>[[b]]|[[b]]>[[a]]"),
        ("a pd 1\npd a 2\na a 3", {}, "a>pd|pd>a|a>a"),
        ("x,a,b\na,b,c\nb,a,c", {"header": False}, "x>a|a>b|b>a"),
        ("LINK,A,B\n1,1,2\n2,2,1", {"source": "A", "target": "b"}, "1>2|2>1"),
        ("from,to\na,b\nb,c", {"source": "to", "target": "from"}, "b>a|c>b"),
        ("x a b\ny b a", {"source": "2", "target": "3"}, "a>b|b>a"),
        ("(0,0) (1,0)\n(1,0) (0,0)", {}, "(0,0)>(1,0)|(1,0)>(0,0)"),
        ("(0, 0)\t(1, 0)\n(1, 0)\t(0, 0)", {}, "(0, 0)>(1, 0)|(1, 0)>(0, 0)"),
        ("[1],[2]\n[2],[1]", {}, "[1]>[2]|[2]>[1]"),
        ("gi|1 gi|2\ngi|2 gi|1", {}, "gi|1>gi|2|gi|2>gi|1"),
        ("0,1\n1,2\n2,0", {}, "0>1|1>2|2>0"),
        ("2,2,2\n2,2,2\n2,2,2", {"format": "edges"}, "2>2|2>2|2>2"),
        ("% sym\n1 2\n2 1", {"format": "edges"}, "1>2|2>1"),
        (MTX + "2 2 1\n1 2 1", {"format": "edges"}, "2>2|1>2"),
    ],
)
def test_edges(read, content, options, expected):
    assert read(content, **options).pairs == expected


@pytest.mark.parametrize(
    "content",
    [
        "graph { a -- b }",
        "% sym unweighted\na b",
        "# Undirected graph: toy.txt\na\tb",
        "Source,Target,Type\na,b,Undirected",
        "a -- b",
        "from,to,directed\na,b,FALSE",
        "\n".join(nx.generate_graphml(nx.Graph([("a", "b")]))),
    ],
)
def test_an_undirected_file_needs_both_ways(read, content):
    with pytest.raises(InputError, match=r"line \d+: .*is undirected.*not uniform.*--both-ways"):
        read(content)
    assert read(content, both_ways=True).pairs == "a>b|b>a"


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("Pajek", nx.write_pajek),
        ("GML", nx.write_gml),
        ("GEXF", nx.write_gexf),
        ("Pajek", lambda graph, path: igraph.Graph.from_networkx(graph).write_pajek(str(path))),
        ("GML", lambda graph, path: igraph.Graph(2, [(0, 1)]).write_gml(str(path))),
        ("SIF", lambda _, path: path.write_text("a\tpd\tb\nb\tpp\ta c\nd\n", encoding="utf-8")),
        ("GFA", lambda _, path: path.write_text("H\tVN:Z:1.0\nS\tx\tACG\n", encoding="utf-8")),
        (
            "GFA",
            lambda _, path: path.write_text("S\tx\tACG\nL\tx\t+\tx\t+\t2M\n", encoding="utf-8"),
        ),
        ("JSON", lambda _, path: path.write_text("[[0, 1],\n[1, 0]]", encoding="utf-8")),
    ],
)
def test_other_formats_are_refused_by_name(read, path, name, write):
    write(nx.DiGraph(PAIRS), path)
    with pytest.raises(InputError, match=f"is a {name} file.*; (convert|export|write|its)"):
        read()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (MTX + "2 3 1\n1 2 1", {}, "line 2: the matrix is not square"),
        (MTX + "2 2 2\n1 2 1", {}, "declares 2 entries, but 1 follow"),
        (MTX + "2 2 1\n0 2 1", {}, r"line 3: '0' is no index in 1\.\.2"),
        (MTX + "2 2 1\n1 2", {}, "line 3: expected 'row column count'"),
        (MTX + "2 2 1\n1 2 1", {"counts": "n"}, "counts already"),
        (MTX.replace("integer", "complex") + "1 1 1\n1 1 1 0", {}, "'complex'"),
        (MTX.replace("integer general", "pattern symmetric") + "2 2 1\n2 1", {}, "undirected"),
        ("(0, 0) (1, 0)\n(1, 0) (0, 0)", {}, r"brackets.*'\(0'"),
        ("(a, b)\n(b, a)", {"header": False}, r"brackets.*'\(a'"),
        ("[0, 1]\n[1, 0]", {}, "brackets"),
        ("id,A,B\n1,a,b", {"source": "A"}, "--source and --target together"),
        ("id,A,B\n1,a,b", {"source": "A", "target": "C"}, "no column 'C' for --target.*id, A, B"),
        ("a,b\nb,a", {"source": "1", "target": "3"}, "no column '3' for --target"),
        ("id,A,B\n1,a,b", {"source": "a", "target": "2"}, "the same column"),
        ("digraph { a -> a }", {"source": "1", "target": "2"}, "for edge lists"),
        ("1 1 1", {"format": "mtx"}, "expected a banner"),
        (",a,b\na,0.5,0.5\nb,1,0", {}, "line 2: the count '0.5' must be a whole number"),
        (",a,b\na,NA,1\nb,1,NA", {}, "line 2: the count 'NA'"),
        (",a,b\nx,0,1\ny,1,0", {"format": "matrix"}, "names of rows and columns match"),
        (",a,a\na,0,1\na,1,0", {"format": "matrix"}, "2 rows or columns are named 'a'"),
        ("1,2,3\n4,5,6", {"format": "matrix"}, "square"),
        ("from,to,n\na,b,1\nb,a,-1", {"counts": "n"}, "line 3: the count '-1' must be"),
        ("from,to,n\na,b,1\nb,a,", {"counts": "n"}, "line 3: the count '' must be"),
        ('from,to,n\na,b,"1,000"', {"counts": "n"}, "may be 1 or 1000"),
        ("from,to,n\na,a,1e99", {"counts": "n"}, "past the limit"),
        ("from,to,n\na,b,1", {"counts": "km"}, "no column 'km'.*it has 'n'"),
        ("a,b\nb,a", {"labels": "name"}, "--labels is for GraphML and DOT"),
        ("digraph { a [label=x]; a -> b }", {"labels": "label"}, "'b' has no 'label'"),
        ("digraph {\na -> b-c }", {}, "line 2: not valid DOT at '-c }'"),
        ("My graph\n  digraph {\n  a -> a\n  }", {}, "line 1: not valid DOT"),
        ("My graph\n" + MTX + "1 1 1\n1 1 1", {}, "line 1: expected a banner"),
        ("digraph { a -> b", {}, "ends too early"),
        ("digraph { a -- b }", {}, "a digraph has ->"),
        ("digraph { a -> a }\ndigraph { b -> b }", {}, "line 2: a second graph"),
        ("% bip unweighted\n1 1", {"both_ways": True}, "bipartite"),
        ("GAT\nATT", {}, "--input-format words"),
        ("GAT\nATT", {"format": "words", "both_ways": True}, "no --both-ways"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (pd.DataFrame([(1, 2), (2, 3), (3, 1)]).to_csv(index=False), "line 1: .*give --header"),
        ("from,to,Count\na,b,1\nb,a,6", "line 3: .*--counts Count"),
        (",a,b,Summe\na,0,1,1\nb,1,0,1\nSumme,1,1,2", "remove it if it holds totals"),
    ],
)
def test_a_doubtful_reading_gets_a_notice(read, content, notice):
    with pytest.warns(Notice, match=notice):
        read(content)


def test_reading_reports_progress(read, monkeypatch):
    monkeypatch.setattr(lines, "LINE_BLOCK_CHARACTERS", 4)
    reports = []
    with listening(lambda *report: reports.append(report)):
        read("a,b\nb,c\nc,a\n")
    assert [report[1:] for report in reports if report[0] == "splitting rows"] == [
        (0, 3),
        (1, 3),
        (2, 3),
    ]
