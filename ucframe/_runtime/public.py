"""Marks the classes that users see."""

import copyreg
import importlib
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def public(cls: Class) -> Class:
    """Make the pickles of instances name `cls` as one of `ucframe`, wherever it moves.

    Setting `__module__` would do that too, but hide the source from `inspect` and notebooks.
    """

    def reduce(self: Any, protocol: int) -> Any:
        make, arguments, *state = super(cls, self).__reduce_ex__(max(protocol, 2))  # type: ignore[arg-type]
        if type(self) is cls and make is vars(copyreg)["__newobj__"]:
            make, arguments = _new_instance, (cls.__name__, *arguments[1:])
        return make, arguments, *state

    cls.__reduce_ex__ = reduce  # type: ignore[method-assign, assignment]
    return cls


def _new_instance(name: str, *arguments: Any) -> Any:
    cls = getattr(importlib.import_module("ucframe"), name)
    return cls.__new__(cls, *arguments)


# Pickles look for it there.
_new_instance.__module__ = "ucframe"
