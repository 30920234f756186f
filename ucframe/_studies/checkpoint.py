"""A file of finished trials, which only ever grows, so that a kill cannot damage it.

It is JSON lines: a header that says what the study is, then one line for each finished block.
"""

import json
import operator
import os
from collections import defaultdict
from pathlib import Path
from typing import Any

from ucframe._errors import InputError
from ucframe._version import STREAM_VERSION

FORMAT = "ucframe-checkpoint"
FORMAT_VERSION = 1


class Checkpoint:
    """`done[row][trial]` is a finished trial's value. A new file is written by `begin`."""

    def __init__(self, path: Path, study: dict[str, Any]) -> None:
        self._path = path
        self._header = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "stream_version": STREAM_VERSION,
            **study,
        }
        self.seed: int | None = None
        self.done: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._whole_bytes = 0
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            content = b""
        except OSError as error:
            raise InputError(f"cannot read the checkpoint {path}: {error.strerror}") from None
        if content:
            self._read(content)

    def begin(self, seed: int) -> None:
        if self.seed not in (None, seed):
            raise InputError(f"the checkpoint {self._path} is for seed {self.seed}, not {seed}")
        if self.seed is None:
            self._append({**self._header, "seed": seed})
        else:
            os.truncate(self._path, self._whole_bytes)

    def save(self, row: int, first: int, values: list[int]) -> None:
        self._append({"row": row, "first": first, "values": values})

    def _append(self, record: dict[str, Any]) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(json.dumps(record, separators=(",", ":")).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"cannot write the checkpoint {self._path}: {error.strerror}"
            ) from None

    def _read(self, content: bytes) -> None:
        # What follows the last line end is a write that a kill cut short.
        self._whole_bytes = content.rfind(b"\n") + 1
        first, *lines = content[: self._whole_bytes].splitlines() or [b""]
        try:
            header = json.loads(first)
            is_ours = header["format"] == FORMAT and isinstance(header["seed"], int)
        except (ValueError, TypeError, KeyError):
            is_ours = False
        if not is_ours:
            raise InputError(f"{self._path} is not a ucframe checkpoint; it was left as it is")
        for name, ours in self._header.items():
            if header.get(name) != ours:
                raise InputError(
                    f"the checkpoint {self._path} is from another study: its {name} is"
                    f" {_brief(header.get(name))}, not {_brief(ours)}"
                )
        self.seed = header["seed"]
        for number, line in enumerate(lines, 2):
            try:
                if line.strip():
                    block = json.loads(line)
                    values = enumerate(map(operator.index, block["values"]), block["first"])
                    self.done[block["row"]].update(values)
            except (ValueError, TypeError, KeyError):
                raise InputError(
                    f"the checkpoint {self._path} is damaged at line {number}"
                ) from None


def _brief(value: object) -> str:
    text = json.dumps(value)
    return text if len(text) <= 120 else f"{text[:60]} ... {text[-60:]}"
