"""Keeps kernels on disk as object code, so that a later process needs LLVM's loader but no Numba.

An entry's name is a digest of everything that went into it. A kernel that the digest cannot
describe in full is compiled for the process, and never stored.
"""

import contextlib
import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ucframe._errors import give_note
from ucframe._native import dependencies, loader
from ucframe._runtime import installed

_CHECKSUM_BYTES = 32
# Numba holds a larger array by its address, which means nothing to another process.
_EMBEDDED_ARRAY_BYTES = 10**6
# How an llvmlite fails that has dropped or changed something that the loader uses.
_LOADER_ERRORS = AttributeError, ImportError, TypeError, RuntimeError

_addresses: dict[str, int] = {}
# Numba's machine code lives only as long as the object that holds it.
_compiled: list[object] = []


class MachineCode:
    """The machine code of a function for one shape of arguments, which may not exist yet.

    Attributes:
        address: Where it is loaded, or None if it has to be compiled.
        time_file: Where to keep the time spent interpreting it, or None if it is never stored.
    """

    def __init__(self, function: Callable[..., int], shape: Any) -> None:
        self._source = function, shape
        description = dependencies.describe(self._source)
        self._digest, self._entry = description.digest, _entry(description)
        self.time_file = self._entry.with_suffix(".time") if self._entry else None
        self.address = self._find()

    def compile(self) -> int:
        """Another thread or process may have done it in the meantime."""
        self.address = self._find() or _compile(*self._source, self._entry)
        _addresses[self._digest] = self.address
        if self.time_file:
            with contextlib.suppress(OSError):
                self.time_file.unlink()
        return self.address

    def _find(self) -> int | None:
        if self._digest not in _addresses and (address := _load(self._entry)):
            _addresses[self._digest] = address
        return _addresses.get(self._digest)


@cache
def can_run() -> bool:
    """False where the system forbids executable memory, in which a call would crash."""
    try:
        with contextlib.suppress(*_LOADER_ERRORS):
            loader.require_executable_memory()
    except OSError:
        give_note("this system forbids executable memory, so the job runs in Python, far slower")
        return False
    return True


def _entry(description: dependencies.Description) -> Path | None:
    """Where the kernel is kept, or None if it must not be."""
    arrays = [part for part in description.parts if isinstance(part, np.ndarray)]
    if not description.is_complete or any(a.nbytes > _EMBEDDED_ARRAY_BYTES for a in arrays):
        return None
    with contextlib.suppress(*_LOADER_ERRORS):
        name = hashlib.sha256(_toolchain() + description.digest.encode()).hexdigest()
        return _folder() / f"{name}.kernel"
    return None


def _load(entry: Path | None) -> int | None:
    if entry:
        with contextlib.suppress(OSError, *_LOADER_ERRORS):
            stored = entry.read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(entry, code):
                return loader.load(code, _symbol(entry))
    return None


def _compile(function: Callable[..., int], shape: Any, entry: Path | None) -> int:
    from ucframe._native import compiler
    from ucframe._native.snapshot import snapshot

    frozen = snapshot((function, shape))
    if entry:
        with contextlib.suppress(*_LOADER_ERRORS):
            code = loader.standalone_object(*compiler.translate(*frozen), _symbol(entry))
            if code and (address := loader.load(code, _symbol(entry))):
                _write(entry, code)
                return address
    compiled = compiler.compile_for_process(*frozen)
    _compiled.append(compiled)
    return int(compiled.address)


def _write(entry: Path, code: bytes) -> None:
    import tempfile

    # With nowhere to write, each process compiles for itself.
    with contextlib.suppress(OSError):
        entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor, name = tempfile.mkstemp(dir=entry.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(_checksum(entry, code) + code)
            Path(name).replace(entry)
        finally:
            Path(name).unlink(missing_ok=True)


def _checksum(entry: Path, code: bytes) -> bytes:
    """It covers the name too, which that of version 0.1.0 did not, so none of its entries pass."""
    return hashlib.sha256(entry.stem.encode() + code).digest()


def _symbol(entry: Path) -> str:
    return f"ucframe_{entry.stem}"


def _folder() -> Path:
    if named := os.environ.get("UCFRAME_CACHE_DIR"):
        return Path(named)
    import platformdirs

    return Path(platformdirs.user_cache_dir("ucframe"))


@cache
def _toolchain() -> bytes:
    versions = sys.version, np.__version__, _numba_version()
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    digest = hashlib.sha256(repr((versions, settings, loader.target())).encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def _numba_version() -> str:
    """Importing Numba to ask would take longer than most runs."""
    if record := installed.record("numba"):
        return record.name
    from importlib import metadata

    return metadata.version("numba")
