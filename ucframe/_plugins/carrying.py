"""How a pickle carries the definition of a family: by its name, its file's source, or its code."""

import pickle
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from ucframe._errors import FamilyError, InputError
from ucframe._plugins import blame, family_file, files
from ucframe._plugins.hooks import FamilySpec
from ucframe._plugins.registry import IN_PROCESS, Entry, Origin, registry
from ucframe._runtime import sending


def pack(entry: Entry) -> dict[str, Any]:
    origin = entry.origin
    packed: dict[str, Any] = {"name": entry.spec.name}
    if file := origin.file:
        sources = {"source": file.source, "neighbours": dict(file.neighbours.sources)}
        return packed | {"path": str(file.path), "module": file.name} | sources
    if origin.distribution == IN_PROCESS:
        return packed | _registration(entry)
    # A kept pickle outlives versions, but all parts of one job must run the same code.
    if sending.is_for_worker():
        packed["release"] = _release(entry)
    return packed


def unpack(packed: dict[str, Any]) -> Entry:
    name = packed["name"]
    if "source" in packed:
        path, source = Path(packed["path"]), packed["source"]
        if "neighbours" not in packed:
            return files.choose(family_file.on_disk(path, source), name)
        file = family_file.carried(packed["module"], path, source, packed["neighbours"])
        return files.choose(file, name)
    if "spec" in packed and (entry := _registered_again(packed)):
        return entry
    if "release" not in packed:
        return registry().find(name)
    if not registry().offers(name):
        raise FamilyError(
            f"a worker cannot build the family; is its plugin installed there? "
            f"{registry().unknown(name)}"
        )
    entry = registry().find(name)
    if _release(entry) != packed["release"]:
        raise FamilyError(
            f"a worker has {name!r} from {_release(entry)}, not from {packed['release']}"
        )
    return entry


def _release(entry: Entry) -> str:
    return f"{entry.distribution} {entry.version}".strip()


def _registration(entry: Entry) -> dict[str, Any]:
    try:
        spec = sending.by_value(entry.spec, _own_modules(entry.spec))
    except InputError:  # The receiver may have registered the name itself.
        return {}
    return {"spec": spec, "python": sys.implementation.cache_tag, "serial": entry.origin.serial}


def _registered_again(packed: dict[str, Any]) -> Entry | None:
    name, serial = packed["name"], packed["serial"]
    if registry().offers(name) and registry().find(name).origin.serial == serial:
        return registry().find(name)
    if packed["python"] != sys.implementation.cache_tag:  # Bytecode suits one Python only.
        return None
    return Entry.of(pickle.loads(packed["spec"]), Origin(IN_PROCESS, serial=serial))


def _own_modules(spec: FamilySpec) -> list[ModuleType]:
    """The user's own modules behind `spec`, which another machine would lack."""
    names = {getattr(part, "__module__", "") for part in (spec.parameters, spec.build)}
    modules = [sys.modules[name] for name in names & sys.modules.keys()]
    return [m for m in modules if blame.is_authors(getattr(m, "__file__", None) or "", None)]
