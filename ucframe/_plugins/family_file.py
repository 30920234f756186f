"""Runs a family's .py file, once for each state of it and of the modules beside it."""

import hashlib
import importlib.util
import itertools
import sys
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType

from ucframe._plugins.siblings import Siblings
from ucframe._runtime.thread_lock import ForkSafeLock

# By the name of the module that each runs as.
_loaded: dict[str, "FamilyFile"] = {}
_lock = ForkSafeLock()


class FamilyFile:
    """One state of a file and its sibling modules. It runs as the module `name`."""

    def __init__(self, name: str, path: Path, source: bytes, beside: Mapping[str, bytes]) -> None:
        self.name, self.path, self.source = name, path, source
        self.siblings = Siblings(f"{name}_folder", path.parent, beside)
        self._module: ModuleType | None = None

    def run(self) -> ModuleType:
        if self._module is None:
            spec = importlib.util.spec_from_file_location(self.name, self.path)
            assert spec
            module = sys.modules[self.name] = importlib.util.module_from_spec(spec)
            self.siblings.execute(module, self.source, self.path)
            self._module = module
        return self._module


def on_disk(path: Path, source: bytes) -> FamilyFile:
    """The file with its sibling modules as they are now."""
    with _lock:
        for file in _known(path, source):
            if file.siblings.matches_disk():
                return file
        return _new(f"ucframe_file_{version_of(source)}", path, source, {})


def from_pickle(name: str, path: Path, source: bytes, beside: Mapping[str, bytes]) -> FamilyFile:
    """The file as a pickle holds it, if possible under the `name` that its classes had there."""
    with _lock:
        if name in _loaded:
            for file in _known(path, source):
                if file.siblings.sources.items() >= beside.items():
                    return file
        return _new(name, path, source, beside)


def version_of(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:12]


def _known(path: Path, source: bytes) -> list[FamilyFile]:
    return [file for file in _loaded.values() if (file.path, file.source) == (path, source)]


def _new(wanted_name: str, path: Path, source: bytes, beside: Mapping[str, bytes]) -> FamilyFile:
    numbered = (f"{wanted_name}_{number}" for number in itertools.count(2))
    name = next(name for name in itertools.chain([wanted_name], numbered) if name not in _loaded)
    file = _loaded[name] = FamilyFile(name, path, source, beside)
    sys.meta_path.insert(0, file.siblings)
    return file
