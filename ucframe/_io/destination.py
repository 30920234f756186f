"""Where output goes, so that a failure leaves no half-written file and destroys no old one."""

import contextlib
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from ucframe._errors import InputError
from ucframe._io.part_files import replacing

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d+)")
# As many as Linux follows in one path.
_MOST_LINKS = 40
# Random symbols have no long repeats to find, so the usual level, 6, is slow for little gain.
_GZIP_LEVEL = 4
_GZIP_FRAMING = 16 + zlib.MAX_WBITS
_GZIP_BLOCK_BYTES = 1 << 16


class ReaderGoneError(Exception):
    """The other end of the pipe was closed, as `head` does."""


class Sink:
    """An open destination. Its own failures, and no others, are reported under its name."""

    def __init__(self, path: Path | None, file: BinaryIO) -> None:
        self._path, self._file = path, file
        self.is_terminal = file.isatty()

    def write(self, data: bytes) -> None:
        try:
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            raise _failure(self._path, error) from None


@contextlib.contextmanager
def destination(path: Path | None) -> Iterator[Sink]:
    """Standard output for None or "-". A file takes its name only when the block succeeds."""
    callers_error = None
    try:
        with _opened(path) as file:
            try:
                yield Sink(path, file)
            except OSError as error:
                callers_error = error
                raise
    except OSError as error:
        if error is callers_error:
            raise
        raise _failure(path, error) from None


def is_standard_output(path: Path | None) -> bool:
    return path is None or str(path) == "-"


def is_gzip(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".gz"


def format_suffix(path: Path | None) -> str:
    """What a name says that its file holds: "csv" for both `a.csv` and `a.CSV.gz`."""
    if path is None:
        return ""
    return Path(path.name.lower().removesuffix(".gz")).suffix[1:]


def gzipped(parts: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes on every run: no name or time, and blocks that ignore how `parts` is cut."""
    compressor = zlib.compressobj(_GZIP_LEVEL, wbits=_GZIP_FRAMING)
    waiting = bytearray()
    for part in parts:
        waiting += part
        while len(waiting) >= _GZIP_BLOCK_BYTES:
            yield compressor.compress(waiting[:_GZIP_BLOCK_BYTES])
            del waiting[:_GZIP_BLOCK_BYTES]
    yield compressor.compress(waiting) + compressor.flush()


def require_distinct(output: Path | None, others: Mapping[str, Path | None]) -> None:
    """Refuse one file in two roles, under whatever names, links or redirection.

    `output` is the value of --output. `others` has the command's further files, by option.
    """
    roles = {option: path for option, path in others.items() if path is not None}
    roles["standard output" if output is None else "--output"] = output or Path("-")
    seen: dict[object, str] = {}
    for role, path in roles.items():
        identity = _file_identity(path)
        if identity is not None and seen.setdefault(identity, role) != role:
            raise InputError(f"{seen[identity]} and {role} must be different files")


def _file_identity(path: Path) -> object:
    """Equal for two names of one file. None for a device or pipe, where nothing is overwritten."""
    try:
        status = os.fstat(sys.stdout.fileno()) if is_standard_output(path) else path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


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
    if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
        return path.open("wb")
    return replacing(Path(os.path.realpath(path)))


def _descriptor_named(path: Path) -> re.Match[str] | None:
    """Follows links one at a time, since the last would lead past the descriptor to its file."""
    for _ in range(_MOST_LINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if named := _DESCRIPTOR.fullmatch(str(path)):
            return named
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    raise OSError("its links form a loop")
