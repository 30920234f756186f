"""Gives a family's file its own copy of each module that lies beside it.

Two folders may each hold a `rules.py`, so neither can have that name in `sys.modules`. A file's
imports are led to a package that stands for its folder, and `sys.path` is left alone.
"""

import builtins
import importlib
import importlib.util
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from ucframe._plugins import numba_cache, tracebacks


class Siblings:
    """The finder and loader of the modules in the folder `root`, as members of `package`.

    Attributes:
        sources: The source of each module, by its path from the folder. One that is not there
            is read from the disk when it is first imported.
    """

    def __init__(self, package: str, root: Path, sources: Mapping[str, bytes]) -> None:
        self.sources = dict(sources)
        self._package, self._root = package, root
        self._was_beside: dict[str, bool] = {}
        self._builtins = vars(builtins) | {"__import__": self._import}
        # `importlib.import_module` does not go through `__import__`.
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(
            import_module=self._import_module, __getattr__=partial(getattr, importlib)
        )

    def matches_disk(self) -> bool:
        """Whether every import so far would give the same if it were done again."""
        try:
            sources = {name: (self._root / name).read_bytes() for name in [*self.sources]}
        except OSError:
            return False
        found = {name: self._is_beside(name) for name in [*self._was_beside]}
        return (sources, found) == (self.sources, self._was_beside)

    def execute(self, module: ModuleType, source: bytes, path: Path) -> None:
        """Run `source` as `module`, in which `import` then finds these modules."""
        vars(module)["__builtins__"] = self._builtins
        numba_cache.add_module(module.__name__, source)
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
        numba_cache.install_locator()
        if own_name != name and not fromlist:  # `import a.b` binds `a`.
            return sys.modules[self._own_name(name.partition(".")[0])]
        return self._importlib if module is importlib else module

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        module = importlib.import_module(self._own_name(name), package and self._own_name(package))
        numba_cache.install_locator()
        return module

    def _own_name(self, name: str) -> str:
        top = name.partition(".")[0]
        if top not in self._was_beside:
            self._was_beside[top] = self._is_beside(top)
        return f"{self._package}.{name}" if self._was_beside[top] else name

    def _is_beside(self, name: str) -> bool:
        """A sibling hides the user's other modules, but nothing that is installed."""
        if not name or name in sys.stdlib_module_names:
            return False
        if self._spec_in_sources(name):
            return True
        if not (beside := self._spec_on_disk(name)):
            return False
        specs = (finder.find_spec(name, None) for finder in sys.meta_path)
        if not (elsewhere := next(filter(None, specs), None)):
            return True
        # A folder without `__init__.py` may be no package at all, so it hides nothing.
        place = elsewhere.origin or next(iter(elsewhere.submodule_search_locations or ()), "")
        is_module = beside.origin is not None or Path(place) == self._root / name
        return is_module and tracebacks.is_user_code(place, None)

    # What the import system calls.

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != self._package:
            return None
        spec = self._spec_in_sources(inner) if inner else ModuleSpec(name, None, is_package=True)
        if spec or not (spec := self._spec_on_disk(inner)):
            return spec
        if isinstance(spec.loader, SourceFileLoader):
            # Read here and not as cached bytecode, which can miss an edit within one second.
            file = Path(spec.loader.path)
            self.sources[file.relative_to(self._root).as_posix()] = file.read_bytes()
            return self._spec_in_sources(inner)
        if spec.origin is None:
            return self._folder_spec(inner)
        return importlib.util.spec_from_file_location(name, spec.origin)

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        file = Path(str(module.__file__))
        self.execute(module, self.sources[file.relative_to(self._root).as_posix()], file)

    def _spec_in_sources(self, name: str) -> ModuleSpec | None:
        """The module `name`, if its source or that of a module inside it is in `sources`."""
        stem = name.replace(".", "/")
        for file, inside in (f"{stem}/__init__.py", [self._folder(name)]), (f"{stem}.py", None):
            if file in self.sources:
                return importlib.util.spec_from_file_location(
                    f"{self._package}.{name}",
                    self._root / file,
                    loader=self,  # type: ignore[arg-type]
                    submodule_search_locations=inside,
                )
        is_folder = any(file.startswith(f"{stem}/") for file in [*self.sources])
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
        return str(self._root.joinpath(*package.split(".")))
