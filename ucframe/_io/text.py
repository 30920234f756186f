"""Open a user's file and decode it. Every reader gets its bytes and text from here."""

import codecs
import io
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, cast

from ucframe._errors import InputError, Notice, TooLargeError
from ucframe._io.overwriting import will_read_standard_input

# A gzip file may unpack to FREE_UNPACKED_BYTES, or to MAX_GZIP_RATIO times its size if more.
# Real text packs by a factor of tens, and a file made to exhaust memory by a thousand.
FREE_UNPACKED_BYTES = 1 << 28
MAX_GZIP_RATIO = 200

MAX_WHOLE_CHARACTERS = 1 << 30  # Text that is held as one string takes a gigabyte or more here.
BLOCK_BYTES = 1 << 20  # enough that the work on a block dwarfs the calls for it
PEEK_BYTES = 4096  # enough to tell an encoding, and within any BufferedReader's buffer

_GZIP_MAGIC = b"\x1f\x8b"
# Zip (as in xlsx), the old Office container, xz and Zstandard.
_ARCHIVE_MAGICS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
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


def notify(name: str, number: int, message: str) -> None:
    """Give a notice about a line of a file."""
    warnings.warn(f"{name}, line {number}: {message}", Notice, stacklevel=3)


def shown(*cells: str) -> str:
    """Cells as a message quotes them: short, and on one line."""
    text = ", ".join(cells[:30])
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def open_input(path: str | Path) -> Iterator[io.BufferedReader]:
    """Open a file, or standard input for "-", and unpack it if it is gzipped.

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
        source = _Source(cast(io.BufferedIOBase, file), name)
        stream: io.BufferedReader = stack.enter_context(io.BufferedReader(source))
        if stream.peek(2).startswith(_GZIP_MAGIC):
            import gzip

            unpacked = stack.enter_context(gzip.GzipFile(fileobj=stream, mode="rb"))
            stream = stack.enter_context(io.BufferedReader(_Source(unpacked, name, source)))
        yield stream


def text_blocks(
    stream: io.BufferedReader, name: str, encoding: str | None = None, option: str = "--encoding"
) -> Iterator[str]:
    """Decode a stream into non-empty blocks of about 1 MB, with "\\n" for every line end.

    Messages name `option` as the way to state the encoding.
    """
    head = stream.peek(PEEK_BYTES)[:PEEK_BYTES]
    if head.startswith(_ARCHIVE_MAGICS):
        raise InputError(f"{name} is a workbook or an archive; save it as plain or gzipped text")
    known = _known_encoding(head, name, encoding, option)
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
                raise InputError(f"{place}: not valid {known}; check {option}") from None
            if b"\0" not in data:
                message = f"{place}: not UTF-8, so read as Windows-1252; {option} names another"
                warnings.warn(message, Notice, stacklevel=2)
            decoder.errors = "surrogateescape"
            text = decoder.decode(data, last)
        if decoder.errors != "strict" and not text.isascii():
            text = text.translate(_WINDOWS_1252)
        # Files that were joined have byte-order marks in the middle too.
        text = newlines.decode(text, last).replace("\ufeff", "")
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(f"{name}, line {line}: binary data; if it is text, give {option}")
        line += text.count("\n")
        if last:
            text = text.rstrip("\x1a")  # DOS ended a file with Ctrl-Z.
        if text:
            yield text


def split_lines(blocks: Iterable[str]) -> Iterator[str]:
    """Turn blocks of text into lines without their ends."""
    pieces: list[str] = []
    for block in blocks:
        *lines, rest = block.split("\n")
        if lines:
            lines[0] = "".join([*pieces, lines[0]])
            pieces.clear()
            yield from lines
        pieces.append(rest)
    if rest := "".join(pieces):
        yield rest


def limit_text(blocks: Iterable[str], name: str, limit: int) -> Iterator[str]:
    """Pass blocks on, refusing past `limit` characters in all."""
    total = 0
    for block in blocks:
        total += len(block)
        if total > limit:
            raise TooLargeError(f"{name} is past the limit of {limit:,} characters")
        yield block


def whole_text(blocks: Iterable[str], name: str) -> str:
    return "".join(limit_text(blocks, name, MAX_WHOLE_CHARACTERS))


@contextmanager
def _read_errors(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (EOFError, zlib.error):
        raise InputError(f"cannot read {name}: its gzip data is damaged or cut short") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {name}: {reason}") from None


class _Source(io.RawIOBase):
    """Raw bytes that come short only at the end of the file, and fail only with InputError."""

    def __init__(self, file: io.BufferedIOBase, name: str, packed: "_Source | None" = None) -> None:
        # One read at a time, or a terminal's end of input would be swallowed.
        self._read_once = getattr(file, "readinto1", file.readinto)
        self._name = name
        self._packed = packed
        self._ended = False
        self.bytes_read = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view, filled = memoryview(buffer), 0
        with _read_errors(self._name):
            while filled < len(view) and not self._ended:
                count = self._read_once(view[filled : filled + BLOCK_BYTES])
                if count is None:
                    raise BlockingIOError("it is in non-blocking mode")
                self._ended = count == 0
                filled += count
                self.bytes_read += count
                self._check_unpacked_size()
        return filled

    def _check_unpacked_size(self) -> None:
        if self._packed is None or self.bytes_read <= FREE_UNPACKED_BYTES:
            return
        if self.bytes_read > MAX_GZIP_RATIO * self._packed.bytes_read:
            raise TooLargeError(
                f"{self._name} unpacks past the limit of {FREE_UNPACKED_BYTES:,} bytes and "
                f"{MAX_GZIP_RATIO} times its size; unpack it first"
            )


def _known_encoding(head: bytes, name: str, encoding: str | None, option: str) -> str | None:
    """The encoding that the file marks or the user names. A mark wins, since it is never stale."""
    if encoding is not None:
        try:
            "".encode(encoding)  # unlike a lookup, this also refuses codecs such as "hex"
            encoding = codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise InputError(
                f"{name}: unknown encoding {encoding!r}; {option} takes names such as cp1252"
            ) from None
    for mark, marked in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return marked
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
