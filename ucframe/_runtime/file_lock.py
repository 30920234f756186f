"""Locks on open files. The system releases one when its process dies, so none is ever stale."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import IO

# Windows keeps readers out of a locked range, so the range lies past the end of any checkpoint.
_WINDOWS_LOCKED_BYTE = (1 << 31) - 2

# Each locked file, by the descriptor that holds its lock.
_held: dict[int, IO[bytes]] = {}


@contextlib.contextmanager
def locked(file: IO[bytes], *, wait: bool = False) -> Iterator[bool]:
    """Hold the only lock on `file` until the block ends, even if `file` is closed before.

    Gives False where the file system has no locks. Raises BlockingIOError if another holds it.
    """
    descriptor = os.dup(file.fileno())
    _held[descriptor] = file
    try:
        yield _lock(descriptor, wait)
    finally:
        del _held[descriptor]
        os.close(descriptor)


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int, wait: bool) -> bool:
        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, _WINDOWS_LOCKED_BYTE, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
        except OSError:
            return False
        finally:
            os.lseek(descriptor, position, os.SEEK_SET)
        return True

else:
    import fcntl

    def _lock(descriptor: int, wait: bool) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            return False
        return True

    def _release_in_child() -> None:
        """A forked worker would share its parent's locks, and may well outlive the job."""
        null_device = os.open(os.devnull, os.O_RDWR)
        for descriptor, file in _held.items():
            os.dup2(null_device, descriptor, inheritable=False)
            if not file.closed:
                os.dup2(null_device, file.fileno(), inheritable=False)
        os.close(null_device)

    os.register_at_fork(after_in_child=_release_in_child)
