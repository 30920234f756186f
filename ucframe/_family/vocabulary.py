"""Numbers the symbols met in users' sequences."""

import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._family.symbols import Labels, label_type


def distinct_bytes(text: bytes) -> bytes:
    """Sorted. `bytes.translate` is several times faster than NumPy's counting or indexing."""
    usual = set(text[:1024])
    return bytes(sorted(usual.union(text.translate(None, bytes(usual)))))


class Vocabulary:
    """The given names are labels 0, 1, ...; any other gets the next free label when first met."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._labels = {name: label for label, name in enumerate(self.names)}

    def __contains__(self, name: str) -> bool:
        return name in self._labels

    def of_names(self, names: Sequence[str]) -> Labels:
        try:
            labels = list(map(self._labels.__getitem__, names))
        except KeyError:
            labels = list(map(self._label, names))
        return np.array(labels, label_type(len(self.names)))

    def of_values(self, symbols: list[Any]) -> Labels:
        """The labels of a list that may hold anything."""
        try:
            return self.of_array(np.frombuffer(bytes(symbols), np.uint8))
        except (TypeError, ValueError):
            return self.of_names(list(map(str, symbols)))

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
        return self._labels.get(name, self._variants.get(_plainest(name), -1))

    def _label(self, name: str) -> int:
        if name not in self._labels:
            if (label := self.find(name)) < 0:
                label = self._variants[_plainest(name)] = len(self.names)
                self.names.append(name)
            self._labels[name] = label
        return self._labels[name]

    @cached_property
    def _variants(self) -> dict[str, int]:
        return {_plainest(name): label for label, name in enumerate(self.names)}


def _plainest(name: str) -> str:
    """Spreadsheets may write 1 as 1.0, and some systems write é as e and an accent."""
    whole, point, fraction = name.partition(".")
    if point and fraction and not fraction.strip("0") and whole.lstrip("-").isdigit():
        return whole
    return unicodedata.normalize("NFC", name)
