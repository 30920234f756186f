"""Finds all that a kernel's machine code depends on, to compile it and to key its cache entry."""

import hashlib
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def methods(view: type) -> dict[str, FunctionType]:
    """The methods that a NamedTuple class defines itself."""
    return {
        name: member
        for name, member in vars(view).items()
        if isinstance(member, FunctionType) and not name.startswith("_")
    }


def dependencies(roots: Iterable[object]) -> list[object]:
    """`roots` and each function and constant that they mention, in a repeatable order."""
    found: list[object] = []
    expanded: set[int] = set()
    pending = list(roots)
    while pending:
        value = pending.pop()
        found.append(value)
        if id(value) in expanded:
            continue
        expanded.add(id(value))
        if isinstance(value, FunctionType):
            pending.extend(_mentioned(value))
        elif isinstance(value, tuple):
            pending.extend(value)
        elif isinstance(value, type) and issubclass(value, tuple):
            pending.extend(methods(value).values())
        elif not isinstance(value, ModuleType) and hasattr(value, "py_func"):
            pending.extend(_mentioned(value.py_func))
    return found


def fingerprint(values: Iterable[object]) -> str:
    """A digest that changes whenever the code or a constant among `values` does."""
    digest = hashlib.sha256()
    for value in values:
        digest.update(repr(_essence(value)).encode())
    return digest.hexdigest()


def _mentioned(function: FunctionType) -> Iterator[object]:
    names = list(dict.fromkeys(_names(function.__code__)))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    values += function.__defaults__ or ()
    modules: set[str] = set()
    # The list grows as it is read, to follow `package.module.helper`.
    for value in values:
        if isinstance(value, ModuleType) and value.__name__ not in modules:
            modules.add(value.__name__)
            values.extend(vars(value)[name] for name in names if name in vars(value))
        yield value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _essence(value: Any) -> object:
    if isinstance(value, ModuleType):
        return value.__name__
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType):
        return value.__qualname__, _essence(value.__code__)
    if isinstance(value, CodeType):
        constants = [_essence(constant) for constant in value.co_consts]
        return value.co_code, value.co_names, value.co_varnames, value.co_freevars, constants
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, type):
        return value.__qualname__, getattr(value, "_fields", None)
    return repr(value)
