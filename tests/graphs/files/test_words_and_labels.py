"""Word lists with repeats and counts, and adjacency lines with labels."""

import math
from itertools import pairwise

import pytest

import ucframe
from tests.definitions import euler_walks

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")

WORDS = "euler - --input-format words --trail"


@pytest.mark.parametrize(
    ("text", "column", "note"),
    [
        ("GTA 1\nTAT 2\nATA 1\nATC 1\n", "2", ""),
        ("GTA\t1\r\nTAT\t2\r\n\r\nCCC\t0\r\nATA\t1\r\nATC\t1", "2", ""),
        ("      1 ATA\n      1 ATC\n      1 GTA\n      2 TAT\n", "1", ""),
        ("# k=3\nkmer,count,share\nGTA,1,.2\nTAT,2,.4\nATA,1,.2\nATC,1,.2\n", "Count", ""),
        (",kmer,n\n0,GTA,1\n1,TAT,2\n2,ATA,1\n3,ATC,1\n", "n", ""),
        ("G,T,A,1\nT,A,T,2\nA,T,A,1\nA,T,C,1\n", "4", ""),
        ("kmer;n\nGTA;1\nTAT;2\nATA;1\nATC;1\n", "2", "as the header"),
        ("GTA 1\nTAT 2\n#AT 1\nATA 1\nATC 1\n", "2", "line 3: skipped a comment"),
    ],
)
def test_words_with_counts(cli, text, column, note):
    done = cli(f"{WORDS} --seed 1 --counts", column, stdin=text)
    assert done.out == "GTATATC\n"
    assert note in done.err if note else not done.err


@pytest.mark.parametrize("text", ["to be 2\nbe or 1\nor to 1", "to be\t2\nbe or\t1\nor to\t1"])
def test_counted_words_of_longer_symbols(cli, text):
    column = 2 if "\t" in text else 3
    assert cli(f"{WORDS} --counts {column}", stdin=text).out == "to be or to be\n"


def test_counted_words_keep_their_leading_zeros(cli):
    assert cli(f"{WORDS} --counts 2", stdin="000 2\n001 1\n").out == "00001\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("GTA 1\nTAT x\n", "line 2: the count 'x'"),
        ("GTA 1\nTAT 1\nATC\n", "line 3: the count ''"),
        ("GTA 1\n\nTA 1\nATC 1\n", "line 3: 'TA' has length 2"),
        ("GTA,1\n,1\nATC,1\n", "line 2: the count has no word"),
        ("GTA\nTAT\n", "no column '2' for --counts"),
        ("", "holds no words"),
    ],
)
def test_bad_counted_words(cli, text, cause):
    cli(f"{WORDS} --counts 2", stdin=text).refused(cause)


@pytest.mark.parametrize("sequence", ["GTATATC", "ABABBABA", "AAAA", "ABABA", "ABCABDABCAB"])
@pytest.mark.parametrize("length", [1, 2, 3])
def test_a_count_of_repeated_words_notes_the_distinct_strings(cli, sequence, length):
    words = [sequence[i : i + length] for i in range(len(sequence) - length + 1)][:7]
    walks = [[words[i] for i in order] for order in euler_walks([(w[:-1], w[1:]) for w in words])]
    is_circuit = words[0][:-1] == words[-1][1:]
    turns = range(len(words) if is_circuit else 1)
    strings = {min(tuple(walk[i:] + walk[:i]) for i in turns) for walk in walks}
    done = cli(f"{WORDS} --count --no-header", stdin="\n".join(words))
    assert int(done.out) == len(walks) // len(turns)
    if len(set(words)) == len(words):
        assert not done.err
        return
    assert f"spell {len(strings)} distinct string" in done.err
    assert ("up to rotation" in done.err) == is_circuit
    logarithm = cli(f"{WORDS} --log10 --no-header", stdin="\n".join(words))
    assert f"about 10^{math.log10(len(strings)):.2f} distinct" in logarithm.err


def test_counts_and_repeats_of_words_get_that_note_too(cli):
    counted = cli(f"{WORDS} --counts 2 --count", stdin="GTA 1\nTAT 2\nATA 1\nATC 1")
    balanced = cli(f"{WORDS} --balance --count", stdin="GTA\nTAT\nATA\nATC")
    for done in counted, balanced:
        assert done.out == "2\n"
        assert "spell 1 distinct string\n" in done.err


@pytest.mark.parametrize(
    "line",
    [
        "{} -> {} : press",
        "{} --> {}: press",
        "{} --> {} :press",
        "{} -->|press| {}",
        "{} -> {} [label=press]",
        "{} -> {} (3)",
        "{} -> {} / beep",
        "Is {} -> Is {} : press it",
    ],
)
def test_a_label_is_refused_by_its_line(cli, line):
    text = "\n".join(line.format(*edge) for edge in pairwise(["Off", "On", "Off"]))
    cli("euler - --reset 1", stdin=f"# lamp\n{text}").refused("line 2: ")
    assert "label" not in cli(
        "euler - --input-format adjacency --verbatim", stdin=text
    ).err.replace("[label", "")


def test_names_that_only_look_like_labels(read):
    assert read("a -> ( b\n( -> a\nb -> a").pairs == "a>(|a>b|(>a|b>a"
    assert read('a -> "b : x", "c : y"').pairs == "a>b : x|a>c : y"
    assert read("a -> host:80, host:81").pairs == "a>host:80|a>host:81"
    assert read("A (1) -> B (2), C (3)").pairs == "A (1)>B (2)|A (1)>C (3)"
    with pytest.warns(ucframe.Notice, match="line 1: .* seems to hold a label"):
        assert read("New York -> Paris (TX), Rome (GA)").pairs.count("|") == 1
    with pytest.warns(ucframe.Notice, match="seems to hold a label"):
        assert read("Step one -> End : done").pairs == "Step one>End : done"
