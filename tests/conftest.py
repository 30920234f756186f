import io
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from ucframe._cli.main import run
from ucframe._cycles import sampling  # noqa: F401 (imported later, it could keep a patched CHUNK)
from ucframe._engine import computed, family_graph, fast_forward, plan
from ucframe._native.kernel import compiling
from ucframe._plugins.lookup import registry

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Unless a cache is named, compile afresh and leave the user's alone. Workers inherit it."""
    os.environ.pop("UCFRAME_DEBUG", None)
    # Under `nohup` or `&`, the processes that tests interrupt would inherit deafness.
    for number in (getattr(signal, name, None) for name in ("SIGINT", "SIGHUP")):
        if number and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda number, frame: None)
    if not os.environ.get("UCFRAME_CACHE_DIR"):
        folder = os.environ["UCFRAME_CACHE_DIR"] = tempfile.mkdtemp(prefix="ucframe-")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.fixture(autouse=True, scope="session")
def _children_take_default_encodings_quietly():
    """With this set, a command would turn a library's `EncodingWarning` into a note."""
    os.environ.pop("PYTHONWARNDEFAULTENCODING", None)


class Result(NamedTuple):
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    def refused(self, cause):
        """Bad input: exit 2, no output, and one line that names the cause."""
        assert (self.status, self.data) == (2, b""), self.err
        assert self.err.count("\n") == 1, self.err
        assert cause in self.err
        assert "UCFRAME_DEBUG" not in self.err


def _arguments(line, more):
    return [*line.split(), *map(str, more)]


@pytest.fixture
def cli(capsysbinary, monkeypatch, tmp_path):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data), encoding="utf-8"))
        status = run(_arguments(line, more))
        out, err = capsysbinary.readouterr()
        return Result(status, out, err.decode())

    return call


@pytest.fixture
def process(tmp_path):
    """Runs a command line as a process of its own."""

    def call(line, *more, env=None, flags=(), **options):
        done = subprocess.run(
            [sys.executable, *flags, "-m", "ucframe", *_arguments(line, more)],
            capture_output=True,
            cwd=tmp_path,
            env=os.environ | {name: str(value) for name, value in (env or {}).items()},
            timeout=120,
            **options,
        )
        return Result(done.returncode, done.stdout, done.stderr.decode())

    return call


@pytest.fixture
def fresh_registry():
    registry.cache_clear()
    yield
    registry.cache_clear()


@pytest.fixture
def machine_code():
    with compiling(True):
        yield


@pytest.fixture
def as_if_large(monkeypatch, machine_code):
    """Send small families down the paths that large ones take, prefetching included."""
    monkeypatch.setattr(plan, "PLAIN_EDGES", 0)
    monkeypatch.setattr(plan, "STORED_EDGES", 0)
    monkeypatch.setattr(family_graph, "TABLE_ROOT_EDGES", 0)
    monkeypatch.setattr(computed, "_CACHED_BYTES", 1 / 8)
    monkeypatch.setattr(fast_forward, "PREFIX_LENGTH", 2)
