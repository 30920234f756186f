"""Plugins that are named by the path of their one file."""

import re
from pathlib import Path

from ucframe._errors import FamilyError, InputError
from ucframe._plugins.family_file import FamilyFile, on_disk, version_of
from ucframe._plugins.registry import Families, FamilyEntry, Origin, Plugin

_ARGUMENT = re.compile(r"(?P<path>.+\.py)(:(?P<name>[^:/\\]+))?", re.DOTALL)


def is_path(argument: str) -> bool:
    """Whether `argument` is like `few.py` or `few.py:name`."""
    return bool(_ARGUMENT.fullmatch(argument))


def find(argument: str) -> FamilyEntry:
    return choose(*read(argument))


def read(argument: str) -> tuple[FamilyFile, str | None]:
    """The file that a user named, and the name in it. Never give this text from a data file."""
    match = _ARGUMENT.fullmatch(argument)
    assert match
    path = Path(match["path"])
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return on_disk(path.absolute(), source), match["name"]


def choose(file: FamilyFile, name: str | None) -> FamilyEntry:
    """The family `name`, or else the only one, of a file."""
    path, families = file.path, _registry_of(file)
    entries = families.entries
    if name is None and len(entries) == 1 and not families.faults:
        return next(iter(entries.values()))
    if name and name in entries:
        return entries[name]
    for fault in families.faults:
        if name in (None, fault.plugin) or not entries:
            raise FamilyError(f"the plugin {path.name} is faulty: {fault.cause}")
    if not entries:
        raise InputError(f"{path.name} defines statistics, but no family")
    problem = "defines several families" if name is None else f"has no family {name!r}"
    listed = ", ".join(f"{path.name}:{known}" for known in entries)
    raise InputError(f"{path.name} {problem}; choose from {listed}")


def origin_of(file: FamilyFile) -> Origin:
    return Origin(file.path.name, version_of(file.source), file)


def _registry_of(file: FamilyFile) -> Families:
    """A registry of its own, so that the file may use a name that is installed too."""
    return Families([Plugin(file.path.name, file.name, origin_of(file), file.run)])
