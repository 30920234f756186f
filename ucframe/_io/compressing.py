"""Compresses output so that a run repeats byte for byte: the result records no name or time."""

import zlib
from collections.abc import Callable
from typing import Protocol

from ucframe._errors import InputError

# Random symbols have no long repeats to find, so the usual level, 6, is slow for little gain.
_GZIP_LEVEL = 4
_XZ_LEVEL = 1
_GZIP_FRAMING = 16 + zlib.MAX_WBITS
_BLOCK_BYTES = 1 << 16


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
