"""Writes output so that a failure leaves no half-written file and destroys no old one."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ucframe._errors import InputError

_unfinished: set[Path] = set()


def discard_unfinished() -> None:
    """For a process that is about to exit without unwinding."""
    for temporary in list(_unfinished):
        _discard(temporary)


@contextlib.contextmanager
def destination(path: Path | None) -> Iterator[BinaryIO]:
    """Standard output for None or "-". A file takes its name only when the block succeeds."""
    to_stdout = path is None or str(path) == "-"
    try:
        if path is None or to_stdout:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
            with path.open("wb") as file:
                yield file
        else:
            with _replacing(path.resolve()) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if to_stdout else path
        raise InputError(f"cannot write {name}: {error.strerror or error}") from None


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists():
        path.open("ab").close()  # Renaming would get round a file's being read-only.
    temporary = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.part")
    _unfinished.add(temporary)
    try:
        with temporary.open("xb") as file:
            if path.exists():
                temporary.chmod(stat.S_IMODE(path.stat().st_mode))
            yield file
        temporary.replace(path)
    finally:
        _discard(temporary)


def _discard(temporary: Path) -> None:
    with contextlib.suppress(OSError):
        temporary.unlink()
    _unfinished.discard(temporary)
