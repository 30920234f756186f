"""Lets a process fork while one of its threads compiles.

The child has only the thread that forked. A lock that another held would stay locked for good.
"""

import logging  # noqa: F401 (Numba needs its lock, so a fork must take that one after ours)
import os
import sys
import threading
from functools import cached_property
from typing import Any

# Held for all work with Numba and LLVM, so a fork that waits for it finds their locks free too.
compiler_lock = threading.RLock()


def _release_in_child() -> None:
    compiler_lock.release()
    if sys.version_info < (3, 12):
        _renew_property_locks()


def _renew_property_locks() -> None:
    """In Python 3.11 a `cached_property` holds a lock, and ours and our plugins' call kernels."""
    modules = [each for name, each in sys.modules.copy().items() if name.startswith("ucframe")]
    for module in modules:
        for cls in _members(module, type):
            for member in _members(cls, cached_property):
                member.lock = threading.RLock()


def _members(holder: object, kind: type) -> list[Any]:
    return [each for each in getattr(holder, "__dict__", {}).values() if isinstance(each, kind)]


if sys.platform != "win32":
    os.register_at_fork(
        before=compiler_lock.acquire,
        after_in_parent=compiler_lock.release,
        after_in_child=_release_in_child,
    )
