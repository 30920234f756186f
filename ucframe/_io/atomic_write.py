"""Replaces a file atomically, by renaming a hidden `.part` file beside it.

A run locks its part file for as long as it lives. So one that can be locked was left by a run
that was killed, and the next run to write in that folder deletes it.
"""

import contextlib
import errno
import os
import platform
import re
import stat
import sys
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ucframe._runtime.file_lock import locked

# At four bytes a character, this leaves room for the rest of a name of 255 bytes.
_KEPT_CHARACTERS = 50
# Windows renames only closed files, so a live run's is open, or was written a moment ago.
_WINDOWS_IDLE_SECONDS = 60
_POSIX_ACL, _NFS_ACL = "system.posix_acl_access", "system.nfs4_acl"

_unfinished: set[Path] = set()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file, which takes the name `path` only if the block succeeds."""
    if path.exists():
        path.open("ab").close()  # Renaming would get round a file's being read-only.
    _delete_stale_parts(path.parent)
    with _new_part(path) as (part, file):
        if path.exists():
            _copy_permissions(path, file.fileno())
        yield file
        if path.exists():  # Else a crash of the machine could lose both files.
            _sync(file)
        file.close()
        part.replace(path)


def register_unfinished(path: Path) -> None:
    _unfinished.add(path)


def discard_unfinished() -> None:
    """For a process that is about to exit without unwinding."""
    for part in list(_unfinished):
        _discard(part)


def _copy_permissions(old: Path, descriptor: int) -> None:
    """The mode, and as far as the system allows, the access control list, group and owner."""
    if sys.platform == "win32":  # Its only mode is read-only, which `old` is not.
        return
    status = old.stat()
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.removexattr(descriptor, _POSIX_ACL)  # It may have inherited one from its folder.
        for name in _POSIX_ACL, _NFS_ACL:
            with contextlib.suppress(OSError):
                os.setxattr(descriptor, name, os.getxattr(old, name))
    os.fchmod(descriptor, stat.S_IMODE(status.st_mode))
    # One at a time, since a user who may not change the owner may still change the group.
    for owner, group in (-1, status.st_gid), (status.st_uid, -1):
        with contextlib.suppress(OSError):
            os.fchown(descriptor, owner, group)


def _sync(file: BinaryIO) -> None:
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some file systems cannot do it.
            raise


@contextlib.contextmanager
def _new_part(path: Path) -> Iterator[tuple[Path, BinaryIO]]:
    while True:
        part = path.with_name(
            f".{path.name[:_KEPT_CHARACTERS]}.{os.urandom(4).hex()}{_host_suffix()}"
        )
        register_unfinished(part)
        try:
            with part.open("xb") as file, _locked_while_open(file):
                if part.exists():  # Else another run deleted it in the instant before the lock.
                    yield part, file
                    return
        finally:
            _discard(part)


def _locked_while_open(file: BinaryIO) -> contextlib.AbstractContextManager[object]:
    return contextlib.nullcontext() if sys.platform == "win32" else locked(file, wait=True)


def _host_suffix() -> str:
    """Names the machine, as on a shared disk one may not see the locks of another."""
    return f".ucframe-{zlib.crc32(os.fsencode(platform.node())):08x}.part"


def _delete_stale_parts(folder: Path) -> None:
    ours = re.compile(r"\..*\.[0-9a-f]{8}" + re.escape(_host_suffix()), re.DOTALL)
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if ours.fullmatch(entry.name) and entry.is_file(follow_symlinks=False):
                with contextlib.suppress(OSError):
                    _delete_if_stale(Path(entry.path))


def _delete_if_stale(part: Path) -> None:
    if sys.platform == "win32":
        if time.time() - part.stat().st_mtime > _WINDOWS_IDLE_SECONDS:
            part.unlink()  # Fails while it is open.
    else:
        with part.open("r+b") as file, locked(file) as is_locked:
            if is_locked:
                part.unlink()


def _discard(part: Path) -> None:
    with contextlib.suppress(OSError):
        part.unlink()
    _unfinished.discard(part)
