import gzip
import itertools
from collections import Counter, defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from tests.definitions import assert_uniform, cyclic_windows, spellings, universal_cycles
from ucframe._native.kernel import compiling
from ucframe._shuffling import sequences


def lets(sequence, k):
    return [tuple(sequence[i : i + k]) for i in range(len(sequence) - k + 1)]


def arrangements(sequence, k):
    if len(sequence) < k:
        return {sequence}
    return {"".join(string) for string in spellings(lets(sequence, k), sequence[: k - 1])}


def records(fasta):
    blocks = (block.partition("\n") for block in fasta.split(">")[1:])
    return [(header, body.replace("\n", "")) for header, _, body in blocks]


@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize(
    ("sequence", "k", "count"),
    [
        ("ACAGATA", 2, 6),
        ("GATCGATCGATC", 2, 1),
        ("ACGKACTGA", 2, 4),
        ("AABBC", 1, 30),
        ("AABABBBAAB", 2, 36),
        ("xAByABzCDAwCDABv", 3, 2),
        ("é→é😀é→→", 2, 4),
        ("".join(f"{'ab' * 40}{c}" for c in "xyz") + "ab" * 40, 81, 6),
    ],
)
def test_linear_shuffles_are_uniform(sequence, k, count, native):
    outcomes = arrangements(sequence, k)
    assert len(outcomes) == count
    with compiling(native):
        assert_uniform(ucframe.shuffle_many([sequence] * 40 * count, k, 1), outcomes)


@pytest.mark.parametrize(
    ("sequence", "k"), [("AABAC", 2), ("AABABBAB", 2), ("xABAyAB", 3), ("ABC", 9)]
)
def test_cyclic_shuffles_are_uniform(sequence, k, machine_code):
    outcomes = {"".join(cycle) for cycle in universal_cycles(cyclic_windows(sequence, k))}
    assert_uniform(ucframe.shuffle_many([sequence] * 6000, k, 1, cyclic=True), outcomes)


def test_held_letters():
    outcomes = {f"{a}NNX{b}" for a in arrangements("ACAGATA", 2) for b in arrangements("ACAGA", 2)}
    assert_uniform(ucframe.shuffle_many(["ACAGATANNXACAGA"] * 1200, 2, 1, hold="NX"), outcomes)
    around = {f"{s[3:]}N{s[:3]}" for s in arrangements("ACAGATA", 2)}
    assert_uniform(ucframe.shuffle_many(["GATANACA"] * 600, 2, 1, hold="N", cyclic=True), around)


@given(
    st.lists(st.text("ACGN", max_size=90), min_size=1, max_size=5),
    st.integers(1, 5) | st.integers(1, 70),
    st.booleans(),
    st.sampled_from(["", "N"]),
)
def test_counts_are_kept_whatever_the_neighbours(texts, k, cyclic, hold):
    with compiling(True):
        results = ucframe.shuffle_many(texts, k, 1, cyclic=cyclic, hold=hold)
    windows = cyclic_windows if cyclic else lets
    for text, result in zip(texts, results, strict=True):
        assert Counter(windows(result, k)) == Counter(windows(text, k))
        assert [c in hold for c in result] == [c in hold for c in text]
    with compiling(False):
        alone = ucframe.shuffle_many(
            [""] * len(texts[1:]) + texts[-1:], k, 1, cyclic=cyclic, hold=hold
        )
    assert alone[-1] == results[-1]


def test_types_are_kept_and_agree(monkeypatch):
    text = "ACAGATACCGTTAGCA" * 4
    expected = ucframe.shuffle(text, 3, 5)
    assert expected != text
    assert ucframe.shuffle(text.encode(), 3, 5) == expected.encode()
    array = -np.array(list(text.encode()), np.int16)
    result = ucframe.shuffle(array, 3, 5)
    assert (result.dtype, bytes((-result).tolist())) == (np.int16, expected.encode())
    whole = ucframe.shuffle_many([text] * 5, 3, 5)
    monkeypatch.setattr(sequences, "BATCH_LETTERS", 100)
    assert ucframe.shuffle_many([text] * 5, 3, 5) == whole


def test_a_long_sequence_over_many_letters():
    array = np.random.default_rng(1).integers(0, 400, 200_000)
    result = ucframe.shuffle(array, 2, 1)
    assert not np.array_equal(result, array)
    assert np.array_equal(*(np.sort(a[:-1] * 400 + a[1:]) for a in (array, result)))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("AC", 0), "k must"), ((3,), "no sequence"), ((np.ones(3),), "integers")],
)
def test_refusals(arguments, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.shuffle(*arguments)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_exactly_the_records_with_one_arrangement_are_reported(cli, k):
    classes = defaultdict(list)
    for length in range(9):
        for letters in itertools.product("ABC", repeat=length):
            classes[letters[: k - 1], tuple(sorted(lets(letters, k)))].append("".join(letters))
    fasta = "".join(f">r\n{text}\n" for texts in classes.values() for text in texts)
    alone = sum(len(texts) == 1 for texts in classes.values())
    assert (
        f" {alone:,} records have only one" in cli(f"shuffle - --k {k} --seed 1", stdin=fasta).err
    )


def test_odd_records_come_through_in_order(cli):
    fasta = ">a x\nAAAA\n>b\nACAG\nATA\n>c\nA\n>empty\n>d\nGATCGATCGATC\n"
    result = cli("shuffle - --k 2 --seed 1", stdin=gzip.compress(fasta.encode()))
    shuffled = records(result.out)
    assert shuffled.pop(1)[1] in arrangements("ACAGATA", 2)
    assert shuffled == [("a x", "AAAA"), ("c", "A"), ("empty", ""), ("d", "GATCGATCGATC")]
    assert result.err.count("\n") == 1
    assert "'a', 'c', 'empty', 'd'" in result.err


def test_a_record_depends_on_its_name_not_its_place(cli):
    entries = [f">r{i}\nACAGATA\n" for i in range(600)]
    forward = records(cli("shuffle - --seed 1", stdin="".join(entries)).out)
    backward = records(cli("shuffle - --seed 1", stdin="".join(entries[::-1])).out)
    assert forward == backward[::-1]
    assert_uniform([text for _, text in forward], arrangements("ACAGATA", 2))


def test_samples_case_and_holding(cli):
    line = "shuffle - --seed 1 --samples 600 --fold-case --hold n"
    shuffled = records(cli(line, stdin=">r note\nacAGataNn").out)
    assert [header for header, _ in shuffled[:2]] == ["r_0 note", "r_1 note"]
    assert_uniform([text for _, text in shuffled], {s + "NN" for s in arrangements("ACAGATA", 2)})
    assert sorted(records(cli("shuffle - --k 1", stdin=">r\naA").out)[0][1]) == ["A", "a"]
    cli("shuffle -", stdin="ACGT").refused(">")
