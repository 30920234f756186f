"""Compiles a kernel with Numba. Only a cache miss imports this module."""

import gc
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import register_jitable

from ucframe._errors import FamilyError
from ucframe._native import fence_lowering, jitted, method_lowering, reach  # noqa: F401 (they teach Numba)
from ucframe._native.fence import ABANDONED
from ucframe._native.lowering import JIT_OPTIONS, BufferType, arguments_from_frame

# Kernels index buffers, so only an operation that reads a NumPy array pays for the bounds check.
_OPTIONS = JIT_OPTIONS | {"boundscheck": True}

_taught: set[object] = set()


def compile_kernel(function: Callable[..., int], shape: Any) -> Any:
    """A Numba `cfunc` that calls `function` with arguments of `shape`, read from a frame.

    Both must be snapshots, because Numba keeps the machine code of every helper for good.
    """
    teach((function, shape))
    read_arguments = arguments_from_frame(_numba_type(shape))

    def entry(frame: Any) -> int:
        try:
            return function(*read_arguments(frame))
        except Exception:
            return ABANDONED

    # Numba makes so many objects that collecting them as it goes adds a tenth to its time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return numba.cfunc(types.int64(types.CPointer(types.int64)), error_model="numpy")(entry)
    except FamilyError:
        raise
    except Exception as error:  # Not all of Numba's complaints are a NumbaError.
        raise FamilyError(
            f"Numba cannot compile the family's operations: {_cause(error)}"
        ) from error
    finally:
        if was_collecting:
            gc.enable()


def teach(root: object) -> None:
    """Let machine code call the plain functions and methods within reach of a snapshot."""
    for value in reach.describe(root).parts:
        if jitted.is_plain_function(value) and value not in _taught:
            _taught.add(value)
            register_jitable(**_OPTIONS)(value)


def _numba_type(shape: Any) -> Any:
    if shape is int:
        return types.int64
    if isinstance(shape, np.dtype):
        return BufferType(shape)
    kind, *fields = shape
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], kind)


def _cause(error: Exception) -> str:
    """The innermost complaint in Numba's nested, many-line message, and the place that it names."""
    lines = [line.strip() for line in str(error).splitlines() or [repr(error)]]
    starts = [i for i, line in enumerate(lines[:-1]) if "Failed in nopython mode" in line]
    complaint, *rest = lines[starts[-1] + 1 :] if starts else lines
    place = next((line for line in rest if line.startswith('File "')), None)
    return f"{complaint} ({place.rstrip(':')})" if place else complaint
