"""Compiles a kernel with Numba. Only a cache miss imports this module."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from typing import Any

import numba
from numba import types
from numba.extending import register_jitable

from ucframe._errors import FamilyError
from ucframe._native import (
    bounds_lowering,  # noqa: F401 (importing it registers its primitives)
    dependencies,
    jitted,
)
from ucframe._native.bounds import ABANDONED
from ucframe._native.tuple_lowering import argument_reader, own_classes

# Kernels index buffers, so only an operation that reads a NumPy array pays for the bounds check.
_OPTIONS = {
    "error_model": "numpy",
    "forceinline": True,
    "no_cfunc_wrapper": True,
    "boundscheck": True,
}
_SIGNATURE = types.int64(types.CPointer(types.int64))

_registered: set[object] = set()


def translate(function: Callable[..., int], shape: Any) -> tuple[str, str]:
    """LLVM's code for a C function that calls `function` with a frame of `shape`, and its name.

    Both must be snapshots, because Numba keeps the code of every helper for good.
    """
    with _compiling():
        entry = _entry(function, shape)
        if pipeline := _pipeline():
            return pipeline.llvm_code(entry, _SIGNATURE)  # type: ignore[no-any-return]
        compiled = numba.cfunc(_SIGNATURE, error_model="numpy")(entry)
        return compiled.inspect_llvm(), compiled.native_name


def compile_for_process(function: Callable[..., int], shape: Any) -> Any:
    """The same C function as a Numba `cfunc`, which may use anything of this process."""
    with _compiling():
        return numba.cfunc(_SIGNATURE, error_model="numpy")(_entry(function, shape))


def register(root: object) -> None:
    """Let machine code call the plain functions and methods that a snapshot depends on."""
    pipeline = _pipeline()
    for value in dependencies.describe(root).parts:
        if dependencies.is_named_tuple_class(value):
            own_classes.add(value)
        elif jitted.is_plain_function(value) and value not in _registered:
            _registered.add(value)
            if pipeline and str(value.__module__).startswith("ucframe."):
                pipeline.register(value)
            else:
                register_jitable(**_OPTIONS)(value)


def _entry(function: Callable[..., int], shape: Any) -> Callable[[Any], int]:
    register((function, shape))
    read_arguments = argument_reader(shape)

    def entry(frame: Any) -> int:
        try:
            return function(*read_arguments(frame))
        except Exception:
            return ABANDONED

    return entry


@cache
def _pipeline() -> ModuleType | None:
    """None if this Numba lacks, or has changed, something that our pipeline uses."""
    try:
        from ucframe._native import numba_pipeline

        numba_pipeline.self_test()
    except Exception:
        return None
    return numba_pipeline


@contextmanager
def _compiling() -> Iterator[None]:
    # Numba makes so many objects that collecting them as it goes adds a tenth to its time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    except FamilyError:
        raise
    except Exception as error:  # Not all of Numba's complaints are a NumbaError.
        raise FamilyError(
            f"Numba cannot compile the family's operations: {_cause(error)}"
        ) from error
    finally:
        if was_collecting:
            gc.enable()


def _cause(error: Exception) -> str:
    """The innermost complaint in Numba's nested, many-line message, and the place that it names."""
    lines = [line.strip() for line in str(error).splitlines() or [repr(error)]]
    starts = [i for i, line in enumerate(lines[:-1]) if "Failed in nopython mode" in line]
    complaint, *rest = lines[starts[-1] + 1 :] if starts else lines
    place = next((line for line in rest if line.startswith('File "')), None)
    return f"{complaint} ({place.rstrip(':')})" if place else complaint
