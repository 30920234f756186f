"""Gives each window a number: a perfect hash, which no other word has, or else a rolling hash.

A slice of `length` labels has `length - n + 1` windows, and gets one number for each. Nothing
here uses a family's rank, neighbours or compiled operations, which drew the cycle.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ucframe._builders.layers import DEAD, START, Layers
from ucframe._family.symbols import Labels, label_type
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer

Numbers = NDArray[np.int64]

FOREIGN = -1  # The number of a window that is known not to be in the set.
# Tables with more cells mean fewer look-ups, but take longer to build than that saves.
_STRIDE_CELLS = 1 << 19
# A kernel's work is counted in edges, and the interpreter does this many look-ups in that time.
_LOOK_UPS_AN_EDGE = 32
# A hash is a window's value in this base modulo two primes, whose products fit a kernel's integers.
_BASE, _HIGH_PRIME, _LOW_PRIME = 1_000_000_007, (1 << 31) - 1, (1 << 31) - 19


class WindowNumbering(Protocol):
    bound: int  # Every number is below this.

    def __call__(self, labels: Labels) -> Numbers:
        """The result may be overwritten by the next call."""


class _Scratch:
    """An array to use again and again. Fresh pages would cost more than filling them does."""

    def __init__(self, dtype: type[np.integer]) -> None:
        self._array: NDArray[Any] = np.empty(0, dtype)

    def of_length(self, count: int) -> NDArray[Any]:
        if count > len(self._array):
            self._array = np.empty(count, self._array.dtype)
        return self._array[:count]


def has_values(k: int, n: int) -> bool:
    """Whether words of `n` symbols, read in base `k`, fit the integers of a kernel."""
    return k == 1 or (n < 63 and k**n < 2**63)


class ByValue:
    """Reads a window as a number in base `k`: with k=3, the window 1 0 2 is 11."""

    def __init__(self, k: int, n: int) -> None:
        self._k, self._n = k, n
        self.bound: int = k**n
        self._values = _Scratch(np.int64)

    def __call__(self, labels: Labels) -> Numbers:
        values = self._values.of_length(len(labels) - self._n + 1)
        first_place = self.bound // self._k
        _values(labels, values, len(values), self._k, self._n, first_place, work=len(values))
        return values


class ByHash:
    """For windows whose values are too large. Two may share a number, though seldom."""

    bound = 1 << 62

    def __init__(self, n: int) -> None:
        self._n = n

    def __call__(self, labels: Labels) -> Numbers:
        n, hashes = self._n, np.empty(len(labels), np.int64)
        leaving = (-pow(_BASE, n, prime) % prime for prime in (_HIGH_PRIME, _LOW_PRIME))
        _hashes(labels, hashes, len(labels), n, *leaving, work=len(labels))
        return hashes[n - 1 :]


class ByList:
    """Finds a window among listed words, given as rows of labels.

    Attributes:
        counts: How often the list holds the word of each number.
    """

    def __init__(self, rows: NDArray[Any], k: int) -> None:
        self._k, self._n = k, rows.shape[1]
        self._words, self.counts = np.unique(self._keys(rows), return_counts=True)
        self.bound = len(self._words)

    def __call__(self, labels: Labels) -> Numbers:
        keys = self._keys(sliding_window_view(labels, self._n))
        nearest = self._words.searchsorted(keys).clip(max=self.bound - 1)
        return np.where(self._words[nearest] == keys, nearest, FOREIGN).astype(np.int64)

    def _keys(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Values where they fit, since those compare faster, and otherwise strings of bytes."""
        if not has_values(self._k, self._n):
            packed = np.ascontiguousarray(rows, label_type(self._k))
            return packed.view(f"S{self._n * packed.itemsize}").ravel()
        values = np.zeros(len(rows), np.int64)
        for column in rows.T:
            values *= self._k
            values += column
        return values


class _Strides(NamedTuple):
    """An automaton that reads several symbols, a *stride*, at each step.

    A state is known by its row, which is its first cell. The cell for a state and the symbols
    ahead is the row plus their value. With k=2 and strides of 3, reading 1 1 0 in the state
    whose row is 16 uses the cell 16 + 6.
    """

    total: int  # How many strides make a word.
    first_row: int
    starts: Any  # For each stride: where in the word it starts.
    rows: Any  # For each cell: the next state's row, or after the last stride, DEAD or not.
    passed: Any  # For each cell: how many words go on from the state by lesser symbols.


class ByAutomaton:
    """Runs a window through the automaton, and counts the accepted words that are less."""

    def __init__(self, layers: Layers, k: int) -> None:
        self._n = len(layers.moves)
        self.bound = layers.words[0][START]
        # A cell takes about as long to make as eight symbols of a window take to read.
        span = _stride_span(layers, k, min(self.bound * self._n // 8, _STRIDE_CELLS))
        self._ahead = ByValue(k, span)
        self._strides = _strides(layers, k, span)
        self._ranks, self._rows = _Scratch(np.int64), _Scratch(np.int32)

    def __call__(self, labels: Labels) -> Numbers:
        count = len(labels) - self._n + 1
        ranks, rows = self._ranks.of_length(count), self._rows.of_length(count)
        work = count * max(1, self._strides.total // _LOOK_UPS_AN_EDGE)
        _ranks(self._strides, self._ahead(labels), rows, ranks, count, work=work)
        return ranks


def _stride_span(layers: Layers, k: int, most_cells: int) -> int:
    """The shortest stride among those that cover a word in the fewest steps."""
    n, states = len(layers.moves), list(map(len, layers.moves))
    spans = range(2, min(n, most_cells.bit_length()) + 1)
    affordable = [span for span in spans if k**span * sum(states[::span]) <= most_cells]
    return min([1, *affordable], key=lambda span: len(range(0, n, span)))


def _strides(layers: Layers, k: int, span: int) -> _Strides:
    n, width = len(layers.moves), k**span
    depths = range(0, n, span)
    rows, passed, cells = [], [], 0
    for depth in depths:
        states, skipped = _composed(layers, range(depth, min(depth + span, n)))
        cells += len(states) * width
        is_last = depth == depths[-1]
        # A short last stride starts early, and ignores the symbols that were read before.
        copies = width // states.shape[1]
        rows.append(np.tile(states if is_last else cells + states * width, copies).ravel())
        passed.append(np.tile(skipped, copies).ravel())
    return _Strides(
        total=len(depths),
        first_row=START * width,
        starts=np.array([min(depth, n - span) for depth in depths], np.int64),
        rows=np.concatenate(rows).astype(np.int32),
        passed=np.concatenate(passed),
    )


def _composed(layers: Layers, depths: range) -> tuple[Numbers, Numbers]:
    """For each state and each string read over `depths`: the state reached, and words passed."""
    count = len(layers.moves[depths[0]])
    states = np.arange(count, dtype=np.int64)[:, None]
    passed = np.zeros_like(states)
    for depth in depths:
        moves = layers.moves[depth].astype(np.int64)
        words = np.array(layers.words[depth + 1], np.int64)[moves]
        lesser = words.cumsum(axis=1) - words
        passed = (passed[:, :, None] + lesser[states]).reshape(count, -1)
        states = moves[states].reshape(count, -1)
    return states, passed


def _read_values(
    labels: Buffer, values: Buffer, count: int, k: int, n: int, first_place: int
) -> int:
    value = 0
    for i in range(n - 1):
        value = value * k + labels[i]
    for i in range(count):
        value = value * k + labels[i + n - 1]
        values[i] = value
        value -= labels[i] * first_place
    return 0


def _read_hashes(
    labels: Buffer, hashes: Buffer, length: int, n: int, high_leaving: int, low_leaving: int
) -> int:
    """`hashes[i]` is of the window that ends at i. A label times `leaving` cancels its term."""
    high = low = 0
    for i in range(length):
        left = labels[i - n] if i >= n else 0
        high = (high * _BASE + labels[i] + left * high_leaving) % _HIGH_PRIME
        low = (low * _BASE + labels[i] + left * low_leaving) % _LOW_PRIME
        hashes[i] = (high << 31) | low
    return 0


def _read_ranks(strides: _Strides, ahead: Buffer, rows: Buffer, ranks: Buffer, count: int) -> int:
    """`ahead[i]` is the value of a stride from i on, and `rows[i]` the state of window i."""
    for i in range(count):
        rows[i], ranks[i] = strides.first_row, 0
    # All windows take one stride before any takes the next, so that no load waits for another.
    for stride in range(strides.total):
        start = strides.starts[stride]
        for i in range(count):
            cell = rows[i] + ahead[i + start]
            rows[i] = strides.rows[cell]
            ranks[i] += strides.passed[cell]
    for i in range(count):
        if rows[i] == DEAD:
            ranks[i] = FOREIGN
    return 0


_values = Kernel(_read_values, resumable=True)
_hashes = Kernel(_read_hashes, resumable=True)
_ranks = Kernel(_read_ranks, resumable=True)
