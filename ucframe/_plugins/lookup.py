"""Making families by name."""

import os
from typing import Any

from ucframe._errors import InputError
from ucframe._plugins import by_path
from ucframe._plugins.hooks import FamilySpec
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.registry import IN_PROCESS, FamilyEntry, Origin, registry

__all__ = ["NamedFamily", "families", "family", "find_entry", "register", "registry"]


def find_entry(argument: str) -> FamilyEntry:
    """The family that a user names: a registered one, `few.py` or `few.py:name`."""
    return by_path.find(argument) if by_path.is_path(argument) else registry().find(argument)


def family(name: str | os.PathLike[str], /, **parameters: Any) -> NamedFamily:
    """Make a family from its name and parameters.

    Args:
        name: One of `families()`, or the path of a plugin's file: `"few.py"`, or `"few.py:name"`
            if it defines several. Such a file is run as Python code.
        **parameters: The family's parameters, as values or as the text of the command line.

    Returns:
        A `NamedFamily`, which has `name` and `parameters` besides the members of a `Family`.

    Raises:
        InputError: The family is unknown, or a parameter is missing or not valid.
        FamilyError: The plugin is faulty.

    Examples:
        >>> import ucframe
        >>> ucframe.family("weak-orders", n=3).size
        13
    """
    if isinstance(name, NamedFamily):
        raise InputError(f"expected a name, but {name.name} is already a family; use it as it is")
    return NamedFamily(find_entry(str(name)), parameters)


def families() -> list[str]:
    """List the families that `family` can make by name. This loads every plugin.

    Returns:
        The names, sorted. Faulty plugins are left out; `ucframe list` shows them.

    Examples:
        >>> import ucframe
        >>> [name for name in ucframe.families() if name.startswith("we")]
        ['weak-orders', 'weight-range']
    """
    return sorted(registry().entries)


def register(spec: FamilySpec) -> None:
    """Add a family for this process, replacing one that was added this way under the same name.

    Families already made keep their definition, and take it with them to workers.

    Args:
        spec: The family's name, and how to make it.

    Raises:
        FamilyError: The spec is faulty, or an installed plugin has the name.

    Examples:
        >>> import attrs, ucframe
        >>> @attrs.frozen
        ... class Length:
        ...     n: int
        >>> def build(given):
        ...     return ucframe.from_predicate(given.n, 2, any)
        >>> ucframe.register(ucframe.FamilySpec("nonzero", Length, build))
        >>> ucframe.family("nonzero", n=4).size
        15
    """
    entry = FamilyEntry.of(spec, Origin(IN_PROCESS, serial=os.urandom(16)))
    registry().has(spec.name)  # Loads the plugin that has the name, if any does.
    registry().add(entry)
