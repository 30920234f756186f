"""Teaches Numba to call the methods of a NamedTuple, as the plain functions that they are.

`numba.extending.overload_method` would claim a name for every NamedTuple, whatever its fields.
"""

from functools import cache
from types import FunctionType
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import infer_getattr, lower_builtin

from ucframe._native.reach import methods


class _Methods(AttributeTemplate):  # type: ignore[misc]
    key = types.BaseNamedTuple

    def generic_resolve(self, view: Any, name: str) -> Any:
        method = methods(view.instance_class).get(name)
        return types.BoundFunction(_call_template(method), view) if method else None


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


infer_getattr(_Methods)
