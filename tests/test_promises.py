"""What later versions must keep: seeded output, and files that were stored.

The digests record what this version gives, and claim nothing about its being right. Changing
one takes a new version, a new STREAM_VERSION and an upgrade note.
"""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import ucframe

STORED = Path(__file__).with_name("stored")
GRAPH = "a b\nb a\na b\nb c\nc c\nc a\na a\n"
FASTA = ">one\nACAGATACCGTTAGCANNACGTTGCATGCAAGT\n>two\nGATTACAGATTACATTAGACCA\n"
PINNED = {
    "run debruijn --n 6 --samples 4": "c629395a61718298",
    "run debruijn --n 4 --k 5 --method walk": "8035213a1e7f14bb",
    "run no-repeats --n 3 --k 3 --repeats 9": "db61f90ee0677fed",
    "run debruijn --n 17 --samples 2 --jobs 2": "2adea48142c9f6b3",
    "run debruijn --n 2 --k 300": "1955bdf4c7aed27a",
    "run permutations --n 9": "7d4410e58f7d2e42",
    "run subsets --n 19 --k 9": "73b70f3f31b1f204",
    "run multiset --items 1,1,2,2,3,3,4,4,5,5": "0dedc60dee0c0fa3",
    "run weak-orders --n 8": "776e5c9680767691",
    "run weight-range --n 18 --lower 5 --upper 10": "859962cd3652a891",
    "run forbidden-zeros --n 19 --z 3": "4ef514e15e7c73f4",
    "run orientable --n 18": "ceaa5b91e3b47442",
    "run no-repeats --n 10 --k 4": "00516f25c4ac27db",
    "euler - --samples 3": "46e0ebd82480c769",
    "shuffle - --samples 3 --hold N": "3de5a7f1c76fd58c",
    "shuffle - --k 4 --cyclic": "6be95a03e24a7582",
    "cover-time weak-orders --n 2..4 --trials 50 --format csv": "a098c01331ccb932",
    "discrepancy debruijn --n 6 --k 3 --trials 50 --format csv": "78d0159146f0795a",
}


@pytest.mark.parametrize("line", PINNED)
def test_seeded_commands(cli, line):
    result = cli(line, "--seed", 1, stdin=GRAPH if "euler" in line else FASTA)
    assert hashlib.sha256(result.data).hexdigest()[:16] == PINNED[line]


def test_seeded_functions():
    cycle = ucframe.sample(ucframe.family("debruijn", n=5), np.random.Generator(np.random.PCG64(1)))
    assert "".join(map(str, cycle.symbols)) == "00100111110111000110100000101011"
    assert ucframe.shuffle("ACAGATACCGTTAGCA", 2, 1) == "AGAGTTACATACCGCA"
    assert ucframe.Random(2**70).below(10**30) == 739755747860244973628562529616


@pytest.mark.parametrize("name", ["cycles-1.json", "cycles-1.bits"])
def test_stored_cycles_open(cli, name):
    assert cli("verify weak-orders --n 3", STORED / name).out == "valid: 2 universal cycles\n"


def test_walk_json_is_what_was_stored(cli):
    line = "euler - --seed 1 --samples 2 --format json"
    written = json.loads(cli(line, stdin="a b\nb a\nb c\nc b\nc c\n").out)
    stored = json.loads((STORED / "walks-1.json").read_text(encoding="utf-8"))
    del stored["versions"]
    assert {name: written[name] for name in stored} == stored


def test_a_stored_checkpoint_opens(cli, tmp_path):
    stored = STORED / "checkpoint-1.jsonl"
    shutil.copy(stored, tmp_path / "study")
    line = "cover-time debruijn --n 3..4 --trials 6 --checkpoint study --format json"
    blocks = [
        json.loads(block)["values"] for block in stored.read_text(encoding="utf-8").splitlines()[1:]
    ]
    rows = json.loads(cli(line).out)["rows"]
    assert [row["max"] * row["edges"] for row in rows] == [max(values) for values in blocks]
    assert (tmp_path / "study").read_bytes() == stored.read_bytes()
