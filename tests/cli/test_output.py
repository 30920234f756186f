"""Where results go: compressed files, open descriptors, pipes and terminals."""

import bz2
import contextlib
import gzip
import lzma
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ucframe._cli import escaping, terminal
from ucframe._io.destination import destination

COMMAND = [sys.executable, "-m", "ucframe"]
SMALL = "run debruijn --n 3 --seed 1"
STUDY = "cover-time debruijn --n 3 --trials 2 --seed 1"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs descriptors and terminals")


def test_gz_is_compressed_alike_on_every_run(cli, tmp_path):
    line = "run debruijn --n 4 --samples 100 --seed 1"
    assert cli(line, "-o", "a.gz") == cli(line, "--jobs", 2, "-o", "b.txt.GZ") == (0, b"", "")
    written = (tmp_path / "a.gz").read_bytes()
    assert gzip.decompress(written) == cli(line).data
    assert written == (tmp_path / "b.txt.GZ").read_bytes()
    assert written[3:8] == bytes(5), "the header has no name and no time"
    assert cli("verify debruijn --n 4 a.gz").out == "valid: 100 universal cycles\n"


@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
def test_compression_goes_by_name_and_ignores_how_the_output_is_cut(tmp_path, ending, module):
    data = b"".join(b"%d\n" % (i * i) for i in range(30_000))
    path, written = tmp_path / f"squares.{ending}", set()
    for step in 777, 1 << 20:
        terminal.emit(path, [data[i : i + step] for i in range(0, len(data), step)])
        written.add(path.read_bytes())
    assert [module.decompress(packed) for packed in written] == [data]


@pytest.mark.parametrize(
    ("line", "note"),
    [
        (f"{STUDY} -o a.csv", "table format, although its name says .csv; for that, give --format"),
        (f"{STUDY} -o a.JSON.xz", "give --format json"),
        (f"{STUDY} -o a.npy", "--format offers table, csv, json"),
        (f"{STUDY} -o a.csv --format json", "holds the json format"),
        (f"{STUDY} --checkpoint a.csv", "holds the jsonl format"),
        (f"{STUDY} --checkpoint a.gz", "is not compressed"),
        (f"{SMALL} -o a.txt --format npy", "holds the npy format"),
        (f"{SMALL} -o a.txt.zst", "its name says .zst"),
        (f"{SMALL} -o a.tar.gz", "its name says .tar"),
        ("enumerate debruijn --n 2 -o a.xlsx", "holds the text format"),
        ("euler edges.txt --count -o a.json", "holds the text format"),
        ("euler edges.txt --seed 1 -o a.graphml", "holds the text format"),
        ("shuffle genes.fa --seed 1 -o a.fastq", "holds the fasta format"),
        ("design a,b --seed 1 -o a.tsv", "holds the csv format"),
        (f"{STUDY} -o a.txt --checkpoint a.jsonl", None),
        (f"{STUDY} -o a.csv.bz2 --format csv", None),
        (f"{SMALL} -o cycle.n3", None),
        ("shuffle genes.fa --seed 1 -o a.fna.xz", None),
        ("design a,b --seed 1 -o a.csv", None),
        ("draw debruijn --n 2 --seed 1 -o a.gv", None),
    ],
)
def test_a_name_that_promises_another_format_gets_a_note(cli, tmp_path, line, note):
    (tmp_path / "edges.txt").write_text("a b\nb a\n", encoding="utf-8")
    (tmp_path / "genes.fa").write_text(">gene\nACGTTGCAAGCTTAGC\n", encoding="utf-8")
    result = cli(line)
    notes = [message for message in result.err.splitlines() if "note: " in message]
    assert result.status == 0
    assert [note in message for message in notes] == ([True] if note else [])


@posix_only
@pytest.mark.parametrize("name", ["/dev/fd/{}", "link"])
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_an_open_descriptor_is_written_as_one(cli, tmp_path, name, mode):
    with (tmp_path / "log").open(mode, buffering=0) as log:
        log.write(b"before\n")
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        assert cli(SMALL, "-o", name.format(log.fileno())).status == 0
        log.write(b"after\n")
    assert (tmp_path / "log").read_bytes() == b"before\n" + cli(SMALL).data + b"after\n"


@posix_only
def test_redirections(cli, tmp_path):
    script = """
        echo kept > log; "$@" run debruijn --n 3 --seed 1 -o /dev/stdout >> log
        "$@" run debruijn --n 1 --alphabet xy 2>&- >> log; echo "closed stderr: $?"
        "$@" run debruijn --n 3 --seed 1 >&-; echo "closed stdout: $?"
        "$@" cover-time debruijn --n 3 --checkpoint log >> log; echo "one file: $?"
    """
    done = subprocess.run(["sh", "-c", script, "sh", *COMMAND], cwd=tmp_path, capture_output=True)
    assert done.stdout == b"closed stderr: 0\nclosed stdout: 2\none file: 2\n"
    assert done.stderr.decode().splitlines() == [
        "ucframe: error: cannot write standard output: Bad file descriptor",
        "ucframe: error: --checkpoint and standard output must be different files",
    ]
    kept, cycle, unseeded = (tmp_path / "log").read_text(encoding="utf-8").split()
    assert (kept, cycle, sorted(unseeded)) == ("kept", cli(SMALL).out.strip(), ["x", "y"])


@contextlib.contextmanager
def unread_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    try:
        yield writer
    finally:
        os.close(writer)


@posix_only
def test_a_broken_stderr_does_no_harm():
    with unread_pipe() as pipe:
        done = subprocess.run([*COMMAND, "run", "debruijn", "--n", "3"], stdout=-1, stderr=pipe)
    assert (done.returncode, len(done.stdout)) == (0, 9)


@posix_only
def test_the_plot_is_whole_though_nobody_reads_the_table(cli, tmp_path):
    line = "discrepancy debruijn --n 2..5 --trials 9 --seed 1 --plot"
    with unread_pipe() as pipe:
        assert cli(line, "unread.png", "-o", f"/dev/fd/{pipe}") == (0, b"", "")
    assert cli(line, "read.png").status == 0
    assert (tmp_path / "unread.png").read_bytes() == (tmp_path / "read.png").read_bytes()


@posix_only
def test_an_unread_no_is_still_a_no(tmp_path):
    line = "verify debruijn --n 2 -"
    with unread_pipe() as pipe:
        done = subprocess.run([*COMMAND, *line.split()], input=b"0101", stdout=pipe, stderr=-1)
    assert (done.returncode, done.stderr) == (1, b"")


def test_a_broken_pipe_of_the_job_is_not_the_readers(tmp_path):
    def parts():
        yield b"half"
        raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        terminal.emit(tmp_path / "out", parts())
    assert not list(tmp_path.iterdir())


@posix_only
def test_part_files_of_killed_runs_are_cleared_and_no_others(cli, tmp_path):
    script = (
        "import pathlib, sys; from ucframe._io.destination import destination\n"
        "with destination(pathlib.Path('killed')): print(flush=True); sys.stdin.read()"
    )
    (tmp_path / ".download.0123abcd.part").write_text("another program's", encoding="utf-8")
    with subprocess.Popen([sys.executable, "-c", script], stdin=-1, stdout=-1) as child:
        child.stdout.readline()
        with destination(Path("live")) as live:
            assert len(list(tmp_path.glob(".killed.*.part"))) == 1
            child.kill()
            child.wait()
            assert cli(SMALL, "-o", "new").status == 0
            live.write(b"whole")
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        ".download.0123abcd.part",
        "live",
        "new",
    ]
    assert (tmp_path / "live").read_text(encoding="utf-8") == "whole"


def test_messages_spell_out_control_characters(cli):
    result = cli("verify debruijn --n 3", "a\x1b]0;title\x07\x9b\u202eb")
    result.refused(r"a\x1b]0;title\x07\x9b\u202eb")


def test_a_control_character_cannot_hide_between_two_parts():
    shown = b"".join(escaping.printable_parts([b"\xc3", b"\xa9\xc2", b"\x9b\ta\rb\xff\r\n"]))
    assert shown.decode() == "é\\x9b\ta\\rb\\xff\r\n"


@posix_only
def test_results_are_escaped_for_a_terminal_only(cli):
    line = "run debruijn --n 1 --seed 1 --alphabet", "\x1b[2J,b"
    reader, screen = os.openpty()
    assert cli(*line, "-o", os.ttyname(screen)).status == 0
    shown = b""
    while not shown.endswith(b"\n"):
        shown += os.read(reader, 100)
    os.close(reader)
    os.close(screen)
    assert sorted(shown.split()) == [b"\\x1b[2J", b"b"]
    assert sorted(cli(*line).data.split()) == [b"\x1b[2J", b"b"]
