"""Read and write FASTA, one record at a time."""

import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from ucframe._errors import InputError, Notice, TooLargeError
from ucframe._io.rows import shown
from ucframe._io.text import input_name, open_input, text_blocks
from ucframe._shuffling.records import Record

MAX_RECORD_LETTERS = 1_000_000_000
MAX_HEADER_CHARACTERS = 1 << 20  # comment lines too
MAX_TITLE_CHARACTERS = 4096

_MARKS = ">;#"
_MARKED_LINE = re.compile(rf"\n[ \t]*+([{_MARKS}].*)")
_LIKE_SEQUENCE = re.compile(r"^\s*+(?:[ACGTUN ]++|[A-Z*-]{30,}+)\s*?$", re.I | re.M)
_LONG_SEQUENCE = 1 << 14  # from here on, NumPy wraps lines faster than slicing does


def read_fasta(path: str | Path, *, encoding: str | None = None) -> Iterator[Record]:
    """Yield the records of a plain or gzipped file in order. There is at least one."""
    name = input_name(path)
    with open_input(path) as stream:
        parts = _parts(text_blocks(stream, name, encoding), name)
        header = _first_header(parts, name)
        pieces: list[str] = []
        length, warned = 0, False
        for text, following in parts:
            if letters := "".join(text.split()):
                pieces.append(letters)
                length += len(letters)
            if not warned and ">" in letters:
                message = f"{name}, record {shown(header)}: a > inside a line is kept as a letter"
                warnings.warn(f"{message}; a header needs its own line", Notice, stacklevel=2)
                warned = True
            if length > MAX_RECORD_LETTERS:
                raise TooLargeError(
                    f"{name}, record {shown(header)}: "
                    f"past the limit of {MAX_RECORD_LETTERS:,} letters"
                )
            if following is not None:
                yield _record(header, pieces)
                header, length = following, 0
        yield _record(header, pieces)


def format_record(header: str, sequence: str, width: int = 60) -> bytes:
    """One record as UTF-8, wrapped at `width` letters, that `read_fasta` reads back the same."""
    if width < 1:
        raise InputError(f"the line width must be at least 1, not {width}")
    if "\n" in header or "\r" in header:
        raise InputError(f"the FASTA header {shown(header)} holds a line break")
    start = f">{header}\n".encode()
    if ">" in sequence or ";" in sequence or "#" in sequence:
        # A line runs on rather than let the next begin with a mark. A mark that is the very first
        # letter goes behind a vertical tab: white space, which is dropped, but not an indent.
        start += b"\v" if sequence[0] in _MARKS else b""
        lines = re.findall(rf"(?s).{{1,{min(width, len(sequence))}}}[{_MARKS}]*", sequence)
    elif len(sequence) >= max(width, _LONG_SEQUENCE) and sequence.isascii():
        return _wrap_ascii(start, sequence.encode(), width)
    else:
        lines = [sequence[i : i + width] for i in range(0, len(sequence), width)]
    return start + "\n".join([*lines, ""]).encode()


def _wrap_ascii(start: bytes, letters: bytes, width: int) -> bytes:
    import numpy as np

    count = len(letters) // width
    lines = np.full((count, width + 1), ord("\n"), np.uint8)
    lines[:, :width] = np.frombuffer(letters, np.uint8, count * width).reshape(count, width)
    rest = letters[count * width :]
    return b"".join([start, lines.data, rest + b"\n" if rest else b""])


def _record(header: str, pieces: list[str]) -> Record:
    """Empties `pieces`, so that a long record is not held twice while it is in use."""
    record = Record(header, "".join(pieces))
    pieces.clear()
    return record


def _parts(blocks: Iterable[str], name: str) -> Iterator[tuple[str, str | None]]:
    """Runs of unmarked text, each with the header that ends it, or None if more may follow."""
    held = "\n"  # an unfinished line, with its line break, that has or may yet get a mark
    line = 0
    for block in blocks:
        text, held = held + block, ""
        line += block.count("\n")
        if (last := text.rfind("\n")) >= 0:
            unfinished = text[last + 1 :].lstrip(" \t")
            if unfinished[:1] in _MARKS:
                text, held = text[:last], "\n" + unfinished
        if len(held) > MAX_HEADER_CHARACTERS:
            raise TooLargeError(
                f"{name}, line {line + 1}: a header or comment is past the limit of "
                f"{MAX_HEADER_CHARACTERS:,} characters"
            )
        yield from _split_at_marks(text)
    yield from _split_at_marks(held)


def _split_at_marks(text: str) -> Iterator[tuple[str, str | None]]:
    # Searching for single characters is many times faster than the pattern.
    parts = _MARKED_LINE.split(text) if any(mark in text for mark in _MARKS) else [text]
    for plain, marked in zip(parts[::2], parts[1::2], strict=False):
        yield plain, marked[1:].rstrip() if marked[0] == ">" else None
    yield parts[-1], None


def _first_header(parts: Iterator[tuple[str, str | None]], name: str) -> str:
    """Read up to the first header, past a title but never past sequence."""
    title = ""
    for text, header in parts:
        title = (title + text).strip()
        if title.startswith("@"):
            raise InputError(f"{name}, record 1: this looks like FASTQ; convert it to FASTA")
        if len(title) > MAX_TITLE_CHARACTERS or _LIKE_SEQUENCE.search(title):
            break
        if header is not None:
            if title:
                message = f"{name}: skipped the title {shown(title)} above the first record"
                warnings.warn(message, Notice, stacklevel=3)
            return header
    if not title:
        raise InputError(f"{name} holds no FASTA records")
    raise InputError(f"{name}, record 1: {shown(title)} has no header; put a line >name above it")
