import gzip
import itertools
import tracemalloc
import warnings
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from tests.definitions import assert_uniform, cyclic_windows, spellings, universal_cycles
from ucframe._native.kernel import compiling
from ucframe._runtime.progress import listening
from ucframe._shuffling import batch, driver, long_segment

pytestmark = pytest.mark.filterwarnings("ignore:.*only one arrangement")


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
    monkeypatch.setattr(batch, "BATCH_LETTERS", 100)
    assert ucframe.shuffle_many([text] * 5, 3, 5) == whole


def test_a_long_sequence_over_many_letters():
    array = np.random.default_rng(1).integers(0, 400, 200_000)
    result = ucframe.shuffle(array, 2, 1)
    assert not np.array_equal(result, array)
    assert np.array_equal(*(np.sort(a[:-1] * 400 + a[1:]) for a in (array, result)))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("AC", 0), "k must"),
        ((3,), "no sequence"),
        (({"A", "C"},), "set, which is no sequence"),
        (({"A": 1},), "dict, which is no sequence"),
        ((np.ones(3),), "integers"),
        ((np.eye(4, dtype=int),), "shuffle_one_hot"),
        (([[0, 1], [1, 0]],), "hashable"),
    ],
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


def test_windows_are_shuffled_apart(cli):
    parts = [arrangements(text, 2) for text in ("ACAGATA", "CTCGCCA", "AGA")]
    outcomes = set(map("".join, itertools.product(*parts)))
    text = "ACAGATACTCGCCAAGA"
    assert_uniform(ucframe.shuffle_many([text] * 1500, 2, 1, window=7), outcomes)
    written = cli("shuffle - --window 7 --samples 1500 --seed 1", stdin=f">r\n{text}").out
    assert_uniform([shuffled for _, shuffled in records(written)], outcomes)
    held = {f"{a}N{b}{c}" for a in ("AC", "CA") for b in ("GT", "TG") for c in ("AT", "TA")}
    assert_uniform(ucframe.shuffle_many(["ACNGTAT"] * 400, 1, 1, hold="N", window=5), held)
    assert ucframe.shuffle(text, 2, 1, window=7) == "ACAGATACGCTCCAAGA"
    cli("shuffle - --window 7 --cyclic", stdin=">r\nAC").refused("cannot be combined")
    cli("shuffle - --window 2", stdin=">r\nAC").refused("nothing to shuffle")


def test_tokens_are_uniform_and_keep_their_container():
    names = {"A": "the", "C": ("a", 1), "G": None, "T": 2.5, "N": "<pad>"}
    tokens = [names[letter] for letter in "ACAGATANACAGA"]
    outcomes = {
        tuple(names[letter] for letter in f"{a}N{b}")
        for a in arrangements("ACAGATA", 2)
        for b in arrangements("ACAGA", 2)
    }
    assert_uniform(ucframe.shuffle_many([tuple(tokens)] * 600, 2, 1, hold="<pad>"), outcomes)
    text = "ACAGATACCGTTAGCA"
    expected = list(ucframe.shuffle(text, 2, 1))
    assert ucframe.shuffle(list(text), 2, 1) == expected
    array = ucframe.shuffle(np.array(list(text)), 2, 1)
    assert (array.dtype, array.tolist()) == ("U1", expected)
    huge = [ord(letter) << 70 for letter in text]
    assert ucframe.shuffle(huge, 2, 1) == [ord(letter) << 70 for letter in expected]
    assert isinstance(ucframe.shuffle([1, 2, 1], 2, 1), np.ndarray)
    assert repr(ucframe.shuffle_many([[1, "a"], [True, "a"]])) == "[[1, 'a'], [True, 'a']]"


def test_biopython_sequences():
    seqs = pytest.importorskip("Bio.Seq")
    from Bio.SeqRecord import SeqRecord

    shuffles = ucframe.shuffle_many([seqs.Seq("ACAGATA")] * 300, 2, 1)
    assert_uniform(list(map(str, shuffles)), arrangements("ACAGATA", 2))
    for kind in (seqs.Seq, seqs.MutableSeq):
        result = ucframe.shuffle(kind("ACAGATANACAGA"), 2, 1, hold="N")
        assert type(result) is kind
        assert str(result) == ucframe.shuffle("ACAGATANACAGA", 2, 1, hold="N")
    with pytest.raises(ucframe.InputError, match=r"pass its \.seq"):
        ucframe.shuffle(SeqRecord(seqs.Seq("ACGT")))
    with pytest.raises(ucframe.InputError, match="several"):
        ucframe.shuffle_many(seqs.Seq("ACGT"))


def test_containers_whose_keys_would_be_shuffled_are_refused():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"sequence": ["ACAGATA", "CTCGCA"]})
    with pytest.raises(ucframe.InputError, match="keys of a dict"):
        ucframe.shuffle_many({"name": "ACAGATA"})
    with pytest.raises(ucframe.InputError, match="DataFrame; pass its column"):
        ucframe.shuffle_many(frame)
    column = frame["sequence"]
    assert ucframe.shuffle_many(column, 2, 1) == ucframe.shuffle_many(list(column), 2, 1)


def test_an_array_that_looks_one_hot_gets_a_notice():
    one_hot = np.eye(4, dtype=np.uint8)[[0, 1, 0, 2, 0, 3, 0]]
    for array in (one_hot, one_hot.T):
        with pytest.warns(ucframe.Notice, match="looks one-hot"):
            ucframe.shuffle_many(array, 1)
    with warnings.catch_warnings(action="error"):
        ucframe.shuffle_many(np.random.default_rng(1).integers(0, 2, (4, 50)), 2, 1)


def test_python_hears_of_a_single_arrangement():
    with pytest.warns(ucframe.Notice, match="the sequence has only one") as caught:
        ucframe.shuffle("GATCGATC")
    assert caught[0].filename == __file__
    with pytest.warns(ucframe.Notice, match="2 sequences have only one .*: 0, 2$"):
        ucframe.shuffle_many(["ACNGT", "ACAGANAC", "AAA", "CG"], hold="N", cyclic=True)
    with warnings.catch_warnings(action="error"):
        assert "ACAGA" in ucframe.shuffle_many(["ACAGA"] * 20, 2, 1)


def test_streams_differ_when_numbers_come_as_32_bit_integers():
    """That is NumPy 1's default on Windows, where a shift by 31 leaves two values."""
    text = np.frombuffer(b"ACAGATACCGTTAGCANACAGATACCGTTAGCA" * 100, np.uint8)
    bounds = np.arange(101, dtype=np.int32) * 33
    keys = np.zeros(300, np.uint64)
    for held in (None, text == ord("N")):
        narrow, wide = (
            batch.shuffle_batch(
                batch.Batch(text, bounds, 33, held), batch.Rules(2, False, None), keys, numbers
            )[0]
            for numbers in (np.arange(100, dtype=np.int32), np.arange(100, dtype=np.int64))
        )
        assert np.array_equal(narrow, wide)
        assert len(np.unique(narrow.reshape(100, 33), axis=0)) == 100


@pytest.mark.parametrize(("k", "cyclic"), [(2, False), (4, True), (9, False), (40, False)])
def test_long_segments_report_their_stages_and_give_what_short_ones_do(monkeypatch, k, cyclic):
    rng = np.random.default_rng(k)
    motifs = rng.choice(list("ACGT"), (3, 50))
    texts = ["".join(motifs[rng.integers(0, 3, count)].ravel()) for count in (1, 2, 9, 1)]
    stages = []
    with compiling(False):
        expected = ucframe.shuffle_many(texts, k, 1, cyclic=cyclic)
        monkeypatch.setattr(driver, "_SHORT_SEGMENT", 0)
        monkeypatch.setattr(driver, "_REPORTED_LETTERS", 200)
        with listening(lambda stage, done, total: stages.append(stage)):
            assert ucframe.shuffle_many(texts, k, 1, cyclic=cyclic) == expected
    assert expected != texts
    assert list(dict.fromkeys(stages)) == [
        "shuffling",
        "numbering the k-lets",
        "sorting the edges",
        "drawing the tree",
        "walking the trail",
    ]


@pytest.fixture
def as_if_long(monkeypatch):
    """Send every segment down the path of long ones, and list those that the shift view changed."""
    changed = []

    def spy(*arguments):
        changed.append(long_segment.shuffle_by_shifts(*arguments))
        return changed[-1]

    monkeypatch.setattr(driver, "_SHORT_SEGMENT", 0)
    monkeypatch.setattr(driver, "_REPORTED_LETTERS", 1)
    monkeypatch.setattr(long_segment, "_FEWEST_KEYS", 2)
    monkeypatch.setattr(driver, "shuffle_by_shifts", spy)
    return changed


def test_the_shift_view_is_uniform(as_if_long):
    with compiling(False):
        for text, k in (("ACAGAACCAT", 2), ("AABABBBAABAB", 3)):
            outcomes = arrangements(text, k)
            assert_uniform(ucframe.shuffle_many([text] * 20 * len(outcomes), k, 1), outcomes)
        assert np.mean(as_if_long) > 0.9
        with pytest.warns(ucframe.Notice, match="only one"):
            ucframe.shuffle("GATC" * 5)


@pytest.mark.parametrize(("native", "length"), [(False, 700), (True, 5000)])
def test_the_shift_view_gives_what_the_table_does(request, native, length):
    rng = np.random.default_rng(1)
    texts = ["".join(rng.choice(list(letters), length)) for letters in ("AC", "ACG", "ACGT")]
    if not native:  # The segment N would take one more kernel to compile.
        texts[1:] = ["N".join(texts[1:])]
    with compiling(native):
        expected = [ucframe.shuffle_many(texts, k, k, hold="N") for k in (2, 4, 5)]
        changed = request.getfixturevalue("as_if_long")
        assert [ucframe.shuffle_many(texts, k, k, hold="N") for k in (2, 4, 5)] == expected
    assert changed == [True] * 9


def test_threads_do_not_disturb_each_other(machine_code):
    text = "".join(np.random.default_rng(1).choice(list("ACGT"), 5000))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: ucframe.shuffle(text, 3, seed), range(100)))
    assert results == [ucframe.shuffle(text, 3, seed) for seed in range(100)]


def memory_beyond_result(job):
    tracemalloc.start()
    try:
        result = job()
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(result)
    return peak - kept


def test_memory_does_not_grow_with_the_batch(machine_code):
    codes = np.random.default_rng(1).integers(0, 4, (2000, 2000), dtype=np.uint8)
    one_hot = np.eye(4, dtype=np.uint8)[codes]
    ucframe.shuffle(codes[0])
    for function, array in ((ucframe.shuffle_many, codes), (ucframe.shuffle_one_hot, one_hot)):
        small = memory_beyond_result(partial(function, array[:400]))
        assert memory_beyond_result(partial(function, array)) < 1.2 * small
