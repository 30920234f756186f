"""Lets the pickles of earlier releases open, which name private modules as they were then.

Whoever moves or renames something that a release has pickled changes only the tables here.
Pickle imports `ucframe` before any module in it, so the finder is in place in time.
"""

import importlib
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ucframe._runtime.public import accept_posix_paths

# Each module that a release's pickles name, whether or not it still exists, and the names in it.
_PICKLED = {
    "_builders.automaton": "AutomatonFamily _GivenAutomaton from_automaton",
    "_builders.layers": "Layers",
    "_builders.word_list": "from_word_file read_words",
    "_builders.words": "_WordList from_predicate from_words",
    "_conformance.kit": "Report check",
    "_counting": "count",
    "_cycles.counting": "count",
    "_cycles.distinct": "verify_distinct",
    "_cycles.drawing": "Drawing draw",
    "_cycles.enumeration": "enumerate_cycles",
    "_cycles.locating": "Location WindowIndex",
    "_cycles.reading": "read_cycles",
    "_cycles.sampling": "sample sample_many stream",
    "_cycles.saving": "write_cycles",
    "_cycles.verifying": "Verdict verify",
    "_enumeration": "enumerate_cycles",
    "_errors": "FamilyError InputError NoCycleError Notice TooLargeError UcframeError",
    "_family": "Compiled EdgeTable Family",
    "_family.protocol": "Family",
    "_family.vocabulary": "Vocabulary",
    "_graph_input": "Edges",
    "_graphs": "EulerWalk count_euler_circuits random_euler_circuit random_euler_trail",
    "_graphs.walks": "count_euler_circuits random_euler_circuit random_euler_trail",
    "_io.cycles.drawing": "draw",
    "_io.designs.source": "design",
    "_io.word_list": "from_word_file read_words",
    "_locating": "Location WindowIndex",
    "_native.primitives": "Buffer",
    "_plugins.hooks": "FamilySpec",
    "_plugins.lookup": "_rebuild families family register",
    "_plugins.parameters": "parameter",
    "_random": "Random",
    "_sampling": "Sample sample sample_many stream",
    "_shuffling.counting": "count_shuffles",
    "_shuffling.one_hot": "shuffle_one_hot",
    "_shuffling.sequences": "shuffle shuffle_many",
    "_studies.discrepancy": "discrepancy",
    "_studies.trials": "Study cover_times discrepancies",
    "_verifying": "Verdict verify",
    "_vocabulary": "Vocabulary",
}
# Where those of the names that are not public are now.
_PRIVATE = {
    "Edges": "ucframe._graphs.edges:Edges",
    "Layers": "ucframe._builders.layers:Layers",
    "Vocabulary": "ucframe._family.vocabulary:Vocabulary",
    "_GivenAutomaton": "ucframe._builders.automaton:_GivenAutomaton",
    "_WordList": "ucframe._builders.words:WordList",
    "_rebuild": "ucframe._pickles:_rebuild",
}


def forward_old_names() -> None:
    # If ucframe is imported again, the finder of the first import is still there, of another class.
    others = [finder for finder in sys.meta_path if type(finder).__module__ != __name__]
    sys.meta_path[:] = [_Finder(), *others]


class _Finder:
    """Gives each module of the table its old names, and creates those that no longer exist."""

    def __init__(self) -> None:
        paths = [["ucframe", *module.split(".")] for module in _PICKLED]
        self._modules = {".".join(path[: end + 1]) for path in paths for end in range(1, len(path))}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._modules:
            return None
        others = [
            finder
            for finder in sys.meta_path
            if finder is not self and hasattr(finder, "find_spec")
        ]
        found = next(filter(None, (finder.find_spec(name, path) for finder in others)), None)
        spec = found or ModuleSpec(name, None, is_package=True)
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


class _Loader:
    """Makes the empty module, and then leaves the rest to its real loader, if it has one."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        spec.loader = self._real or self  # type: ignore[assignment]
        module = ModuleType(spec.name)
        vars(module)["__getattr__"] = partial(_look_up, spec.name)
        return module

    def exec_module(self, module: ModuleType) -> None:
        if self._real:  # On a reload, which makes no new module.
            self._real.exec_module(module)


def _look_up(module: str, name: str) -> Any:
    if name not in _PICKLED.get(module.removeprefix("ucframe."), "").split():
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    if name == "_rebuild":
        accept_posix_paths()
    new_module, _, new_name = _PRIVATE.get(name, f"ucframe:{name}").partition(":")
    return getattr(importlib.import_module(new_module), new_name)


def _rebuild(name: str, values: Mapping[str, Any], file_digests: list[str]) -> Any:
    """A named family of version 0.1.0."""
    from ucframe._plugins import path_parameters
    from ucframe._plugins.named import NamedFamily
    from ucframe._plugins.registry import registry

    rebuilt = NamedFamily(registry().find(name), values)
    if rebuilt._inputs.digests != file_digests:
        raise path_parameters.differing(name)
    return rebuilt
