"""Registers with Numba the machine code of each primitive in `bounds`.

A check is one comparison and a branch that is never taken, so no load waits for it. No buffer
overlaps the data or its length, so those have tags of their own.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from ucframe._errors import FamilyError
from ucframe._native import bounds
from ucframe._native.lowering import tagged

_I1, _I64 = ir.IntType(1), ir.IntType(64)
_PAIR = ir.LiteralStructType([_I64.as_pointer(), _I1])


class _CheckedType(types.Type):  # type: ignore[misc]
    """A pointer to the header of a bounds-checked array, and a constant: whether to check."""


class _CheckedModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _CheckedType) -> None:
        super().__init__(manager, kind, _PAIR)


_CHECKED = _CheckedType("checked")


def _checked_address(context: Any, builder: Any, data: Any, index: Any) -> Any:
    header, is_checked = builder.extract_value(data, 0), builder.extract_value(data, 1)

    def cell(place: int) -> Any:
        return builder.gep(header, [_I64(place)])

    length = tagged(builder, "length", builder.load(cell(bounds.LENGTH)))
    # Read as unsigned, a negative index is too large as well.
    is_outside = builder.icmp_unsigned(">=", index, length)
    with builder.if_then(builder.and_(is_checked, is_outside), likely=False):
        builder.store(_I64(1), cell(bounds.WAS_OUTSIDE))
        builder.store(index, cell(bounds.BAD_INDEX))
        context.call_conv.return_user_exc(builder, IndexError)
    return builder.gep(cell(bounds.HEADER_CELLS), [index])


def _type_checked(context: Any) -> Any:
    return lambda cells: _CHECKED


def _checked(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.insert_value(_PAIR([None, _I1(1)]), values[0], 0)


def _unchecked(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    header = builder.gep(values[0], [_I64(-bounds.HEADER_CELLS)])
    return builder.insert_value(_PAIR([None, _I1(0)]), header, 0)


def _type_load(context: Any) -> Any:
    return lambda data, index: types.int64(data, types.int64) if data == _CHECKED else None


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return tagged(builder, "data", builder.load(_checked_address(context, builder, *values)))


def _type_store(context: Any) -> Any:
    signature = types.none(_CHECKED, types.int64, types.int64)
    return lambda data, index, value: signature if data == _CHECKED else None


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data, index, value = values
    tagged(builder, "data", builder.store(value, _checked_address(context, builder, data, index)))
    return context.get_dummy_value()


def _type_as_integer(context: Any) -> Any:
    def typer(value: Any, operation: Any) -> Any:
        if not isinstance(operation, types.StringLiteral):
            return None
        # A result that is None on some path raises an exception if that path is taken.
        kind = value.type if isinstance(value, types.Optional) else value
        if not isinstance(kind, types.Integer | types.Boolean | types.IntEnumMember):
            given = "None" if kind == types.none else f"a {kind}"
            raise FamilyError(bounds.not_an_integer(operation.literal_value, given))
        return types.int64

    return typer


def _as_integer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.cast(builder, values[0], signature.args[0], types.int64)


def _type_abandon(context: Any) -> Any:
    return lambda: types.int64


def _abandon(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    # Numba goes on writing code after a call, which needs a block that is still open.
    with builder.if_then(_I1(1)):
        context.call_conv.return_user_exc(builder, RuntimeError)
    return _I64(0)


register_model(_CheckedType)(_CheckedModel)
for _function, _typer, _writer, _arguments in (
    (bounds.bounds_checked, _type_checked, _checked, [types.Any]),
    (bounds.unchecked, _type_checked, _unchecked, [types.Any]),
    (operator.getitem, _type_load, _load, [_CheckedType, types.int64]),
    (operator.setitem, _type_store, _store, [_CheckedType, types.int64, types.int64]),
    (bounds.as_integer, _type_as_integer, _as_integer, [types.Any, types.Any]),
    (bounds.abandon, _type_abandon, _abandon, []),
):
    type_callable(_function)(_typer)
    lower_builtin(_function, *_arguments)(_writer)
