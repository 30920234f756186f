"""Whatever the bytes, a reader gives a well-formed result or a one-line InputError."""

import gzip
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ucframe._builders.word_file import read_words
from ucframe._errors import InputError
from ucframe._graphs.files.detection import GraphFormat
from ucframe._graphs.files.reading import read_graph
from ucframe._shuffling.fasta import read_fasta

pytestmark = pytest.mark.filterwarnings("ignore::ucframe._errors.Notice")

TOKENS = [*'ab01,,;\t  ""\'#:>@\n\n\n\r\x1a\x0b\u0301', "->", " -- ", "from", "to", "sep="]
TAGS = [
    *('<graph edgedefault="directed">', "</graph>", "</graphml>", "&x;", "x", "<!--", "\n"),
    *('<edge source="a" target="b">', "</edge>", '<data key="k">', "</data>"),
    *('<key id="k">', "</key>", "<default>", "</default>", '<node id="a">', "</node>"),
]
TEXT = st.lists(st.sampled_from(TOKENS), min_size=4, max_size=40).map("".join)
XML = st.lists(st.sampled_from(TAGS)).map(lambda tags: "<graphml>" + "".join(tags))
FILES = st.one_of(
    TEXT.map(str.encode),
    XML.map(str.encode),
    st.binary(),
    st.builds(lambda text, end: gzip.compress(text.encode(), mtime=0)[:end], TEXT, st.integers(0)),
)


CELLS = ["a", "b", "0", "1", "1", "2", "2", "", "-1", "1.5", "1e999", "9" * 40, "All", "'=a", "٣"]
GRID = st.builds(
    lambda delimiter, rows: "\n".join(map(delimiter.join, rows)),
    st.sampled_from(", "),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5),
)
BANNERS = [
    "coordinate real general\n2 2 1\n",
    "array integer symmetric\n1 1\n",
    "array real general\n",
]
DOT = [
    "a",
    "b",
    "1",
    "->",
    "->",
    "--",
    *'{};,:+<>"\n',
    "subgraph",
    "edge",
    "[k=2]",
    "[key=a]",
    "/*",
]
STRUCTURED = {
    "matrix": st.builds(str.__add__, st.sampled_from(["", ",a,b\na,", "a b\na "]), GRID),
    "mtx": st.builds("%%MatrixMarket matrix {}{}".format, st.sampled_from(BANNERS), GRID),
    "dot": st.lists(st.sampled_from(DOT)).map(lambda parts: f"digraph {{ a {' '.join(parts)} }}"),
    "graphml": XML,
    "words": GRID,
}


def check_graph(path, separator, format, **options):
    edges = read_graph(path, delimiter=separator, input_format=format, **options)._listed
    columns = [edges.heads, edges.lines, *edges.columns.values()]
    assert set(map(len, columns)) == {len(edges.tails)}
    graph = edges.graph(both_ways=False)
    assert len(graph.tails) == (len(edges.tails) if edges.counts is None else edges.counts.sum())
    assert all(graph.nodes) or format in ("words", "dot", "auto")


def check_words(path, separator, format, **options):
    assert len(set(map(len, read_words(path, sep=separator, **options)))) == 1


def check_fasta(path, separator, format, header, encoding):
    for record in read_fasta(path, encoding=encoding):
        assert not any(map(str.isspace, record.sequence))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "input"


@settings(derandomize=True, deadline=None, max_examples=800)
@given(
    data=FILES,
    separator=st.none() | st.sampled_from(["", " ", ",", "tab", "^", "\\", '"', "ab"]),
    format=st.just("auto") | st.sampled_from(get_args(GraphFormat)),
    header=st.none() | st.booleans(),
    encoding=st.none() | st.sampled_from(["utf-16", "shift_jis", "utf-7", "idna", "rot13"]),
)
def test_only_input_errors_escape(path, data, separator, format, header, encoding):
    path.write_bytes(data)
    for check in (check_graph, check_words, check_fasta):
        try:
            check(path, separator, format, header=header, encoding=encoding)
        except InputError as error:
            message = str(error)
        else:
            continue
        assert "\n" not in message


@pytest.mark.parametrize("format", STRUCTURED)
@settings(derandomize=True, deadline=None, max_examples=120)
@given(
    data=st.data(),
    detected=st.booleans(),
    options=st.sampled_from(
        [
            {},
            {},
            {"header": True},
            {"header": False},
            {"counts": "k"},
            {"labels": "k"},
            {"both_ways": True},
        ]
    ),
)
def test_nearly_valid_graph_files(path, format, data, detected, options):
    path.write_text(data.draw(STRUCTURED[format]), "utf-8")
    try:
        check_graph(path, None, "auto" if detected else format, **options)
    except InputError as error:
        message = str(error)
    else:
        return
    assert "\n" not in message
