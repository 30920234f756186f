"""Marks the classes that users see."""

from typing import TypeVar

Class = TypeVar("Class", bound=type)


def public(cls: Class) -> Class:
    """Make pickles and tracebacks name `cls` as `ucframe.Name`, a path that never moves."""
    cls.__module__ = "ucframe"
    return cls
