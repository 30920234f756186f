"""A compressed file is read to its last stream, or refused as damaged."""

import bz2
import gzip
import hashlib
import lzma

import pytest

from ucframe import InputError
from ucframe._io import compression
from ucframe._io.text import open_input

PARTS = b">a\nACGTTGCAGT\n", b"", b">b\nGATTACA\n"
pytestmark = pytest.mark.parametrize("module", [gzip, bz2, lzma])


@pytest.fixture
def read(tmp_path):
    def unpacked(data):
        (tmp_path / "packed").write_bytes(data)
        with open_input(tmp_path / "packed") as stream:
            return stream.read()

    return unpacked


@pytest.mark.parametrize("block", [1, 1 << 16])
@pytest.mark.parametrize("zeros", [0, 4, 512])
def test_streams_are_joined_past_any_padding(read, module, zeros, block, monkeypatch):
    monkeypatch.setattr(compression, "_BLOCK_BYTES", block)
    assert read(b"".join(module.compress(part) + bytes(zeros) for part in PARTS)) == b"".join(PARTS)


def test_streams_may_be_longer_than_any_buffer(read, module):
    parts = hashlib.shake_128().digest(200_000), b"ACGT" * 600_000
    assert read(b"".join(map(module.compress, parts))) == b"".join(parts)


def test_no_damage_to_a_later_stream_loses_any_text(read, module):
    """Some bytes, such as the time in a gzip header, do not matter."""
    first, middle, last = map(module.compress, (PARTS[0], PARTS[2], PARTS[0]))
    outcomes = set()
    for place in range(len(middle)):
        damaged = bytearray(middle)
        damaged[place] ^= 1
        try:
            outcomes.add(read(first + damaged + last))
        except InputError as error:
            outcomes.add(str(error).rpartition(": ")[2])
    whole = PARTS[0] + PARTS[2] + PARTS[0]
    assert outcomes - {whole} == {"its compressed data is damaged or cut short"}


def test_a_stream_that_is_cut_short_or_no_stream_is_refused(read, module):
    stream = module.compress(PARTS[0])
    for rest in [*(stream[:length] for length in range(1, len(stream))), PARTS[2], b"\0\0\0\0x"]:
        with pytest.raises(InputError, match="damaged or cut short"):
            read(stream + rest)
