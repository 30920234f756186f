"""Cycles as people hold them: pasted from programs, in groups, or under other names."""

import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import ucframe
from ucframe._io import text

ONE, TWO = [0, 1, 0, 2, 1, 1, 2, 2, 0], [0, 0, 1, 1, 0, 2, 1, 2, 2]
COMMAS, SPACES = ", ".join(map(str, ONE)), " ".join(map(str, ONE))


def saved(content):
    Path("file").write_text(content, encoding="utf-8")
    return "file"


def read(path, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=ucframe.Notice):
        return [cycle.tolist() for cycle in ucframe.read_cycles(path, *arguments, **options)]


@pytest.mark.parametrize(
    "content",
    [
        f"{{{COMMAS}}}",
        f"[{SPACES}]",
        f"({COMMAS})",
        f"[{COMMAS},]",
        f"[{COMMAS}];",
        f"const uint8_t seq[9] = {{{COMMAS}}};",
        "#include <stdint.h>\n/* B(3, 2) */\nstatic uint8_t seq[] = {\n"
        "  0x00, 0x01, 0x00, 0x02, // [0, 3]\n  0x01, 0x01, 0x02, 0x02, 0x00,\n};\n#endif\n",
        f"const SEQ: [u8; 9] = [{COMMAS}];",
        repr(np.array(ONE, np.uint8)),
        f"np.array([{COMMAS}], dtype='uint8')",
        f'torch.tensor(({COMMAS}), dtype=torch.int8, device="cpu")',
        f"Result ({SPACES})",
        str(np.array(ONE, float)),
        np.array_repr(np.array(ONE).astype(str), max_line_width=20),
        "[" + ", ".join(f"np.int64({symbol})" for symbol in ONE) + "]",
        f"x = np.array([{COMMAS}]).reshape(1, 9)  # Bob's (first, best)",
        str(list(map(str, ONE))),
        str(list(map(str, ONE)))[1:-1],
        "% made today\nx = [0 1 0 2 ...\n     1 1 2 2 0]';",
        "[" + ";\n".join(map(str, ONE)) + "]",
        f"Out[3]= {{{COMMAS}}} (* B(3, 2) *)",
        "{" + ", ".join(f'"{symbol}"' for symbol in ONE) + "}",
        f"x <- c({COMMAS})",
        f"unsigned char seq[] = {{{COMMAS.replace(',', 'u,')}U}};\nunsigned int seq_len = 9;\n",
        "x = [0, 1, 0, 2,   ...\n 1, 1, \\\n 2, 2, 0]",
        f"```python\n[{COMMAS}]\n```",
        f"De Bruijn B(3, 2)\n{COMMAS}",
        f"Bob's cycle (base 3, order 2)\n[{COMMAS}]",
    ],
)
def test_one_cycle(cli, content):
    path = saved(content)
    assert cli("verify debruijn --n 2 --k 3", path).out == "valid: 1 universal cycle\n"
    assert cli("locate", path, "0,1", "22").out == "0,1\t0\n22\t6\n"
    assert read(path) == read(path, ucframe.family("debruijn", n=2, k=3)) == [ONE]


@pytest.mark.parametrize(
    "content",
    [
        str([tuple(ONE), tuple(TWO)]),
        f"{ONE}\n{TWO}\n",
        f"a = {ONE}\nb = {TWO}\n",
        str(np.array([ONE, TWO])),
        repr(np.array([ONE, TWO], np.int8)),
        f"int seq[2][9] = {[ONE, TWO]};".replace("[[", "{{")
        .replace("], [", "},\n{")
        .replace("]]", "}}"),
        f"[{COMMAS};\n {str(TWO)[1:]};",
        f"x = [{SPACES}; {' '.join(map(str, TWO))};]",
    ],
)
def test_rows(cli, content):
    path = saved(content)
    assert cli("verify debruijn --n 2 --k 3", path).out == "valid: 2 universal cycles\n"
    assert cli("locate --sample 1", path, "0,1").out == "0,1\t1\n"
    assert read(path) == [ONE, TWO]


def test_quotes_protect_what_they_hold(cli):
    names = ["a, b", "it's", "]", "# ...", 'say "x"', "[1]"]
    assert read(saved(f"x = {names!r}")) == [names]


def test_apostrophes_are_quotes_only_if_all_symbols_have_them(cli):
    assert read(saved("'a' 'b' 'a'")) == [["a", "b", "a"]]
    assert read("file", verbatim=True) == [["'a'", "'b'", "'a'"]]
    assert read(saved("'a' a a'")) == [["'a'", "a", "a'"]]


@pytest.mark.parametrize("opening", ["int x[] = {", "["])
def test_an_array_of_many_blocks(cli, monkeypatch, opening):
    monkeypatch.setattr(text, "BLOCK_BYTES", 100)
    cycle = list(ucframe.sample(ucframe.family("debruijn", n=10), 1))
    closing = "}" if "{" in opening else "]"
    assert read(saved(f"{opening}{str(cycle)[1:-1]},{closing};")) == [cycle]


def test_skipped_text_gets_a_note_and_abridged_arrays_are_refused(cli):
    assert "skipped" not in cli("locate - 01", stdin="{0, 0, 1, 1};").err
    assert "--verbatim" in cli("locate - 01", stdin="x = {0, 0, 1, 1}").err
    for shape in (2000, (500, 4)):
        for spell in (str, repr):
            cli("locate - 01", stdin=spell(np.zeros(shape, int))).refused("abridged")


@pytest.mark.parametrize("names", ["()", "[]ab", "(,),ab", "{,},ab,cd", "f(x),g(x)", "[a],[b]"])
@pytest.mark.parametrize("sep", [None, " ", ","])
def test_symbols_that_are_brackets(cli, names, sep):
    symbols = names.split(",") if "," in names else list(names)
    family = ucframe.family("debruijn", n=2, k=len(symbols))
    for cycle in ucframe.iter_samples(family, 12, 1):
        ucframe.write_cycles("file", cycle, alphabet=names, sep=sep)
        options = {"sep": sep} if sep == "," else {}
        assert read("file", **options) == [[symbols[label] for label in cycle]]
        assert read("file", family, alphabet=names, **options) == [list(cycle)]


def test_groups_get_a_note_whose_advice_works(cli):
    path = saved("HTHH TTHT HTTT THHH\n")
    for command in ("locate file THTT", "verify --distinct 4 file"):
        assert (
            "were read as symbols; if each character is one, give --alphabet HT" in cli(command).err
        )
    assert cli("locate file THTT --alphabet HT") == (0, b"THTT\t7\n", "")
    with pytest.warns(ucframe.Notice, match="alphabet='HT'"):
        list(ucframe.read_cycles(path))
    for ordinary in (
        "left down left",
        "AS KS AH KH QS QH JS JH",
        "10 11 12 13 14 15",
        "s01 s02 s03 s04",
    ):
        assert "groups" not in cli("verify --distinct 2 -", stdin=ordinary).err


@pytest.mark.parametrize(
    ("family", "content", "names"),
    [
        ("debruijn --n 2 --k 3", "132211233", "123"),
        ("debruijn --n 2", "132211233", "123"),
        (
            "debruijn --n 2 --k 3",
            "[1, 1, 2, 2, 1, 3, 2, 3, 3;\n 1, 2, 3, 3, 2, 2, 1, 1, 3];",
            "123",
        ),
        ("debruijn --n 4", "HTHH TTHT HTTT THHH", "HT"),
        ("debruijn --n 2", "on on off off", "off,on"),
        ("debruijn --n 2", "[-1, -1, 1, 1]", "-1,1"),
        ("debruijn --n 2", "position,symbol\n0,a\n1,a\n2,b\n3,b", "ab"),
        ("debruijn --n 1 --k 11", " ".join(map(str, range(11, 0, -1))), "1,2,3,4,5,6,7,8,9,10,11"),
        ("permutations --n 3", "010212", "012"),
        ("weight-range --n 4 --lower 1 --upper 2", "abbababbba", "ba"),
    ],
)
def test_the_verdict_names_an_alphabet_that_works(cli, family, content, names):
    for path in (saved(content), "-"):
        result = cli(f"verify {family} {path}", stdin=content)
        assert (result.status, result.err) == (1, "")
        assert shlex.split(result.out.partition("would fit with")[2]) == ["--alphabet", names]
    assert cli(f"verify {family} file --alphabet", names).status == 0


def test_advice_only_where_it_helps(cli):
    assert "would fit" not in cli("verify debruijn --n 2 --k 2 -", stdin="0012").out
    assert "would fit" not in cli("verify debruijn --n 2 -", stdin="aab").out
    assert "ab, though then window 'ab'" in cli("verify debruijn --n 2 -", stdin="abab").out
    assert cli("verify debruijn --n 2 -", stdin="x = [1 1 2 2]").err.count("note") == 1
    with pytest.raises(ucframe.InputError, match=r"has '3', .* would fit with alphabet='123'"):
        read(saved("132211233"), ucframe.family("debruijn", n=2, k=3))


@pytest.mark.parametrize(
    "content", ["'0011'", '"0011"\n', "['0011']", "seq = '0011';", 'char s[] = "0 0 1 1";\n']
)
def test_a_lone_string_is_the_text_in_its_quotes(cli, content):
    assert cli("verify debruijn --n 2 -", stdin=content).status == 0
    assert cli("verify --distinct 2 -", stdin=content).out.endswith(" 4 distinct windows\n")
    located = cli("locate - 10", stdin=content)
    assert located.out == "10\t3\n"
    assert ("--verbatim" in located.err) == ("=" in content)


def test_rows_that_only_a_line_break_ends_get_a_note(cli):
    assert "semicolon" in cli("verify debruijn --n 2 -", stdin="[0 0 1 1\n 0 1 1 0]").err
    assert not cli("verify debruijn --n 3 -", stdin="{0, 0, 0, 1,\n 0, 1, 1, 1}").err


def test_a_backslash_continues_a_line(cli):
    assert cli("locate - 11", stdin="Out[3]= {0, 0, 1, \\\n1}").out == "11\t2\n"
