"""Runs a family's .py file, which gets its own copy of each module that lies beside it.

Two folders may each hold a `rules.py`, so neither can have that name in `sys.modules`. A file's
imports are led to a package that stands for its folder, and `sys.path` is left alone.
"""

import builtins
import hashlib
import importlib
import importlib.util
import itertools
import sys
import threading
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from ucframe._plugins import blame

# By the name of the module that each runs as.
_loaded: dict[str, "FamilyFile"] = {}
_lock = threading.RLock()


class FamilyFile:
    """One state of a file and of the modules beside it. It is also their finder and loader.

    Attributes:
        name: The name of the module that the file runs as.
        neighbours: The source of each module that it has imported from its folder, by the path
            from there.
    """

    def __init__(
        self, name: str, path: Path, source: bytes, neighbours: Mapping[str, bytes]
    ) -> None:
        self.name, self.path, self.source = name, path, source
        self.neighbours = dict(neighbours)
        self._package = f"{name}_folder"
        self._was_beside: dict[str, bool] = {}
        self._module: ModuleType | None = None
        self._builtins = vars(builtins) | {"__import__": self._import}
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(import_module=self._import_module, __getattr__=_of_importlib)

    @classmethod
    def on_disk(cls, path: Path, source: bytes) -> "FamilyFile":
        """The file with its neighbours as they are now. It runs again only after an edit."""
        with _lock:
            unchanged = (file for file in cls._known(path, source) if file._matches_disk())
            return next(unchanged, None) or cls._new(path, source, {}, None)

    @classmethod
    def carried(
        cls, path: Path, source: bytes, neighbours: Mapping[str, bytes], name: str
    ) -> "FamilyFile":
        """The file as a pickle holds it, under the `name` by which that refers to its classes."""
        with _lock:
            for file in cls._known(path, source) if name in _loaded else ():
                if file.neighbours.items() >= neighbours.items():
                    return file
            return cls._new(path, source, neighbours, name)

    @staticmethod
    def _known(path: Path, source: bytes) -> list["FamilyFile"]:
        return [file for file in _loaded.values() if (file.path, file.source) == (path, source)]

    @classmethod
    def _new(
        cls, path: Path, source: bytes, neighbours: Mapping[str, bytes], name: str | None
    ) -> "FamilyFile":
        first = name or f"ucframe_file_{version_of(source)}"
        names = itertools.chain([first], (f"{first}_{number}" for number in itertools.count(2)))
        file = cls(next(free for free in names if free not in _loaded), path, source, neighbours)
        _loaded[file.name] = file
        sys.meta_path.insert(0, file)
        return file

    def run(self) -> ModuleType:
        if self._module is None:
            spec = importlib.util.spec_from_file_location(self.name, self.path)
            assert spec
            module = sys.modules[self.name] = importlib.util.module_from_spec(spec)
            self._execute(module, self.source, self.path)
            self._module = module
        return self._module

    def _matches_disk(self) -> bool:
        try:
            sources = {name: (self.path.parent / name).read_bytes() for name in [*self.neighbours]}
        except OSError:
            return False
        found = {name: self._is_beside(name) for name in [*self._was_beside]}
        return (sources, found) == (self.neighbours, self._was_beside)

    def _execute(self, module: ModuleType, source: bytes, path: Path) -> None:
        vars(module)["__builtins__"] = self._builtins
        exec(compile(source, path, "exec"), vars(module))

    # What the file's code calls to import.

    def _import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        own_name = name if level else self._own_name(name)
        module = builtins.__import__(own_name, globals, locals, fromlist or (), level)
        if own_name != name and not fromlist:  # `import a.b` binds `a`.
            return sys.modules[self._own_name(name.partition(".")[0])]
        return self._importlib if module is importlib else module

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        return importlib.import_module(self._own_name(name), package and self._own_name(package))

    def _own_name(self, name: str) -> str:
        top = name.partition(".")[0]
        if top not in self._was_beside:
            self._was_beside[top] = self._is_beside(top)
        return f"{self._package}.{name}" if self._was_beside[top] else name

    def _is_beside(self, name: str) -> bool:
        """A neighbour hides the user's other modules, but nothing that is installed."""
        if not name or name in sys.stdlib_module_names:
            return False
        if self._held_spec(name):
            return True
        if not (beside := self._spec_on_disk(name)):
            return False
        specs = (finder.find_spec(name, None) for finder in sys.meta_path)
        if not (elsewhere := next(filter(None, specs), None)):
            return True
        # A folder without `__init__.py` may be no package at all, so it hides nothing.
        place = elsewhere.origin or next(iter(elsewhere.submodule_search_locations or ()), "")
        is_module = beside.origin is not None or Path(place) == self.path.parent / name
        return is_module and blame.is_authors(place, None)

    # What the import system calls.

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != self._package:
            return None
        spec = self._held_spec(inner) if inner else ModuleSpec(name, None, is_package=True)
        if spec or not (spec := self._spec_on_disk(inner)):
            return spec
        if isinstance(spec.loader, SourceFileLoader):
            # Read here and not as cached bytecode, which can miss an edit within one second.
            file = Path(spec.loader.path)
            self.neighbours[file.relative_to(self.path.parent).as_posix()] = file.read_bytes()
            return self._held_spec(inner)
        if spec.origin is None:
            return self._folder_spec(inner)
        return importlib.util.spec_from_file_location(name, spec.origin)

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        file = Path(str(module.__file__))
        self._execute(module, self.neighbours[file.relative_to(self.path.parent).as_posix()], file)

    def _held_spec(self, name: str) -> ModuleSpec | None:
        """The module `name`, if its source or that of a module inside it is in `neighbours`."""
        stem = name.replace(".", "/")
        for file, inside in (f"{stem}/__init__.py", [self._folder(name)]), (f"{stem}.py", None):
            if file in self.neighbours:
                return importlib.util.spec_from_file_location(
                    f"{self._package}.{name}",
                    self.path.parent / file,
                    loader=self,  # type: ignore[arg-type]
                    submodule_search_locations=inside,
                )
        is_folder = any(file.startswith(f"{stem}/") for file in [*self.neighbours])
        return self._folder_spec(name) if is_folder else None

    def _folder_spec(self, name: str) -> ModuleSpec:
        spec = ModuleSpec(f"{self._package}.{name}", None)
        spec.submodule_search_locations = [self._folder(name)]
        return spec

    def _spec_on_disk(self, name: str) -> ModuleSpec | None:
        parent, _, last = name.rpartition(".")
        folder = self._folder(parent)
        sys.path_importer_cache.pop(folder, None)  # Its listing may be out of date.
        return PathFinder.find_spec(last, [folder])

    def _folder(self, package: str) -> str:
        return str(self.path.parent.joinpath(*package.split(".")))


def version_of(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:12]


def _of_importlib(name: str) -> Any:
    return getattr(importlib, name)
