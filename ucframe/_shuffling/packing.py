"""Packs users' sequences into a batch of letters, and unpacks the shuffled ones as they came."""

import operator
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._family.symbols import label_type
from ucframe._shuffling.batch import Batch
from ucframe._shuffling.klets import BYTE_VALUES

Unpack = Callable[[NDArray[Any]], list[Any]]
Packed = tuple[Batch, Unpack]

_TOKEN_DTYPES = "USO"


def is_seq(value: object) -> bool:
    """Whether `value` is Biopython's. Whoever holds one has imported the module."""
    module = sys.modules.get("Bio.Seq")
    return module is not None and isinstance(value, (module.Seq, module.MutableSeq))


def length_of(sequence: Any) -> int:
    try:
        return len(sequence)
    except TypeError:
        raise _no_sequence(sequence) from None


def pack(sequences: Sequence[Any], hold: Any) -> Packed:
    """The sequences as one batch, and the function that turns its letters back into sequences."""
    kinds = set(map(type, sequences))
    if all(issubclass(kind, str) for kind in kinds):
        return _pack_text(sequences, hold)
    if all(issubclass(kind, (bytes, bytearray)) for kind in kinds):
        return _pack_bytes(sequences, hold)
    if all(map(is_seq, sequences)):
        return _pack_seqs(sequences, hold)
    examples: Iterable[Any] = sequences
    if kinds == {np.ndarray}:  # One array speaks for all those like it.
        examples = {(array.dtype, array.shape): array for array in sequences}.values()
    for sequence in examples:
        _require_items(sequence)
    values = _joined_integers(sequences)
    if values is None:
        return _pack_tokens(sequences, hold)
    return _pack_integers(sequences, values, hold)


def _pack_text(sequences: Sequence[str], hold: Any) -> Packed:
    text = "".join(sequences)
    if text.isascii():
        batch, bounds = _batch(sequences, np.frombuffer(text.encode(), np.uint8), hold)
        return batch, lambda letters: _split(letters.tobytes().decode(), bounds)
    points = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
    batch, unpack = _pack_integers(sequences, points, hold)
    return batch, lambda letters: [
        part.tobytes().decode("utf-32-le", "surrogatepass") for part in unpack(letters)
    ]


def _pack_bytes(sequences: Sequence[bytes], hold: Any) -> Packed:
    batch, bounds = _batch(sequences, np.frombuffer(b"".join(sequences), np.uint8), hold)
    return batch, lambda letters: _split(letters.tobytes(), bounds)


def _pack_seqs(sequences: Sequence[Any], hold: Any) -> Packed:
    batch, unpack = _pack_bytes(list(map(bytes, sequences)), hold)
    return batch, lambda letters: [
        type(sequence)(part) for sequence, part in zip(sequences, unpack(letters), strict=True)
    ]


def _pack_integers(sequences: Sequence[Any], values: NDArray[Any], hold: Any) -> Packed:
    batch, bounds = _batch(sequences, values, hold)
    if values.min(initial=0) >= 0 and values.max(initial=0) < BYTE_VALUES:
        batch = batch._replace(letters=values.astype(np.uint8, copy=False))
        return batch, lambda letters: _split(letters.astype(values.dtype, copy=False), bounds)
    alphabet, codes = np.unique(values, return_inverse=True)
    batch = batch._replace(letters=codes.astype(label_type(len(alphabet))))
    return batch, lambda letters: _split(alphabet.take(letters), bounds)


def _pack_tokens(sequences: Sequence[Any], hold: Any) -> Packed:
    """Each sequence has codes of its own, so none gets a neighbour's True for its 1."""
    alphabets: list[list[Any]] = []
    codes: list[int] = []
    held: list[bool] = []
    try:
        # A string may name one token, such as "<pad>", or several of one character each.
        held_tokens = {hold, *hold} if isinstance(hold, str) and hold else set(hold)
        for sequence in sequences:
            code_of: dict[Any, int] = {}
            codes += [code_of.setdefault(token, len(code_of)) for token in sequence]
            alphabets.append(list(code_of))
            if held_tokens:
                held += [token in held_tokens for token in sequence]
    except TypeError as error:
        raise InputError(f"tokens, and those to hold, must be hashable: {error}") from None
    batch, bounds = _batch(sequences, np.array(codes, label_type(max(map(len, alphabets)))), ())

    def unpack(letters: NDArray[Any]) -> list[Any]:
        parts = _split(letters.tolist(), bounds)
        return [
            _like(sequence, [alphabet[code] for code in part])
            for sequence, alphabet, part in zip(sequences, alphabets, parts, strict=True)
        ]

    return batch._replace(held=np.array(held) if any(held) else None), unpack


def _like(sequence: Any, tokens: list[Any]) -> Any:
    if isinstance(sequence, np.ndarray):
        return np.fromiter(tokens, sequence.dtype, len(tokens))
    return tuple(tokens) if isinstance(sequence, tuple) else tokens


def _batch(
    sequences: Sequence[Any], values: NDArray[Any], hold: Iterable[Any]
) -> tuple[Batch, list[int]]:
    lengths = list(map(len, sequences))
    bounds = list(accumulate(lengths, initial=0))
    batch = Batch(values, np.array(bounds, np.int64), max(lengths), _held(values, hold))
    return batch, bounds


def _split(whole: Any, bounds: list[int]) -> list[Any]:
    return [whole[begin:end] for begin, end in pairwise(bounds)]


def _held(values: NDArray[Any], hold: Iterable[Any]) -> NDArray[np.bool_] | None:
    try:
        letters = [ord(item) if isinstance(item, str) else operator.index(item) for item in hold]
    except TypeError:
        raise InputError(f"hold must be characters or integers, not {hold!r}") from None
    if not letters:
        return None
    held = np.isin(values, letters)
    return held if held.any() else None


def _joined_integers(sequences: Sequence[Any]) -> NDArray[Any] | None:
    """All the items in one array, or None unless one type of integer holds them."""
    filled = [sequence for sequence in sequences if len(sequence)]
    # NumPy would first pad every word to the length of the longest.
    if filled and isinstance(next(iter(filled[0])), str):
        return None
    try:
        values: NDArray[Any] = np.concatenate(filled or [np.zeros(0, np.int64)])
    except (TypeError, ValueError):
        return None
    return values if values.ndim == 1 and values.dtype.kind in "iub" else None


def _require_items(sequence: Any) -> None:
    """Refuse all but a list, a flat array or the like."""
    if isinstance(sequence, str | bytes | bytearray) or is_seq(sequence):
        raise InputError(
            "the sequences must be all str, all bytes, all Seq, or all lists or arrays"
        )
    if hasattr(sequence, "__array__"):
        array = np.asarray(sequence)
        if array.size and (array.ndim != 1 or array.dtype.kind not in "iub" + _TOKEN_DTYPES):
            raise InputError(
                f"a sequence in an array must be flat, of integers or strings, not {array.dtype}"
                f" of shape {array.shape}; shuffle_one_hot takes one-hot arrays"
            )
    elif isinstance(sequence, Mapping) or _is_record(sequence) or not _is_indexed(sequence):
        raise _no_sequence(sequence)


def _is_indexed(value: Any) -> bool:
    return hasattr(value, "__getitem__") and hasattr(value, "__len__")


def _is_record(value: Any) -> bool:
    return is_seq(getattr(value, "seq", None))


def _no_sequence(value: Any) -> InputError:
    advice = "; pass its .seq" if _is_record(value) else ""
    return InputError(f"cannot shuffle a {type(value).__name__}, which is no sequence{advice}")
