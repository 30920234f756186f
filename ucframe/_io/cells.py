"""The cells of a table, held in arrays, with each distinct text stored once."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._io.interning import EMPTY, Codes, Texts

Row = tuple[int, tuple[str, ...]]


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
        matches: NDArray[np.bool_] = self.column(index) == self.texts.find(text)
        return matches & (self.widths > index)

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
