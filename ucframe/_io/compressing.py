"""Unpacks input to its last stream, and compresses output.

Compressed output records no name or time, so that a run repeats byte for byte.
"""

import io
import re
import zlib
from collections.abc import Callable
from typing import Any, Protocol

from ucframe._errors import InputError

# Random symbols have no long repeats to find, so the usual level, 6, is slow for little gain.
_GZIP_LEVEL = 4
_XZ_LEVEL = 1
_GZIP_FRAMING = 16 + zlib.MAX_WBITS
_BLOCK_BYTES = 1 << 16
# How a compressed file starts, by the module that unpacks it.
_OPENINGS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ"}


class _Codec(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...

    def flush(self) -> bytes: ...


def _gzip() -> _Codec:
    return zlib.compressobj(_GZIP_LEVEL, wbits=_GZIP_FRAMING)


def _bzip2() -> _Codec:
    import bz2

    return bz2.BZ2Compressor()


def _xz() -> _Codec:
    import lzma

    return lzma.LZMACompressor(preset=_XZ_LEVEL)


COMPRESSIONS: dict[str, Callable[[], _Codec]] = {"gz": _gzip, "bz2": _bzip2, "xz": _xz}


class Compressor:
    """Works in blocks of one size, so that the result ignores how the data is cut."""

    def __init__(self, ending: str) -> None:
        try:
            self._codec = COMPRESSIONS[ending]()
        except ImportError:
            raise InputError(f"this Python was built without .{ending}; write .gz") from None
        self._waiting = b""

    def compress(self, data: bytes) -> bytes:
        data = self._waiting + data
        whole = len(data) - len(data) % _BLOCK_BYTES
        self._waiting = data[whole:]
        blocks = (data[start : start + _BLOCK_BYTES] for start in range(0, whole, _BLOCK_BYTES))
        return b"".join(map(self._codec.compress, blocks))

    def finish(self) -> bytes:
        return self._codec.compress(self._waiting) + self._codec.flush()


def module_for(head: bytes) -> str | None:
    """The module that unpacks a file with these first bytes, or None if it is not compressed."""
    return next((module for module, opening in _OPENINGS.items() if re.match(opening, head)), None)


def unpacking(packed: io.BufferedReader, module: str) -> io.BufferedIOBase:
    """The content of all streams. Reading raises an error if anything but zeros is no stream."""
    if module == "gzip":
        import gzip

        return gzip.open(packed)
    if module == "bz2":
        import bz2

        return _Streams(packed, bz2.BZ2Decompressor)
    import lzma

    return _Streams(packed, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ))


class _Streams(io.BufferedIOBase):
    """`bz2.open` and `lzma.open` take padding, or damage early in a later stream, for the end."""

    def __init__(self, packed: io.BufferedReader, new_decompressor: Callable[[], Any]) -> None:
        self._packed, self._new_decompressor = packed, new_decompressor
        self._decompressor = new_decompressor()

    def read1(self, size: int = _BLOCK_BYTES) -> bytes:
        content = b""
        while not content:
            data = b""
            if self._decompressor.eof:
                if not (data := self._after_padding()):
                    break
                self._decompressor = self._new_decompressor()
            elif self._decompressor.needs_input and not (data := self._packed.read(_BLOCK_BYTES)):
                raise EOFError
            content = self._decompressor.decompress(data, size)
        return content

    def _after_padding(self) -> bytes:
        data: bytes = self._decompressor.unused_data.lstrip(b"\0")
        while not data and (block := self._packed.read(_BLOCK_BYTES)):
            data = block.lstrip(b"\0")
        return data
