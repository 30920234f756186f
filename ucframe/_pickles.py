"""Lets the pickles of version 0.1.0 open, which name modules that have since moved.

Pickle imports `ucframe` before any module in it, so the old names are in place in time.
"""

import importlib
import sys
from functools import partial
from types import ModuleType
from typing import Any

# Each old module, and the module that now offers what a pickle may name in it.
_MOVED = {
    "ucframe._counting": "ucframe",
    "ucframe._enumeration": "ucframe",
    "ucframe._graph_input": "ucframe._graphs.edges",
    "ucframe._locating": "ucframe",
    "ucframe._sampling": "ucframe",
    "ucframe._verifying": "ucframe",
    "ucframe._vocabulary": "ucframe._family.vocabulary",
}
# These two became folders, whose own modules are empty.
_NOW_FOLDERS = "ucframe._family", "ucframe._graphs"


def forward_old_modules() -> None:
    for old, new in _MOVED.items():
        sys.modules[old] = ModuleType(old)
        vars(sys.modules[old])["__getattr__"] = partial(_look_up, new)
    for folder in _NOW_FOLDERS:
        vars(importlib.import_module(folder))["__getattr__"] = partial(_look_up, "ucframe")


def _look_up(module: str, name: str) -> Any:
    # Tools that scan every loaded module ask for the likes of `__file__`.
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(importlib.import_module(module), name)
