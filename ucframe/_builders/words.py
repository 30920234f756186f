"""Families whose words are listed."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, NoCycleError, TooLargeError
from ucframe._family import sizes
from ucframe._family.protocol import EdgeTable, Family, Word
from ucframe._family.symbols import as_symbols, spell, symbol_positions
from ucframe._random import Random
from ucframe._runtime.arguments import whole_number
from ucframe._runtime.progress import report

MAX_CANDIDATES = 1 << 24
_BATCH = 1 << 16


class _WordList:
    """Words as sorted rows of positions in `symbols`, looked up by binary search."""

    def __init__(self, symbols: Sequence[Any], rows: NDArray[Any]) -> None:
        self.symbols = symbols
        self.size, self.word_length = rows.shape
        self._position = symbol_positions(symbols)
        self._digit_type = np.min_scalar_type(len(symbols)).newbyteorder(">")
        self._rows = rows[np.argsort(self._keys(rows))]
        self._words = self._keys(self._rows)
        self._tails = self._keys(self._rows[:, :-1])
        self._vertices = np.union1d(self._tails, self._keys(self._rows[:, 1:]))
        self.vertex_count = self.rank_bound = len(self._vertices)

    def multiplicity(self, word: Word) -> int:
        found = self._find(self._words, word)
        return int(found.stop - found.start)

    def contains(self, word: Word) -> bool:
        return self.multiplicity(word) > 0

    def random_edge(self, rng: Random) -> Word:
        return self._word(self._rows[rng.below(self.size)])

    def rank(self, vertex: Word) -> int:
        return int(self._find(self._vertices, vertex).start)

    def successors(self, vertex: Word) -> Word:
        return self._word(self._rows[self._find(self._tails, vertex), -1])

    def predecessors(self, vertex: Word) -> list[Any]:
        return [s for s in self.symbols for _ in range(self.multiplicity((s, *vertex)))]

    def edge_table(self) -> EdgeTable:
        tails = np.searchsorted(self._vertices, self._tails)
        heads = np.searchsorted(self._vertices, self._keys(self._rows[:, 1:]))
        return EdgeTable(tails, heads, self._rows[:, -1], self._vertex)

    def _vertex(self, number: int) -> Word:
        digits = self._vertices[number : number + 1].view(self._digit_type)
        return self._word(digits[:-1])

    def _word(self, digits: NDArray[Any]) -> Word:
        return tuple(self.symbols[digit] for digit in digits.tolist())

    def _keys(self, rows: NDArray[Any]) -> NDArray[np.bytes_]:
        """Rows as byte strings that sort alike. A closing 1 keeps NumPy from dropping zeros."""
        closed = np.ones((len(rows), rows.shape[1] + 1), self._digit_type)
        closed[:, :-1] = rows
        return closed.view(f"S{closed.shape[1] * closed.itemsize}").ravel()

    def _find(self, keys: NDArray[np.bytes_], word: Word) -> slice:
        try:
            key = self._keys(np.array([[self._position(symbol) for symbol in word]]))[0]
        except (LookupError, ValueError):
            return slice(0, 0)
        return slice(int(keys.searchsorted(key)), int(keys.searchsorted(key, "right")))


def from_words(words: Iterable[Iterable[Any]]) -> Family:
    """The family of the given equally long words. One given twice occurs twice in a cycle.

    A word is a string, whose symbols are its characters, or a sequence of integers or strings.

    >>> from_words(["001", "010", "100"]).symbols
    ('0', '1')
    """
    if isinstance(words, str):
        raise InputError("words must be a collection of words, not one string")
    try:
        listed = [tuple(word) for word in words]
        symbols = sorted(as_symbols(set(chain.from_iterable(listed)) or [0]))
    except TypeError as error:
        raise InputError(f"each word must be a sequence of symbols: {error}") from None
    if not listed:
        raise NoCycleError("the set is empty, so it has no universal cycle")
    length = whole_number("the word length", len(listed[0]), 1)
    for number, word in enumerate(listed, 1):
        if len(word) != length:
            raise InputError(f"word {number}, {spell(word)}, has {len(word)} symbols, not {length}")
    return _WordList(tuple(symbols), _as_rows(listed, symbols, length))


def from_predicate(n: int, k: int | Iterable[Any], predicate: Callable[[Word], object]) -> Family:
    """The family of the words of length `n` for which `predicate(word)` is true.

    `k` is the symbols, or their number, which means 0 to k - 1. Every word is tried, as a tuple,
    so k^n is limited to 2^24; `from_automaton` has no such limit.

    >>> from_predicate(5, 2, lambda word: sum(word) in (2, 3)).size
    20
    """
    n, symbols = whole_number("n", n, 1), as_symbols(k)
    if n > sizes.MAX_WORD_LENGTH or n * math.log2(len(symbols)) > math.log2(MAX_CANDIDATES):
        raise TooLargeError(
            f"a predicate cannot be tried on {len(symbols)}^{n} words: the limit is 2^24;"
            " use from_automaton"
        )
    candidates = product(symbols, repeat=n)
    parts = []
    total = len(symbols) ** n
    for tried in range(0, total, _BATCH):
        report("trying words", tried, total)
        parts.append(_as_rows(list(filter(predicate, islice(candidates, _BATCH))), symbols, n))
    return _WordList(symbols, np.concatenate(parts))


def _as_rows(words: list[Word], symbols: Sequence[Any], length: int) -> NDArray[Any]:
    digits = map(symbol_positions(symbols), chain.from_iterable(words))
    flat = np.fromiter(digits, np.min_scalar_type(len(symbols)), len(words) * length)
    return flat.reshape(-1, length)
