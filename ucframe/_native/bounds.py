"""Primitives that guard a family's operations: bounds checks, and a way out of a kernel.

These are the Python versions; `bounds_lowering` has the machine code of each.

A bounds-checked array begins with a header, which the operations do not see:

    | LENGTH | WAS_OUTSIDE | BAD_INDEX | FAILED_OPERATION | FAILED_CODE | data[0] | data[1] | ...
"""

import operator
from typing import Any, cast

import numpy as np

from ucframe._errors import FamilyError
from ucframe._native.primitives import Buffer

LENGTH, WAS_OUTSIDE, BAD_INDEX, FAILED_OPERATION, FAILED_CODE, HEADER_CELLS = range(6)

# What the machine code of a kernel returns if anything in it raised an exception.
ABANDONED = -(1 << 63)


class AbandonedError(FamilyError):
    """A kernel was left half done."""

    def __init__(self, message: str = "a compiled operation failed; run `ucframe check`") -> None:
        super().__init__(message)


class OutsideDataError(IndexError):
    """An index, the only argument, lies outside the data."""


class _CheckedArray(np.ndarray[Any, Any]):
    """An array, so that a jitted helper accepts it; but with Python integers and no wrapping."""

    def __getitem__(self, index: Any) -> Any:
        return self.item(self._inside(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(self._inside(index), value)

    def _inside(self, index: int) -> int:
        if not 0 <= index < len(self):
            raise OutsideDataError(index)
        return int(index)


def bounds_checked(cells: Buffer) -> Buffer:
    """The data after the header of `cells`. An index outside it raises IndexError."""
    return cast(Buffer, np.asarray(cells)[HEADER_CELLS:].view(_CheckedArray))


def unchecked(data: Buffer) -> Buffer:
    """`data`, to which machine code gives the type of checked data, so operations compile once."""
    return data


def as_integer(value: Any, operation: str) -> int:
    """The result of `operation`. Machine code refuses any other type as it is compiled."""
    if type(value) is int:
        return value
    if isinstance(value, np.bool_):
        return int(value)
    if not hasattr(value, "__index__"):
        given = "None" if value is None else f"the {type(value).__name__} {value}"
        raise FamilyError(not_an_integer(operation, given))
    return operator.index(value)


def not_an_integer(operation: str, given: str) -> str:
    return f"the compiled `{operation}` returns {given}, not an integer"


def abandon() -> int:
    """Leave the kernel at once."""
    raise AbandonedError


def finished(result: int) -> int:
    """For the caller of machine code: its result, unless the kernel was abandoned."""
    if result == ABANDONED:
        raise AbandonedError
    return result
