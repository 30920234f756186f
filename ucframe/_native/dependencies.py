"""Finds all that a function's machine code depends on, and describes it by a digest."""

import builtins
import hashlib
import sys
from collections import ChainMap
from collections.abc import Iterator
from functools import cache
from opcode import EXTENDED_ARG, opmap
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from ucframe._native import bounds, jitted, primitives

_CONSTANTS = frozenset({type(None), bool, int, float, complex, str, bytes})
# What these offer is fixed by the versions of Python, NumPy, Numba and this folder.
_LIBRARIES = "builtins", "math", "cmath", "operator", "numpy", "numba"
_PRIMITIVES = primitives.__name__, bounds.__name__
_LOAD_GLOBAL = opmap["LOAD_GLOBAL"]


class Excerpt(ModuleType):
    """Those members of a module that one function names.

    The digests in stored checkpoints include the name of this class, so it must not change.
    """


class Closure(NamedTuple):
    """What a function takes from outside its code, each by name."""

    globals: dict[str, object]
    cells: dict[str, object]
    keyword_defaults: dict[str, object]


class Description(NamedTuple):
    """A value with all that it depends on.

    Attributes:
        digest: Changes whenever any code or constant that it depends on does.
        is_complete: Whether the digest means the same in another process. If not, it knows some
            value only by its identity.
        parts: The functions, classes and arrays that it depends on.
    """

    digest: str
    is_complete: bool
    parts: list[object]


def describe(root: object) -> Description:
    facts: list[object] = []
    parts: list[object] = []
    numbers: dict[int, int] = {}
    is_complete = True
    pending = [root]
    while pending:
        value = pending.pop()
        if type(value) in _CONSTANTS:
            facts.append(value)
        elif is_tuple(value):
            facts.append(("tuple", len(value)))
            pending += (type(value), *value)
        elif id(value) in numbers:
            facts.append(("again", numbers[id(value)]))
        elif name := library_name(value):
            facts.append(("library", name))
        else:
            numbers[id(value)] = len(parts)
            parts.append(value)
            if known := _examine(value):
                facts.append(known[0])
                pending += known[1]
            else:
                facts.append(("identity", id(value)))
                is_complete = False
    return Description(hashlib.sha256(repr(facts).encode()).hexdigest(), is_complete, parts)


def library_name(value: object) -> str | None:
    """The name of `value`, if it comes with Python, NumPy or Numba, or is a primitive."""
    if isinstance(value, np.dtype):
        return repr(value) if value.fields else value.str
    if isinstance(value, ModuleType):
        return value.__name__ if value.__name__ in _LIBRARIES else None
    name = getattr(value, "__name__", None) or getattr(value, "name", None)
    if isinstance(name, str):
        for library in (*_PRIMITIVES, *_LIBRARIES):
            if library in sys.modules and vars(sys.modules[library]).get(name) is value:
                return f"{library}.{name}"
    return None


def is_named_tuple_class(value: object) -> bool:
    """Whether `value` is a NamedTuple class."""
    return isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields")


def is_tuple(value: object) -> TypeGuard[tuple[object, ...]]:
    """Whether `value` is a plain tuple or a NamedTuple, whose items are all there is to it."""
    return type(value) is tuple or is_named_tuple_class(type(value))


def is_numeric(value: object) -> bool:
    """Whether `value` is a NumPy array or scalar whose bytes are all there is to it."""
    return isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject


def methods(view: type) -> dict[str, FunctionType]:
    """The methods that a NamedTuple class defines or inherits, and that kernels may call."""
    return {
        name: member
        for base in reversed(view.__mro__[:-2])  # All but `tuple` and `object`.
        for name, member in vars(base).items()
        if isinstance(member, FunctionType) and not name.startswith("_")
    }


def members(module: Excerpt) -> dict[str, object]:
    return {name: value for name, value in vars(module).items() if not name.startswith("__")}


def closure_of(function: FunctionType) -> Closure:
    code = function.__code__
    loaded, named, _ = _read_code(code)
    known = ChainMap(function.__globals__, vars(builtins))
    globals_ = {name: known[name] for name in loaded if name in known}
    cells = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        try:
            cells[name] = cell.cell_contents
        except ValueError:  # The enclosing function has not assigned it.
            continue
    found = Closure(globals_, cells, dict(function.__kwdefaults__ or {}))
    for values in found:
        for name, value in values.items():
            if isinstance(value, ModuleType):
                values[name] = _excerpt(value, named, {})
    return found


def _examine(value: Any) -> tuple[object, list[object]] | None:
    """The facts of `value` itself and the values that it holds; None if its kind is unknown."""
    if jitted.is_plain_function(value):
        closure = closure_of(value)
        held = [value.__defaults__, *(item for values in closure for item in values.values())]
        names = [list(values) for values in closure]
        return ("function", value.__qualname__, _read_code(value.__code__)[2], names), held
    if is_named_tuple_class(value):
        own = methods(value)
        held = [value.__new__.__defaults__, *own.values()]
        return ("view", value.__name__, value._fields, list(own)), held
    if is_numeric(value):
        content = hashlib.sha256(value.tobytes()).hexdigest()
        return ("numeric", isinstance(value, np.ndarray), value.shape, content), [value.dtype]
    if isinstance(value, Excerpt):
        return ("module", list(members(value))), list(members(value).values())
    if wrapper := jitted.unwrap(value):
        return ("jitted", wrapper.settings), [wrapper.function]
    return None


def _excerpt(value: object, names: tuple[str, ...], made: dict[int, Excerpt]) -> object:
    """Follows `package.module.helper`. Any other value stands for itself."""
    if not isinstance(value, ModuleType) or library_name(value):
        return value
    if id(value) not in made:
        excerpt = made[id(value)] = Excerpt(value.__name__)
        for name in names:
            if hasattr(value, name):
                setattr(excerpt, name, _excerpt(getattr(value, name), names, made))
    return made[id(value)]


@cache
def _read_code(code: CodeType) -> tuple[tuple[str, ...], tuple[str, ...], str]:
    """The globals that `code` loads, all the names in it, and its digest, without line numbers."""
    loaded, named = list(_loaded_globals(code)), list(code.co_names)
    constants: list[object] = []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner_loaded, inner_named, inner_digest = _read_code(constant)
            loaded += inner_loaded
            named += inner_named
            constants.append(["code", inner_digest])
        else:
            constants.append(constant)
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    facts = repr((counts, names, constants, code.co_exceptiontable)).encode() + code.co_code
    digest = hashlib.sha256(facts).hexdigest()
    return tuple(dict.fromkeys(loaded)), tuple(dict.fromkeys(named)), digest


def _loaded_globals(code: CodeType) -> Iterator[str]:
    """Unlike `co_names`, no attributes. `dis` would take ten times as long at every start."""
    high_bits = 0
    for opcode, argument in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        if opcode == _LOAD_GLOBAL:
            yield code.co_names[(high_bits | argument) >> 1]  # The lowest bit is a flag.
        high_bits = (high_bits | argument) << 8 if opcode == EXTENDED_ARG else 0
