"""Turns the overflow of a NumPy scalar into an error, since symbols come as narrow integers."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np


def checked(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """`function`, for one thread to call. An `np.errstate` inside it still has the last word."""
    return np.errstate(over="log", call=_Log(np.geterr()["over"]))(function)


class _Log:
    """Only a log is told the operation. In an array, NumPy notices the overflow of floats alone.

    That gives infinity, which may be meant, so it is treated as the caller's `mode` says.
    """

    def __init__(self, mode: str) -> None:
        self._mode = mode

    def write(self, line: str) -> None:
        message = line.removeprefix("Warning: ").strip()
        # Of a scalar's power too, NumPy notices the overflow only for floats.
        if "scalar" in message and "power" not in message:
            raise OverflowError(
                f"{message}; widen the symbols first, as in cycle.symbols.astype(int),"
                " or allow it with np.errstate(over='ignore')"
            )
        if self._mode == "raise":
            raise FloatingPointError(message)
        if self._mode != "ignore":
            warnings.warn(message, RuntimeWarning, stacklevel=2)
