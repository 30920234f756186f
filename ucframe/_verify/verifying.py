"""Deciding whether a sequence is a universal cycle, by the set's definition alone."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from ucframe._cycles.sample import as_sequence
from ucframe._errors import TooLargeError, give_note
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import Labels, count_symbols, joined, label_type, spell
from ucframe._family.vocabulary import Vocabulary
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option
from ucframe._runtime.progress import report
from ucframe._runtime.public import public
from ucframe._verify import fault_finders
from ucframe._verify.definition import Definition

# Windows scanned at a time: enough to hide the Python around them, while their numbers stay in
# the processor's cache.
BLOCK = 1 << 16
# Symbols of an array turned into labels at a time, which bounds the memory that this takes.
_CONVERTED_SYMBOLS = 1 << 20

_Key = TypeVar("_Key")


@public
@attrs.frozen
class Verdict:
    """The answer of `verify` or `verify_distinct`: true if the cycle passes.

    Attributes:
        reason: What is wrong, in one line; empty if nothing is.
        position: Where the first repeated or foreign window starts, from 0; else None.

    Examples:
        >>> import ucframe
        >>> ucframe.verify(ucframe.family("debruijn", n=2), "0101")
        Verdict(reason="window '01' at position 2 is repeated", position=2)
    """

    reason: str = ""
    position: int | None = None

    def __bool__(self) -> bool:
        return not self.reason


class FaultKind(Enum):
    WRONG_LENGTH = auto()
    FOREIGN_SYMBOL = auto()
    FOREIGN_WINDOW = auto()  # Its symbols are all the family's.
    REPEATED_WINDOW = auto()
    NOT_CLOSED = auto()


class Fault(NamedTuple):
    """What is wrong with a cycle. Code branches on `kind`, and users get it as a `Verdict`."""

    kind: FaultKind
    reason: str
    position: int | None = None


def verify(
    family: Family, cycle: Any, *, linear: bool = False, repeats: int = 1, thorough: bool = False
) -> Verdict:
    """Whether the windows of `cycle` are the words of `family`, each `repeats` times.

    The answer rests on the set's definition, never on the operations that draw cycles: on its
    automaton or its list of words if it has one, and otherwise on `contains`. That is asked
    about every window of a cycle of up to 2^20. Of a longer one it gets an evenly spread sample,
    and a `Notice` says so. The time is linear in the length.

    Args:
        family: The set of words.
        cycle: A `Sample`, an array or sequence of symbols, or a string of one-character symbols.
        linear: Whether the cycle ends with its own first `word_length - 1` symbols.
        repeats: How often each word is to occur.
        thorough: Ask `contains` about every window, however many there are.

    Returns:
        A `Verdict`, which is true if the cycle is universal, and otherwise says why not.

    Raises:
        InputError: `cycle` is no flat sequence, or the set is empty or too large for memory.
        FamilyError: The family's `size` is not the number of words that its automaton accepts.

    Examples:
        >>> import ucframe
        >>> bool(ucframe.verify(ucframe.family("weak-orders", n=3), "1113213122123"))
        True
        >>> ucframe.verify(ucframe.family("debruijn", n=2), [0, 1, 2, 1]).reason
        "window '12' at position 1 is foreign: it is not in the set"
    """
    verifier = Verifier(family, repeats, thorough=thorough)
    vocabulary = Vocabulary(map(str, family.symbols))
    if fault := verifier.first_fault(chunks_of(cycle, vocabulary), vocabulary, linear=linear):
        return Verdict(fault.reason, fault.position)
    verifier.note_sampling()
    return Verdict()


def chunks_of(cycle: Any, vocabulary: Vocabulary) -> Iterator[Labels]:
    symbols = as_sequence(cycle)
    starts = range(0, len(symbols), _CONVERTED_SYMBOLS)
    return (vocabulary.of_array(symbols[i : i + _CONVERTED_SYMBOLS]) for i in starts)


class Verifier:
    """Checks any number of cycles of one family, each arriving in chunks of labels.

    Labels past the family's symbols stand for foreign ones, which a vocabulary names.
    """

    def __init__(self, family: Family, repeats: int, *, thorough: bool) -> None:
        self._repeats = whole_number("repeats", repeats, 1)
        size = sizes.runnable_size(family)
        self._windows = size * self._repeats
        self._k, self._overlap = count_symbols(family), family.word_length - 1
        job = f"checking {self._windows:,} windows"
        if self._windows > 10**sizes.RUNNABLE_DIGITS:
            raise TooLargeError(f"{job} is past the limit of 10^{sizes.RUNNABLE_DIGITS}")
        require_memory(size // 8, job)  # A bit a word is the least, and unrolling may be slow.
        self._definition = Definition(family, size)
        self._finder = fault_finders.finder_for(
            self._definition, size, self._repeats, thorough=thorough
        )
        require_memory(self._finder.bytes_needed, job)

    def length(self, *, linear: bool) -> int:
        return self._windows + self._overlap if linear else self._windows

    def note_sampling(self) -> None:
        """Say so if "valid" rests on a sample of the windows."""
        if sampled := self._finder.sampled_windows:
            message = (
                f"no window occurs too often, but only a sample of about {sampled:,} of the"
                f" {self._windows:,} was tested for being in the set;"
                f" {option('thorough', True)} tests them all"
            )
            give_note(message)

    def first_fault(
        self, chunks: Iterable[Labels], vocabulary: Vocabulary, *, linear: bool
    ) -> Fault | None:
        """What is wrong with one cycle. A wrong length comes before any other fault.

        Each chunk is judged in a *segment* that holds every window that ends in it. With n=3,
        the cycle 00010111 in two chunks gives:

            carried   chunk   closing   windows at
                      0001              0, 1
            01        0111    00        2 to 7
        """
        self._finder.restart()
        expected, overlap = self.length(linear=linear), self._overlap
        fault, length = None, 0
        opening: Labels = np.zeros(0, np.uint8)  # The cycle's first n - 1 labels.
        carried = opening  # The last n - 1 labels so far.
        for chunk in _rechunked(chunks, max(overlap + 1, BLOCK)):
            report("checking windows", length, expected)
            if not length:
                opening = np.resize(chunk[:overlap], overlap)  # It may go round several times.
            parts, start = [carried, chunk], length - len(carried)
            length += len(chunk)
            if length == expected and not linear:
                parts.append(opening)
            segment = np.concatenate(parts)
            carried = segment[len(segment) - overlap :]
            if fault is None and length <= expected:
                fault = self._judge(segment, start, vocabulary)
        if length != expected:
            return self.wrong_length(length, linear=linear)
        if fault:
            return fault
        # Windows that cover an Eulerian set must close up, but the set may not be one.
        if not np.array_equal(carried, opening):
            return Fault(FaultKind.NOT_CLOSED, "the last symbols do not repeat the first ones")
        self._finder.passed()
        return None

    def check_all(
        self,
        cycles: Iterable[tuple[_Key, Iterable[Labels]]],
        vocabulary: Vocabulary,
        *,
        linear: bool,
    ) -> tuple[int, tuple[_Key, Fault] | None]:
        """How many cycles are valid before the first that is not, and that one's key and fault."""
        count = 0
        for batch in self._batches(cycles, self.length(linear=linear)):
            if len(batch) > 1 and self._all_valid(batch, linear=linear):
                count += len(batch)
                continue
            for key, chunks in batch:
                if fault := self.first_fault(chunks, vocabulary, linear=linear):
                    return count, (key, fault)
                count += 1
        return count, None

    def wrong_length(self, length: int, *, linear: bool, subject: str = "") -> Fault:
        """`subject` says what is that long, as in "line 3 has "."""
        symbols = "1 symbol" if length == 1 else f"{length:,} symbols"
        reason = f"wrong length: {subject}{symbols}, not {self.length(linear=linear):,}"
        if linear:
            reason += " with the wrap-around"
        elif length == self.length(linear=True):
            reason += "; is it linear, with its wrap-around?"
        return Fault(FaultKind.WRONG_LENGTH, reason)

    def _batches(
        self, cycles: Iterable[tuple[_Key, Iterable[Labels]]], length: int
    ) -> Iterator[list[tuple[_Key, Iterable[Labels]]]]:
        """Short cycles of the right length go together; others go alone."""
        most = BLOCK // (self._windows + self._overlap)
        batch: list[tuple[_Key, Iterable[Labels]]] = []
        for key, chunks in cycles:
            if most < 2 or not self._finder.takes_batches:
                yield [(key, chunks)]
                continue
            rest, held, count = iter(chunks), [], 0
            for chunk in rest:
                held.append(chunk)
                count += len(chunk)
                if count > length:
                    break
            if count == length:
                batch.append((key, held))
            else:
                yield batch
                yield [(key, chain(held, rest))]
                batch = []
            if len(batch) == most:
                yield batch
                batch = []
        yield batch

    def _all_valid(self, batch: list[tuple[_Key, Iterable[Labels]]], *, linear: bool) -> bool:
        assert isinstance(self._finder, fault_finders.KernelFinder)
        labels = np.concatenate([chunk for _, chunks in batch for chunk in chunks])
        cycles = labels.reshape(len(batch), -1)
        if cycles.max() >= self._k:
            return False
        openings = cycles[:, np.arange(self._overlap) % self._windows]
        if not linear:
            cycles = np.hstack([cycles, openings])
        closes = np.array_equal(cycles[:, self._windows :], openings)
        return closes and self._finder.all_pass(cycles.astype(label_type(self._k), copy=False))

    def _judge(self, segment: Labels, start: int, vocabulary: Vocabulary) -> Fault | None:
        """The first fault among the windows in `segment`, the first of which is at `start`."""
        known = len(segment) if segment.max() < self._k else int(np.argmax(segment >= self._k))
        labels = segment[:known].astype(label_type(self._k), copy=False)
        for offset in range(0, known - self._overlap, BLOCK):
            block = labels[offset : offset + BLOCK + self._overlap]
            if (place := self._finder.first_bad(block, start + offset)) is not None:
                return self._fault(segment, start, offset + place, vocabulary)
        if known < len(segment):
            return self._fault(segment, start, max(0, known - self._overlap), vocabulary)
        return None

    def _fault(self, segment: Labels, start: int, place: int, vocabulary: Vocabulary) -> Fault:
        labels = segment[place : place + self._overlap + 1].tolist()
        kind, problem = FaultKind.FOREIGN_SYMBOL, "is foreign: it is not in the set"
        if max(labels) < self._k:
            allowed = self._repeats * self._definition.count(self._definition.word(labels))
            kind = FaultKind.REPEATED_WINDOW if allowed else FaultKind.FOREIGN_WINDOW
            if allowed:
                problem = "is repeated" + (f" more than {allowed} times" if allowed > 1 else "")
        window, position = spell([vocabulary.names[label] for label in labels]), start + place
        return Fault(kind, f"window {window} at position {position} {problem}", position)


def _rechunked(chunks: Iterable[Labels], least: int) -> Iterator[Labels]:
    """The same labels in chunks of at least `least`, but for the last."""
    held: list[Labels] = []
    count = 0
    for chunk in chunks:
        held.append(chunk)
        count += len(chunk)
        if count >= least:
            yield joined(held)
            held, count = [], 0
    if count:
        yield joined(held)
