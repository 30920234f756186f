"""Cuts a batch of sequences into the segments that are shuffled separately."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ucframe._errors import InputError
from ucframe._random import KEY_WORDS, Key
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._shuffling.driver import shuffle_segments
from ucframe._shuffling.stages import Segments

Item = TypeVar("Item")

# Letters in one batch: enough to hide the cost of its set-up, and few enough to stay in cache.
BATCH_LETTERS = 1 << 18
# What a sequence counts for beside its letters, so that a batch of empty ones ends too.
LETTERS_PER_SEQUENCE = 16
# A stream's number holds its sequence's number above its segment's place in that sequence.
_SEGMENT_BITS = 31
# A segment's cells in the arrays that describe it, and in their temporaries.
_BYTES_PER_SEGMENT = 80


class Rules(NamedTuple):
    """What a shuffle keeps, apart from held letters."""

    k: int
    cyclic: bool
    window: int | None


def checked_rules(k: int, cyclic: bool, window: int | None) -> Rules:
    k = whole_number("k", k, 1)
    if window is not None:
        window = whole_number("window", window, 1)
        if cyclic:
            raise InputError("a window has ends, so window and cyclic cannot be combined")
        if window <= k:
            raise InputError(f"a window of {window} leaves nothing to shuffle with k={k}")
    return Rules(k, bool(cyclic), window)


class Batch(NamedTuple):
    """Sequence i is `letters[bounds[i]:bounds[i + 1]]`."""

    letters: NDArray[Any]  # Bytes, or int32 codes that count from 0 without wide gaps.
    bounds: NDArray[np.int64]
    longest: int  # The length of the longest sequence.
    held: NDArray[np.bool_] | None  # By position: whether the letter stays. None if none does.


def in_batches(items: Iterable[Item], length: Callable[[Item], int]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    letters = 0
    for item in items:
        batch.append(item)
        letters += length(item) + LETTERS_PER_SEQUENCE
        if letters >= BATCH_LETTERS:
            yield batch
            batch, letters = [], 0
    if batch:
        yield batch


def shuffle_batch(
    batch: Batch, rules: Rules, keys: Key, numbers: ArrayLike
) -> tuple[NDArray[Any], list[int]]:
    """The shuffled letters, and which of the sequences have only one arrangement.

    Sequence i draws from key i, under the number `numbers[i]`.
    """
    streams = np.asarray(numbers, np.int64) << _SEGMENT_BITS
    is_circular = (
        np.ones(len(streams), np.int64) if rules.cyclic else np.zeros(len(streams), np.int64)
    )
    whole = Segments(batch.letters, batch.bounds, is_circular, streams, keys)
    if batch.held is None and rules.window is None:
        letters, fixed = shuffle_segments(whole, batch.longest, rules.k)
    elif batch.held is not None and rules.cyclic:
        letters, fixed = _shuffle_rotated(whole, batch.held, rules)
    else:
        letters, fixed = _shuffle_cut(whole, batch.held, rules)
    return letters, fixed.nonzero()[0].tolist()


def _shuffle_rotated(
    whole: Segments, held: NDArray[np.bool_], rules: Rules
) -> tuple[NDArray[Any], NDArray[Any]]:
    """A circular sequence is cut open at its first held letter: GATANACA becomes NACAGATA."""
    rotated = whole._replace(letters=whole.letters.copy(), is_circular=whole.is_circular.copy())
    held = held.copy()
    turns = []
    for sequence, (begin, end) in enumerate(pairwise(whole.bounds.tolist())):
        if held[begin:end].any():
            turn = int(held[begin:end].argmax())
            for array in (rotated.letters, held):
                array[begin:end] = np.roll(array[begin:end], -turn)
            rotated.is_circular[sequence] = 0
            turns.append((begin, end, turn))
    letters, fixed = _shuffle_cut(rotated, held, rules)
    for begin, end, turn in turns:
        letters[begin:end] = np.roll(letters[begin:end], turn)
    return letters, fixed


def _shuffle_cut(
    whole: Segments, held: NDArray[np.bool_] | None, rules: Rules
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Cut at each window, and around each run of a held letter, which no shuffle can change.

    For the sequences ACNNGT and TTA, with N held:

        whole.bounds  0 6 9
        bounds        0 2 4 6 9     AC, NN, GT and TTA
        owners        0 0 0 1       by segment: its sequence,
        places        0 1 2 0       and which segment of that sequence it is
    """
    letters = whole.letters
    is_bound = np.zeros(len(letters) + 1, np.bool_)
    if held is not None:
        is_bound[1:-1] = (held[1:] | held[:-1]) & (letters[1:] != letters[:-1])
    if rules.window is not None:
        for begin, end in pairwise(whole.bounds.tolist()):
            is_bound[begin : end : rules.window] = True
    is_bound[whole.bounds] = True
    count = int(np.count_nonzero(is_bound)) - 1
    require_memory(count * _BYTES_PER_SEGMENT, f"shuffling {count:,} segments")
    bounds = np.flatnonzero(is_bound).astype(np.int64)
    owners = whole.bounds.searchsorted(bounds[:-1], "right") - 1
    first_segments = bounds.searchsorted(whole.bounds)
    places = np.arange(len(owners), dtype=np.int64) - first_segments[owners]
    keys = whole.keys.reshape(-1, KEY_WORDS)[owners].ravel()
    segments = Segments(
        letters, bounds, whole.is_circular[owners], whole.streams[owners] | places, keys
    )
    letters, fixed_segments = shuffle_segments(
        segments, int(np.diff(bounds).max(initial=0)), rules.k
    )
    fixed = np.ones(len(whole.streams), np.bool_)
    fixed[owners[fixed_segments == 0]] = False
    return letters, fixed
