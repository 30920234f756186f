"""Registers with Numba our buffers, and the machine code of each function in `primitives`.

A lowering is a function that writes LLVM instructions. It is given the builder, the type of its
first argument, and then the arguments of the Python version as LLVM values: a buffer as a pointer,
and every integer as 64 bits. It returns the value of the result, if there is one.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from ucframe._native import primitives

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_STATE_WORDS = 4


class BufferType(types.Type):  # type: ignore[misc]
    """A pointer whose items read as int64, so that narrow types never change the arithmetic."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.item = ir.IntType(8 * dtype.itemsize)
        self.signed = dtype.kind == "i"
        super().__init__(name=f"buffer({dtype.name})")


class _BufferModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, buffer: BufferType) -> None:
        super().__init__(manager, buffer, buffer.item.as_pointer())


def tagged(builder: Any, name: str, access: Any) -> Any:
    """Accesses of different names never overlap. Knowing it, LLVM keeps values in registers."""
    node, offset = builder.module.add_metadata, _I64(0)
    root = node(["ucframe"])
    item_type = node([name, root, offset])
    access.set_metadata("tbaa", node([item_type, item_type, offset]))
    return access


def _load(builder: Any, kind: BufferType, buffer: Any, index: Any) -> Any:
    item = tagged(builder, kind.name, builder.load(builder.gep(buffer, [index])))
    return builder.sext(item, _I64) if kind.signed else builder.zext(item, _I64)


def _store(builder: Any, kind: BufferType, buffer: Any, index: Any, value: Any) -> None:
    item = builder.trunc(value, kind.item)
    tagged(builder, kind.name, builder.store(item, builder.gep(buffer, [index])))


def _beyond(builder: Any, kind: BufferType, buffer: Any, offset: Any) -> Any:
    return builder.gep(buffer, [offset])


def _prefetch(builder: Any, kind: BufferType, buffer: Any, index: Any) -> None:
    pointer = ir.IntType(8).as_pointer()
    signature = ir.FunctionType(ir.VoidType(), [pointer, _I32, _I32, _I32])
    hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature)
    address = builder.bitcast(builder.gep(buffer, [index]), pointer)
    read, keep, data = _I32(0), _I32(3), _I32(1)
    builder.call(hint, [address, read, keep, data])


def _random_32(builder: Any, kind: BufferType, state: Any, wanted: Any) -> Any:
    """Line for line `primitives.random_32`, but storing the old state back if not `wanted`."""
    before = [_load(builder, kind, state, _I64(i)) for i in range(_STATE_WORDS)]
    a, b, c, counter = before
    output = builder.add(builder.add(a, b), counter)
    rotated = builder.or_(builder.shl(c, _I64(24)), builder.lshr(c, _I64(40)))
    after = (
        builder.xor(b, builder.lshr(b, _I64(11))),
        builder.add(c, builder.shl(c, _I64(3))),
        builder.add(rotated, output),
        builder.add(counter, _I64(1)),
    )
    is_wanted = builder.icmp_signed("!=", wanted, _I64(0))
    for i in range(_STATE_WORDS):
        _store(builder, kind, state, _I64(i), builder.select(is_wanted, after[i], before[i]))
    return builder.lshr(output, _I64(32))


def _scramble(builder: Any, kind: Any, value: Any) -> Any:
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        value = builder.mul(builder.xor(value, builder.lshr(value, _I64(shift))), _I64(factor))
    return builder.xor(value, builder.lshr(value, _I64(31)))


def _count_ones(builder: Any, kind: Any, value: Any) -> Any:
    return builder.ctpop(value)


def _lowest_one(builder: Any, kind: Any, value: Any) -> Any:
    zero_is_undefined = ir.IntType(1)(0)
    return builder.cttz(value, zero_is_undefined)


def _register(
    function: Callable[..., Any], lowering: Callable[..., Any], *, on_buffer: bool
) -> None:
    """Let `lowering` write the calls of `function`, whose first argument may be a buffer."""
    _, *others = inspect.signature(function).parameters
    integers = [types.int64] * len(others)

    def typer(first: Any, second: Any = None, third: Any = None) -> Any:
        """The signature for arguments of these types, to which Numba converts them."""
        if isinstance(first, BufferType) != on_buffer:
            return None
        result = first if lowering is _beyond else types.int64
        return result(first if on_buffer else types.int64, *integers)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = lowering(builder, signature.args[0], *values)
        return _I64(0) if result is None else result

    type_callable(function)(lambda context: typer)
    lower_builtin(function, BufferType if on_buffer else types.int64, *integers)(emit)


register_model(BufferType)(_BufferModel)
_register(operator.getitem, _load, on_buffer=True)
_register(operator.setitem, _store, on_buffer=True)
_register(primitives.beyond, _beyond, on_buffer=True)
_register(primitives.prefetch, _prefetch, on_buffer=True)
_register(primitives.random_32, _random_32, on_buffer=True)
_register(primitives.scramble, _scramble, on_buffer=False)
_register(primitives.count_ones, _count_ones, on_buffer=False)
_register(primitives.lowest_one, _lowest_one, on_buffer=False)
