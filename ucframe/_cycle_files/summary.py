"""Says what was read from a file whose symbols had to be guessed, and what may have been missed."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from ucframe._cycle_files.opening import CycleFile, CycleInput
from ucframe._cycle_files.place import Where
from ucframe._cycle_files.text import is_sequence
from ucframe._cycles.alphabet import Alphabet
from ucframe._errors import give_note
from ucframe._family.symbols import Labels
from ucframe._io.text import shown
from ucframe._runtime.options import option

# As many as fit on a line.
_SHOWN_SYMBOLS = 12
_LEAST_BITS = 4
# Lines of up to so many characters may be a column of numbers, such as 250 and 500.
_LONGEST_NUMBER = 3
# A word or a number, but no function's name, and nothing hexadecimal.
_WORD = re.compile(r"(?<!\w)(?!0[xX])\w++(?:\.\d[\w+-]*+)?+(?!\()")
_COMMENT_LINE = re.compile(r"^[ \t]*+#.*", re.MULTILINE)
_ROW_END = re.compile(r"[\n()\[\]{};]")


class Summary:
    """Watches a file's cycles go by, where no family says what they should be."""

    def __init__(self, file: CycleInput, cycles: CycleFile, alphabet: Alphabet | None) -> None:
        self._file, self._cycles, self._alphabet = file, cycles, alphabet
        self._count, self._lengths = 0, set[int]()
        self._longest: Labels = np.zeros(0, np.uint8)

    def watch(self, whole: Iterable[tuple[Where, Labels]]) -> Iterator[tuple[Where, Labels]]:
        for where, labels in whole:
            self._count += 1
            if len(labels) not in self._lengths:
                self._lengths.add(len(labels))
                self._longest = max(self._longest, labels, key=len)
            yield where, labels

    @property
    def is_guessed(self) -> bool:
        """Whether some symbol so far is neither in the user's alphabet nor in the file's record."""
        named = len(self._alphabet.names) if self._alphabet else 0
        return not self._cycles.records_symbols and len(self._cycles.vocabulary.names) > named

    def note(self) -> None:
        if not self.is_guessed or not self._count:
            return
        give_note(self.missed_sequence() or f"{self}{self._joining_advice()}")

    def missed_column(self) -> str:
        """A message, if each of several cycles has one symbol, as the rows of a column have."""
        if not self.is_guessed or self._file.verbatim or self._count == 1 or self._lengths != {1}:
            return ""
        return (
            f"{self}; if they are one cycle, put its symbols on one line or in one list; if not,"
            f" give {option('alphabet')} or {option('verbatim', True)}"
        )

    def missed_sequence(self, *, any_length: bool = False) -> str:
        """A message, if what was read looks like no sequence, and something else in the file does.

        That is a symbol, or skipped text, with more characters or items than the longest cycle
        has symbols. With `any_length`, a symbol need not be that long.
        """
        file, length = self._file, len(self._longest)
        names = self._cycles.vocabulary.names
        if not self.is_guessed or file.verbatim or file.sep is not None or not length:
            return ""
        if 2 * len(names) <= length or 2 * len(np.unique(self._longest)) <= length:
            return ""
        cycle = [names[label] for label in self._longest.tolist()]
        long_names = (name for name in names if any_length or len(name) > length)
        suspects = [name for name in long_names if _holds_sequence(name, cycle)]
        if not suspects and self._cycles.skips_text:
            suspects = list(_sequences_in(_COMMENT_LINE.sub("", file.opening), length))
        if not suspects:
            return ""
        return (
            f"{self}; if {shown(suspects[0])} is a cycle, put it on a line of its own, or name its"
            f" symbols with {option('alphabet')}; if not, give {option('sep')} or"
            f" {option('verbatim', True)}"
        )

    def _joining_advice(self) -> str:
        alphabet = self._cycles.alphabet
        if not alphabet or self._count == 1:
            return ""
        advice = f"; {option('wrapped', True)} would join the lines"
        if not alphabet.sep and 1 < len(self._longest) <= _LONGEST_NUMBER:
            advice += f", and {option('sep', ',')} would make each a symbol"
        return advice

    def __str__(self) -> str:
        cycles = "1 cycle" if self._count == 1 else f"{self._count:,} cycles"
        lengths = as_range(self._lengths)
        symbols = listed(sorted(sorted(self._cycles.vocabulary.names), key=len))  # 9 before 10.
        return (
            f"{self._file.name} was read as {cycles} of length {lengths}, in the symbols {symbols}"
        )


def as_range(numbers: Collection[int]) -> str:
    return " to ".join(f"{number:,}" for number in sorted({min(numbers), max(numbers)}))


def listed(symbols: Sequence[object]) -> str:
    """The symbols for a message; of many, the first few and the last few."""
    if len(symbols) <= _SHOWN_SYMBOLS:
        return ", ".join(shown(str(symbol)) for symbol in symbols)
    half = _SHOWN_SYMBOLS // 2
    return f"{listed(symbols[:half])}, ..., {listed(symbols[-half:])} ({len(symbols):,} in all)"


def _are_bits(items: Sequence[str]) -> bool:
    return len(items) >= _LEAST_BITS and set(items) <= {"0", "1"}


def _holds_sequence(symbol: str, cycle: list[str]) -> bool:
    if is_sequence(symbol):
        return True
    if len(cycle) > len(symbol) or not _are_bits(symbol):
        return False
    # A few bits may be a number, or one of many patterns, but not in `seq = 1100` or `1,0011`.
    return "=" in cycle or (symbol.startswith("0") and sum(map(_are_bits, cycle)) <= 2)


def _sequences_in(text: str, length: int) -> Iterator[str]:
    """The words, and the rows of words, that look like sequences of over `length` symbols."""
    for row in _ROW_END.split(text):
        if len(row) <= length:
            continue
        words = _WORD.findall(row)
        if len(words) > length and (_are_bits(words) or is_sequence(words)):
            yield row.strip()
        yield from (word for word in words if len(word) > length and is_sequence(word))
