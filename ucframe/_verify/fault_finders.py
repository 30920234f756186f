"""Finds the first window that is not in the set, or is there once too often.

A finder is restarted for each cycle, and then given overlapping segments of its labels, each
with the position at which it starts. It answers with a place in the segment, or with None.
"""

from numpy.lib.stride_tricks import sliding_window_view

from ucframe._family.symbols import Labels, count_symbols
from ucframe._verify.counters import DENSE_NUMBERS, CounterArray, CounterHashTable
from ucframe._verify.definition import Definition
from ucframe._verify.hashing import ByAutomaton, ByList, ByValue, WindowNumbering, has_values

# `contains` is asked about every window of a cycle this long, which takes it a few seconds.
# Of a longer one it gets a sample, which still finds a mistake in one word of a thousand.
ASKED_WINDOWS, SAMPLED_WINDOWS = 1 << 20, 1 << 13
# Where an automaton and a formula already agree, `contains` gets some hundredths of a second.
_CONFIRMING_WINDOWS, _CONFIRMING_SAMPLE = 1 << 15, 1 << 11
# Two entries of a dict, and a key before its labels.
_PLAIN_BYTES_PER_WORD = 140


class DictFinder:
    """Asks the family about each word when it is first met, and counts in a dict."""

    takes_batches = False
    sampled_windows = None

    def __init__(self, definition: Definition, size: int, repeats: int) -> None:
        self._definition, self._repeats = definition, repeats
        self._n = definition.family.word_length
        self._allowed: dict[bytes, int] = {}
        self._left: dict[bytes, int] = {}
        self.bytes_needed = size * (_PLAIN_BYTES_PER_WORD + self._n)

    def restart(self) -> None:
        self._left = self._allowed.copy()

    def first_bad(self, labels: Labels, start: int) -> int | None:
        text, step, n = labels.tobytes(), labels.itemsize, self._n
        symbols = self._definition.word(labels.tolist())
        for place in range(len(labels) - n + 1):
            key = text[place * step : (place + n) * step]
            if (left := self._left.get(key)) is None:
                count = self._definition.count(symbols[place : place + n])
                left = self._allowed[key] = self._repeats * count
            if left < 1:
                return place
            self._left[key] = left - 1
        return None

    def passed(self) -> None:
        """Nothing more is to be learnt from a valid cycle."""


class KernelFinder:
    """Numbers the windows and counts the numbers, in machine code.

    It also asks `contains` about every `step`-th window, unless `step` is None.
    """

    def __init__(
        self,
        definition: Definition,
        numbering: WindowNumbering,
        counters: CounterArray | CounterHashTable,
        step: int | None,
    ) -> None:
        self._definition, self._numbering, self._counters = definition, numbering, counters
        self._n, self._step = definition.family.word_length, step
        self._knows_the_set = definition.layers is not None or definition.rows is not None
        self.bytes_needed = counters.bytes_needed

    @property
    def sampled_windows(self) -> int | None:
        """If only a sample of the windows is known to be in the set, its least size."""
        return None if self._knows_the_set or self._step == 1 else SAMPLED_WINDOWS

    @property
    def takes_batches(self) -> bool:
        return self._step is None

    def restart(self) -> None:
        self._counters.restart()

    def first_bad(self, labels: Labels, start: int) -> int | None:
        excess = self._counters.first_excess(self._numbering(labels))
        if self._step is None:
            return excess
        stop = len(labels) - self._n + 1 if excess is None else excess
        rejected = self._first_rejected(labels, range(-start % self._step, stop, self._step))
        return excess if rejected is None else rejected

    def passed(self) -> None:
        """A valid cycle shows what the set is, so that `contains` need not be asked again."""
        if not self._knows_the_set and self._step == 1 and isinstance(self._counters, CounterArray):
            self._counters.allow_only_those_counted()
            self._knows_the_set = True
        if self._knows_the_set:
            self._step = None

    def all_pass(self, cycles: Labels) -> bool:
        """Whether no window is bad in any row. Each row is a cycle with its wrap-around."""
        assert isinstance(self._counters, CounterArray)
        width = cycles.shape[1]
        # The rows are numbered as one segment, and the windows that span two are left out.
        numbers = self._numbering(cycles.ravel())
        return self._counters.covers_each(
            sliding_window_view(numbers, width - self._n + 1)[::width]
        )

    def _first_rejected(self, labels: Labels, places: range) -> int | None:
        n, word, contains = self._n, self._definition.word, self._definition.family.contains
        if places.step < n:  # The windows overlap, so it pays to look up each symbol just once.
            symbols = word(labels.tolist())
            return next((i for i in places if not contains(symbols[i : i + n])), None)
        return next((i for i in places if not contains(word(labels[i : i + n].tolist()))), None)


def finder_for(
    definition: Definition, size: int, repeats: int, *, thorough: bool
) -> DictFinder | KernelFinder:
    k, n = count_symbols(definition.family), definition.family.word_length
    windows = size * repeats
    step = 1 if thorough else _sampling_step(definition, windows)
    if definition.rows is not None:
        listed = ByList(definition.rows, k)
        return KernelFinder(
            definition, listed, CounterArray(listed.bound, listed.counts * repeats), step
        )
    if definition.layers:
        is_every_string = has_values(k, n) and k**n == size
        ranks: WindowNumbering = (
            ByValue(k, n) if is_every_string else ByAutomaton(definition.layers, k)
        )
        return KernelFinder(definition, ranks, CounterArray(size, repeats), step)
    if has_values(k, n) and not definition.has_multiplicities:
        if k**n <= DENSE_NUMBERS * size:
            return KernelFinder(definition, ByValue(k, n), CounterArray(k**n, repeats), step)
        if windows > ASKED_WINDOWS:
            return KernelFinder(definition, ByValue(k, n), CounterHashTable(windows, repeats), step)
    return DictFinder(definition, size, repeats)


def _sampling_step(definition: Definition, windows: int) -> int | None:
    if not definition.has_own_contains:
        return None
    if definition.is_confirmed:
        return 1 if windows <= _CONFIRMING_WINDOWS else windows // _CONFIRMING_SAMPLE
    return 1 if windows <= ASKED_WINDOWS else windows // SAMPLED_WINDOWS
