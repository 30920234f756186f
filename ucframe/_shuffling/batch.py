"""Cuts sequences into the pieces that are shuffled, and puts the results back together."""

from itertools import pairwise
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import require_storable
from ucframe._family.symbols import label_type
from ucframe._family.vocabulary import distinct_bytes
from ucframe._random import KEY_WORDS, Key
from ucframe._runtime import memory
from ucframe._shuffling.pieces import Pieces

# Enough for short k-lets over a small alphabet; when most k-lets differ, it takes up to 60.
_BYTES_PER_LETTER, _BYTES_PER_VERTEX = 20, 40
# Streams of one key: a sequence's number goes above its piece's.
_PIECE_BITS = 31


class Batch:
    """Sequence i is `letters[bounds[i]:bounds[i + 1]]`.

    Held letters cut a sequence into pieces that are shuffled apart. A cyclic sequence with none
    is one piece, closed by a copy of its first k - 1 letters; one with some is opened at the
    first of them.
    """

    def __init__(
        self, letters: NDArray[Any], bounds: NDArray[Any], k: int, hold: list[int], cyclic: bool
    ) -> None:
        self._letters, self._bounds = letters, bounds
        self._k = max(1, min(k, int(np.diff(bounds).max())))
        self._alphabet, codes = _recode(letters)
        vertices = min(len(letters), len(self._alphabet) ** min(self._k - 1, 62))
        needed = len(letters) * _BYTES_PER_LETTER + vertices * _BYTES_PER_VERTEX
        memory.require(needed, f"shuffling {len(letters):,} letters")
        require_storable(len(letters))
        self._held = np.isin(letters, hold) if hold else None
        self._groups: list[_Group] = []
        if cyclic:
            self._group_cyclic(codes)
        else:
            self._add(codes, self._held, bounds, np.arange(len(bounds) - 1), None)

    def shuffled(self, keys: Key, numbers: NDArray[np.int64]) -> NDArray[Any]:
        """The shuffled letters. Sequence i draws from key i, under the number `numbers[i]`."""
        keys = keys.reshape(-1, KEY_WORDS)
        result = self._letters.copy()
        for group in self._groups:
            streams = numbers[group.owners] << _PIECE_BITS | group.ordinals
            codes = group.pieces.shuffled(keys[group.owners].ravel(), streams, cyclic=group.cyclic)
            if group.places is None:
                return _decode(codes, self._alphabet)
            kept = group.places >= 0
            result[group.places[kept]] = _decode(codes, self._alphabet)[kept]
        return result

    def is_fixed(self, sequence: int) -> bool:
        """Whether the sequence has only one arrangement."""
        for group in self._groups:
            pieces = range(*group.owners.searchsorted([sequence, sequence + 1]))
            if group.cyclic and pieces:  # Its rotations are arrangements too.
                return not np.diff(self._letters[slice(*self._bounds[sequence:][:2])]).any()
            if not all(map(group.pieces.is_fixed, pieces)):
                return False
        return True

    def _group_cyclic(self, codes: NDArray[Any]) -> None:
        opened: dict[int, NDArray[Any]] = {}
        closed: dict[int, NDArray[Any]] = {}
        for sequence, (begin, end) in enumerate(pairwise(self._bounds.tolist())):
            places = np.arange(begin, end, dtype=np.int32)
            if self._held is not None and self._held[begin:end].any():
                opened[sequence] = np.roll(places, -self._held[begin:end].argmax())
            elif begin < end:
                closed[sequence] = np.resize(places, end - begin + self._k - 1)
        for group, cyclic in ((opened, False), (closed, True)):
            if group:
                places = np.concatenate(list(group.values()))
                bounds = np.cumsum([0, *map(len, group.values())])
                held = None if cyclic or self._held is None else self._held[places]
                gathered = codes[places]
                if cyclic:  # The opening letters only lead to the first vertex.
                    places[(bounds[:-1, None] + np.arange(self._k - 1)).ravel()] = -1
                self._add(gathered, held, bounds, np.array(list(group)), places, cyclic)

    def _add(
        self,
        codes: NDArray[Any],
        held: NDArray[np.bool_] | None,
        bounds: NDArray[Any],
        owners: NDArray[Any],
        places: NDArray[Any] | None,
        cyclic: bool = False,
    ) -> None:
        ordinals = np.zeros(len(owners), np.int64)
        if held is not None and held.any():
            # A run of one held letter is a piece too, which no shuffle can change.
            cuts = np.flatnonzero((held[1:] | held[:-1]) & (codes[1:] != codes[:-1])) + 1
            starts = np.union1d(bounds, cuts)
            within = bounds.searchsorted(starts[:-1], "right") - 1
            ordinals = np.arange(len(within)) - starts.searchsorted(bounds[within])
            bounds, owners = starts, owners[within]
        pieces = Pieces(codes, max(1, len(self._alphabet)), bounds, self._k)
        self._groups.append(_Group(pieces, owners, ordinals, places, cyclic))


@attrs.frozen(eq=False)
class _Group:
    pieces: Pieces
    owners: NDArray[Any]  # For each piece, its sequence,
    ordinals: NDArray[Any]  # and which piece of that sequence it is.
    places: NDArray[Any] | None  # Where each letter belongs, or -1; None if where it is.
    cyclic: bool


def _recode(letters: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The distinct letters, and each letter's place among them."""
    if letters.dtype != np.uint8:
        alphabet, codes = np.unique(letters, return_inverse=True)
        return alphabet, codes.astype(label_type(len(alphabet)))
    text = letters.tobytes()
    distinct = distinct_bytes(text)
    table = bytes.maketrans(distinct, bytes(range(len(distinct))))
    return np.frombuffer(distinct, np.uint8), np.frombuffer(text.translate(table), np.uint8)


def _decode(codes: NDArray[Any], alphabet: NDArray[Any]) -> NDArray[Any]:
    if alphabet.dtype != np.uint8:
        return alphabet.take(codes)
    return np.frombuffer(bytearray(codes).translate(alphabet.tobytes().ljust(256)), np.uint8)
