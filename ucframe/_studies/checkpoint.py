"""A file of finished trials, to which they are only ever added, so that a kill loses none.

It is JSON lines: a header that says what the study is, then one line for each finished block.
"""

import contextlib
import json
import math
import os
import stat
from collections import defaultdict
from collections.abc import Iterator
from io import FileIO
from itertools import chain
from pathlib import Path
from typing import Any

from ucframe._errors import InputError, give_note
from ucframe._io.file_names import compression_of, note_misleading_name
from ucframe._io.overwrite_guard import will_write
from ucframe._runtime.file_lock import locked
from ucframe._studies.sources import DEFAULT_METHOD
from ucframe._studies.values import Value, as_name
from ucframe._version import STREAM_VERSION

FORMAT = "ucframe-checkpoint"
# Version 2 adds floats, and the digests of a statistic's function.
# Version 3 adds the `names` of several values, and the `method`. Only a file with either has it.
FORMAT_VERSION, _PLAIN_VERSION = 3, 2

# Stream 2 differs only in how it draws a tree on path-like graphs. A cover time draws no tree,
# and a discrepancy from stream 1 is as uniform a draw as a new one.
_RESUMABLE_STREAMS = 1, STREAM_VERSION
_DIGESTS = "words", "code", "data"
# Of a long value, an error message shows this many characters at each end.
_SHOWN_ENDS = 60


@contextlib.contextmanager
def opened(path: Path, study: dict[str, Any]) -> Iterator["Checkpoint"]:
    """The checkpoint of `study` at `path`, which no other run can open until the block ends."""
    will_write(path)
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(FileIO(path, "a+"))
            if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                raise InputError(f"the checkpoint {path} must be an ordinary file")
            stack.enter_context(locked(file))
            file.seek(0)
            content = file.readall()
        except BlockingIOError:
            raise InputError(f"the checkpoint {path} is in use by another run") from None
        except OSError as error:
            raise _unwritable(path, error) from None
        yield Checkpoint(path, file, study, content)


class Checkpoint:
    """Nothing is written until `begin`.

    Attributes:
        seed: The seed, or None for a new file.
        stream_version: That of the release which began the file.
        done: `done[row][trial]` is a finished trial's value.
        digests: `digests[row]` has the digests of what the row's latest trials ran on. A file need
            not record any.
    """

    def __init__(self, path: Path, file: FileIO, study: dict[str, Any], content: bytes) -> None:
        self.path, self._file, self._study = path, file, study
        self.seed: int | None = None
        self.stream_version = STREAM_VERSION
        self.done: defaultdict[int, dict[int, Value]] = defaultdict(dict)
        self.digests: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        # What follows the last line end is a write that a kill cut short.
        self._whole_bytes = content.rfind(b"\n") + 1
        if content:
            header, *blocks = content[: self._whole_bytes].splitlines() or [b""]
            self._read_header(header)
            self._read_blocks(blocks)
        self._has_blocks = bool(self.done)

    def begin(self, seed: int) -> None:
        if self.seed is None:
            self.seed = seed
            self._write_header(FORMAT_VERSION if "method" in self._study else _PLAIN_VERSION)
            self._note_name()
        elif self.seed != seed:
            raise InputError(f"the checkpoint {self.path} is for seed {self.seed}, not {seed}")

    def save(self, row: int, digests: dict[str, str], first: int, values: list[Any]) -> None:
        """All `values` of a file are numbers, or all are dicts with the same keys."""
        block = {"row": row, **digests, "first": first}
        if values and isinstance(values[0], dict):
            if not self._has_blocks:  # Only now is it known that the file needs this version.
                self._write_header(FORMAT_VERSION)
            names = block["names"] = list(values[0])
            values = [[value[name] for name in names] for value in values]
        self._append(block | {"values": values})
        self._has_blocks = True

    def _write_header(self, version: int) -> None:
        self._whole_bytes = 0
        versions = {"format_version": version, "stream_version": STREAM_VERSION}
        self._append({"format": FORMAT, **versions, **self._study, "seed": self.seed})

    def _note_name(self) -> None:
        note_misleading_name(self.path, "jsonl")
        if compression_of(self.path):
            message = f"the checkpoint {self.path} is not compressed, since it has to grow"
            give_note(message)

    def _append(self, record: dict[str, Any]) -> None:
        line = json.dumps(record, separators=(",", ":")).encode() + b"\n"
        try:
            self._file.truncate(self._whole_bytes)
            written = 0
            while written < len(line):
                written += self._file.write(line[written:])
            os.fsync(self._file.fileno())
        except OSError as error:
            raise _unwritable(self.path, error) from None
        self._whole_bytes += len(line)

    def _read_header(self, line: bytes) -> None:
        try:
            header = json.loads(line)
            is_ours = header["format"] == FORMAT and isinstance(header["seed"], int)
        except (ValueError, TypeError, KeyError):
            is_ours = False
        if not is_ours:
            raise InputError(f"{self.path} is not a ucframe checkpoint; it was left as it is")
        is_known = header.get("format_version") in range(1, FORMAT_VERSION + 1)
        if not (is_known and header.get("stream_version") in _RESUMABLE_STREAMS):
            raise InputError(f"the checkpoint {self.path} is from a newer version of ucframe")
        defaults = {"method": DEFAULT_METHOD}
        header = defaults | header
        for name, ours in (defaults | self._study).items():
            if header.get(name) != ours:
                raise InputError(
                    f"the checkpoint {self.path} is from another study: its {name} is"
                    f" {_brief(header.get(name))}, not {_brief(ours)}"
                )
        self.seed, self.stream_version = header["seed"], header["stream_version"]

    def _read_blocks(self, lines: list[bytes]) -> None:
        for number, line in enumerate(lines, 2):
            try:
                if line.strip():
                    block = json.loads(line)
                    row = block["row"]
                    self.done[row].update(enumerate(_values_of(block), block["first"]))
                    self.digests[row] |= {name: block[name] for name in _DIGESTS if name in block}
            except (ValueError, TypeError, KeyError, OverflowError):
                raise InputError(
                    f"the checkpoint {self.path} is damaged at line {number}"
                ) from None


def _values_of(block: dict[str, Any]) -> list[Value]:
    values: list[Any] = block["values"]
    numbers = chain.from_iterable(values) if "names" in block else values
    if not all(map(math.isfinite, numbers)):
        raise ValueError
    if "names" not in block:
        return values
    names = [as_name(name) for name in block["names"]]
    return [dict(zip(names, value, strict=True)) for value in values]


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write the checkpoint {path}: {error.strerror or error}")


def _brief(value: object) -> str:
    text = json.dumps(value)
    if len(text) <= 2 * _SHOWN_ENDS:
        return text
    return f"{text[:_SHOWN_ENDS]} ... {text[-_SHOWN_ENDS:]}"
