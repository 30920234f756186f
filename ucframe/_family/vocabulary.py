"""Numbers the symbols met in users' sequences."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._family.symbols import Labels, label_type

# A whole number as spreadsheets and NumPy's `savetxt` may write it: 1.0, 1,0 or 1.000e+00.
_WITH_DECIMALS = re.compile(r"-?[0-9]{1,15}(?:\.0+|,00?|\.[0-9]{1,30}[eE]\+?[01]?[0-9])")


def distinct_bytes(text: bytes) -> bytes:
    """Sorted. `bytes.translate` is several times faster than NumPy's counting or indexing."""
    usual = set(text[:1024])
    return bytes(sorted(usual.union(text.translate(None, bytes(usual)))))


class Vocabulary:
    """The given names are labels 0, 1, ...; any other gets the next free label when first met.

    A given name may also be spelled in another way, such as 1.0 for 1. If none are given, nothing
    says that those two are one symbol, so each gets its own label.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._has_given_names = bool(self.names)
        self._labels = {name: label for label, name in enumerate(self.names)}

    def __contains__(self, name: str) -> bool:
        return name in self._labels

    def of_names(self, names: Sequence[str]) -> Labels:
        try:
            labels = list(map(self._labels.__getitem__, names))
        except KeyError:
            labels = list(map(self._label, names))
        return np.array(labels, label_type(len(self.names)))

    def of_array(self, symbols: NDArray[Any]) -> Labels:
        if symbols.dtype != np.uint8:
            distinct, places = np.unique(symbols, return_inverse=True)
            return self.of_names([str(symbol) for symbol in distinct.tolist()])[places]
        text = symbols.tobytes()
        present = list(distinct_bytes(text))
        labels = self.of_names(list(map(str, present)))
        table = np.zeros(256, labels.dtype)
        table[present] = labels
        if table.dtype != np.uint8:
            return table.take(symbols)
        return np.frombuffer(text.translate(table.tobytes()), np.uint8)

    def find(self, name: str) -> int:
        """The label of `name` however it is spelled, or -1."""
        return self._labels.get(name, self._variants.get(plainest(name), -1))

    def _label(self, name: str) -> int:
        if name in self._labels:
            return self._labels[name]
        if self._has_given_names:
            spelling, label = plainest(name), self.find(name)
        else:
            spelling = unicodedata.normalize("NFC", name)
            label = self._labels.get(spelling, -1)
        if label < 0:
            label = self._labels[spelling] = len(self.names)
            self._variants.setdefault(plainest(name), label)
            self.names.append(spelling)
        self._labels[name] = label
        return label

    @cached_property
    def _variants(self) -> dict[str, int]:
        return {plainest(name): label for label, name in enumerate(self.names)}


def plain_but_distinct(names: Iterable[str]) -> list[str]:
    """The plainest spelling of each name, except where two numbers would become one."""
    spellings = [unicodedata.normalize("NFC", name) for name in names]
    times = Counter(map(plainest, set(spellings)))
    return [plainest(name) if times[plainest(name)] == 1 else name for name in spellings]


def plainest(name: str) -> str:
    """Spreadsheets may write 1 as 1.0, and some systems write é as e and an accent."""
    if _WITH_DECIMALS.fullmatch(name) and (number := float(name.replace(",", "."))).is_integer():
        return str(int(number))
    return unicodedata.normalize("NFC", name)
