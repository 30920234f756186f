"""Compiles a kernel with Numba. Only a cache miss imports this module."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError
from numba.extending import overload_method, register_jitable

from ucframe._errors import FamilyError
from ucframe._native import primitives
from ucframe._native.lowering import JIT_OPTIONS, BufferType, arguments_from_frame
from ucframe._native.reach import methods

_taught: set[object] = set()


def compile_kernel(function: Callable[..., int], shape: Any, needs: list[object]) -> Any:
    """A Numba `cfunc` that calls `function` with arguments of `shape`, read from a frame."""
    for value in needs:
        _teach(value)
    read_arguments = arguments_from_frame(_numba_type(shape))

    def entry(frame: Any) -> int:
        return function(*read_arguments(frame))

    try:
        return numba.cfunc(types.int64(types.CPointer(types.int64)), error_model="numpy")(entry)
    except NumbaError as error:
        raise FamilyError(
            f"Numba cannot compile the family's operations: {_cause(error)}"
        ) from error


def standalone_object(compiled: Any, symbol: str, machine: Any) -> bytes | None:
    """Object code exporting `symbol`, or None if the kernel needs Numba's run-time support."""
    module = llvm.parse_assembly(compiled.inspect_llvm())
    module.get_function(compiled.native_name).name = symbol
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    for value in (*module.functions, *module.global_variables):
        if value.is_declaration and not value.name.startswith("llvm."):
            return None
    return bytes(machine.emit_object(module))


def _teach(value: object) -> None:
    if isinstance(value, FunctionType):
        package = (value.__module__ or "").partition(".")[0]
        known = value.__module__ == primitives.__name__ or package in ("numba", "numpy")
        if not known and value not in _taught:
            _taught.add(value)
            register_jitable(**JIT_OPTIONS)(value)
    elif isinstance(value, type) and issubclass(value, tuple):
        for name in methods(value).keys() - _taught:
            _taught.add(name)
            _teach_method(name, methods(value)[name])


def _teach_method(name: str, model: FunctionType) -> None:
    """Let kernels call `name` on any NamedTuple that defines it with the parameters of `model`."""

    @functools.wraps(model)
    def choose(view: Any, *arguments: Any) -> Any:
        return methods(view.instance_class).get(name)

    overload_method(types.BaseNamedTuple, name, jit_options=JIT_OPTIONS, strict=False)(choose)


def _numba_type(shape: Any) -> Any:
    if shape is int:
        return types.int64
    if isinstance(shape, np.dtype):
        return BufferType(shape)
    kind, *fields = shape
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], kind)


def _cause(error: Exception) -> str:
    """The innermost complaint in Numba's nested, many-line message."""
    lines = [line.strip() for line in str(error).splitlines()]
    starts = [i for i, line in enumerate(lines[:-1]) if "Failed in nopython mode" in line]
    return lines[starts[-1] + 1] if starts else lines[0]
