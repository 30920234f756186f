"""Shuffling one-hot arrays, a block of sequences at a time.

Inside, a block has the axes (sequence, letter, position), and its codes (sequence, position).
Code 0 is an all-zero position, and code i + 1 is letter i.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ucframe._errors import InputError
from ucframe._family.symbols import label_type
from ucframe._random import Key, SeedLike, make_key, resolve_seed
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._shuffling import batch
from ucframe._shuffling.notes import Unchanged

_NUMERIC_DTYPES = "biufc"


def shuffle_one_hot(
    array: ArrayLike,
    k: int = 2,
    rng: SeedLike = None,
    *,
    axis: int = -1,
    samples: int | None = None,
    region: tuple[int, int] | None = None,
    hold_zeros: bool = False,
    window: int | None = None,
    cyclic: bool = False,
) -> NDArray[Any]:
    """A uniform `shuffle` of each one-hot sequence, keeping its counts of k-lets.

    An all-zero position, such as an N, is a letter of its own. The results are those of
    `shuffle_many` on the letters, with each sequence given `samples` times in a row.

    Args:
        array: One sequence with two axes, or a batch of them along a further, first axis. Any
            numeric or bool dtype will do.
        k: The length of the substrings whose counts are kept.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        axis: The axis of the letters: -1 for (B, L, 4), and 1 for (B, 4, L).
        samples: How many shuffles of each sequence to draw. They lie along a new axis, which
            follows the batch axis or else comes first: (B, 4, L) gives (B, samples, 4, L).
        region: Shuffle only the positions from `start` up to but not including `stop`, given as
            `(start, stop)`. The flanks stay.
        hold_zeros: All-zero positions stay, and each part between them is shuffled by itself.
        window: Shuffle each part of so many positions by itself.
        cyclic: Count the k-lets around the end too, and let the ends change.

    Returns:
        A new array of the same dtype, and without `samples` of the same shape.

    Raises:
        InputError: A position is neither one-hot nor all zeros, and the message gives its index;
            or another argument does not fit the array.
        TooLargeError: The result needs more memory than is at hand.

    Examples:
        >>> import numpy as np
        >>> import ucframe
        >>> one_hot = np.eye(4, dtype=np.float32)[[0, 1, 0, 2, 0, 3, 0]]
        >>> ucframe.shuffle_one_hot(one_hot, k=2, rng=4).argmax(axis=-1).tolist()
        [0, 2, 0, 1, 0, 3, 0]
        >>> ucframe.shuffle_one_hot(one_hot.T[None], rng=1, axis=1, samples=20).shape
        (1, 20, 4, 7)
    """
    rules = batch.checked_rules(k, cyclic, window)
    copies = 1 if samples is None else whole_number("samples", samples, 1)
    given = _as_array(array)
    axis = _letter_axis(axis, given.ndim)
    originals = _as_block(given, axis == given.ndim - 1)
    count, alphabet_size, length = originals.shape
    shuffled = _checked_region(region, length)
    key = make_key(resolve_seed(rng))

    shape = given.shape if samples is None else (*given.shape[:-2], copies, *given.shape[-2:])
    require_memory(given.nbytes * copies, f"a result of shape {shape}")
    result = np.empty((count * copies, *given.shape[-2:]), given.dtype)
    rows = _as_block(result, axis == given.ndim - 1)
    # Each letter takes a pass over a block, so a block of many letters is shorter.
    cells = (length + batch.LETTERS_PER_SEQUENCE) * max(1, alphabet_size // 4)
    step = max(1, batch.BATCH_LETTERS // cells)
    unchanged = Unchanged()
    for first in range(0, len(rows), step):
        numbers = np.arange(first, min(first + step, len(rows)), dtype=np.int64)
        sources = numbers // copies
        lowest, highest = int(sources[0]), int(sources[-1])
        distinct = _codes(originals[lowest : highest + 1])
        if distinct is None:
            raise InputError(_why_not_one_hot(given, axis, lowest))
        codes = distinct[sources - lowest]
        fixed = _shuffle_rows(codes[:, shuffled], rules, hold_zeros, key, numbers)
        unchanged.add(int(sources[i]) for i in fixed if numbers[i] % copies == 0)
        for letter in range(alphabet_size):
            rows[first : first + step, letter] = codes == letter + 1
    unchanged.warn()
    return result.reshape(shape)


def _as_array(array: ArrayLike) -> NDArray[Any]:
    try:
        given = np.asarray(array)
    except (TypeError, ValueError, RuntimeError) as error:  # Ragged, or a tensor on a GPU.
        raise InputError(f"cannot read the sequences as one array: {error}") from None
    if given.ndim not in (2, 3) or given.dtype.kind not in _NUMERIC_DTYPES:
        raise InputError(
            "a one-hot array holds numbers along two axes, or three for a batch,"
            f" not {given.dtype} of shape {given.shape}"
        )
    return given


def _letter_axis(axis: int, axes: int) -> int:
    number = whole_number("axis", axis, -2)
    number += axes if number < 0 else 0
    if number not in (axes - 2, axes - 1):
        raise InputError(f"the letters must lie on axis {axes - 2} or {axes - 1}, not {axis}")
    return number


def _as_block(array: NDArray[Any], letters_last: bool) -> NDArray[Any]:
    block = array[np.newaxis] if array.ndim == 2 else array
    return block.swapaxes(1, 2) if letters_last else block


def _checked_region(region: Any, length: int) -> slice:
    if region is None:
        return slice(None)
    try:
        start, stop = region
    except (TypeError, ValueError):
        raise InputError(f"region must be a pair (start, stop), not {region!r}") from None
    start = whole_number("the region's start", start, 0)
    stop = whole_number("the region's stop", stop, start)
    if stop > length:
        raise InputError(f"the region stops at {stop}, past the length of {length}")
    return slice(start, stop)


def _codes(block: NDArray[Any]) -> NDArray[Any] | None:
    """The codes of a block, or None if it is not one-hot."""
    count, alphabet_size, length = block.shape
    codes = np.zeros((count, length), label_type(alphabet_size + 1))
    entries = 0
    for letter in range(alphabet_size):
        plane = np.ascontiguousarray(block[:, letter])
        entries += int(np.count_nonzero(plane != 0))
        codes |= (plane == 1) * codes.dtype.type(letter + 1)
    # An entry other than 1, or a second 1 in a position, gives no position a code.
    return codes if np.count_nonzero(codes) == entries else None


def _shuffle_rows(
    codes: NDArray[Any], rules: batch.Rules, hold_zeros: bool, key: Key, numbers: NDArray[Any]
) -> list[int]:
    """Shuffle each row in place. Return the rows that have only one arrangement."""
    count, length = codes.shape
    letters = codes.ravel()
    bounds = np.arange(count + 1, dtype=np.int64) * length
    rows = batch.Batch(letters, bounds, length, letters == 0 if hold_zeros else None)
    letters, fixed = batch.shuffle_batch(rows, rules, np.tile(key, count), numbers)
    codes[:] = letters.reshape(count, length)
    return fixed


def _why_not_one_hot(given: NDArray[Any], axis: int, first: int) -> str:
    """Name the first bad position, which lies in sequence `first` or a later one."""
    block = _as_block(given, axis == given.ndim - 1)
    sequence = next(i for i in range(first, len(block)) if _bad_positions(block[i]).any())
    position = int(_bad_positions(block[sequence]).argmax())
    index = [str(sequence), str(position)] if given.ndim == 3 else [str(position)]
    index.insert(axis, ":")
    values = np.array2string(block[sequence, :, position], threshold=8, separator=", ")
    message = f"array[{', '.join(index)}] is not one-hot: it holds {' '.join(values.split())}"
    if not _bad_positions(block[sequence].T).any():
        other_axis = axis - 1 if axis == given.ndim - 1 else axis + 1
        message += f"; if the letters lie on the other axis, pass axis={other_axis}"
    return message


def _bad_positions(sequence: NDArray[Any]) -> Any:
    entries = (sequence != 0).sum(axis=0)
    return (entries > 1) | (entries != (sequence == 1).sum(axis=0))
