import json
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucframe
from ucframe import from_predicate
from ucframe._builders.word_file import from_word_file, read_words
from ucframe._errors import InputError, Notice

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")
WORDS = [tuple("001"), tuple("010"), tuple("001")]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("words") / "words"

    def read(content, **options):
        path.write_bytes(content.encode())
        return read_words(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "001\n010\n001",
        "# note\n\n 001 \n010 # why\n001\t\n",
        '"001"\n"010"\n"001"\n',
        '="001"\n="010"\n="001"\n',
        "sep=;\n001;;\n;;\n010;;\n001;;\n",
        "0 0 1\n0  1 0\n0 0 1\n",
        '0, 0, 1\n"0","1","0"\n0,0,1,\n',
        "0;0;1\n0;1;0\n0;0;1\n",
        "0\t0\t1\n0\t1\t0\n0\t0\t1\n",
        '"0,0,1"\n"0,1,0"\n"0,0,1"\n',
    ],
)
def test_forms_of_one_list(read, content):
    assert read(content) == WORDS


@pytest.mark.parametrize("title", ["word", "abc", "Binary words, n = 3", "My list\nwords"])
@pytest.mark.parametrize("body", ["001\n010\n001", "0,0,1\n0,1,0\n0,0,1"])
def test_a_clear_title_is_skipped_with_a_notice(read, title, body):
    with pytest.warns(Notice, match="line [12]: (skipped|took .*header=False)"):
        assert read(f"{title}\n{body}") == WORDS


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("red,dark blue\ndark blue,red", {}, [("red", "dark blue"), ("dark blue", "red")]),
        ("10 07\n07 10", {}, [("10", "07"), ("07", "10")]),
        ("éa\nae\u0301", {}, ["éa", "aé"]),
        ("q\u0301a\naq\u0301", {}, [("q\u0301", "a"), ("a", "q\u0301")]),
        ("a\nb\nc", {}, "abc"),
        ("*|*\n|**\n**|", {}, ["*|*", "|**", "**|"]),
        ("@ab\naba\n+ab", {}, ["@ab", "aba", "+ab"]),
        ("22\n01\n10", {}, ["22", "01", "10"]),
        ("##\n#.\n# note\n.#\n..", {}, ["##", "#.", ".#", ".."]),
        ("a,\n,a\n,,", {"sep": ""}, ["a,", ",a", ",,"]),
        ("a|bc\nbc|a", {"sep": "|"}, [("a", "bc"), ("bc", "a")]),
        ("xy\nab\nba", {"header": True}, ["ab", "ba"]),
        ("aa\nab\nba", {"header": True}, ["ab", "ba"]),
        ("word\nab\nba", {"header": True}, ["ab", "ba"]),
        ("xy\nab\nba", {"header": False}, ["xy", "ab", "ba"]),
    ],
)
def test_words(read, content, options, expected):
    assert read(content, **options) == [tuple(word) for word in expected]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("# nothing\n", {}, "no words"),
        ("xy\nab\nba", {}, "line 1: .*header=True or header=False"),
        ("001\n\n10\n100", {}, "line 3: '10' has length 2, but other words have length 3"),
        ("1\n010\n100", {}, "line 1: .*leading zeros"),
        ("00x1\n010\n100", {}, "line 1: .*has length 4"),
        ("a,b,a\na,,b\nb,b,a", {}, "line 2: a symbol is empty"),
        ("ab", {"sep": "::"}, "; sep takes one character"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@settings(derandomize=True, deadline=None)
@given(st.text("01aé-", min_size=2), st.integers(2, 4), st.sampled_from(["", *" ,;\t"]))
def test_the_windows_of_any_cycle_read_back(read, cycle, n, sep):
    words = [tuple((cycle * n)[i : i + n]) for i in range(len(cycle))]
    assert read("\n".join(map(sep.join, words))) == words


@given(st.lists(st.text("ba#", min_size=3, max_size=3), min_size=1), st.sampled_from([1, 30]))
def test_a_family_from_a_file_is_that_of_its_words(tmp_path, words, stretched):
    words = ["a#b" * stretched, *(word * stretched for word in words)]
    path = tmp_path / "words"
    path.write_text("\n".join(words), encoding="utf-8")
    family = from_word_file(path)
    assert (family.symbols, family.size) == (("#", "a", "b"), len(words))
    assert all(family.multiplicity(tuple(word)) == words.count(word) for word in words)
    vertices = sorted({part for word in words for part in (word[:-1], word[1:])})
    table = family.edge_table()
    assert ["".join(table.vertex(i)) for i in range(family.vertex_count)] == vertices
    edges = zip(table.tails, table.heads, strict=True)
    assert [vertices[tail] + vertices[head][-1] for tail, head in edges] == sorted(words)


def test_a_listed_family_pickles_under_public_names():
    data = pickle.dumps(from_predicate(2, "cab", lambda word: "b" not in word))
    assert b"ucframe._" not in data
    family = pickle.loads(data)
    assert (family.symbols, family.size, family.successors(("a",))) == (tuple("cab"), 4, ("c", "a"))


def test_a_spaced_word_may_start_with_two_comment_marks(tmp_path):
    (tmp_path / "words").write_text("# # .\n. . #\n", encoding="utf-8")
    assert read_words(tmp_path / "words") == [tuple("##."), tuple("..#")]


def test_verbatim_reads_every_line_as_a_word(cli, tmp_path):
    path = tmp_path / "words"
    path.write_text("a # b\nb # a\na # a\n", encoding="utf-8")
    with pytest.warns(ucframe.Notice, match="took # .* in all.*verbatim=True"):
        ucframe.read_words(path)
    path.write_text("# a b\na b #\nb # a\n", encoding="utf-8")
    assert ucframe.read_words(path, verbatim=True) == [tuple("#ab"), tuple("ab#"), tuple("b#a")]
    assert ucframe.from_word_file(path, verbatim=True).size == 3
    assert sorted(cli("run words --file words --verbatim --seed 1").out.strip()) == ["#", "a", "b"]


def test_words_on_one_line_get_a_note(tmp_path):
    (tmp_path / "words").write_text("ACAG CAGT AGTC\n", encoding="utf-8")
    with pytest.warns(ucframe.Notice, match="one word only"):
        assert len(ucframe.read_words(tmp_path / "words")) == 1


def test_json_records_verbatim_only_if_it_is_given(cli, tmp_path):
    (tmp_path / "words").write_text("01\n10\n", encoding="utf-8")
    line = "run words --file words --seed 1 --format json"
    released = {"file": "words", "word_sep": None, "header": None, "encoding": None}
    assert json.loads(cli(line).out)["parameters"] == released
    written = cli(f"{line} --verbatim").out
    assert json.loads(written)["parameters"] == released | {"verbatim": True}
    assert cli("verify -", stdin=written).status == 0
