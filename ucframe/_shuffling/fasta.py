"""Read and write FASTA, one record at a time."""

import re
import string
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ucframe._errors import InputError, TooLargeError
from ucframe._io import formats
from ucframe._io.notes import note_lines
from ucframe._io.text import InputFile, input_name, open_input, shown
from ucframe._io.titles import count_titles
from ucframe._runtime.progress import report
from ucframe._shuffling.records import Record

# Four times the longest human chromosome, and with a circle's overlap still within 31 bits.
MAX_RECORD_LETTERS = 1_000_000_000
# A header or comment is held whole, and databases that join many descriptions stay well below.
MAX_HEADER_CHARACTERS = 1 << 20
# A page of prose. More than that above the first header is some other format.
MAX_TITLE_CHARACTERS = 4096

_SIGILS = ">;#"
_HEADER_OR_COMMENT = re.compile(rf"\n[ \t]*+([{_SIGILS}].*)")
_LIKE_SEQUENCE = re.compile(r"^\s*+(?:[ACGTUN ]++|[A-Z*-]{30,}+)\s*?$", re.I | re.M)
_PIR_HEADER = re.compile(r"(?:P1|F1|D1|DL|DC|RL|RC|N1|N3|XX);")
# Letters, the stop, and the signs in alignments for a gap or an unknown residue.
_RESIDUES = f"{string.ascii_letters}*-.~?".encode()
_SLOW_LETTERS = 1 << 22  # Reading fewer is over before a report of it could be seen.
_LONG_SEQUENCE = 1 << 14  # From here on, NumPy wraps lines faster than slicing does.


class _Part(NamedTuple):
    """A run of text without headers and comments."""

    line: int  # The line in which it starts, which may be at the very end.
    text: str
    header: str | None  # The header that ends it, or None if more may follow.


def read_fasta(path: str | Path, *, encoding: str | None = None) -> Iterator[Record]:
    """Yield the records of a file, which may be compressed, in order. There is at least one."""
    name = input_name(path)
    with open_input(path) as stream:
        file = InputFile(stream, name, encoding)
        formats.recognise(file, "sequences")
        parts = _parts(file.blocks(), name)
        header = _first_header(parts, name)
        noted = False
        while header is not None:
            record, odd, header = _read_record(header, parts, name)
            if odd and not noted:
                _note_odd(name, record, *odd)
                noted = True
            yield record


def _read_record(
    header: str, parts: Iterator[_Part], name: str
) -> tuple[Record, tuple[int, str] | None, str | None]:
    """A record; the number and text of its first line with odd characters; the next header."""
    segments: list[str] = []
    length = 0
    odd = following = None
    pir_lines: set[int] | None = set() if _PIR_HEADER.match(header) else None
    for part in parts:
        letters = "".join(part.text.split())
        if letters:
            segments.append(letters)
            length += len(letters)
        if length > _SLOW_LETTERS:
            report(f"reading {shown(header)}")
        if length > MAX_RECORD_LETTERS:
            raise TooLargeError(
                f"{name}, record {shown(header)}: past the limit of {MAX_RECORD_LETTERS:,} letters"
            )
        if odd is None and _odd_characters(letters):
            odd = next((number, text) for number, text in _lines(part) if _odd_characters(text))
        if pir_lines is not None and len(pir_lines) < 2:
            pir_lines.update(number for number, _ in _lines(part))
        following = part.header
        if following is not None:
            break
    sequence = "".join(segments)
    # FASTA may have such a name too, as in >P1;size=3. PIR also has a description and a star.
    if pir_lines and len(pir_lines) > 1 and "*" in sequence:
        raise InputError(
            f"{name}, record {shown(header)}: this looks like PIR, whose second line is a"
            " description; convert it to FASTA, or if it is FASTA, rename the record"
        )
    return Record(header, sequence), odd, following


def _odd_characters(text: str) -> str:
    return text.encode().translate(None, _RESIDUES).decode().strip()


def _note_odd(name: str, record: Record, line: int, text: str) -> None:
    characters = "".join(dict.fromkeys("".join(_odd_characters(text).split())))
    message = (
        f"record {shown(record.header)} holds {shown(characters)}, which no DNA, RNA or protein"
        " has; such characters are shuffled as letters"
    )
    if ">" in characters:
        message += ", and a header needs its own line"
    note_lines(name, [line], message)


def format_record(header: str, sequence: str, width: int = 60) -> bytes:
    """One record as UTF-8, wrapped at `width` letters, that `read_fasta` reads back the same."""
    if width < 1:
        raise InputError(f"the line width must be at least 1, not {width}")
    if "\n" in header or "\r" in header:
        raise InputError(f"the FASTA header {shown(header)} holds a line break")
    start = f">{header}\n".encode()
    if ">" in sequence or ";" in sequence or "#" in sequence:
        # A line runs on rather than let the next begin with one of these. One that is the very
        # first letter goes behind a vertical tab: white space, which is dropped, but not an indent.
        start += b"\v" if sequence[0] in _SIGILS else b""
        lines = re.findall(rf"(?s).{{1,{min(width, len(sequence))}}}[{_SIGILS}]*", sequence)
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


def _parts(blocks: Iterable[str], name: str) -> Iterator[_Part]:
    """Cut the text at its headers and comments."""
    held = "\n"  # An unfinished line, with the break before it, that has or may get a sigil.
    line = 0
    for block in chain(blocks, [None]):
        text, held = held + (block or ""), ""
        last_break = text.rfind("\n")
        if block is not None and last_break >= 0:
            unfinished = text[last_break + 1 :].lstrip(" \t")
            if unfinished[:1] in _SIGILS:
                text, held = text[:last_break], "\n" + unfinished
        # Searching for single characters is many times faster than the pattern.
        runs = _HEADER_OR_COMMENT.split(text) if any(sigil in text for sigil in _SIGILS) else [text]
        for plain, special in zip(runs[::2], runs[1::2], strict=False):
            yield _Part(line, plain, special[1:].rstrip() if special[0] == ">" else None)
            line += plain.count("\n") + 1
        yield _Part(line, runs[-1], None)
        line += runs[-1].count("\n")
        if len(held) > MAX_HEADER_CHARACTERS:
            raise TooLargeError(
                f"{name}, line {line + 1}: a header or comment is past the limit of "
                f"{MAX_HEADER_CHARACTERS:,} characters"
            )


def _lines(part: _Part) -> Iterator[tuple[int, str]]:
    """The part's lines that are not blank, with their numbers. The outer two may be incomplete."""
    lines = enumerate(part.text.split("\n"), part.line)
    return ((number, text) for number, text in lines if text.strip())


def _first_header(parts: Iterator[_Part], name: str) -> str | None:
    """Read up to the first header, past a title but never past sequence."""
    above: dict[int, str] = {}
    characters = 0
    header = None
    for part in parts:
        for number, text in _lines(part):
            above[number] = above.get(number, "") + text
            characters += len(text)
        header = part.header
        if header is not None or characters > MAX_TITLE_CHARACTERS:
            break
    prefix = "\n".join(above.values()).strip()
    if prefix.startswith("@"):
        raise InputError(f"{name}, record 1: this looks like FASTQ; convert it to FASTA")
    if header is None and not prefix:
        raise InputError(f"{name} holds no FASTA records")
    if header is None or characters > MAX_TITLE_CHARACTERS or _LIKE_SEQUENCE.search(prefix):
        raise InputError(
            f"{name}, record 1: {shown(prefix)} has no header; put a line >name above it"
        )
    lines = [*above.items(), (0, header)]
    count_titles(lines, name, lambda _: True, most=len(above))
    return header
