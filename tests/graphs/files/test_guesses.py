"""Each guess about a table says how to turn it off, and `verbatim` does."""

import re
import warnings

import pytest

from ucframe._errors import InputError, Notice

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")

WEIGHTED = "1 2 1\n2 3 1\n3 1 1\n2 4 1\n4 2 1\n3 3 1\n"
WEIGHTED_EDGES = "1>2|2>3|3>1|2>4|4>2|3>3"
ONES = "Old Church,0,1,1\nMill Lane,1,0,1\nInn,1,1,0\n"


def remarks(read, content, **options):
    """The notes, and the refusal if there is one."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            read(content, **options)
        except InputError as error:
            return [*(str(note.message) for note in caught), str(error)]
    return [str(note.message) for note in caught]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("a,b\n#x,b\nb,a", "a>b|#x>b|b>a"),
        ("a,b\n#,b\nb,a", "a>b|#>b|b>a"),
        ("a,#b\n#b,a", "a>#b|#b>a"),
        ("a b\nb # 1\na a", "a>b|b>#|a>a"),
        ("from,to\na,b\nfrom,to\nb,a", "a>b|from>to|b>a"),
        ("a->b,b->a\nb->a,a->b", "a->b>b->a|b->a>a->b"),
        ("0 1 2\n1 0\n2 0", "0>1|1>0|2>0"),
        ("0 1 2\n1 2 0\n2 0 1", "0>1|1>2|2>0"),
        ("(a,b)\n(b,a)\n(a,a)", "(a>b)|(b>a)|(a>a)"),
        ("4 6\n" + WEIGHTED, "4>6|" + WEIGHTED_EDGES),
        ("a -> b\n#x -> b\nb -> a", "a>b|#x>b|b>a"),
        ("a -> #b\n#b -> a", "a>#b|#b>a"),
        (",a,#\na,0,1\n#,1,0", "a>#|#>a"),
        ("n,a,b,sum\na,0,1,1\nb,0,0,0\nsum,0,1,1", "a>b|a>sum|sum>b|sum>sum"),
    ],
)
def test_the_advice_to_read_verbatim_works(read, content, edges):
    said = "\n".join(remarks(read, content))
    advice = re.search(r"(?:--input-format (matrix|adjacency) )?--verbatim", said)
    assert read(content, format=advice[1] or "auto", verbatim=True).pairs == edges


@pytest.mark.parametrize(
    "content",
    [
        "My graph\na,b\nb,a",
        "My graph\na -> b\nb -> a",
        "from,to,km\na,b,1\nb,a,2\nTotal,,3",
    ],
)
def test_verbatim_skips_no_title_or_total(read, content):
    [note] = remarks(read, content)
    assert re.search("skipped the (title|total).*--verbatim", note)
    with pytest.raises(InputError, match="line"), warnings.catch_warnings(action="ignore"):
        read(content, format="adjacency" if "->" in content else "auto", verbatim=True)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("'=a,b\nb,'=a", "'=a>b|b>'=a"),
        (",'=a,b\n'=a,0,1\nb,1,0", "'=a>b|b>'=a"),
        ("é,e\u0301\ne\u0301,é", "é>e\u0301|e\u0301>é"),
        ("% sym\nsym %", "%>sym|sym>%"),
        ("a pp b\nb pp a", "a>pp|b>pp"),
    ],
)
def test_verbatim_takes_cells_as_they_stand(read, content, edges):
    assert read(content, verbatim=True).pairs == edges


def test_verbatim_words_and_the_command(cli):
    assert cli("euler - --verbatim --input-format words --trail", stdin="#ab\nabc").out == "#abc\n"
    walks = cli("euler - --verbatim --format json --seed 1", stdin="#a,#a").out
    assert '"verbatim": true' in walks
    assert '"vertices": ["#a", "#a"]' in walks


@pytest.mark.parametrize(
    "content",
    [
        '"","Old.Church","Mill.Lane","Inn"\n' + ONES,
        '"Old.Church","Mill.Lane","Inn"\n' + ONES,
        "from,OLD CHURCH,MILL LANE,INN\n" + ONES,
        "Roads\n,old_church,mill_lane,inn\n" + ONES,
        ",Old Chruch,Mill Lane,Inn\n" + ONES,
        ",X10,X20,X30\n10,0,1,1\n20,1,0,1\n30,1,1,0",
        ",A,B\na,0,1\nb,1,0",
        ",a,b,c\na,0,1,0\nb,0,0,1",
    ],
)
def test_a_matrix_whose_names_differ_is_refused(read, content):
    with pytest.raises(InputError, match=r"line \d: .* a matrix whose names differ.*--verbatim"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        '"","X1","X2"\n"1",1,2\n"2",2,3\n"3",3,1',
        ",x1,x2,w\n0,1,2,5\n1,2,3,5\n2,3,1,5",
        ",A,B,w\ne1,1,2,5\ne2,2,3,1\ne3,3,1,1",
        ",from,to\nto,1,2\nfro,2,3\non,3,1",
    ],
)
def test_edges_beside_an_index_are_no_such_matrix(read, content):
    with warnings.catch_warnings(action="ignore"):
        assert read(content).pairs == "1>2|2>3|3>1"


@pytest.mark.parametrize(
    "content",
    [
        "4 6\n" + WEIGHTED,
        "9 6\n" + WEIGHTED,
        "4 6\n" + WEIGHTED.replace(" 1\n", " 2.5\n"),
        "4,6,\n" + WEIGHTED.replace(" ", ","),
    ],
)
def test_the_sizes_above_weighted_edges_are_skipped(read, content):
    with pytest.warns(Notice, match="line 1: skipped .* counts vertices and edges"):
        assert read(content).pairs == WEIGHTED_EDGES


def test_an_edge_that_the_graph_needs_is_not_taken_for_its_sizes(read):
    with pytest.warns(Notice, match="read '3, 2' as an edge"):
        assert read("3,2,\n2,1,shut\n1,3,shut").pairs == "3>2|2>1|1>3"


def test_several_words_on_a_line_are_pointed_out(cli):
    line = "euler - --input-format words --trail --seed 1"
    for text in ("4\nACAG CAGT TACA", "ACAG CAGT TACA", "4\nACAG,CAGT,TACA"):
        assert "one word only" in cli(line, stdin=text).err
    wrapped = cli(line, "--no-header", stdin="GAT ATT\nTTA TAC")
    wrapped.refused("took each line as one word of 2 symbols")


def test_dot_with_a_comment_in_its_opening(read):
    assert read("strict /* one each */ digraph { a -> b -> a }").pairs == "a>b|b>a"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a,b\n#x,b\n#y,a\n#z,a\nb,a", {}),
        ("a -> b -> a\nb -> c -> b\nc -> d -> c", {}),
        (",a,b,c\na,,1,0\nb,0,,1\nc,1,0,", {}),
        ("from,to,count\na,b,2\nb,c,2\nc,a,2", {}),
        ("from,to,n\na,b,1.000\nb,c,2.000\nc,a,1.000", {"counts": "n"}),
        ("digraph { edge [dir=none]\na -> b\nb -> c\nc -> a }", {}),
    ],
)
def test_notes_of_one_kind_are_merged(read, content, options):
    [note] = remarks(read, content, **options)
    assert "(3 in all" in note
