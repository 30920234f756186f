"""A lock between threads that a forked process can still take."""

import contextlib
import os
import sys
import threading

# Enough for a plugin's imports. The wait must end, since the holder may be waiting for the child.
_FORK_WAIT_SECONDS = 5


class ForkSafeLock:
    """A reentrant lock for a module's own state. It is never garbage collected.

    A child has only the thread that forked, so what another thread was doing stays half done there,
    with its locks held, those of Python's imports included. A fork therefore waits for this lock,
    and if it waits in vain, the child gets a new one.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        if sys.platform != "win32":
            os.register_at_fork(
                before=self._acquire_for_fork,
                after_in_parent=self._release_in_parent,
                after_in_child=self._release_in_child,
            )

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *error: object) -> None:
        self._lock.release()

    def _acquire_for_fork(self) -> None:
        self._lock.acquire(timeout=_FORK_WAIT_SECONDS)

    def _release_in_parent(self) -> None:
        with contextlib.suppress(RuntimeError):  # Another thread still holds it.
            self._lock.release()

    def _release_in_child(self) -> None:
        try:
            self._lock.release()
        except RuntimeError:
            self._lock = threading.RLock()
