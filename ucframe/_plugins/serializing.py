"""How a family or a statistic is pickled: by its name, its file's source, or its code."""

import pickle
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from ucframe._errors import FamilyError, InputError
from ucframe._parallel import pickling
from ucframe._plugins import by_path, family_file, tracebacks
from ucframe._plugins.registry import (
    IN_PROCESS,
    Entry,
    EntryType,
    FamilyEntry,
    Origin,
    Registry,
    registry,
)


def pack(entry: Entry) -> dict[str, Any]:
    packed: dict[str, Any] = {"name": entry.name}
    if file := entry.origin.file:
        # Stored pickles have the sibling modules under this key.
        sources = {"source": file.source, "neighbours": dict(file.siblings.sources)}
        return packed | {"path": str(file.path), "module": file.name} | sources
    if isinstance(entry, FamilyEntry) and entry.distribution == IN_PROCESS:
        return packed | _registration(entry)
    # A stored pickle outlives versions, but all parts of one job must run the same code.
    if pickling.is_for_worker():
        packed["release"] = _release(entry)
    return packed


def unpack_family(packed: dict[str, Any]) -> FamilyEntry:
    if "source" in packed:
        return by_path.choose(unpack_file(packed), packed["name"])
    if "spec" in packed and (entry := _registered_again(packed)):
        return entry
    return unpack_installed(packed, registry())


def unpack_file(packed: dict[str, Any]) -> family_file.FamilyFile:
    path, source = Path(packed["path"]), packed["source"]
    if "neighbours" not in packed:
        return family_file.on_disk(path, source)
    return family_file.from_pickle(packed["module"], path, source, packed["neighbours"])


def unpack_installed(packed: dict[str, Any], known: Registry[EntryType]) -> EntryType:
    name = packed["name"]
    if "release" not in packed:
        return known.find(name)
    if not known.has(name):
        raise FamilyError(
            f"a worker cannot build the {known.noun}; is its plugin installed there? "
            f"{known.unknown(name)}"
        )
    entry = known.find(name)
    if _release(entry) != packed["release"]:
        raise FamilyError(
            f"a worker has {name!r} from {_release(entry)}, not from {packed['release']}"
        )
    return entry


def own_modules(*parts: object) -> list[ModuleType]:
    """The user's own modules behind these functions or classes, which another machine lacks."""
    names = {getattr(part, "__module__", "") for part in parts}
    modules = [sys.modules[name] for name in names & sys.modules.keys()]
    return [m for m in modules if tracebacks.is_user_code(getattr(m, "__file__", None) or "", None)]


def _release(entry: Entry) -> str:
    return f"{entry.distribution} {entry.version}".strip()


def _registration(entry: FamilyEntry) -> dict[str, Any]:
    try:
        spec = pickling.by_value(entry.spec, own_modules(entry.spec.parameters, entry.spec.build))
    except InputError:  # The receiver may have registered the name itself.
        return {}
    return {"spec": spec, "python": sys.implementation.cache_tag, "serial": entry.origin.serial}


def _registered_again(packed: dict[str, Any]) -> FamilyEntry | None:
    name, serial = packed["name"], packed["serial"]
    if registry().has(name) and registry().find(name).origin.serial == serial:
        return registry().find(name)
    if packed["python"] != sys.implementation.cache_tag and registry().has(name):
        return None
    pickling.require_same_python(packed["python"])
    return FamilyEntry.of(pickle.loads(packed["spec"]), Origin(IN_PROCESS, serial=serial))
