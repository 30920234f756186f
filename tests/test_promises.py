"""What later versions must keep: seeded output, and files that were stored.

The digests record what this version gives, and claim nothing about its being right. Changing
one takes a new version, a new STREAM_VERSION and an upgrade note.
"""

import hashlib
import itertools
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
    "run k-permutations --n 11 --k 6": "2aa5f9d1362fa103",
    "run cayley-permutations --n 8": "e1ead66c3ab00701",
    "run avoid --n 9 --letters ACGT --patterns GATC --max-run 3": "317f4d23e0cb1a26",
    # Each family again, at a size where the root comes from the table.
    "run permutations --n 5": "7616afabf0a3c1ab",
    "run subsets --n 8 --k 3": "e59e2c4d41f1c29d",
    "run multiset --items 1,1,2,3,3": "2462d082ae87bc32",
    "run weak-orders --n 4": "60d57ece6d8e659f",
    "run weight-range --n 5 --k 3 --lower 2 --upper 5": "feedebed823a107b",
    "run forbidden-zeros --n 8 --z 3": "3809c5a81cf9d9ac",
    "run orientable --n 6 --k 3": "198a9f485701be20",
    "run k-permutations --n 5 --k 3": "4969dfbd3b520263",
    "run cayley-permutations --n 4": "9ba6d506ee4ccfaf",
    "run avoid --n 4 --letters ACGT --patterns GAT --max-run 2": "f19a8527151f5049",
    # The last size at which it does, and the next for a computed and for a stored graph.
    "run debruijn --n 2 --repeats 16384": "b4a0d752e88a7013",
    "run debruijn --n 2 --repeats 16385": "42e83fd2d8ee8110",
    "run debruijn --n 2 --k 81 --repeats 10": "5da8c4cefb079b24",
    "run debruijn --n 6 --start 010011 --samples 2": "8e8e3963fd7a348b",
    "run debruijn --n 17 --start 01001100011100001": "8dfb4a272bb25359",
    "run debruijn --n 17 --method walk": "a1be7d95599fb14b",
    "run debruijn --n 21": "466e3ac629db5c88",
    # Two symbols: without passes and with; as many trails as lanes and more; one block and two.
    "run debruijn --method interleaved --n 6 --samples 3": "0f244e28ecf362ac",
    "run debruijn --method interleaved --n 7 --start 0110100": "cff80f3d554ef2fe",
    "run debruijn --method interleaved --n 15": "8135c5d789edb317",
    "run debruijn --method interleaved --n 16": "125b0695205b0c9d",
    "run debruijn --method interleaved --n 24": "19b836f86b80054c",
    # The last repeats that have a hub of three layers, and the first with two.
    "run debruijn --method interleaved --n 6 --repeats 3": "0a40e87253295611",
    "run debruijn --method interleaved --n 6 --repeats 4": "e41aa1e11f3e752f",
    "run debruijn --method interleaved --n 2 --k 128": "2020715527338501",
    "run debruijn --method interleaved --n 2 --k 129": "cf1f42de14231aca",
    "run debruijn --method interleaved --n 5 --k 3 --repeats 2 --start 01202": "f9da77a128bd32d5",
    "run debruijn --method interleaved --n 1 --k 7": "1c465c7881242616",
    "euler - --samples 3 --start c": "aacff15b621c5b34",
    "euler - --samples 3": "46e0ebd82480c769",
    "shuffle - --samples 3 --hold N": "3de5a7f1c76fd58c",
    "shuffle - --k 4 --cyclic": "6be95a03e24a7582",
    "cover-time weak-orders --n 2..4 --trials 50 --format csv": "a098c01331ccb932",
    "discrepancy debruijn --n 6 --k 3 --trials 50 --format csv": "78d0159146f0795a",
}


def digest(data):
    return hashlib.sha256(data).hexdigest()[:16]


def digest_of_numbers(numbers):
    return digest(np.asarray(numbers, "<i8").tobytes())


def random_letters(letters, count):
    """Text that depends on no generator of NumPy or of ucframe."""
    table = bytes(letters[byte % len(letters)] for byte in range(256))
    return hashlib.shake_128(letters).digest(count).translate(table).decode()


def two_way_ring(vertices):
    one_way = [(vertex, (vertex + 1) % vertices) for vertex in range(vertices)]
    return one_way + [(head, tail) for tail, head in one_way]


@pytest.mark.parametrize("line", PINNED)
def test_seeded_commands(cli, line):
    result = cli(line, "--seed", 1, stdin=GRAPH if "euler" in line else FASTA)
    assert digest(result.data) == PINNED[line]


def test_seeded_functions():
    cycle = ucframe.sample(ucframe.family("debruijn", n=5), np.random.Generator(np.random.PCG64(1)))
    assert "".join(map(str, cycle.symbols)) == "00100111110111000110100000101011"
    assert ucframe.shuffle("ACAGATACCGTTAGCA", 2, 1) == "AGAGTTACATACCGCA"
    assert ucframe.Random(2**70).below(10**30) == 739755747860244973628562529616


@pytest.mark.parametrize(("length", "pinned"), [(5, "65bbfd86ffb3f333"), (17, "f49b7942642ea1e4")])
def test_seeded_word_lists(cli, length, pinned):
    words = "\n".join(map("".join, itertools.product("ba", repeat=length)))
    assert digest(cli("run words --file - --seed 1", stdin=words).data) == pinned


def test_integers_on_either_side_of_one_draw():
    rng = ucframe.Random(1)
    drawn = [rng.below(bound) for bound in (1, 2**31 - 1, 2**31, 2**31 + 1, 2**32) * 20]
    assert digest_of_numbers(drawn) == "7b155dc1385812ab"


@pytest.mark.parametrize(
    ("seed", "pinned"), [(616, "408c475f155677c5"), (6463, "390b3b4f465f2918")]
)
def test_where_wilsons_method_gives_up(cli, seed, pinned, machine_code):
    """It may take 5,474,304 draws here. The first seed needs 3,052 fewer, the second 182 more."""
    ring = two_way_ring(2500)
    walk = ucframe.random_euler_circuit(ring, seed)
    assert digest_of_numbers(walk.indices) == pinned
    edge_list = "".join(f"{tail} {head}\n" for tail, head in ring)
    in_a_batch = cli("euler - --samples 2 --seed", seed, stdin=edge_list).out.splitlines()[0]
    assert in_a_batch.split() == [str(vertex) for vertex in walk.vertices]


@pytest.mark.parametrize(
    ("kind", "pinned"),
    [
        (list, "11ed78e17e79fea2"),
        (np.array, "12f85dc2410ad26e"),
        (lambda pairs: 10**6 * np.array(pairs), "12f85dc2410ad26e"),
    ],
)
def test_how_vertices_are_numbered(kind, pinned):
    pairs = list(itertools.product([3, 0, 4, 1, 2], repeat=2))
    assert digest_of_numbers(ucframe.random_euler_circuit(kind(pairs), 1).indices) == pinned


@pytest.mark.parametrize(
    ("length", "k", "pinned"),
    [
        # 206 vertices with 411 edges are drawn by their legs, and with 412 edges are not.
        (415, 5, "a525a137995d2813"),
        (416, 5, "89d6d3629cd0956b"),
        # Longer sequences take other ways, up to the shift view.
        (40_000, 3, "bce669882127cf28"),
        (40_000, 13, "a29737a1f753d26b"),
        (1_100_000, 9, "ba7a169e002592fb"),
    ],
)
def test_seeded_shuffles(length, k, pinned):
    sequence = random_letters(b"ACGT", length)
    assert digest(ucframe.shuffle(sequence, k, 1).encode()) == pinned


def test_seeded_pieces_of_several_sequences(cli):
    fasta = 2 * f">twin\n{random_letters(b'ACGT', 200)}\n"
    assert (
        digest(cli("shuffle - --window 50 --samples 2 --seed 1", stdin=fasta).data)
        == "5c156e178d624e6a"
    )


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
