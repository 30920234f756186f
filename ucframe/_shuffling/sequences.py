"""Shuffling strings, bytes, arrays and lists of tokens."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from ucframe._errors import InputError, give_note
from ucframe._random import SeedLike, make_key, resolve_seed
from ucframe._shuffling.batch import checked_rules, in_batches, shuffle_batch
from ucframe._shuffling.notes import Unchanged, warn_unchanged
from ucframe._shuffling.packing import is_seq, length_of, pack

Letters = TypeVar("Letters")

# So many rows and columns are enough to tell a one-hot array, at a cost that does not grow.
_INSPECTED = 256
# With fewer positions, rows of bits are too often one-hot by chance.
_FEWEST_POSITIONS = 4


def shuffle(
    sequence: Letters,
    k: int = 2,
    rng: SeedLike = None,
    *,
    cyclic: bool = False,
    hold: Iterable[Any] = (),
    window: int | None = None,
) -> Letters:
    """A uniform choice among the sequences with the same counts of k-lets as `sequence`.

    The method is that of Kandel, Matias, Unger and Winkler (1996), in linear memory. The result
    keeps the first and last k - 1 letters. A sequence that has only one arrangement comes back
    unchanged, with a `Notice`.

    Args:
        sequence: A str, bytes, Biopython `Seq`, flat array of integers or strings, or a list or
            tuple of hashable tokens. Every distinct character or item is its own letter.
        k: The length of the substrings whose counts are kept.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        cyclic: Count the k-lets around the end too, and let the ends change.
        hold: Letters that stay in place. Each part between them is shuffled by itself.
        window: Shuffle each part of so many letters by itself, which keeps local composition.

    Returns:
        The shuffle, in the type of `sequence`. A list or tuple of integers gives an array.

    Raises:
        InputError: `sequence` is none of the above, `k` is below 1, or `window` is at most `k`
            or comes with `cyclic`.
        TooLargeError: The job needs more memory than is at hand.

    Examples:
        >>> import ucframe
        >>> ucframe.shuffle("ACAGATACCGTTAGCA", k=2, rng=1)
        'AGAGTTACATACCGCA'
        >>> sorted({ucframe.shuffle("ACGKACTGA", rng=seed) for seed in range(40)})
        ['ACGACTGKA', 'ACGKACTGA', 'ACTGACGKA', 'ACTGKACGA']
        >>> ucframe.shuffle(["do", "re", "do", "mi", "do"], rng=3)
        ['do', 'mi', 'do', 're', 'do']
    """
    rules = checked_rules(k, cyclic, window)
    batch, unpack = pack([sequence], hold)
    letters, fixed = shuffle_batch(batch, rules, make_key(resolve_seed(rng)), [0])
    if fixed:
        warn_unchanged()
    result: Letters = unpack(letters)[0]
    return result


def shuffle_many(
    sequences: Iterable[Letters],
    k: int = 2,
    rng: SeedLike = None,
    *,
    cyclic: bool = False,
    hold: Iterable[Any] = (),
    window: int | None = None,
) -> list[Letters]:
    """An independent `shuffle` of each sequence, faster than a loop.

    Result i depends only on the seed, i and sequence i. One `Notice` counts the sequences that
    have only one arrangement, and gives the first ten places.

    Args:
        sequences: Sequences of one kind that `shuffle` takes, or an array with one in each row.
        k: The length of the substrings whose counts are kept.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        cyclic: Count the k-lets around the end too, and let the ends change.
        hold: Letters that stay in place. Each part between them is shuffled by itself.
        window: Shuffle each part of so many letters by itself.

    Returns:
        A list of the shuffles, in order.

    Raises:
        InputError: `sequences` is one string, a dict or a DataFrame, or `shuffle` would refuse.
        TooLargeError: A sequence needs more memory than is at hand.

    Examples:
        >>> import ucframe
        >>> ucframe.shuffle_many(["ACAGATA"] * 3, k=2, rng=1)
        ['ACAGATA', 'ACATAGA', 'AGACATA']
    """
    _require_several(sequences)
    rules = checked_rules(k, cyclic, window)
    if _looks_one_hot(sequences):
        message = "this array looks one-hot, yet each row is shuffled alone; see shuffle_one_hot"
        give_note(message)
    if isinstance(hold, Iterator):  # Every batch reads it.
        hold = list(hold)
    key = make_key(resolve_seed(rng))
    results: list[Letters] = []
    unchanged = Unchanged()
    for group in in_batches(sequences, length_of):
        batch, unpack = pack(group, hold)
        numbers = np.arange(len(results), len(results) + len(group), dtype=np.int64)
        letters, fixed = shuffle_batch(batch, rules, np.tile(key, len(group)), numbers)
        unchanged.add(len(results) + i for i in fixed)
        results += unpack(letters)
    unchanged.warn()
    return results


def _require_several(sequences: Any) -> None:
    kind = type(sequences).__name__
    if isinstance(sequences, str | bytes) or is_seq(sequences):
        raise InputError("shuffle_many takes several sequences; for many of one, pass [s] * count")
    if not (isinstance(sequences, Iterable) or hasattr(sequences, "__getitem__")):
        raise InputError(f"shuffle_many takes several sequences, not {sequences!r}")
    if isinstance(sequences, Mapping):
        raise InputError(f"shuffle_many would shuffle the keys of a {kind}; pass its .values()")
    if hasattr(sequences, "columns"):
        raise InputError(
            f"shuffle_many takes no {kind}; pass its column of sequences, or an array of its rows"
        )


def _looks_one_hot(sequences: Any) -> bool:
    """Whether this is a matrix of bits, in which most rows or columns hold a 1 and none two."""
    if getattr(sequences, "ndim", None) != 2 or min(sequences.shape) < 2:
        return False
    corner = np.asarray(sequences[:_INSPECTED, :_INSPECTED])
    if corner.dtype.kind not in "iub" or not np.isin(corner, (0, 1)).all():
        return False
    return any(
        len(ones) >= _FEWEST_POSITIONS and ones.max() == 1 and 2 * ones.sum() > len(ones)
        for ones in (corner.sum(axis=0), corner.sum(axis=1))
    )
