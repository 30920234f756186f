import bz2
import codecs
import gzip
import io
import lzma
import sys
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucframe
from ucframe._errors import InputError, Notice, TooLargeError
from ucframe._io import text
from ucframe._io.csv_writer import CsvWriter, unprotect
from ucframe._io.lines import collect_lines, line_blocks_of
from ucframe._io.quotes import unquote
from ucframe._io.text import input_name, limit_text, open_input, text_blocks

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")
CLEAN = "é,ü\n€ 1\n\nend\n"


def decode(data, encoding=None):
    return "".join(text_blocks(io.BufferedReader(io.BytesIO(data)), "f", encoding))


class Trickle(io.RawIOBase):
    """A pipe that gives one byte a read."""

    def __init__(self, data):
        self.buffer = self
        self.data = io.BytesIO(data)

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[:1])


@pytest.mark.parametrize("block", [1, 3, 1 << 20])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("\ufeff", name) for name in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")]
    + [("", name) for name in ("utf-8", "utf-16-le", "utf-16-be")],
)
def test_saved_forms_give_the_clean_text(monkeypatch, block, end, mark, encoding):
    monkeypatch.setattr(text, "BLOCK_BYTES", block)
    assert decode((mark + CLEAN.replace("\n", end) + "\x1a").encode(encoding)) == CLEAN


@pytest.mark.parametrize("block", [1, 1 << 20])
def test_windows_1252_gets_one_notice(monkeypatch, block):
    monkeypatch.setattr(text, "BLOCK_BYTES", block)
    with pytest.warns(Notice, match="line 2.*; encoding names") as notices:
        assert decode("é\n".encode() + CLEAN.encode("cp1252") + b"\x81") == f"é\n{CLEAN}\x81"
    assert len(notices) == 1


def test_a_named_encoding_is_used_unless_the_file_has_a_mark():
    assert decode("да".encode("cp1251"), "cp1251") == "да"
    assert decode("a\n".encode("utf-16-be"), "UTF16") == "a\n"
    assert decode(codecs.BOM_UTF8 + "é".encode(), "latin-1") == "é"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\n\xff", "utf-8", "line 2: not valid utf-8; check encoding"),
        (b"a\nb\n\0\0", None, "line 3: binary"),
        *[(b"a", name, "unknown encoding") for name in ("nope", "hex", "", "a\0", "undefined")],
    ],
)
def test_undecodable_input_is_refused(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(data, encoding)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_peek_is_full_on_a_slow_pipe(monkeypatch, pack):
    data = bytes(range(256)) * 40
    monkeypatch.setattr(sys, "stdin", Trickle(pack(data)))
    with open_input("-") as stream:
        assert stream.peek(4096)[:4096] == data[:4096]
        assert stream.read() == data
    assert not sys.stdin.closed


def test_unreadable_files_are_input_errors(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    packed = gzip.compress(b"abc" * 1000, mtime=0)
    (tmp_path / "cut").write_bytes(packed[:-12])
    (tmp_path / "checksum").write_bytes(packed[:-8] + bytes(8))
    for path in ["-", "a\0", tmp_path, *(tmp_path / n for n in ("missing", "cut", "checksum"))]:
        with pytest.raises(InputError) as error, open_input(path) as stream:
            stream.read()
        assert input_name(path) in str(error.value)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_packed_bomb_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(text, "MAX_DECOMPRESSED_BYTES", 1 << 20)
    (tmp_path / "f").write_bytes(pack(b" " * (1 << 21)))
    with pytest.raises(TooLargeError, match="unpack it first"), open_input(tmp_path / "f") as f:
        f.read()


def test_lines_cross_blocks_and_stop_at_the_limit(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 2)

    def lines(limit):
        blocks = text_blocks(io.BufferedReader(io.BytesIO(b"abcde\n\nf")), "f")
        return [
            line for _, line in collect_lines(line_blocks_of(limit_text(blocks, "f", limit)), "f")
        ]

    assert lines(8) == ["abcde", "", "f"]
    with pytest.raises(TooLargeError, match="7 characters"):
        lines(7)


def protect(cell):
    with warnings.catch_warnings(action="ignore"):
        return unquote(CsvWriter().cell(cell))


def test_only_formulas_are_protected():
    for cell in ["=1+1", "+3", "-a", "-", "@x", "\tx", "\rx", "'=x", "-3+1", "-3\n"]:
        assert protect(cell) == "'" + cell
    for cell in ["", "a=b", "-3", "-0.5", "-1e-9", "007", "'a", "'-3"]:
        assert protect(cell) == unprotect(cell) == cell


@settings(derandomize=True, deadline=None)
@given(st.text("'=-+3.a\t", max_size=5))
def test_protection_is_reversible(cell):
    assert unprotect(protect(cell)) == cell


def test_a_note_points_at_the_callers_line(tmp_path):
    (tmp_path / "words.txt").write_bytes("éa\naé\n".encode("cp1252"))
    with pytest.warns(ucframe.Notice) as notes:
        ucframe.read_words(tmp_path / "words.txt")
    assert {note.filename for note in notes} == {__file__}
