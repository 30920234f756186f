"""The files that a family's parameters name, and what they held when the family was made."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import attrs

from ucframe._errors import InputError

# The placeholders for a digest. A stream is anything that cannot be read a second time.
_FOLDER, _ABSENT, _STREAM = "folder", "absent", "stream"


@attrs.frozen
class Inputs:
    """`states` has a digest or a placeholder for each path. Relative paths start from `folder`."""

    states: list[str]
    folder: str

    @classmethod
    def after_reading(cls, values: Mapping[str, Any], before: list[object]) -> "Inputs":
        """`before` is what `stamps` gave. A file that changed since then counts as a stream."""
        states = [_state(path) for path in _paths(values)]
        checked = zip(states, before, stamps(values), strict=True)
        states = [state if old == new else _STREAM for state, old, new in checked]
        return cls(states, str(Path.cwd()) if states else "")

    @property
    def digests(self) -> list[str]:
        return [state for state in self.states if state not in (_FOLDER, _ABSENT, _STREAM)]

    @property
    def has_stream(self) -> bool:
        return _STREAM in self.states

    def find_again(self, values: Mapping[str, Any], family: str) -> Mapping[str, Any]:
        """`values`, with paths to the same content: where it was, or else where they lead now."""
        for candidate in {k: _under(Path(self.folder), v) for k, v in values.items()}, values:
            if [_state(path) for path in _paths(candidate)] == self.states:
                return values if self.folder in ("", str(Path.cwd())) else candidate
        raise differing(family)


def differing(family: str) -> InputError:
    return InputError(f"the files that {family!r} reads differ from those that it was made from")


def stamps(values: Mapping[str, Any]) -> list[object]:
    """For each path, its inode, size and time of modification."""
    return [_stamp(path) for path in _paths(values)]


def has_path(value: Any) -> bool:
    return bool(_paths({"": value}))


def paths_as_text(values: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """For a pickle, since a `Path` opens only on its own kind of system. Also names the paths."""
    names = [name for name, value in values.items() if _is_only_paths(value)]
    return {**values, **{name: _converted(values[name], Path.as_posix) for name in names}}, names


def with_paths(values: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {**values, **{name: _converted(values[name], Path) for name in names}}


def _is_only_paths(value: Any) -> bool:
    items = value if type(value) in (tuple, list) else [value]
    return all(isinstance(item, Path) for item in items)


def _converted(value: Any, convert: Callable[[Any], Any]) -> Any:
    if isinstance(value, tuple | list):
        return type(value)(map(convert, value))
    return convert(value)


def _paths(values: Mapping[str, Any]) -> list[Path]:
    lists = (value if isinstance(value, tuple | list) else [value] for value in values.values())
    return [item for items in lists for item in items if isinstance(item, Path)]


def _under(folder: Path, value: Any) -> Any:
    if not has_path(value):
        return value
    return folder / value if isinstance(value, Path) else [folder / path for path in value]


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _state(path: Path) -> str:
    # These name a descriptor of this process, even if a plain file stands behind it.
    if str(path) in ("-", "/dev/stdin") or str(path).startswith(("/dev/fd/", "/proc/")):
        return _STREAM
    try:
        if not path.exists():
            return _ABSENT
        if not path.is_file():
            return _FOLDER if path.is_dir() else _STREAM
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return _STREAM
