"""Numbers the symbols met in users' sequences."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.circuits import Labels
from ucframe._engine.table_view import label_type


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
        if set(map(type, symbols)) == {int} and 0 <= min(symbols) <= max(symbols) < 256:
            return self.of_array(np.frombuffer(bytes(symbols), np.uint8))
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

    def _label(self, name: str) -> int:
        if name not in self._labels:
            # Spreadsheets and data frames may write the symbol 1 as 1.0.
            whole, point, fraction = name.partition(".")
            if point and not fraction.strip("0") and whole.isdigit() and whole in self._labels:
                return self._labels[whole]
            self._labels[name] = len(self.names)
            self.names.append(name)
        return self._labels[name]
