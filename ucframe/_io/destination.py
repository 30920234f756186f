"""Where output goes, so that a failure leaves no half-written file and destroys no old one."""

import contextlib
import os
import re
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO

from ucframe._errors import InputError
from ucframe._io.atomic_write import replacing
from ucframe._io.compression import Compressor
from ucframe._io.file_names import compression_of, note_misleading_name
from ucframe._io.overwrite_guard import is_standard_output, resolved, will_write

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d+)")
# As many as Linux follows in one path.
_MAX_SYMLINKS = 40


class ReaderGoneError(Exception):
    """The other end of the pipe was closed, as `head` does."""


class Sink:
    """An open destination. Its own failures, and no others, are reported under its name."""

    def __init__(self, path: Path | None, file: BinaryIO) -> None:
        self._path, self._file = path, file
        compression = compression_of(path)
        self._compressor = Compressor(compression) if compression else None
        self.is_terminal = file.isatty()

    def write(self, data: bytes) -> None:
        self._put(self._compressor.compress(data) if self._compressor else data)

    def finish(self) -> None:
        if self._compressor:
            self._put(self._compressor.finish())

    def _put(self, data: bytes) -> None:
        try:
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            raise _failure(self._path, error) from None


@contextlib.contextmanager
def destination(
    path: Path | None, holds: str = "text", choices: Collection[str] = ()
) -> Iterator[Sink]:
    """Standard output for None or "-". A file takes its name only when the block succeeds.

    It is compressed if its name says so. `holds` is the format that will be written, and a name
    that implies another gets a note, which suggests one of the `choices` of --format.
    """
    will_write(path)
    callers_error = None
    try:
        with _opened(path) as file:
            sink = Sink(path, file)
            try:
                yield sink
            except OSError as error:
                callers_error = error
                raise
            sink.finish()
    except OSError as error:
        if error is callers_error:
            raise
        raise _failure(path, error) from None
    note_misleading_name(path, holds, choices)


def _failure(path: Path | None, error: OSError) -> Exception:
    if isinstance(error, BrokenPipeError):
        return ReaderGoneError()
    name = "standard output" if is_standard_output(path) else path
    return InputError(f"cannot write {name}: {error.strerror or error}")


def _opened(path: Path | None) -> contextlib.AbstractContextManager[BinaryIO]:
    if path is None or is_standard_output(path):
        return contextlib.nullcontext(sys.stdout.buffer)
    if named := _descriptor_named(path):
        if named["process"] in (None, str(os.getpid())):
            # Opening it anew would lose its position, and with that what `>>` is to keep.
            return os.fdopen(os.dup(int(named["number"])), "wb")
        return path.open("ab")
    path = resolved(path)
    if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
        return path.open("wb")
    return replacing(Path(os.path.realpath(path)))


def _descriptor_named(path: Path) -> re.Match[str] | None:
    """Follows links one at a time, since the last would lead past the descriptor to its file."""
    for _ in range(_MAX_SYMLINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if named := _DESCRIPTOR.fullmatch(str(path)):
            return named
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    raise OSError("its links form a loop")
