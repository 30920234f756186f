"""Families whose words are listed."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, NoCycleError, TooLargeError
from ucframe._family import sizes
from ucframe._family.protocol import EdgeTable, Family, Word
from ucframe._family.symbols import as_symbols, spell, symbol_positions
from ucframe._random import Random
from ucframe._runtime.checks import whole_number
from ucframe._runtime.progress import report

# A predicate in Python gets through this many words in about ten seconds.
MAX_CANDIDATES = 1 << 24
# Words are converted this many at a time, so that no wide copy of them all exists.
_BATCH = 1 << 14


class WordList:
    """Words as sorted rows of positions in `symbols`, looked up by binary search.

    A search compares *keys*, which sort as the rows do. Where it fits in 63 bits, a key is the row
    read as a number in base `len(symbols)`; otherwise it is the row's bytes.
    """

    def __init__(self, symbols: Sequence[Any], rows: NDArray[Any]) -> None:
        self.symbols = symbols
        self.size, self.word_length = rows.shape
        self._position = symbol_positions(symbols)
        self._digit_type = np.min_scalar_type(len(symbols)).newbyteorder(">")
        self._place_values = _place_values(len(symbols), self.word_length)
        keys = self._keys(rows)
        order = np.argsort(keys)
        self._words = keys[order]
        self.rows = rows.take(order, axis=0).astype(self._digit_type.type, copy=False)
        del keys, order
        self._tails = self._keys(self.rows[:, :-1])
        self._vertices = _distinct(np.concatenate([self._tails, self._heads()]))
        self.vertex_count = self.rank_bound = len(self._vertices)

    def __reduce__(self) -> tuple[Any, ...]:
        # A list of one word, whose state is then replaced: so the pickle names no private path.
        return from_words, ([[0]],), {"symbols": self.symbols, "_rows": self.rows}

    def __setstate__(self, state: dict[str, Any]) -> None:
        WordList.__init__(self, state["symbols"], state["_rows"])

    def multiplicity(self, word: Word) -> int:
        found = self._find(self._words, word, self.word_length)
        return int(found.stop - found.start)

    def contains(self, word: Word) -> bool:
        return self.multiplicity(word) > 0

    def random_edge(self, rng: Random) -> Word:
        return self._word(self.rows[rng.below(self.size)])

    def rank(self, vertex: Word) -> int:
        return int(self._find(self._vertices, vertex, self.word_length - 1).start)

    def successors(self, vertex: Word) -> Word:
        return self._word(self.rows[self._find(self._tails, vertex, self.word_length - 1), -1])

    def predecessors(self, vertex: Word) -> list[Any]:
        return [s for s in self.symbols for _ in range(self.multiplicity((s, *vertex)))]

    def edge_table(self) -> EdgeTable:
        tails = np.searchsorted(self._vertices, self._tails).astype(np.int32)
        heads = np.searchsorted(self._vertices, self._heads()).astype(np.int32)
        return EdgeTable(tails, heads, self.rows[:, -1], self._vertex)

    def _heads(self) -> NDArray[Any]:
        return self._keys(self.rows[:, 1:])

    def _vertex(self, number: int) -> Word:
        key = self._vertices[number]
        leaving = int(self._tails.searchsorted(key))
        if leaving < self.size and self._tails[leaving] == key:
            return self._word(self.rows[leaving, :-1])
        # No word leaves this vertex, so only a refusal asks for it.
        return self._word(self.rows[(self._heads() == key).argmax(), 1:])

    def _word(self, digits: NDArray[Any]) -> Word:
        return tuple(self.symbols[digit] for digit in digits.tolist())

    def _keys(self, rows: NDArray[Any]) -> NDArray[Any]:
        count, length = rows.shape
        if self._place_values is None:
            # A closing 1 keeps NumPy from dropping zeros at the end.
            closed = np.ones((count, length + 1), self._digit_type)
            closed[:, :-1] = rows
            return closed.view(f"S{(length + 1) * closed.itemsize}").ravel()
        place_values = self._place_values[self.word_length - length :]
        keys = np.empty(count, np.int64)
        for start in range(0, count, _BATCH):
            keys[start : start + _BATCH] = rows[start : start + _BATCH] @ place_values
        return keys

    def _find(self, keys: NDArray[Any], word: Word, length: int) -> slice:
        """Where `word` stands among `keys`, which are those of rows of this length."""
        try:
            row = np.fromiter(map(self._position, word), np.int64)
        except (LookupError, ValueError):
            return slice(0, 0)
        if len(row) != length:
            return slice(0, 0)
        key = self._keys(row[np.newaxis])[0]
        return slice(int(keys.searchsorted(key)), int(keys.searchsorted(key, "right")))


def from_words(words: Iterable[Iterable[Any]]) -> Family:
    """The family of the given equally long words.

    Args:
        words: Strings, whose symbols are their characters, or sequences of integers or of strings.
            A word given twice occurs twice in a cycle. Their order does not matter. For many
            words, the rows of a NumPy array of integers are the fastest.

    Returns:
        A family whose symbols are those of the words, sorted.

    Raises:
        InputError: The words are empty strings, differ in length, or mix integers and strings.
        NoCycleError: There are no words.

    >>> import ucframe
    >>> family = ucframe.from_words(["001", "010", "100"])
    >>> family.symbols, family.size
    (('0', '1'), 3)
    """
    if isinstance(words, str):
        raise InputError("words must be a collection of words, not one string")
    if isinstance(words, np.ndarray) and _has_small_numbers(words):
        return _from_small_numbers(words)
    seen: dict[Any, int] = {}
    parts = []
    try:
        for batch in _equally_long_batches(words):
            for symbol in set(chain.from_iterable(batch)):
                seen.setdefault(symbol, len(seen))
            parts.append(_as_rows(batch, seen.__getitem__, len(seen), len(batch[0])))
    except TypeError as error:
        raise InputError(f"each word must be a sequence of symbols: {error}") from None
    if not parts:
        raise NoCycleError("the set is empty, so it has no universal cycle")
    rows = np.concatenate(parts)
    parts.clear()
    return from_rows(as_symbols(seen), rows)


from_words.__module__ = "ucframe"  # for the pickles of `WordList`


def _has_small_numbers(words: NDArray[Any]) -> bool:
    """Whether the symbols can index a table that is no larger than the words."""
    if type(words) is not np.ndarray or words.ndim != 2 or words.dtype.kind not in "iu":
        return False
    return bool(words.size and words.min() >= 0 and words.max() < words.size)


def _from_small_numbers(words: NDArray[Any]) -> Family:
    is_symbol = np.zeros(int(words.max()) + 1, bool)
    for start in range(0, len(words), _BATCH):
        is_symbol[words[start : start + _BATCH]] = True
        if is_symbol.all():
            return WordList(tuple(range(len(is_symbol))), words)
    symbols = tuple(np.flatnonzero(is_symbol).tolist())
    positions = (np.cumsum(is_symbol) - 1).astype(np.min_scalar_type(len(symbols)))
    return WordList(symbols, positions[words])


def from_rows(symbols: Sequence[Any], rows: NDArray[Any]) -> Family:
    """Like `from_words`, of rows of positions in `symbols`. The rows are overwritten."""
    ordered = tuple(sorted(symbols))
    positions = np.array(list(map(symbol_positions(ordered), symbols)), rows.dtype)
    for start in range(0, len(rows), _BATCH):
        rows[start : start + _BATCH] = positions.take(rows[start : start + _BATCH])
    return WordList(ordered, rows)


def from_predicate(n: int, k: int | Iterable[Any], predicate: Callable[[Word], object]) -> Family:
    """The family of the words for which `predicate(word)` is true.

    Every word is tried, so k^n is limited to 2^24; `from_automaton` has no such limit.

    Args:
        n: The length of the words.
        k: The symbols, or their number, which means 0 to k - 1.
        predicate: Gets each word as a tuple of symbols.

    Returns:
        A family that lists the accepted words.

    Raises:
        InputError: `n` or `k` is not valid.
        TooLargeError: There are more than 2^24 words to try.

    >>> import ucframe
    >>> ucframe.from_predicate(5, 2, lambda word: sum(word) in (2, 3)).size
    20
    """
    n, symbols = whole_number("n", n, 1), as_symbols(k)
    if n > sizes.MAX_WORD_LENGTH or n * math.log2(len(symbols)) > math.log2(MAX_CANDIDATES):
        raise TooLargeError(
            f"a predicate cannot be tried on {len(symbols)}^{n} words: the limit is 2^24;"
            " use from_automaton"
        )
    candidates, position = product(symbols, repeat=n), symbol_positions(symbols)
    parts = []
    total = len(symbols) ** n
    for tried in range(0, total, _BATCH):
        report("trying words", tried, total)
        accepted = list(filter(predicate, islice(candidates, _BATCH)))
        parts.append(_as_rows(accepted, position, len(symbols), n))
    return WordList(symbols, np.concatenate(parts))


def _equally_long_batches(words: Iterable[Iterable[Any]]) -> Iterator[list[Word]]:
    remaining = map(tuple, words)
    done = length = 0
    while batch := list(islice(remaining, _BATCH)):
        length = length or whole_number("the word length", len(batch[0]), 1)
        for number, word in enumerate(batch, done + 1):
            if len(word) != length:
                raise InputError(
                    f"word {number}, {spell(word)}, has {len(word)} symbols, not {length}"
                )
        done += len(batch)
        yield batch


def _as_rows(
    words: list[Word], position: Callable[[Any], int], symbol_count: int, length: int
) -> NDArray[Any]:
    digits = map(position, chain.from_iterable(words))
    flat = np.fromiter(digits, np.min_scalar_type(symbol_count), len(words) * length)
    return flat.reshape(-1, length)


def _place_values(base: int, length: int) -> NDArray[np.int64] | None:
    """What each digit of a number is worth, or None if the number may not fit in 63 bits."""
    if length > 63 or base**length > (1 << 63):
        return None
    return np.array([base**place for place in reversed(range(length))], np.int64)


def _distinct(keys: NDArray[Any]) -> NDArray[Any]:
    """Like `np.unique`, but in place, and quick on the long sorted runs that the keys have."""
    keys.sort(kind="stable")
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    return keys[is_first]
