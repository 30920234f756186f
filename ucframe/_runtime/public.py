"""The decorator that gives public classes stable names in pickles."""

import copyreg
import importlib
import sys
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


def accept_posix_paths() -> None:
    """Let `PosixPath(...)` give a path on Windows, where it would raise an error.

    Up to version 0.3.0, a family's pickle made its paths so, before the family could convert them.
    """
    if sys.platform == "win32":
        from pathlib import Path, PosixPath

        PosixPath.__new__ = lambda cls, *parts: Path(*parts)  # type: ignore[method-assign]


def _new_instance(name: str, *arguments: Any) -> Any:
    if name == "NamedFamily":
        accept_posix_paths()
    cls = getattr(importlib.import_module("ucframe"), name)
    return cls.__new__(cls, *arguments)


# Pickles look for it there.
_new_instance.__module__ = "ucframe"
