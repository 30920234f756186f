"""Plugins that are named by the path of their one file."""

import hashlib
import importlib.util
import re
import sys
from functools import cache, partial
from pathlib import Path
from types import ModuleType

from ucframe._errors import FamilyError, InputError
from ucframe._plugins.registry import Entry, Origin, Plugin, Registry

_ARGUMENT = re.compile(r"(?P<path>.+\.py)(:(?P<name>[^:/\\]+))?", re.DOTALL)


def is_path(argument: str) -> bool:
    """Whether `argument` is like `few.py` or `few.py:name`."""
    return bool(_ARGUMENT.fullmatch(argument))


def find(argument: str) -> Entry:
    """Run the file that a user named. Never call this with text from a data file."""
    match = _ARGUMENT.fullmatch(argument)
    assert match
    path = Path(match["path"])
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return choose(path.absolute(), source, match["name"])


def choose(path: Path, source: bytes, name: str | None) -> Entry:
    """The family `name`, or else the only one, of a file with this content."""
    offered = _offered(path, source)
    entries = offered.entries
    if name is None and len(entries) == 1 and not offered.faults:
        return next(iter(entries.values()))
    if name and name in entries:
        return entries[name]
    for fault in offered.faults:
        if name in (None, fault.plugin) or not entries:
            raise FamilyError(f"the plugin {path.name} is faulty: {fault.cause}")
    problem = "offers several families" if name is None else f"has no family {name!r}"
    listed = ", ".join(f"{path.name}:{known}" for known in entries)
    raise InputError(f"{path.name} {problem}; choose from {listed}")


def _offered(path: Path, source: bytes) -> Registry:
    """A registry of its own, so that the file may use a name that is installed too."""
    version = hashlib.sha256(source).hexdigest()[:12]
    # No importable module has this name, and an edited file gets another.
    module = f"ucframe_file_{version}"
    origin = Origin(path.name, version, path, source)
    return Registry([Plugin(path.name, module, origin, partial(_run, module, path, source))])


@cache
def _run(name: str, path: Path, source: bytes) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Its neighbours can be imported, but hide nothing that is installed.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    exec(compile(source, path, "exec"), vars(module))
    return module
