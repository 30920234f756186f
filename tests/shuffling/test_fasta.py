import gzip
import warnings
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ucframe._errors import InputError, Notice, TooLargeError
from ucframe._io import text
from ucframe._shuffling import fasta
from ucframe._shuffling.fasta import format_record, read_fasta
from ucframe._shuffling.records import Record

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("fasta") / "f.fa"

    def read(data, block=1 << 20):
        path.write_bytes(data)
        with mock.patch.object(text, "BLOCK_BYTES", block):
            return list(read_fasta(path))

    return read


@pytest.mark.parametrize("block", [1, 2, 5, 1 << 20])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_record_comes_through_in_order(read, block, pack):
    data = b"; note\n\n>a one \r\nAC gt\n# note\n\nN*-.\n>empty\n  > b\nAAAA\n>\nA\n>last"
    assert read(pack(data), block) == [
        Record("a one", "ACgtN*-."),
        Record("empty", ""),
        Record(" b", "AAAA"),
        Record("", "A"),
        Record("last", ""),
    ]


def test_a_title_and_a_lost_line_break_get_notices(read):
    with pytest.warns(Notice, match="title 'My sequences'"):
        assert read(b"My sequences\n>a\nAC") == [Record("a", "AC")]
    with pytest.warns(Notice, match="record 'a'.*its own line"):
        assert read(b">a\nAC>b\nGT") == [Record("a", "AC>bGT")]


@pytest.mark.parametrize("block", [1, 7, 1 << 20])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b">hp\nGGGCAUAAGCCC\n((((....))))\n", r"line 3: record 'hp' holds '\("),
        (b">s\n        1 acgttgcaag\n       11 ttgacc\n>t\n2", "line 2: record 's' holds '1'"),
        (b">s\nACGT\n!checked by hand\n", "line 3: record 's' holds '!'"),
        (b"\n; note\r\n>a\nAC\n\n# 1\n>b\n\nAC\nG\xc3\xa9", "line 10: record 'b' holds 'é'"),
    ],
)
def test_odd_characters_get_one_note_with_their_line(read, data, message, block):
    with pytest.warns(Notice, match=message) as caught:
        read(data, block)
    assert len(caught) == 1


def test_fasta_with_a_name_like_that_of_pir_is_read(read):
    data = b">P1;size=3\nMKV*\n>N1;size=2\nAC\nGT\n"
    assert [record.sequence for record in read(data)] == ["MKV*", "ACGT"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\n# nothing\n", "no FASTA records"),
        (b"@read\nACGT\n+\n>III\n", "FASTQ"),
        (b">P1;demo\ntoy protein, 12 residues\nMKVLAKVMLAKG*\n", "looks like PIR"),
        (b"MKVLA\n", "has no header"),
        (b"acgt\n>a\nAC\n", "has no header"),
    ],
)
def test_refusals(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("limit", ["MAX_RECORD_LETTERS", "MAX_HEADER_CHARACTERS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(fasta, limit, 4)
    with pytest.raises(TooLargeError, match="limit of 4 "):
        read(b">a long name\nACGTA\n", block=2)


@pytest.mark.parametrize("length", [0, 1, 60, 61, 60_000, 60_001])
def test_lines_are_wrapped(length):
    sequence = ("ACGTTGA" * 9000)[:length]
    lines = [">x", *(sequence[i : i + 60] for i in range(0, length, 60))]
    assert format_record("x", sequence) == "".join(line + "\n" for line in lines).encode()


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.lists(st.builds(Record, st.text("a >é").map(str.rstrip), st.text("Aé>;#@")), min_size=1),
    st.integers(1, 5),
    st.integers(1, 40),
)
def test_written_records_read_back(read, records, width, block):
    data = b"".join(format_record(record.header, record.sequence, width) for record in records)
    with warnings.catch_warnings(action="ignore", category=Notice):
        assert read(data, block) == records
