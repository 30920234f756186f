"""What only a real process shows: imports, a damaged cache, signals, pipes and terminals."""

import os
import signal
import subprocess
import sys
import time

import pytest

import ucframe

COMMAND = [sys.executable, "-m", "ucframe"]
LARGE = "run debruijn --n 20 --seed 1"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def imported(result):
    return {line.rpartition("|")[2].strip() for line in result.err.splitlines()}


@pytest.mark.parametrize(
    "line",
    [
        "--help",
        "list",
        "run permutations --n 7",
        "run orientable --n 13 --method walk",
        "run subsets --n 100 --k 2 --seed 1",
    ],
)
def test_small_jobs_import_no_compiler(process, tmp_path, line):
    result = process(line, flags=["-X", "importtime"], env={"UCFRAME_CACHE_DIR": tmp_path})
    assert result.status == 0
    assert "typer" in imported(result)
    assert not imported(result) & {"numba", "llvmlite", "rich", "scipy", "matplotlib"}


def test_the_cache_is_used_mended_and_optional(process, tmp_path):
    def run(folder):
        result = process(LARGE, flags=["-X", "importtime"], env={"UCFRAME_CACHE_DIR": folder})
        return result.out.strip(), "numba" in imported(result)

    cycle = "".join(map(str, ucframe.sample(ucframe.family("debruijn", n=20), 1).symbols))
    folder = tmp_path / "cache"
    assert [run(folder), run(folder)] == [(cycle, True), (cycle, False)]
    entry = next(folder.iterdir())
    entry.write_bytes(entry.read_bytes()[:-40])
    assert run(folder) == (cycle, True)
    assert run(entry / "not a folder") == (cycle, True)


@posix_only
def test_names_survive_an_ascii_locale(process):
    bare = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": 0, "PYTHONUTF8": 0}
    assert sorted(process("run debruijn --n 1 --alphabet é→", env=bare).out) == ["\n", "é", "→"]


def test_a_closed_pipe_is_quiet():
    line = "run debruijn --n 8 --samples 100000000 --seed 1 --jobs 2"
    with subprocess.Popen([*COMMAND, *line.split()], stdout=-1, stderr=-1) as child:
        assert len(child.stdout.readline()) == 257
        child.stdout.close()
        assert (child.stderr.read(), child.wait(60)) == (b"", 0)


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_an_interrupt_keeps_the_old_file(tmp_path, name):
    number = getattr(signal, name)
    (tmp_path / "old").write_text("precious", encoding="utf-8")
    line = "run debruijn --n 17 --samples 100000 --seed 1 --format bits --jobs 2 -o old"
    with subprocess.Popen([*COMMAND, *line.split()], stderr=-1, cwd=tmp_path) as child:
        while child.poll() is None and not any(p.stat().st_size for p in tmp_path.glob(".*.part")):
            time.sleep(0.02)
        child.send_signal(number)
        assert (child.stderr.read(), child.wait(60)) == (b"", -number)
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == {
        "old": "precious"
    }


@posix_only
def test_an_interrupt_leaves_no_temporary_file_of_a_library(process, tmp_path):
    (tmp_path / "plugin.py").write_text(
        "import atexit, os, signal, tempfile\n"
        "atexit.register(os.remove, tempfile.mkstemp(dir='.')[1])\n"
        "signal.raise_signal(signal.SIGTERM)",
        encoding="utf-8",
    )
    assert process("run plugin.py").status == -signal.SIGTERM
    assert [path.name for path in tmp_path.iterdir()] == ["plugin.py"]


@posix_only
def test_a_signal_ends_a_long_call_unless_it_was_set_aside():
    script = (
        "import hashlib, os, signal, threading; from ucframe._cli import interrupts\n"
        "signal.signal(signal.SIGHUP, signal.SIG_IGN); interrupts.install()\n"
        "with interrupts.killable(): signal.raise_signal(signal.SIGHUP)\n"
        "threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGTERM)).start()\n"
        "hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == -signal.SIGTERM


@posix_only
def test_progress_shows_on_a_terminal():
    line = "cover-time debruijn --n 16 --trials 1000000 --seed 1"
    reader, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*COMMAND, *line.split()], stderr=terminal, env=environment) as child:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(reader, 1000)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == -signal.SIGINT
    os.close(reader)


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_an_address_space_limit_is_respected(process):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    process("run debruijn --n 34", preexec_fn=limit).refused("memory")
