"""Digests of functions and values, which tell a checkpoint when to run all its trials again.

A pickle would not do: it holds most functions only by name, and others with their line numbers.
A digest may miss an edit, or change without one, so `resuming` lets the values decide.
"""

import contextlib
import copyreg
import hashlib
import inspect
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from ucframe._native import dependencies
from ucframe._plugins import tracebacks

# Stored checkpoints depend on these two, and on the order in which parts are taken.
_DIGITS, _PROTOCOL = 32, 4
_ATOMS = {type(None), bool, int, float, complex, str, bytes}
_CONSTANTS = (*_ATOMS, tuple, frozenset, range, np.generic, ModuleType, CodeType)
# attrs salts the one, and Python 3.14 gives the other all the class's members.
_UNSTABLE_METHODS = "__hash__", "__annotate_func__"


def digest(root: object, *, with_data: bool = True) -> str:
    """It covers the user's own code that `root` depends on, and knows libraries by name.

    Without data, it leaves out all that can change as the code runs, such as a list, a cache or
    the state of a random generator.
    """
    whole = hashlib.sha256()
    # Each object with its number. It is kept alive, so that no other gets its id.
    seen: dict[int, tuple[int, object]] = {}
    pending: list[Any] = [root]
    # A function that is given from an installed package may still be the user's. Ours keep their
    # values from release to release, whatever their code.
    if isinstance(root, FunctionType) and not _is_own(root.__module__):
        pending += [] if root.__module__.startswith("ucframe.") else [root.__code__]
    while pending:
        value = pending.pop()
        if type(value) in _ATOMS:
            fact = hex(value) if type(value) is int else ascii(value)
        elif id(value) in seen:
            fact = f"again {seen[id(value)][0]}"
        else:
            if not isinstance(value, tuple | frozenset):  # Python shares equal ones as it likes.
                seen[id(value)] = len(seen), value
            parts = [part for part in _parts(value) if with_data or _is_code(part)]
            fact = f"{type(value).__name__} of {len(parts)}"
            pending += parts
        whole.update(f"{fact},".encode())
    return whole.hexdigest()[:_DIGITS]


def _parts(value: Any) -> Iterable[object]:
    if isinstance(value, tuple) or type(value) is list:
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=_sort_key)
    if isinstance(value, dict | MappingProxyType):
        return value.items()
    if dependencies.is_numeric(value):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, CodeType):
        if "__firstlineno__" in value.co_names:  # From Python 3.13, a class body holds its line.
            return [constant for constant in value.co_consts if isinstance(constant, CodeType)]
        return value.co_code, value.co_consts, value.co_names, value.co_exceptiontable
    if isinstance(value, ModuleType):
        if isinstance(value, dependencies.Excerpt) and _is_own(value.__name__):
            return dependencies.members(value).values()
        return [value.__name__]
    if isinstance(value, FunctionType):
        if not _is_own(value.__module__):
            # A decorator's wrapper holds the user's function in a cell.
            return [value.__qualname__, *dependencies.closure_of(value).cells.values()]
        around = [held for names in dependencies.closure_of(value) for held in names.values()]
        return [value.__code__, *(value.__defaults__ or ()), *around]
    if isinstance(value, type):
        if not _is_own(value.__module__):
            return [value.__qualname__]
        # The other special members hold names and line numbers.
        members = [
            (name, member)
            for name, member in vars(value).items()
            if not name.startswith("__")
            or (isinstance(member, FunctionType) and name not in _UNSTABLE_METHODS)
        ]
        return [*value.__bases__, *members]
    if isinstance(value, property):
        return [value.fget]
    # As for `functools.cache`, `staticmethod` and Numba.
    if inspect.getattr_static(value, "__wrapped__", None):
        return [value.__wrapped__]
    with contextlib.suppress(Exception):  # A lock, say, is known by its type alone.
        reduce = copyreg.dispatch_table.get(type(value))
        recipe = reduce(value) if reduce else value.__reduce_ex__(_PROTOCOL)
        if isinstance(recipe, str):  # The name of a function written in C.
            return [recipe]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]
    return []


def _is_code(part: object) -> bool:
    return callable(part) or isinstance(part, _CONSTANTS)


def _sort_key(member: object) -> str:
    """The `repr` of a set depends on the hash seed, and so does that of a tuple with one."""
    if type(member) is tuple:
        return f"({', '.join(map(_sort_key, member))})"
    return str(sorted(map(_sort_key, member))) if isinstance(member, frozenset) else repr(member)


def _is_own(module: str | None) -> bool:
    """Whether it is a script, a notebook, a plugin or another module that is being worked on."""
    if str(module).partition(".")[0] in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(str(module)), "__file__", None)
    return module == "__main__" or not file or tracebacks.is_user_code(file, module)
