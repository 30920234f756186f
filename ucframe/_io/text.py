"""Open a user's file and decode it. Every reader gets its bytes and text from here."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, cast

from ucframe._errors import InputError, TooLargeError, give_note
from ucframe._io.compression import module_for, open_decompressed
from ucframe._io.overwrite_guard import will_read_standard_input
from ucframe._runtime.checks import require_within
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

# A file may expand to MAX_DECOMPRESSED_BYTES, or to MAX_COMPRESSION_RATIO times its size if more.
# Real text shrinks by a factor of tens, and a file made to exhaust memory by a thousand.
MAX_DECOMPRESSED_BYTES = 1 << 28
MAX_COMPRESSION_RATIO = 200

MAX_CHARACTERS = 1 << 28  # A table of this size takes about a gigabyte as text and arrays.
MAX_WHOLE_CHARACTERS = 1 << 30  # Text that is held as one string takes a gigabyte or more here.
BLOCK_BYTES = 1 << 20  # enough that the work on a block dwarfs the calls for it
PEEK_BYTES = 4096  # enough to tell an encoding, and within any BufferedReader's buffer

# A zip archive whose first parts are those of an Office file.
WORKBOOK = rb"PK\x03\x04.*?(?:\[Content_Types\]|_rels/|docProps/|xl/)"
# Only a file in a code page can be read this far as ASCII; the UTF forms are detected anyway.
_XML_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.I)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16, whose mark is a prefix of this one
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
# Maps what "surrogateescape" leaves. The five unassigned bytes keep their value, as on Windows.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def input_name(path: str | Path) -> str:
    """The name of an input in messages, always on one line."""
    if str(path) == "-":
        return "standard input"
    name = str(path)
    return name if name and name.isprintable() else repr(name)


def shown(*cells: str) -> str:
    """Cells as a message quotes them: short, and on one line."""
    text = ", ".join(cells[:30])
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def open_input(path: str | Path) -> Iterator[io.BufferedReader]:
    """Open a file, or standard input for "-", and decompress it if need be.

    Before the first read, `peek` shows at least PEEK_BYTES bytes or all there are, even on a pipe.
    """
    name = input_name(path)
    with ExitStack() as stack:
        if str(path) != "-":
            with _read_errors(name):
                file: object = stack.enter_context(Path(path).open("rb"))
        elif (file := getattr(sys.stdin, "buffer", None)) is None:
            raise InputError(f"{name} is not open; give a file name")
        else:
            will_read_standard_input()
        source = _CheckedBytes(cast(io.BufferedIOBase, file), name)
        stream: io.BufferedReader = stack.enter_context(io.BufferedReader(source))
        if module := module_for(stream.peek(PEEK_BYTES)):
            try:
                decompressed = stack.enter_context(open_decompressed(stream, module))
            except ImportError:
                raise InputError(f"this Python lacks {module}, so unpack {name} first") from None
            stream = stack.enter_context(
                io.BufferedReader(_CheckedBytes(decompressed, name, source))
            )
        yield stream


class InputFile:
    """An open file whose first bytes and first text can be looked at before it is read, once."""

    def __init__(
        self,
        stream: io.BufferedReader,
        name: str,
        encoding: str | None = None,
        limit: int | None = None,
    ) -> None:
        self.stream, self.name = stream, name
        self.head = stream.peek(PEEK_BYTES)[:PEEK_BYTES]
        self.is_workbook = re.match(WORKBOOK, self.head, re.DOTALL) is not None
        self._rest = text_blocks(stream, name, encoding)
        self.limit = limit or MAX_CHARACTERS

    @cached_property
    def opening(self) -> str:
        """The first block of text."""
        return next(self._rest, "")

    def blocks(self) -> Iterator[str]:
        return chain([self.opening], self._rest)

    def all_blocks(self) -> Iterator[str]:
        """Like `blocks`, within the limit. All are read first, so a refusal for size is quick."""
        blocks = []
        for block in limit_text(self.blocks(), self.name, self.limit):
            report("reading the file")
            blocks.append(block)
        blocks.reverse()
        while blocks:  # Each is freed once the caller is done with it.
            yield blocks.pop()


def text_blocks(stream: io.BufferedReader, name: str, encoding: str | None = None) -> Iterator[str]:
    """Decode a stream into non-empty blocks of about 1 MB, with "\\n" for every line end."""
    head = stream.peek(PEEK_BYTES)[:PEEK_BYTES]
    known = _known_encoding(head, name, encoding)
    decoder = codecs.getincrementaldecoder(known or "utf-8")()
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line, last = 1, False
    while not last:
        data = stream.read(BLOCK_BYTES)
        last = not stream.peek(1)
        try:
            text = decoder.decode(data, last)
        except UnicodeError as error:
            place = f"{name}, line {line + _lines_before(error, known or 'utf-8')}"
            if known:
                raise InputError(
                    f"{place}: not valid {known}; check {option('encoding')}"
                ) from None
            if b"\0" not in data:
                message = f"not UTF-8, so read as Windows-1252; {option('encoding')} names another"
                give_note(f"{place}: {message}")
            decoder.errors = "surrogateescape"
            text = decoder.decode(data, last)
        if decoder.errors != "strict" and not text.isascii():
            text = text.translate(_WINDOWS_1252)
        # Files that were joined have byte-order marks in the middle too.
        text = newlines.decode(text, last).replace("\ufeff", "")
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            advice = f"if it is text, give {option('encoding')}"
            raise InputError(f"{name}, line {line}: binary data; {advice}")
        line += text.count("\n")
        if last:
            text = text.rstrip("\x1a")  # DOS ended a file with Ctrl-Z.
        if text:
            yield text


def limit_text(blocks: Iterable[str], name: str, limit: int) -> Iterator[str]:
    """Pass blocks on, refusing past `limit` characters in all."""
    total = 0
    for block in blocks:
        total += len(block)
        require_within(total, limit, "characters", name)
        yield block


def whole_text(blocks: Iterable[str], name: str) -> str:
    return "".join(limit_text(blocks, name, MAX_WHOLE_CHARACTERS))


@contextmanager
def _read_errors(name: str, *, is_compressed: bool = False) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if is_compressed:  # Each decompressor has errors of its own.
            reason = "its compressed data is damaged or cut short"
        elif isinstance(error, OSError | ValueError):
            reason = getattr(error, "strerror", None) or str(error)
        else:
            raise
        raise InputError(f"cannot read {name}: {reason}") from None


class _CheckedBytes(io.RawIOBase):
    """Raw bytes that come short only at the end of the file, and fail only with InputError."""

    def __init__(
        self, file: io.BufferedIOBase, name: str, compressed: "_CheckedBytes | None" = None
    ) -> None:
        # One read at a time, or a terminal's end of input would be swallowed.
        self._read_once = getattr(file, "readinto1", file.readinto)
        self._name = name
        self._compressed = compressed
        self._ended = False
        self.bytes_read = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view, filled = memoryview(buffer), 0
        with _read_errors(self._name, is_compressed=self._compressed is not None):
            while filled < len(view) and not self._ended:
                count = self._read_once(view[filled : filled + BLOCK_BYTES])
                if count is None:
                    raise BlockingIOError("it is in non-blocking mode")
                self._ended = count == 0
                filled += count
                self.bytes_read += count
                self._check_decompressed_size()
        return filled

    def _check_decompressed_size(self) -> None:
        if self._compressed is None or self.bytes_read <= MAX_DECOMPRESSED_BYTES:
            return
        if self.bytes_read > MAX_COMPRESSION_RATIO * self._compressed.bytes_read:
            raise TooLargeError(
                f"{self._name} unpacks past the limit of {MAX_DECOMPRESSED_BYTES:,} bytes and "
                f"{MAX_COMPRESSION_RATIO} times its size; unpack it first"
            )


def _known_encoding(head: bytes, name: str, encoding: str | None) -> str | None:
    """The encoding that the file or the user states. A byte-order mark wins over the user."""
    if encoding is None and (declared := _XML_CODE_PAGE.match(head)):
        encoding = declared[1].decode()
    if encoding is not None:
        try:
            "".encode(encoding)  # unlike a lookup, this also refuses codecs such as "hex"
            encoding = codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise InputError(
                f"{name}: unknown encoding {encoding!r}; "
                f"{option('encoding')} takes names such as cp1252"
            ) from None
    for bom, bom_encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(bom):
            return bom_encoding
    # In UTF-16 the ASCII characters, line ends among them, put zero bytes on one side.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    order = "be" if even > odd else "le"
    if encoding in ("utf-16", "utf-32"):
        return f"{encoding}-{order}"
    # Other text may have stray zeros: one, or in a long file, one byte in 64.
    stray = max(len(head) // 64, 1 if len(head) > 8 else 0)
    if encoding is None and max(even, odd) > 4 * min(even, odd) + stray:
        return f"utf-16-{order}" if len(head) % 2 == 0 else None
    return encoding


def _lines_before(error: UnicodeError, encoding: str) -> int:
    if not isinstance(error, UnicodeDecodeError):
        return 0
    try:
        return error.object[: error.start].decode(encoding).count("\n")
    except UnicodeError:
        return 0
