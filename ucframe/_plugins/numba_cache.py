"""Keeps Numba's `cache=True` for a file that ucframe runs apart from that file's ordinary cache.

Numba finds an entry by the function's file and line, and then imports the module that the entry
names. Here the file runs under a private name, which no other program could import.
"""

import hashlib
import sys
from types import FunctionType
from typing import Any

# For each privately named module, a digest of that name and of the source that it ran.
_versions: dict[str, str] = {}


def add_module(name: str, source: bytes) -> None:
    _versions[name] = hashlib.sha256(name.encode() + source).hexdigest()[:16]


def install_locator() -> None:
    """It does nothing until somebody has imported Numba, which takes too long to do in vain."""
    implementation = getattr(sys.modules.get("numba.core.caching"), "CacheImpl", None)
    locators = getattr(implementation, "_locator_classes", None)
    if locators is not None and _Locator not in locators:
        locators.insert(0, _Locator)


class _Locator:
    """Takes the folder that Numba would take, but gives each version its own files there."""

    @classmethod
    def from_function(cls, function: FunctionType, file: str) -> Any:
        if not (version := _versions.get(function.__module__)):
            return None
        caching = sys.modules["numba.core.caching"]
        others = [other for other in caching.CacheImpl._locator_classes if other is not cls]
        found = filter(None, (other.from_function(function, file) for other in others))
        # They all want the file on disk, and a worker may have only its source.
        if not (locator := next(found, None)):
            [user_wide] = [other for other in others if "UserWide" in other.__name__]
            locator = user_wide(function, file)
        locator.get_disambiguator = lambda: f"{function.__code__.co_firstlineno}-{version}"
        locator.get_source_stamp = lambda: version
        return locator
