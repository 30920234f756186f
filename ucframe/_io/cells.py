"""The cells of a table, held in arrays, with each distinct text stored once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Row = tuple[int, tuple[str, ...]]
# Cells, each given as the code of its text.
Codes: TypeAlias = NDArray[Any]

EMPTY = 0  # the code of ""


class Texts:
    """Gives each distinct text a code, counting up in order of arrival."""

    def __init__(self) -> None:
        self._codes: defaultdict[str, int] = defaultdict(count(EMPTY + 1).__next__, {"": EMPTY})
        self._listed: list[str] = []

    def __len__(self) -> int:
        return len(self._codes)

    def encode(self, cells: Iterable[str]) -> NDArray[np.int32]:
        return np.fromiter(map(self._codes.__getitem__, cells), np.int32)

    def find(self, text: str) -> int:
        """The code of a text, or -1 if no cell has it."""
        return self._codes.get(text, -1)

    @property
    def by_code(self) -> list[str]:
        if len(self._listed) < len(self):
            self._listed = list(self._codes)
        return self._listed

    def decode(self, codes: Codes) -> list[str]:
        return list(map(self.by_code.__getitem__, codes.tolist()))

    def among(self, *columns: Codes) -> NDArray[np.bool_]:
        """For each code, whether it occurs in the columns."""
        occurs = np.zeros(len(self), bool)
        for column in columns:
            occurs[column] = True
        return occurs


@attrs.frozen(eq=False)
class Rows:
    """Rows of unequal width, none of which is empty or ends with an empty cell.

    Row i stood on line `lines[i]`, and is `codes[starts[i] : starts[i] + widths[i]]`:

        a,b        texts   ""  a  b  7      starts  0  2
        b,,7       codes   1  2  2  0  3    widths  2  3
    """

    texts: Texts
    codes: Codes
    starts: NDArray[np.int32]
    widths: NDArray[np.int32]
    lines: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, index: int) -> Row:
        start = int(self.starts[index])
        codes = self.codes[start : start + int(self.widths[index])]
        return int(self.lines[index]), tuple(self.texts.decode(codes))

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self)))

    def first(self, count: int) -> list[Row]:
        return list(self.only(slice(count)))

    def after(self, count: int) -> "Rows":
        return self.only(slice(count, None))

    def only(self, kept: slice | NDArray[Any]) -> "Rows":
        return Rows(self.texts, self.codes, self.starts[kept], self.widths[kept], self.lines[kept])

    def column(self, index: int) -> Codes:
        """One cell of each row; EMPTY where a row ends before it."""
        codes: Codes = self.codes.take(self.starts + index, mode="clip")
        codes[self.widths <= index] = EMPTY
        return codes

    def having(self, index: int, text: str) -> NDArray[np.bool_]:
        """Which rows have this text in this column."""
        return np.logical_and(self.column(index) == self.texts.find(text), self.widths > index)

    def equal_to(self, cells: Sequence[str]) -> NDArray[np.bool_]:
        """Which rows have just these cells."""
        candidates = np.flatnonzero(self.widths == len(cells))
        for index, text in enumerate(cells):
            if len(candidates):
                matches = self.codes[self.starts[candidates] + index] == self.texts.find(text)
                candidates = candidates[matches]
        equal = np.zeros(len(self), bool)
        equal[candidates] = True
        return equal

    def grid(self, width: int) -> Codes:
        """The first `width` cells of each row, as a matrix."""
        if len(self) and (self.widths == width).all() and (np.diff(self.starts) == width).all():
            start = int(self.starts[0])
            return self.codes[start : start + len(self) * width].reshape(-1, width)
        grid = np.empty((len(self), width), self.codes.dtype)
        for index in range(width if len(self) else 0):
            grid[:, index] = self.column(index)
        return grid

    def without_margin(self) -> "Rows":
        """Drop the empty columns to the left of a table."""
        if not len(self) or self.column(0).any():
            return self
        filled = np.flatnonzero(self.codes)
        margin = int((filled[filled.searchsorted(self.starts)] - self.starts).min())
        return attrs.evolve(self, starts=self.starts + margin, widths=self.widths - margin)
