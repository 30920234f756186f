"""One table, saved in many ways, gives the same rows to every command."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
from pathlib import Path

import openpyxl
import pytest

import ucframe

NAMES = ["Élan", "007", "Back Lane, east", 'say "x"', "a;b", "x|y", "two words", "7"]
PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]


def save(rows, rng, delimiters):
    """The rows as a file, in a form drawn at random."""
    rows = [*rng.choice([[], [["My little table"]], [["# by hand"], []]]), *rows]
    if rng.random() < 0.3:
        rows.insert(-1, rng.choice([[], ["# checked"]]))
    if rng.random() < 0.2:
        book, file = openpyxl.Workbook(), io.BytesIO()
        margin = [None] * rng.randrange(2)
        for row in rows:
            book.active.append(margin + row)
        book.save(file)
        return rng.choice(PACKINGS)(file.getvalue())
    delimiter, quotes_all = rng.choice(delimiters), rng.random() < 0.3
    padding = " " * rng.randrange(2) if delimiter != "\t" else ""
    ending = delimiter * rng.randrange(2)

    def cell(text):
        needs_quotes = quotes_all or '"' in text or delimiter in text
        is_quoted = needs_quotes and not text.startswith("#")
        return '"' + text.replace('"', '""') + '"' if is_quoted else text

    lines = [(delimiter + padding).join(map(cell, row)) + ending for row in rows]
    if rng.random() < 0.2:
        lines.insert(0, f"sep={delimiter}")
    text = rng.choice(["\n", "\r\n", "\r"]).join(lines + [""] * rng.randrange(2))
    return rng.choice(PACKINGS)(text.encode(rng.choice(ENCODINGS)))


@pytest.mark.filterwarnings("ignore::ucframe._errors.Notice")
@pytest.mark.parametrize("seed", range(60))
def test_every_command_gets_the_same_rows(cli, seed):
    rng = random.Random(seed)
    ring = rng.sample(NAMES, rng.randint(3, len(NAMES)))
    ring.insert(rng.randrange(4), "oak")
    pairs = [[name, ring[(at + 1) % len(ring)]] for at, name in enumerate(ring)]
    # One table that is at once a cycle, an edge list and a table of conditions.
    header = ["position", "symbol", "from", "to", "condition"]
    rows = [[str(at), pair[0], *pair, f"c{at}"] for at, pair in enumerate(pairs)]
    Path("table").write_bytes(save([header, *rows], rng, ",;\t|"))

    steps = json.loads(cli("euler table --seed 1 --format json").out)["walks"][0]["edges"]
    keys = ["position", "symbol", "source", "target", "condition"]
    assert sorted([step[key] for key in keys] for step in steps) == rows
    trials = csv.DictReader(io.StringIO(cli("design table --seed 1 --order 1").out))
    assert sorted([trial[key] for key in header] for trial in trials) == rows
    assert cli("locate table oak").out == f"oak\t{ring.index('oak')}\n"
    Path("ring.py").write_text(RING.format(pairs=pairs), encoding="utf-8")
    assert cli("verify ring.py table").out == "valid: 1 universal cycle\n"

    Path("words").write_bytes(save(pairs, rng, ",;\t"))
    assert ucframe.read_words("words") == list(map(tuple, pairs))


RING = """
import attrs, ucframe

@attrs.frozen
class Ring:
    "The words of one ring."

@ucframe.hookimpl
def ucframe_families():
    return [ucframe.FamilySpec("ring", Ring, lambda _: ucframe.from_words({pairs}))]
"""


@pytest.mark.parametrize("pack", PACKINGS[1:])
def test_compressed_files_are_read_or_refused_as_damaged(cli, pack):
    packed = pack(b">probe\nAAAC\n")
    assert cli("shuffle - --seed 1", stdin=packed).out == ">probe\nAAAC\n"
    for damaged in packed[:-9], packed[:12] + bytes(len(packed) - 12):
        cli("shuffle - --seed 1", stdin=damaged).refused("damaged or cut short")


def test_options_are_named_as_the_caller_has_them(cli):
    Path("words").write_bytes(b"ab\nba\n")
    cli("run words --file words --word-sep ::").refused("; --word-sep takes")
    cli("euler words --input-format words --delimiter ::").refused("; --delimiter takes")
    cli("verify words --file words --encoding x words").refused("; --encoding takes")
    cli("verify words --file words --input-encoding x words").refused("; --input-encoding takes")
    with pytest.raises(ucframe.InputError, match="; word_sep takes"):
        ucframe.family("words", file="words", word_sep="::")
    with pytest.raises(ucframe.InputError, match="; sep takes"):
        ucframe.from_word_file("words", sep="::")


def test_excels_hint_is_no_title_of_a_cycle(cli):
    result = cli("locate - b --alphabet ab", stdin="sep=;\nposition;symbol\n0;a\n1;b\n")
    assert (result.out, result.err) == ("b\t1\n", "")
