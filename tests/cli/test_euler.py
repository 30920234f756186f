import csv
import gzip
import io
import itertools
import json
from collections import Counter
from pathlib import Path

import pytest

from tests.definitions import assert_uniform, euler_walks
from ucframe._graphs.files import walk_writing

COUNTS = "from,to,count\ngo,go,6\ngo,stop,2\nstop,go,2\n"
KMERS = "GAT\nATT\nTTA\nTAC\nACA\n"


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("a b\nb c\nc a\nc d", "--both-ways", "ab ba bc cb ca ac cd dc"),
        ("a b\nb b", "--both-ways", "ab ba bb bb"),
        ("from,to,n\na,a,1\na,b,2\nb,a,1\nb,c,1\nc,c,0\nc,a,1", "--counts n", "aa ab ab ba bc ca"),
        (",a,b\na,2,2\nb,2,0", "", "aa aa ab ab ba ba"),
        ("aa\nab\nab\nba\nbc\nca", "--input-format words", "aa ab ab ba bc ca"),
    ],
)
def test_walks_are_uniform(cli, text, options, edges):
    edges = edges.split()
    walks = euler_walks([tuple(edge) for edge in edges], None)
    # Swapping parallel edges gives each sequence of vertices equally many walks.
    outcomes = {edges[walk[0]][0] + "".join(edges[i][1] for i in walk) for walk in walks}
    result = cli(f"euler - --seed 1 --samples {30 * len(outcomes)} {options}", stdin=text)
    assert_uniform(result.out.replace(" ", "").split(), outcomes)


def test_seeded_walks_stay(cli):
    assert (
        cli("euler - --seed 1 --counts count", stdin=COUNTS).out
        == "go go go stop go go go go go stop go\n"
    )
    assert cli("euler - --seed 1 --both-ways", stdin="a b\nb c\nc a").out == "c b a b c a c\n"
    assert (
        cli("euler - --seed 1 --input-format matrix", stdin="1 2 0\n1 0 1\n1 0 0").out
        == "1 0 0 1 2 0 1\n"
    )


def test_copies_and_reverses_keep_their_row(cli):
    table = cli("euler - --counts count --both-ways --format csv", stdin=COUNTS).out
    steps = Counter(tuple(row[2:]) for row in list(csv.reader(io.StringIO(table)))[1:])
    assert steps == {
        ("0", "go", "go", "6"): 12,
        ("1", "go", "stop", "2"): 2,
        ("1", "stop", "go", "2"): 2,
        ("2", "go", "stop", "2"): 2,
        ("2", "stop", "go", "2"): 2,
    }


@pytest.mark.parametrize(
    ("words", "options", "expected"),
    [
        (KMERS, "--trail", "GATTACA\n"),
        ("001\n010\n100", "--start 01", "01001\n"),
        ("a\na", "", "aa\n"),
        ("red,dark blue\ndark blue,red", "--start red", 'red "dark blue" red\n'),
    ],
)
def test_words_spell_their_string(cli, words, options, expected):
    assert cli(f"euler - --input-format words {options}", stdin=words).out == expected


def test_hints_are_given_only_where_they_help(cli):
    cli("euler -", stdin="node1,node2\nA,B\nA,C\nB,C").refused("one-way, and --both-ways")
    cli("euler -", stdin="a b\nb c").refused("--trail")
    apart = cli("euler -", stdin="from to\na b\nc d")
    apart.refused("unbalanced")
    assert "--" not in apart.err
    one_street_is_two_way = cli("euler -", stdin="from to\na b\nb a\na c\nb c")
    one_street_is_two_way.refused("unbalanced")
    assert "--both-ways" not in one_street_is_two_way.err


def test_a_graph_without_a_walk_names_the_columns_that_were_guessed(cli):
    text = "LINK,A,B\n1,1,2\n2,2,3\n3,3,1\n"
    error = cli("euler -", stdin=text).err.splitlines()[-1]
    assert "disconnected" in error
    assert "'LINK' and 'A' as the ends; --source and --target" in error
    assert cli("euler - --source A --target B --start 1", stdin=text).out == "1 2 3 1\n"


def test_distinct_names_are_spelled_apart(cli):
    names = ["a\nb", "a\\nb", "a\\\nb", "a\\\\nb", "a\\b"]
    text = "".join(f'"{a}","{b}"\n' for a, b in itertools.pairwise(names))
    expected = r'"a\nb" "a\\nb" "a\\\nb" "a\\\\nb" "a\b"'
    assert cli("euler - --trail --no-header", stdin=text).out == expected + "\n"


def test_notes_on_names_in_csv(cli):
    text = "from,to\n-10dB,NA\nNA,-20dB\n-20dB,-10dB\n"
    safe = cli("euler - --seed 1 --format csv", stdin=text)
    assert safe.out.count("'-10dB") == 2
    apostrophe, missing = safe.err.splitlines()
    assert "--raw-names" in apostrophe
    assert "PsychoPy" in missing
    raw = cli("euler - --seed 1 --format csv --raw-names", stdin=text)
    assert (raw.out, raw.err.splitlines()) == (safe.out.replace("'", ""), [missing])


def test_output_names(cli):
    assert "--format csv" in cli("euler - --seed 1 -o walk.csv.gz", stdin="a a").err
    assert gzip.decompress(Path("walk.csv.gz").read_bytes()) == b"a a\n"
    assert cli("euler - --seed 1 --format csv -o walk.csv", stdin="a a").err == ""


@pytest.mark.parametrize("form", ["text", "csv", "json"])
def test_a_walk_written_in_parts_is_the_same(cli, monkeypatch, form):
    line = f"euler - --seed 1 --samples 2 --counts count --format {form}"
    whole = cli(line, stdin=COUNTS).out
    monkeypatch.setattr(walk_writing, "_STEPS", 5)
    assert cli(line, stdin=COUNTS).out == whole
    if form == "json":
        assert [len(walk["edges"]) for walk in json.loads(whole)["walks"]] == [10, 10]
