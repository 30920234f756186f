"""Frozen copies of functions, so that what is compiled is exactly what a digest describes.

Numba reads a function's globals when it first compiles it, and never again. A copy has globals
of its own that nobody edits, and an edit to the original gives another copy.
"""

from types import CellType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from ucframe._native import dependencies, jitted
from ucframe._native.forking import compiler_lock

Value = TypeVar("Value")

# By digest. Machine code may hold the address of an array in here, so nothing is ever dropped.
_copies: dict[str, Any] = {}


def snapshot(value: Value) -> Value:
    """`value` as it is now, with its helpers and globals; one object while they stay the same."""
    with compiler_lock:
        copier = _Copier()
        copy = copier.copy(value)
        for wrapper, rewrapped in copier.rewrapped:
            # Python may call a jitted helper before any kernel that holds it is compiled.
            from ucframe._native.compiler import register

            register(rewrapped)
            wrapper.fix_signatures(rewrapped)
        _copies.update(copier.made)
        return cast(Value, copy)


class _Copier:
    """Each copy is recorded before it is filled, because functions and classes may form cycles."""

    def __init__(self) -> None:
        self.made: dict[str, Any] = {}
        self.rewrapped: list[tuple[jitted.Wrapper, Any]] = []

    def copy(self, value: Any) -> Any:
        if dependencies.is_tuple(value):
            return tuple.__new__(self.copy(type(value)), map(self.copy, value))
        if dependencies.library_name(value):
            return value
        digest = dependencies.describe(value).digest
        if digest not in _copies and digest not in self.made:
            self._make(value, digest)
        return _copies[digest] if digest in _copies else self.made[digest]

    def _make(self, value: Any, digest: str) -> None:
        if jitted.is_plain_function(value):
            self._make_function(value, digest)
        elif dependencies.is_named_tuple_class(value):
            view = self.made[digest] = type(value.__name__, (value,), {"__slots__": ()})
            for name, method in dependencies.methods(value).items():
                setattr(view, name, self.copy(method))
        elif isinstance(value, dependencies.Excerpt):
            module = self.made[digest] = dependencies.Excerpt(value.__name__)
            vars(module).update(self._copy_each(dependencies.members(value)))
        elif isinstance(value, np.ndarray) and dependencies.is_numeric(value):
            # Numba holds a strided array by its address, but a small contiguous one by value.
            array = self.made[digest] = np.array(value, order="C")
            array.flags.writeable = False
        elif wrapper := jitted.unwrap(value):
            function = self.copy(wrapper.function)
            if digest not in self.made:  # A recursive helper was wrapped on the way.
                self.made[digest] = wrapper.wrap(function)
                self.rewrapped.append((wrapper, self.made[digest]))
        else:
            self.made[digest] = value

    def _make_function(self, function: FunctionType, digest: str) -> None:
        cells = {name: CellType() for name in function.__code__.co_freevars}
        globals_ = {"__name__": function.__module__}
        copy = FunctionType(function.__code__, globals_, closure=tuple(cells.values()))
        self.made[digest] = copy
        closure = dependencies.closure_of(function)
        copy.__qualname__ = function.__qualname__
        copy.__defaults__ = self.copy(function.__defaults__)
        copy.__kwdefaults__ = self._copy_each(closure.keyword_defaults)
        globals_.update(self._copy_each(closure.globals))
        for name, value in self._copy_each(closure.cells).items():
            cells[name].cell_contents = value

    def _copy_each(self, values: dict[str, object]) -> dict[str, Any]:
        return {name: self.copy(value) for name, value in values.items()}
