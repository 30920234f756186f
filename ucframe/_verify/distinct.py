"""Deciding whether all windows of a cycle differ, which needs no family."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import Any

import attrs
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ucframe._family.symbols import Labels, spell
from ucframe._family.vocabulary import Vocabulary
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._runtime.progress import report
from ucframe._verify.counters import DENSE_NUMBERS, CounterArray, CounterHashTable
from ucframe._verify.hashing import ByHash, ByValue, Numbers, WindowNumbering, has_values
from ucframe._verify.locating import scan, unrolled
from ucframe._verify.verifying import BLOCK, Verdict, chunks_of


def verify_distinct(
    cycle: Any, n: int, *, linear: bool = False, either_direction: bool = False
) -> Verdict:
    """Whether all windows of `n` symbols in `cycle` differ, so that each tells its position.

    The answer is exact, and the time is linear in the length.

    Args:
        cycle: A `Sample`, an array or sequence of symbols, or a string of one-character symbols.
        n: The length of a window.
        linear: Whether windows stop at the cycle's end. Otherwise they wrap around it.
        either_direction: Whether each window must also differ from every window read backwards,
            its own reversal included.

    Returns:
        A `Verdict`. If it is false, its reason has the window and both positions, and its
        `position` is the later one. A cycle without any window is not valid.

    Raises:
        InputError: `n` is not at least 1, or `cycle` is not flat or too large for memory.

    Examples:
        >>> import ucframe
        >>> bool(ucframe.verify_distinct("001101", 5, either_direction=True))
        True
        >>> ucframe.verify_distinct("001101", 2).reason
        "window '01' is at positions 1 and 4"
    """
    check = Distinctness(whole_number("n", n, 1), linear, either_direction)
    vocabulary = Vocabulary([])
    labels = np.concatenate([np.zeros(0, np.uint8), *chunks_of(cycle, vocabulary)])
    return check.judge(labels, vocabulary.names)


@attrs.frozen
class Distinctness:
    """The check, for cycles of labels that stand for `names`."""

    n: int
    linear: bool
    either_direction: bool

    def windows(self, length: int) -> int:
        return length - self.n + 1 if self.linear else length

    def judge(self, labels: Labels, names: Sequence[str]) -> Verdict:
        n = self.n
        if self.windows(len(labels)) < 1:
            return Verdict(f"wrong length: {len(labels):,} symbols hold no window of {n:,}")
        require_memory(3 * (len(labels) + n) * labels.itemsize, f"checking windows of {n:,}")
        labels = unrolled(labels, n, self.linear)
        for position in self._collisions(labels, len(names)):
            window, so_far = labels[position : position + n], labels[: position + n]
            earlier = next(scan(so_far, window, linear=True))
            backwards = next(scan(so_far, window[::-1], linear=True), None)
            if earlier < position:
                fault = f"is at positions {earlier} and {position}"
            elif backwards is None or not self.either_direction:
                continue  # Two windows only shared a hash.
            elif backwards == position:
                fault = f"at position {position} reads the same backwards"
            else:
                fault = f"at position {position} is the one at position {backwards} read backwards"
            return Verdict(f"window {spell([names[i] for i in window.tolist()])} {fault}", position)
        return Verdict()

    def judge_each(
        self, cycles: Iterable[Labels], names: Sequence[str]
    ) -> Iterator[tuple[int, Verdict]]:
        """Each cycle's number of windows, and its verdict. Short ones are checked in batches."""
        valid = Verdict()
        for length, group in groupby(cycles, len):
            while batch := list(islice(group, max(1, BLOCK // (length + self.n)))):
                all_pass = len(batch) > 1 and self._all_pass(np.stack(batch), len(names))
                for labels in batch:
                    yield self.windows(length), valid if all_pass else self.judge(labels, names)

    def _all_pass(self, cycles: Labels, k: int) -> bool:
        if (windows := self.windows(cycles.shape[1])) < 1:
            return False
        width = windows + self.n - 1
        # The rows are numbered as one segment, and the windows that span two are left out.
        segment = cycles.take(range(width), axis=1, mode="wrap").ravel()
        numbers = self._numbers(self._numbering(k), segment)
        rows = sliding_window_view(numbers, windows * self._ways)[:: width * self._ways]
        return bool(np.diff(np.sort(rows)).all())

    def _collisions(self, labels: Labels, k: int) -> Iterator[int]:
        """The positions of the windows that have a number which has come before, in order."""
        windows, numbering = len(labels) - self.n + 1, self._numbering(k)
        is_dense = numbering.bound <= DENSE_NUMBERS * windows * self._ways
        counters = (
            CounterArray(numbering.bound, 1)
            if is_dense
            else CounterHashTable(windows * self._ways, 1)
        )
        require_memory(counters.bytes_needed, f"checking {windows:,} windows")
        counters.restart()
        step = max(BLOCK, self.n)
        for start in range(0, windows, step):
            report("checking windows", start, windows)
            numbers = self._numbers(numbering, labels[start : start + step + self.n - 1])
            counted = 0
            while (excess := counters.first_excess(numbers[counted:])) is not None:
                yield start + (counted + excess) // self._ways
                counted += excess + 1

    @property
    def _ways(self) -> int:
        return 2 if self.either_direction else 1

    def _numbering(self, k: int) -> WindowNumbering:
        return ByValue(k, self.n) if has_values(k, self.n) else ByHash(self.n)

    def _numbers(self, numbering: WindowNumbering, segment: Labels) -> Numbers:
        """Each window's number, followed by that of its reversal if both directions count."""
        numbers = numbering(segment)
        if self.either_direction:
            numbers = numbers.repeat(2)
            numbers[1::2] = numbering(segment[::-1].copy())[::-1]
        return numbers
