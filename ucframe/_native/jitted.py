"""Helpers that their author wrapped in `numba.njit` or `numba.vectorize`.

Such a wrapper keeps the machine code of its first call, so a snapshot wraps the function anew.
"""

import sys
from types import FunctionType
from typing import Any, NamedTuple, TypeGuard


class Wrapper(NamedTuple):
    """How `function` was wrapped. Without `signatures`, it compiles for whatever it is given."""

    function: FunctionType
    is_vectorized: bool
    options: dict[str, Any]
    signatures: list[Any]

    @property
    def settings(self) -> str:
        return repr((self.is_vectorized, sorted(self.options.items()), self.signatures))

    def wrap(self, function: FunctionType) -> Any:
        import numba

        decorator = numba.vectorize if self.is_vectorized else numba.jit
        return decorator(**self.options)(function)

    def fix_signatures(self, wrapped: Any) -> None:
        """Apart from `wrap`, because this compiles, and so needs all the function's helpers."""
        if not self.signatures:
            return
        compile_for = wrapped.add if self.is_vectorized else wrapped.compile
        for signature in self.signatures:
            compile_for(signature)
        wrapped.disable_compile()


def unwrap(value: Any) -> Wrapper | None:
    if "numba" not in sys.modules:
        return None
    from numba.core.registry import CPUDispatcher
    from numba.np.ufunc.dufunc import DUFunc

    try:
        if isinstance(value, CPUDispatcher):
            options = value.targetoptions | {"locals": value.locals, "boundscheck": True}
            fixed = [] if value._can_compile else value.nopython_signatures
            return Wrapper(value.py_func, False, options, fixed)
        if isinstance(value, DUFunc):
            inner = value._dispatcher
            fixed = [each.signature for each in inner.overloads.values()] if value._frozen else []
            return Wrapper(inner.py_func, True, {"boundscheck": True}, fixed)
    except AttributeError:  # Another Numba; the helper is then known by its identity alone.
        pass
    return None


def is_plain_function(value: object) -> TypeGuard[FunctionType]:
    """False for one to which its author gave other code by `numba.extending.overload`.

    Numba finds that code by the function's identity, so it can be neither copied nor described.
    """
    if not isinstance(value, FunctionType):
        return False
    if "numba" not in sys.modules:
        return True
    from numba.core.typing.templates import builtin_registry

    kinds = [kind for function, kind in builtin_registry.globals if function is value]
    templates = [template for kind in kinds for template in getattr(kind, "templates", ())]
    return all(map(_compiles_the_function, templates))


def _compiles_the_function(template: Any) -> bool:
    """`register_jitable` and our pipeline register a function too, but as it is written."""
    maker = getattr(template, "_overload_func", template)
    return maker.__module__ in ("numba.core.extending", "ucframe._native.numba_pipeline")
