"""Keeps a command from writing over a file that it reads, or from writing one file twice.

Python reports every file that is opened to an audit hook. So no reader has to declare its input,
and the files that a plugin opens for itself are covered too. Files are compared by device and
inode, so links and redirections make no difference.
"""

import contextlib
import importlib.util
import os
import stat
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ucframe._errors import InputError
from ucframe._io import atomic_write

# A name, or the descriptor of a standard stream.
_File = Path | int


class _Files:
    """The files of the command that is running."""

    def __init__(self) -> None:
        self.read: set[str | int] = set()
        self.written: dict[str, _File] = {}  # By what a message calls each.


_command: _Files | None = None


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Everything inside is one command. Outside, the functions of this module do nothing."""
    global _command
    _install_hook()
    before, _command = _command, _Files()
    try:
        yield
    finally:
        _command = before


def will_write(path: Path | None, role: str | None = None) -> None:
    """Refuse a file that is read, before or after this call, or that is written in another role.

    None and "-" are standard output. `role` is the option that names the file.
    """
    file = _descriptor(sys.stdout) if is_standard_output(path) else path
    if _command is None or file is None:
        return
    if role is None and file in _command.written.values():
        return
    role = role or ("standard output" if isinstance(file, int) else str(file))
    for other_role, other in _command.written.items():
        if _is_same_file(file, other) or _is_same_new_path(file, other):
            raise InputError(f"{other_role} and {role} must be different files")
    _command.written[role] = file
    if _inode(file):
        for source in list(_command.read):
            _require_different(role, file, source)


def resolved(path: Path) -> Path:
    """What writing to `path` means, for the guard and the writer alike.

    The system finds no file at `absent/../input`, but the writer would end up at `input`.
    """
    return path if os.path.exists(path) else Path(os.path.realpath(path))  # noqa: PTH110


def will_read_standard_input() -> None:
    """It is open from the start, so the audit hook is never called for it."""
    if (descriptor := _descriptor(sys.stdin)) is not None:
        _will_read(descriptor)


def is_standard_output(path: Path | None) -> bool:
    return path is None or str(path) == "-"


@cache
def _install_hook() -> None:
    sys.addaudithook(_audit)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if _command is None:
        return
    if event == "tempfile.mkstemp":
        # Libraries remove these as Python exits, which an end by a signal skips.
        atomic_write.register_unfinished(Path(os.fsdecode(arguments[0])))
    if event != "open":
        return
    file, _, flags = arguments
    if isinstance(file, int) or flags & (os.O_WRONLY | os.O_RDWR):
        return
    name = os.fsdecode(file)
    if name.endswith(".pyc"):  # An import opens the cached bytecode in place of the source.
        with contextlib.suppress(ValueError):
            name = importlib.util.source_from_cache(name)
    _will_read(name)


def _will_read(source: str | int) -> None:
    if _command is not None:
        _command.read.add(source)
        for role, file in list(_command.written.items()):
            _require_different(role, file, source)


def _require_different(role: str, file: _File, source: str | int) -> None:
    if _is_same_file(file, source):
        name = "standard input" if isinstance(source, int) else source
        raise InputError(
            f"{role} would write over {name}, which this command reads;"
            " they must be different files"
        )


def _is_same_file(first: _File, second: _File | str) -> bool:
    inode = _inode(first)
    return inode is not None and inode == _inode(second)


def _is_same_new_path(first: _File, second: _File) -> bool:
    """Whether two files that do not exist yet would be one."""
    if isinstance(first, int) or isinstance(second, int) or os.path.exists(first):  # noqa: PTH110
        return False
    return len({os.path.normcase(os.path.realpath(path)) for path in (first, second)}) == 1


def _inode(file: _File | str) -> tuple[int, int] | None:
    """None where nothing can be lost: for a device, a pipe or a file that is not there."""
    try:
        status = os.stat(resolved(file) if isinstance(file, Path) else file)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _descriptor(stream: Any) -> int | None:
    try:
        return int(stream.fileno())
    except (AttributeError, OSError, ValueError):
        return None
