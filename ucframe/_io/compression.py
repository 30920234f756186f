"""Decompresses input to its last stream, and compresses output.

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
# The first bytes of a compressed file, by the module that decompresses it.
_MAGIC = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ"}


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
        self._buffer = b""

    def compress(self, data: bytes) -> bytes:
        data = self._buffer + data
        whole = len(data) - len(data) % _BLOCK_BYTES
        self._buffer = data[whole:]
        blocks = (data[start : start + _BLOCK_BYTES] for start in range(0, whole, _BLOCK_BYTES))
        return b"".join(map(self._codec.compress, blocks))

    def finish(self) -> bytes:
        return self._codec.compress(self._buffer) + self._codec.flush()


def module_for(head: bytes) -> str | None:
    """The module that decompresses a file with these first bytes, or None for a plain file."""
    return next((module for module, magic in _MAGIC.items() if re.match(magic, head)), None)


def open_decompressed(compressed: io.BufferedReader, module: str) -> io.BufferedIOBase:
    """The content of all streams. Reading raises an error if anything but zeros is no stream."""
    if module == "gzip":
        import gzip

        return gzip.open(compressed)
    if module == "bz2":
        import bz2

        return _MultiStreamReader(compressed, bz2.BZ2Decompressor)
    import lzma

    return _MultiStreamReader(compressed, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ))


class _MultiStreamReader(io.BufferedIOBase):
    """`bz2.open` and `lzma.open` take padding, or damage early in a later stream, for the end."""

    def __init__(self, compressed: io.BufferedReader, new_decompressor: Callable[[], Any]) -> None:
        self._compressed, self._new_decompressor = compressed, new_decompressor
        self._decompressor = new_decompressor()

    def read1(self, size: int = _BLOCK_BYTES) -> bytes:
        content = b""
        while not content:
            data = b""
            if self._decompressor.eof:
                if not (data := self._after_padding()):
                    break
                self._decompressor = self._new_decompressor()
            elif self._decompressor.needs_input and not (
                data := self._compressed.read(_BLOCK_BYTES)
            ):
                raise EOFError
            content = self._decompressor.decompress(data, size)
        return content

    def _after_padding(self) -> bytes:
        data: bytes = self._decompressor.unused_data.lstrip(b"\0")
        while not data and (block := self._compressed.read(_BLOCK_BYTES)):
            data = block.lstrip(b"\0")
        return data
