"""Registers with Numba the NamedTuples among a kernel's arguments: their fields and methods.

A call's arguments arrive as a *frame* of 64-bit words: `(3, View(array, 5))` as `[3, address of
array, 5]`. In machine code such a NamedTuple is a pointer into the frame. Numba's own tuples are
copied field by field at every call and assignment, which would double the code to compile.
"""

from collections.abc import Iterator
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from ucframe._native.dependencies import methods
from ucframe._native.lowering import BufferType, tagged

_I64 = ir.IntType(64)

# The classes whose methods we resolve. They are snapshots, so a program's own are never here.
own_classes: set[object] = set()


class _FramedType(types.Type):  # type: ignore[misc]
    """A NamedTuple that lies in a frame. `fields` has each field's type and first word."""

    def __init__(self, instance_class: Any, kinds: tuple[Any, ...]) -> None:
        self.instance_class, self._kinds = instance_class, kinds
        self.fields, self.words = {}, 0
        for name, kind in zip(instance_class._fields, kinds, strict=True):
            self.fields[name] = kind, self.words
            self.words += _words(kind)
        super().__init__(name=instance_class.__name__)

    @property
    def key(self) -> object:
        return self.instance_class, self._kinds


class _FramedModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _FramedType) -> None:
        super().__init__(manager, kind, _I64.as_pointer())


def argument_reader(shape: Any) -> Any:
    """A function for machine code alone, that takes a frame and gives the arguments of `shape`."""
    kinds = [_numba_type(argument) for argument in shape[1:]]

    def read_arguments(frame: Any) -> Any:
        raise NotImplementedError("only machine code reads a frame")

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # LLVM turns a private copy into registers, and folds the constants in it.
        words = list(_leaves(shape))
        copy = cgutils.alloca_once(builder, _I64, size=max(1, len(words)))
        for place, leaf in enumerate(words):
            if isinstance(leaf, int):
                word = _I64(leaf)
            else:
                word = builder.load(builder.gep(values[0], [_I64(place)]))
            tagged(builder, "frame", builder.store(word, builder.gep(copy, [_I64(place)])))
        arguments, place = [], 0
        for kind in kinds:
            arguments.append(_read(builder, kind, copy, place))
            place += _words(kind)
        return context.make_tuple(builder, signature.return_type, arguments)

    type_callable(read_arguments)(lambda context: lambda frame: types.Tuple(kinds))
    lower_builtin(read_arguments, types.Any)(write)
    return read_arguments


def _numba_type(shape: Any) -> Any:
    if isinstance(shape, np.dtype):
        return BufferType(shape)
    if isinstance(shape, tuple):
        instance_class, *fields = shape
        return _FramedType(instance_class, tuple(map(_numba_type, fields)))
    return types.int64


def _leaves(shape: Any) -> Iterator[object]:
    if isinstance(shape, tuple):
        for field in shape[1:]:
            yield from _leaves(field)
    else:
        yield shape


def _words(kind: Any) -> int:
    return kind.words if isinstance(kind, _FramedType) else 1


def _read(builder: Any, kind: Any, frame: Any, place: int) -> Any:
    address = builder.gep(frame, [_I64(place)])
    if isinstance(kind, _FramedType):
        return address
    word = tagged(builder, "frame", builder.load(address))
    return builder.inttoptr(word, kind.item.as_pointer()) if isinstance(kind, BufferType) else word


def _write_member(context: Any, builder: Any, kind: _FramedType, value: Any, name: str) -> Any:
    field, place = kind.fields[name]
    return _read(builder, field, value, place)


class _Methods(AttributeTemplate):  # type: ignore[misc]
    """`numba.extending.overload_method` would claim a name for every NamedTuple."""

    key = types.BaseNamedTuple

    def generic_resolve(self, view: Any, name: str) -> Any:
        if view.instance_class not in own_classes:
            return None
        method = methods(view.instance_class).get(name)
        return types.BoundFunction(_call_template(method), view) if method else None


class _Members(_Methods):
    key = _FramedType

    def generic_resolve(self, view: Any, name: str) -> Any:
        return view.fields[name][0] if name in view.fields else super().generic_resolve(view, name)


@cache
def _call_template(method: FunctionType) -> Any:
    class Call(AbstractTemplate):  # type: ignore[misc]
        key = "method", method

        def generic(self, arguments: Any, keywords: Any) -> Any:
            function = self.context.resolve_value_type(method)
            signature = function.get_call_type(self.context, (self.this, *arguments), keywords)
            return signature.as_method()

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = context.typing_context.resolve_value_type(method)
        typed = function.get_call_type(context.typing_context, signature.args, {})
        call = context.get_function(function, typed)
        context.add_linking_libs(getattr(call, "libs", ()))
        return call(builder, values)

    lower_builtin(Call.key, types.VarArg(types.Any))(write)
    return Call


register_model(_FramedType)(_FramedModel)
infer_getattr(_Methods)
infer_getattr(_Members)
lower_getattr_generic(_FramedType)(_write_member)
