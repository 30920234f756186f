"""Shuffling strings, bytes and integer arrays."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._random import SeedLike, make_key, resolve_seed
from ucframe._runtime.arguments import whole_number
from ucframe._shuffling.batch import Batch

Letters = TypeVar("Letters", str, bytes, NDArray[Any])
Item = TypeVar("Item")

# Letters in one batch: few enough that its arrays stay in cache.
BATCH_LETTERS = 1 << 18


def shuffle(
    sequence: Letters,
    k: int = 2,
    rng: SeedLike = None,
    *,
    cyclic: bool = False,
    hold: Iterable[Any] = (),
) -> Letters:
    """A uniform choice among the sequences with the same counts of k-lets as `sequence`.

    The method is that of Kandel, Matias, Unger and Winkler (1996), in linear memory. The result
    keeps the first and last k - 1 letters, and has the type of `sequence`.

    Args:
        sequence: A str, bytes or integer array. Every distinct character is its own letter.
        k: The length of the substrings whose counts are kept.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        cyclic: Count the k-lets around the end too, and let the ends change.
        hold: Letters that stay in place. Each stretch between them is shuffled by itself.

    >>> shuffle("GATCGATCGATC")
    'GATCGATCGATC'
    >>> sorted({shuffle("ACGKACTGA", rng=seed) for seed in range(40)})
    ['ACGACTGKA', 'ACGKACTGA', 'ACTGACGKA', 'ACTGKACGA']
    """
    return shuffle_many([sequence], k, rng, cyclic=cyclic, hold=hold)[0]


def shuffle_many(
    sequences: Iterable[Letters],
    k: int = 2,
    rng: SeedLike = None,
    *,
    cyclic: bool = False,
    hold: Iterable[Any] = (),
) -> list[Letters]:
    """An independent `shuffle` of each sequence, far faster than a loop.

    Result i depends only on the seed, i and sequence i.

    >>> len(set(shuffle_many(["ACAGATA"] * 100, rng=1)))
    6
    """
    if isinstance(sequences, str | bytes):
        raise InputError("shuffle_many takes several sequences; for many of one, pass [s] * count")
    k, held = whole_number("k", k, 1), held_letters(hold)
    key = make_key(resolve_seed(rng))
    results: list[Letters] = []
    for group in in_batches(_listed(sequences), len):
        batch, split = pack(group, k, held, cyclic)
        numbers = np.arange(len(results), len(results) + len(group))
        results += split(batch.shuffled(np.tile(key, len(group)), numbers))
    return results


def held_letters(hold: Iterable[Any]) -> list[int]:
    try:
        return [
            ord(letter) if isinstance(letter, str) else operator.index(letter) for letter in hold
        ]
    except TypeError:
        raise InputError(f"hold must be characters or integers, not {hold!r}") from None


def in_batches(items: Iterable[Item], length: Callable[[Item], int]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    letters = 0
    for item in items:
        batch.append(item)
        letters += length(item) + 16
        if letters >= BATCH_LETTERS:
            yield batch
            batch, letters = [], 0
    if batch:
        yield batch


def pack(
    sequences: Sequence[Any], k: int, held: list[int], cyclic: bool
) -> tuple[Batch, Callable[[NDArray[Any]], list[Any]]]:
    """The sequences as one batch, and the function that turns its letters back into sequences."""
    bounds = np.fromiter(accumulate(map(len, sequences), initial=0), np.int64)
    letters, restore = _join(sequences)

    def split(shuffled: NDArray[Any]) -> list[Any]:
        whole = restore(shuffled)
        return [whole[begin:end] for begin, end in pairwise(bounds.tolist())]

    return Batch(letters, bounds, k, held, cyclic), split


def _join(sequences: Sequence[Any]) -> tuple[NDArray[Any], Callable[[NDArray[Any]], Any]]:
    kinds = set(map(type, sequences))
    if all(issubclass(kind, str) for kind in kinds):
        text = "".join(sequences)
        codec, dtype = ("ascii", "u1") if text.isascii() else ("utf-32-le", "<u4")
        letters = np.frombuffer(text.encode(codec, "surrogatepass"), dtype)
        return letters, lambda shuffled: shuffled.tobytes().decode(codec, "surrogatepass")
    if all(issubclass(kind, bytes | bytearray) for kind in kinds):
        return np.frombuffer(b"".join(sequences), np.uint8), np.ndarray.tobytes
    arrays = [np.asarray(sequence) for sequence in sequences]
    filled = [array for array in arrays if array.size] or [np.zeros(0, int)]
    if all(array.ndim == 1 and array.dtype.kind in "iub" for array in filled):
        letters = np.concatenate(filled)
        if letters.dtype.kind in "iub":
            return letters, lambda shuffled: shuffled
    raise InputError("the sequences must be all str, all bytes, or all flat arrays of integers")


def _listed(sequences: Iterable[Letters]) -> list[Letters]:
    listed = list(sequences)
    for kind in set(map(type, listed)):
        if not issubclass(kind, Sized):
            raise InputError(f"cannot shuffle a {kind.__name__}, which is no sequence")
    return listed
