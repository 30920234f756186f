import re

import numpy as np
import pytest

import ucframe
from tests.definitions import assert_uniform
from tests.shuffling.test_shuffle import arrangements
from ucframe._shuffling import batch

pytestmark = pytest.mark.usefixtures("machine_code")

LETTERS = "ACGT"


def encode(text, dtype=np.float32):
    return np.array([[given == letter for letter in LETTERS] for given in text], dtype)


def decode(rows):
    """Each (L, 4) array as text, with N for zeros."""
    names = {tuple(encode(letter)[0].tolist()): letter for letter in LETTERS + "N"}
    return ["".join(names[tuple(position)] for position in row) for row in rows.tolist()]


def test_all_72_arrangements_are_equally_likely():
    outcomes = arrangements("ACCCACGATGATA", 2)
    assert len(outcomes) == 72
    shuffles = ucframe.shuffle_one_hot(encode("ACCCACGATGATA"), 2, 1, samples=3000)
    assert_uniform(decode(shuffles), outcomes)


@pytest.mark.parametrize(
    ("options", "outcomes"),
    [
        ({}, arrangements("ACAGANATACA", 2)),
        (
            {"hold_zeros": True},
            {f"{a}N{b}" for a in arrangements("ACAGA", 2) for b in arrangements("ATACA", 2)},
        ),
        ({"region": (2, 9)}, {f"AC{text}CA" for text in arrangements("AGANATA", 2)}),
        (
            {"window": 6},
            {a + b for a in arrangements("ACAGAN", 2) for b in arrangements("ATACA", 2)},
        ),
    ],
)
def test_zeros_regions_and_windows_are_uniform(options, outcomes):
    array = np.tile(encode("ACAGANATACA").T, (2000, 1, 1))
    shuffles = ucframe.shuffle_one_hot(array, rng=1, axis=1, **options)
    assert_uniform(decode(shuffles.swapaxes(1, 2)), outcomes)


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float16, ">f8", np.complex64])
def test_every_layout_gives_the_shuffles_of_the_letters(dtype, monkeypatch):
    monkeypatch.setattr(batch, "BATCH_LETTERS", 70)
    texts = ["ACAGATACCGTTAGCA", "TTNGCATNACGCGTAC", "GAGCGTGGCCATATTA"]
    expected = ucframe.shuffle_many([text for text in texts for _ in range(3)], 2, 5)
    array = np.stack([encode(text, dtype) for text in texts])
    before = array.copy()
    last = ucframe.shuffle_one_hot(array, 2, 5, samples=3)
    assert (last.shape, last.dtype) == ((3, 3, 16, 4), array.dtype)
    assert decode(last.reshape(9, 16, 4)) == expected
    first = ucframe.shuffle_one_hot(array.swapaxes(1, 2), 2, 5, axis=-2, samples=3)
    assert np.array_equal(first, last.swapaxes(2, 3))
    assert np.array_equal(ucframe.shuffle_one_hot(array[0].T, 2, 5, axis=0), last[0, 0].T)
    assert decode(ucframe.shuffle_one_hot(array, 2, 5, cyclic=True)) == ucframe.shuffle_many(
        texts, 2, 5, cyclic=True
    )
    assert np.array_equal(array, before)


def test_a_seed_is_pinned():
    shuffles = ucframe.shuffle_one_hot(encode("ACAGATACCGTTAGCA"), 2, 1, samples=1)
    assert decode(shuffles) == ["AGAGTTACATACCGCA"]


def test_more_letters_than_a_byte_holds():
    codes = np.array([299, 0, 299, 255, 299, 256, 299])
    shuffles = ucframe.shuffle_one_hot(np.eye(300, dtype=bool)[codes], 2, 1, samples=20)
    assert np.array_equal(shuffles.argmax(-1), ucframe.shuffle_many([codes] * 20, 2, 1))


@pytest.mark.filterwarnings("ignore:.*only one arrangement")
@pytest.mark.parametrize("shape", [(0, 9, 4), (3, 0, 4), (3, 9, 0)])
def test_empty_arrays_keep_their_shape(shape):
    assert ucframe.shuffle_one_hot(np.zeros(shape), hold_zeros=True).shape == shape


@pytest.mark.parametrize("bad", [[1, 1, 0, 0], [0.25] * 4, [2, -1, 0, 0], [np.nan, 0, 0, 0]])
def test_a_position_that_is_not_one_hot_is_named(bad, monkeypatch):
    monkeypatch.setattr(batch, "BATCH_LETTERS", 50)
    array = np.tile(encode("ACAGATA"), (5, 1, 1))
    array[3, 5] = bad
    for given, axis, index in [
        (array, -1, "[3, 5, :]"),
        (array.swapaxes(1, 2), 1, "[3, :, 5]"),
        (array[3].T, 0, "[:, 5]"),
    ]:
        with pytest.raises(ucframe.InputError, match=re.escape(f"array{index} is not one-hot")):
            ucframe.shuffle_one_hot(given, axis=axis)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"axis": 1}, "pass axis=2"),
        ({"axis": 0}, "axis 1 or 2"),
        ({"samples": 0}, "samples must"),
        ({"region": (2, 8)}, "past the length of 7"),
        ({"region": (4, 2)}, "stop must be at least 4"),
        ({"region": 3}, "a pair"),
        ({"array": "ACGT"}, "two axes"),
        ({"array": [[0, 1], [1]]}, "one array"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.shuffle_one_hot(**{"array": encode("ACAGATA")[None]} | options)


def test_a_sequence_with_one_arrangement_is_named_once():
    array = np.stack([encode("ACAGATA"), encode("GATCGAT")])
    with pytest.warns(ucframe.Notice, match="1 sequence has only one .*: 1$"):
        ucframe.shuffle_one_hot(array, samples=5)
