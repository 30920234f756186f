"""Finding where a window lies in a cycle."""

from collections.abc import Iterator, Sequence, Sized
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._cycles.sample import as_sequence
from ucframe._errors import InputError
from ucframe._family.symbols import Labels
from ucframe._family.vocabulary import Vocabulary
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._runtime.public import public

# Odd, with well-mixed bits: 2^64 over the golden ratio. Equal hashes are compared in full.
_MULTIPLIER = 0x9E3779B97F4A7C15
# The peak while hashes are sorted, which is more than the index keeps.
_BYTES_PER_SYMBOL = 40


@public
class Location(NamedTuple):
    """One place of a window in a cycle.

    Attributes:
        position: The window covers the cycle from here on, counting from 0.
        forward: If false, the window reads those symbols from the last back to `position`.

    Examples:
        >>> import ucframe
        >>> [(position, forward)] = ucframe.WindowIndex("00010111", 3).locate("101")
        >>> position, forward
        (3, True)
    """

    position: int
    forward: bool = True


@public
class WindowIndex:
    """Answers many queries for windows of length `n` in one cycle, each in logarithmic time.

    The index keeps 17 bytes a symbol.

    Args:
        cycle: A `Sample`, a string, or a sequence of symbols.
        n: The length of a window.
        linear: Whether windows stop at the cycle's end. Otherwise they wrap around it.

    Raises:
        InputError: `n` is not at least 1, or the cycle is not flat or too large for memory.

    Examples:
        >>> import ucframe
        >>> ucframe.WindowIndex("001101", 5).locate("10100")
        [Location(position=3, forward=True)]
    """

    def __init__(self, cycle: Any, n: int, *, linear: bool = False) -> None:
        self._n = whole_number("n", n, 1)
        symbols = as_sequence(cycle)
        require_memory((len(symbols) + n) * _BYTES_PER_SYMBOL, "the index")
        self._vocabulary = Vocabulary([])
        self._labels = unrolled(self._vocabulary.of_array(symbols), n, linear)
        hashes = np.zeros(max(0, len(self._labels) - n + 1), np.uint64)
        for offset in range(n):
            hashes *= np.uint64(_MULTIPLIER)
            hashes += self._labels[offset : offset + len(hashes)].astype(np.uint64)
        self._starts = np.argsort(hashes)
        self._hashes = hashes[self._starts]

    def locate(self, window: Sequence[Any], *, either_direction: bool = False) -> list[Location]:
        """Find every place where a window occurs.

        Args:
            window: A string or sequence of `n` symbols.
            either_direction: Look for the window reversed too.

        Returns:
            The places in order, or an empty list if there is none.

        Raises:
            InputError: The window has another length.

        Examples:
            >>> import ucframe
            >>> ucframe.WindowIndex("001101", 5).locate("01100", either_direction=True)
            [Location(position=0, forward=False)]
        """
        if not isinstance(window, Sized):
            raise InputError(f"a window must be a string or a sequence of symbols, not {window!r}")
        if len(window) != self._n:
            raise InputError(f"this index is for windows of {self._n} symbols, not {len(window)}")
        labels = [self._vocabulary.find(str(symbol)) for symbol in window]
        found = [Location(start) for start in self._find(labels)]
        if either_direction:
            found += [Location(start, False) for start in self._find(labels[::-1])]
        return in_order(found)

    def _find(self, labels: list[int]) -> list[int]:
        digest = 0
        for label in labels:
            digest = (digest * _MULTIPLIER + label) % (1 << 64)
        key = np.uint64(digest)
        starts = self._starts[
            self._hashes.searchsorted(key) : self._hashes.searchsorted(key, "right")
        ]
        return [s for s in starts.tolist() if self._labels[s : s + self._n].tolist() == labels]


def in_order(locations: list[Location]) -> list[Location]:
    return sorted(locations, key=lambda place: (place.position, not place.forward))


def scan(labels: Labels, window: Labels, *, linear: bool) -> Iterator[int]:
    """The starts of `window`, by one pass, which beats building an index for a few queries."""
    kind = np.result_type(labels, window)
    text = unrolled(labels, len(window), linear).astype(kind, copy=False).tobytes()
    pattern = window.astype(kind).tobytes()
    found = -1
    while (found := text.find(pattern, found + 1)) >= 0:
        if found % kind.itemsize == 0:
            yield found // kind.itemsize


def unrolled(labels: Labels, n: int, linear: bool) -> NDArray[Any]:
    if linear or not len(labels):
        return labels
    return np.concatenate([labels, np.resize(labels[:n], n - 1)])
