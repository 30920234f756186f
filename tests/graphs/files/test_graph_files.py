import io
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ucframe._errors import InputError, Notice, TooLargeError
from ucframe._graphs.files import dot, graphml, listed, matrix
from ucframe._graphs.files.reading import read_graph
from ucframe._io import lines, splitting, text
from ucframe._io.csv_writer import CsvWriter

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice", "ignore:put an apostrophe")
TRIANGLE = "a>b|b>c|c>a"
EDGE = '<edge source="a" target="b"/>'


def xml(body, default="directed"):
    return f'<graphml>\n<graph edgedefault="{default}">\n{body}</graph></graphml>'


@pytest.mark.parametrize(
    "content",
    [
        "a,b\nb,c\nc,a",
        "a\tb\nb\tc\nc\ta\n",
        "a;b;1,5\nb;c;2,5\nc;a;3,5\n",
        "a,b,x;y\nb,c,x;y\nc,a,x;y\n",
        "  a   b\nb\tc # note\nc a  \n",
        '"a" , "b"\n b , c \n"c","a"\n',
        '"a,b"\n"b,c"\n"c,a"\n',
        "from|to\na|b\nb|c\nc|a\n",
        "```\n| from | to |\n| --- | :--- |\n| a | b |\n| b | c |\n| c | a |\n```",
        "sep=|\na|b\nb|c\nc|a\n",
        "# it's \"x\n% y\n\na,b,,\n,,,\nb,c,,\n// z\nc,a,,\n",
        ",,\n,a,b\n,b,c\n,c,a\n",
        "Source,Target\na,b\nb,c\nc,a\n",
        "to from\nb a\nc b\na c\n",
        "id,TargetID,start,end,source_node\n1,b,0,1,a\n2,c,0,1,b\n3,a,0,1,c\n",
        ",node1,node2\n0,a,b\n1,b,c\n2,c,a\n",
        "a b {'w': 1, 'x': 2}\nb c {'w': 1, 'x': 2}\nc a {}\n",
        "a b a->b\nb c b->c\nc a c->a\n",
        "a -> b\nb->c # note\n\n# x\nc → a;\n",
        "a: b\nb: c\nc: a\nd:\n",
    ],
)
def test_forms_of_a_triangle(read, content):
    assert read(content).pairs == TRIANGLE


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("My graph\nsource,target\na,b\nb,c\nc,a\n", "line 1: skipped the title"),
        ("Trails, 2024\n\nfrom,to\na,b\nb,c\nc,a\n", "line 1: skipped the title"),
        ("a small graph\nfrom to\na b\nb c\nc a\n", "line 1: skipped the title"),
        ("My graph\na, b\nb, c\nc, a\n", "line 1: skipped the title"),
        ("Title: x,,\na,b,\nb,c,\nc,a,\n", "line 1: skipped the title"),
        ("tail -> head,,\na,b,\nb,c,\nc,a,\n", "line 1: skipped the title"),
        ("My graph\na -> b\nb -> c\nc -> a\n", "line 1: skipped the title"),
        ("x,y,km\na,b,1\nb,c,2\nc,a,3\n", "took 'x, y, km' as the header|'x' and 'y' as the ends"),
        ("from,to,km\na,b,1\nb,c,2\nc,a,3\nGrand Total,,6", "line 5: skipped the total"),
        ("from,to\na,b\nfrom,to\nb,c\nc,a\n", "line 3: skipped the header"),
        ("a,b\n#x,b\nb,c\nc,a\n", "line 2: skipped a comment"),
        ("a,b\nb,c\nc,a\n#x,#x\n", "line 4: skipped a comment"),
        ("a -> b -> c -> a\n", "as a walk"),
        ("a -> b ->\nc -> a\n", "as a walk"),
        ("a -> b\n  -> c -> a\n", "as a walk"),
        ("a b c\nb c a\nc a b\n", "--input-format adjacency"),
        ("sample,step,source,target\n1,1,a,b\n1,2,b,c\n2,1,c,a\n", "several samples"),
    ],
)
def test_what_is_skipped_or_assumed_gets_a_notice(read, content, notice):
    with pytest.warns(Notice, match=notice):
        assert read(content).pairs == TRIANGLE


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a,b", {}, "a>b"),
        ("s,a\na,b\nb,a", {}, "s>a|a>b|b>a"),
        ("d,d\na,b\nb,a", {}, "d>d|a>b|b>a"),
        ("8,9\n007,7\n7,007", {}, "8>9|007>7|7>007"),
        ("node1,node2\nnode2,node1", {}, "node1>node2|node2>node1"),
        ("é,a\xa0b\na b,e\u0301", {}, "é>a b|a b>é"),
        ("0 1 1,1 1 0\n1 1 0,1 0 0", {}, "0 1 1>1 1 0|1 1 0>1 0 0"),
        ('"#a",b\nb,#a', {}, "#a>b|b>#a"),
        ("x,y\na,b", {"header": True}, "a>b"),
        ("x,y\na,b", {"header": False}, "x>y|a>b"),
        ("0,1\n0,1\n1,0", {"header": True}, "0>1|1>0"),
        ("a|b\nb|a", {"delimiter": "|"}, "a>b|b>a"),
        ("a,1\tb\nb\ta,1", {"delimiter": "tab"}, "a,1>b|b>a,1"),
        ("0 1 1\n1 0", {"format": "edges"}, "0>1|1>0"),
        ("0 1 1\n1 0\n2", {"format": "adjacency"}, "0>1|0>1|1>0"),
        ("0 -> 3,5\n3 -> 0 0\n5 ->", {}, "0>3|0>5|3>0|3>0"),
        ("0 -> 1,\n2\n,3\n  4\n1 -> 0", {}, "0>1|0>2|0>3|0>4|1>0"),
        ("New York -> Rome, Le Havre", {}, "New York>Rome|New York>Le Havre"),
        ('"a->b" -> "c, d" e', {}, "a->b>c, d|a->b>e"),
    ],
)
def test_edges(read, content, options, expected):
    assert read(content, **options).pairs == expected


def test_extra_columns(read):
    assert read('from,n,to,n,\na,1,b,"x\n# y",z\nb,2,a\n') == (
        "a>b|b>a",
        {"n": ["1", "2"], "n_2": ["x\n# y", ""], "column5": ["z", ""]},
    )
    assert read("a,b,1\nb,a,2") == ("a>b|b>a", {"column3": ["1", "2"]})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("source,target\n", "only a header"),
        ("x,y\na,b\nb,a", "line 1: .*--header or --no-header"),
        ("start,end\nstart,a\na,start", "line 1: .*--header or --no-header"),
        ("a small graph\na b\nb a", "line 1: .*--header or --no-header"),
        ("a,\na,b\nb,a", "line 1: .*lacks a source or a target"),
        ("a,b\n\nb\nb,a", "line 3: .*lacks a source or a target"),
        ('a,b,"x\nb,c,"y"\nc,a,z', "line 1: a quote is not closed"),
        ('a,b\nb,"a\n', "line 2: a quote is not closed"),
        ("a,#b\n#b,a", "line 2: is this a comment"),
        ("a,#\n#,a", "line 2: is this a comment"),
        ("a -> #b\n#b -> a", "line 2: is this a comment"),
        ("0 1 2\n1 0\n2 0", "line 1: .*--input-format adjacency"),
        ("Source,Target,Type\na,b,Undirected", "line 2: .*not uniform"),
        ("a -- b\nb -- a", "line 1: .*not uniform"),
        ("a -> b\nb <- a", "line 2: .*tail to head"),
        ("a -> b\nb -> c,d -> a", "line 2: expected one vertex"),
        ("0 -> 1\n2\n1 -> 0", "line 2: .*no arrow"),
        ('a -> "b', "line 1: the quotes"),
        (xml(EDGE, "undirected"), "line 3: .*not uniform for undirected graphs"),
        (xml('<edge source="a" target="b" directed="false"/>'), "not uniform"),
        (xml('<edge source="a"/>'), "line 3: an edge needs"),
        (xml("<hyperedge/>"), "hyperedge"),
        (xml(EDGE + "</graph><graph>"), "second or nested graph"),
        (xml('<node id="a"><graph/></node>'), "second or nested graph"),
        ("\n" + xml("<edge"), "line 4: not valid XML"),
        (xml(EDGE)[:-4], "not valid XML"),
        ('<?xml version="1.0"?><svg/>', "other than GraphML"),
        ('<!DOCTYPE graphml [<!ENTITY a "aaaa">]>' + xml("&a;"), "entities"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_line_of_counts_is_pointed_out(read):
    with pytest.warns(Notice, match="counts vertices and edges"):
        assert read("2 2\n1 2\n2 1").pairs == "2>2|1>2|2>1"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-2"])
def test_graphml_from_networkx(read, encoding):
    graph = nx.MultiDiGraph(edge_default={"km": 9})
    graph.add_edges_from([("ř", "007", {"km": 1}), ("ř", "007", {"id2": "<"}), ("007", "ř")])
    graph.add_node("alone", colour="red")
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, encoding=encoding)
    edges = read(file.getvalue())
    assert edges.pairs == "ř>007|ř>007|007>ř"
    assert edges.columns == {"id": ["0", "1", "0"], "km": ["1", "9", "9"], "id2": ["", "<", ""]}


def test_markup_inside_graphml_data_is_only_text(read):
    edges = read(xml(f'<edge source="a" target="a"><data key="k"><b>x</b>{EDGE}y</data></edge>'))
    assert edges == ("a>a", {"k": ["xy"]})


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (text, "MAX_CHARACTERS", xml(EDGE)),
        (lines, "MAX_LINES", "a,a\n" * 4),
        (lines, "MAX_LINE_CHARACTERS", "a,aa"),
        (splitting, "MAX_CELLS", "a,a\na,a"),
        (listed, "MAX_COLUMNS", "a,b,c,d"),
        (listed, "MAX_LISTED_EDGES", "a -> a,a,a,a"),
        (listed, "MAX_LISTED_EDGES", xml(EDGE * 4)),
        (listed, "MAX_LISTED_EDGES", "digraph { {a b} -> {a b} }"),
        (listed, "MAX_LISTED_EDGES", ",a,b\na,1,1\nb,1,1"),
        (listed, "MAX_LISTED_EDGES", "%%MatrixMarket matrix array real general\n2 2" + "\n1" * 4),
        (matrix, "MAX_CELLS", ",a,b\na,1\nb,1"),
        (dot, "MAX_DOT_DEPTH", "digraph { {{{{a}}}} }"),
        (graphml, "MAX_XML_DEPTH", xml("<a><b/></a>")),
        (graphml, "MAX_XML_TAG_BYTES", '<graphml><graph id="long'),
    ],
)
def test_limits(read, monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(TooLargeError, match="limit of 3 "):
        read(content)


NAMES = st.text("a0 ,;\t\n\"'=-#>é", min_size=1, max_size=4).filter(lambda s: s == s.strip())


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.lists(st.tuples(*[NAMES | st.sampled_from(["source", "target"])] * 2), min_size=1))
def test_our_own_csv_reads_back(path, edges):
    steps = [[1, i, i, *edge] for i, edge in enumerate(edges)]
    path.write_text(
        CsvWriter().lines([["sample", "step", "edge", "source", "target"], *steps]), "utf-8"
    )
    assert list(read_graph(path)) == edges


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.lists(st.sampled_from(["a", "b", "0", "07", "-1", "x_y"]), min_size=5),
    st.sampled_from([",", ", ", ";", "\t", " ", " -> "]),
)
def test_any_walk_reads_back_without_options(read, walk, link):
    edges = read("\n".join(map(link.join, pairwise(walk))))
    assert edges.pairs == "|".join(map(">".join, pairwise(walk)))


def test_a_row_that_shares_a_vertex_is_a_title_only_above_a_header(read):
    assert read("0,2\n2,1,closed\n1,3\n").pairs == "0>2|2>1|1>3"
    assert read("c,a\na,a,7\n").pairs == "c>a|a>a"
    with pytest.warns(Notice, match="skipped the title 'Roads"):
        assert read("Roads,a,draft\nfrom,to\nc,a\n").pairs == "c>a"


def test_loops_with_a_remark_are_no_matrix(read):
    assert read("1;3\n1;1;shut\n3;3;shut\n").pairs == "1>3|1>1|3>3"


def test_a_head_before_its_tail_gets_a_note(read):
    triples = "head,relation,tail\nox,eats,hay\n"
    with pytest.warns(Notice, match="--source head --target tail reverses them"):
        assert read(triples).pairs == "hay>ox"
    assert read(triples, source="head", target="tail").pairs == "ox>hay"
    assert read("tail,head\nox,hay\n").pairs == "ox>hay"


def test_quotes_keep_half_a_bracket(read):
    assert read('"(a","b)"\n"b)","(a"\n').pairs == "(a>b)|b)>(a"
    with pytest.raises(InputError, match="brackets would be cut"):
        read('("a", "b")\n("b", "a")\n')
