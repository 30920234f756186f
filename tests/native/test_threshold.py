"""When a kernel that is not in the cache is compiled, and what processes share on the way."""

import itertools
import subprocess
import sys
from pathlib import Path

import pytest

from ucframe._native import kernel, threshold
from ucframe._native.kernel import INTERPRETED_WORK, Kernel

MEDIUM, LARGE = 2 * INTERPRETED_WORK, 10**7
_steps = itertools.count(77_000)


@pytest.fixture
def run_job(tmp_path, monkeypatch):
    """Stands for a new process with one kernel, whose every interpreted call takes 0.2 s."""
    monkeypatch.setenv("UCFRAME_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(threshold, "perf_counter", itertools.count(step=0.2).__next__)
    step = next(_steps)  # No other test has loaded this kernel.

    def run(*works, **options):
        """Whether each call ran as machine code, in which integers wrap."""
        monkeypatch.setattr(kernel, "interpreted_time", threshold.InterpretedTime())
        doubled = Kernel(lambda n: 2 * n + step, **options)
        return [doubled(1 << 62, work=work) < 0 for work in works]

    return run


def test_medium_work_is_interpreted_for_as_long_as_compiling_would_take(run_job):
    compiled = run_job(*12 * [MEDIUM])
    assert compiled == sorted(compiled)
    assert 6 <= compiled.count(False) <= 8


def test_large_work_is_compiled_at_once_unless_compiling_takes_longer(run_job):
    assert run_job(LARGE, compile_seconds=1000) == [False]
    assert run_job(LARGE) == [True]


def test_a_job_that_is_run_again_and_again_ends_up_compiled(run_job, tmp_path):
    runs = [run_job(MEDIUM) for _ in range(5)]
    assert runs == 3 * [[False]] + 2 * [[True]]
    assert [file.suffix for file in tmp_path.iterdir()] == [".kernel"]


def test_small_work_never_touches_the_cache(run_job, tmp_path):
    assert run_job(100) == [False]
    assert not list(tmp_path.iterdir())


def test_a_damaged_time_file_does_no_harm(run_job, tmp_path):
    run_job(MEDIUM)
    (file,) = tmp_path.iterdir()
    file.write_bytes(b"\xff not a number")
    assert run_job(MEDIUM) == [False]
    file.unlink()
    file.mkdir()
    assert run_job(MEDIUM, LARGE)[-1]


def test_a_read_only_cache_is_only_read(run_job, tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError

    # File modes do not stop the superuser, as whom containers run.
    monkeypatch.setattr(Path, "mkdir", refuse)
    assert run_job(MEDIUM, LARGE) == [False, True]
    assert not list(tmp_path.iterdir())


def test_processes_may_fill_one_cache_at_once(tmp_path, monkeypatch):
    monkeypatch.setenv("UCFRAME_CACHE_DIR", str(tmp_path))
    script = (
        "from ucframe._native.kernel import Kernel\n"
        "square = Kernel(lambda n: n * n)\n"
        f"print(square(3, work={MEDIUM}), square(4, work={LARGE}))"
    )
    command = [sys.executable, "-c", script]
    children = [
        subprocess.Popen(command, stdout=subprocess.PIPE, encoding="ascii") for _ in range(3)
    ]
    assert [child.communicate()[0] for child in children] == 3 * ["9 16\n"]
    assert len(list(tmp_path.glob("*.kernel"))) == 1
    assert subprocess.check_output(command, encoding="ascii") == "9 16\n"
