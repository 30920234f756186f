"""How a task reaches the workers of other processes: once each, however many blocks they run."""

import contextlib
import hashlib
import os
import pickle
import tempfile
import threading
from collections.abc import Callable, Collection
from functools import cached_property, partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ucframe._errors import FamilyError, UcframeError
from ucframe._parallel.pickling import pack
from ucframe._runtime.thread_lock import ForkSafeLock
from ucframe._version import __version__

# Smaller contents cost no more to send with each block than the block's own message does.
_LARGE_BYTES = 1 << 14


class TaskFileError(Exception):
    """A worker cannot read a task's temporary file, as it is on another machine."""


class _File(NamedTuple):
    path: str
    digest: bytes


class SerializedTask:
    """A task for an executor. A thread just calls it, and only pickling serializes it.

    An executor cannot be asked to send anything to each of its workers. So large contents wait
    in a temporary file, until a worker turns out not to see it.
    """

    def __init__(
        self,
        task: Callable[[range], Any],
        run_here: Callable[[range], Any],
        modules: Collection[ModuleType],
    ) -> None:
        """Another process gets `task` with the code of `modules`; a thread calls `run_here`."""
        self._task, self._run_here, self._modules = task, run_here, modules
        # Workers know a job by a name of its own: equal contents may refer to edited code.
        self.runner = partial(_run_on_worker, __version__, os.urandom(16))
        self.is_file_shared = True
        self._file: _File | None = None
        self._lock = threading.Lock()  # Pools pickle in a thread of their own.

    def __call__(self, block: range) -> Any:
        return self._run_here(block)

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            by_file = self.is_large and self.is_file_shared
            if by_file and self._file is None:
                self._file = _write_temporary(self.contents)
            contents = self._file if by_file and self._file else self.contents
        return _with_contents, (self.runner, contents)

    @cached_property
    def contents(self) -> bytes:
        return pack(self._task, self._modules)

    @property
    def is_large(self) -> bool:
        return len(self.contents) >= _LARGE_BYTES

    def discard(self) -> None:
        with self._lock:
            self.is_file_shared = False
            if self._file:
                with contextlib.suppress(OSError):
                    Path(self._file.path).unlink()


def _write_temporary(contents: bytes) -> _File | None:
    """None if there is no temporary folder, or no room in it."""
    path = None
    try:
        descriptor, path = tempfile.mkstemp(prefix="ucframe-task-")
        with os.fdopen(descriptor, "wb") as file:
            file.write(contents)
    except OSError:
        if path:
            Path(path).unlink(missing_ok=True)
        return None
    return _File(path, hashlib.sha256(contents).digest())


def _with_contents(runner: Callable[..., Any], contents: bytes | _File) -> Callable[[range], Any]:
    return partial(runner, contents=contents)


# The rest runs in the worker, inside the call, so that trouble comes back as the task's error.

_loading = ForkSafeLock()
# The latest job's task, so that its graph is built once for all its blocks.
_loaded: dict[bytes, Callable[[range], Any]] = {}


def _run_on_worker(version: str, job: bytes, block: range, contents: bytes | _File) -> Any:
    if version != __version__:
        raise FamilyError(
            f"a worker runs ucframe {__version__}, not {version}, so seeds may differ"
        )
    with _loading:
        if job not in _loaded:
            packed = _read(contents) if isinstance(contents, _File) else contents
            _loaded.clear()
            _loaded[job] = _unpack(packed)
        task = _loaded[job]
    return task(block)


def _read(file: _File) -> bytes:
    with contextlib.suppress(OSError):
        contents = Path(file.path).read_bytes()
        if hashlib.sha256(contents).digest() == file.digest:
            return contents
    raise TaskFileError


def _unpack(contents: bytes) -> Any:
    try:
        return pickle.loads(contents)
    except (UcframeError, MemoryError):
        raise
    except Exception as error:
        raise FamilyError(
            f"a worker cannot build the family or statistic; is its code installed there? {error!r}"
        ) from None
