"""Words as rows of symbols, and as their values: the numbers that they spell in base k."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ucframe_cut_down._forests import Numbers


def cyclic_windows(cycle: NDArray[Any], n: int) -> NDArray[Any]:
    """Row i has the `n` symbols from position i on, around the cycle's end too."""
    return sliding_window_view(np.resize(cycle, len(cycle) + n), n)[:-1]


def values_of(rows: NDArray[Any], k: int) -> Numbers:
    values = np.zeros(len(rows), np.int64)
    for column in rows.T:
        values *= k
        values += column
    return values


def rows_of(values: Numbers, k: int, n: int) -> NDArray[Any]:
    rows = np.zeros((len(values), n), np.min_scalar_type(k - 1))
    for column in reversed(range(n)):
        prefixes = values // k
        rows[:, column] = values - prefixes * k
        values = prefixes
    return rows
