"""`info`, and the memory that a job may take."""

import re
import subprocess
import sys
import textwrap

import pytest

import ucframe
from ucframe._cycles.info import Info
from ucframe._runtime import memory


def megabytes(result):
    warm, first = re.search(
        r"about (\S+ \w+), or (\S+ \w+) if it must compile", result.out
    ).groups()
    units = {"MB": 1, "GB": 1000}
    return [float(amount.split()[0]) * units[amount.split()[1]] for amount in (warm, first)]


@pytest.fixture
def idle(monkeypatch):
    monkeypatch.setattr(memory, "in_use", lambda: memory.IDLE_BYTES)
    monkeypatch.setattr(memory, "peak", lambda: memory.IDLE_BYTES)


def test_the_estimate_counts_state_threads_and_the_compiler(cli, idle):
    warm, first = megabytes(cli("info debruijn --n 31"))
    assert warm == pytest.approx(105 + 2**30 / 4e6, abs=1)  # Two bits a vertex.
    assert first > warm + 100
    # Each thread has a state of its own, and a whole cycle of a byte a symbol.
    assert megabytes(cli("info debruijn --n 31 --jobs 2"))[0] > warm + 2 * 2**31 / 1e6


def numbers_from(script):
    """What a fresh process prints, so that its memory is its own."""
    command = [sys.executable, "-c", f"import sys, ucframe\n{textwrap.dedent(script)}"]
    return map(int, subprocess.check_output(command).split())


def test_the_estimate_counts_what_making_the_family_took():
    before, while_held, once_freed, in_a_command = numbers_from(
        """
        family = ucframe.family("debruijn", n=20)
        print(ucframe.Info(family).memory_bytes)
        table = b"x" * 200_000_000
        print(ucframe.Info(family).memory_bytes)
        del table
        print(ucframe.Info(family).memory_bytes)
        from ucframe._runtime.options import spelled_as_flags
        with spelled_as_flags():
            print(ucframe.Info(family).memory_bytes)
        """
    )
    assert while_held - before == pytest.approx(200e6, abs=15e6)
    assert once_freed == pytest.approx(before, abs=15e6)
    # A command's peak can only have come from its family, before any machine code was loaded.
    assert 200e6 < in_a_command < while_held


def test_a_small_job_needs_no_machine_code(cli):
    estimate, peak, loaded_machine_code = numbers_from(
        """
        from ucframe._runtime import memory
        family = ucframe.family("debruijn", n=4)
        print(ucframe.Info(family).memory_bytes)
        ucframe.sample(family, 1)
        print(memory.peak(), int("llvmlite" in sys.modules))
        """
    )
    assert estimate == pytest.approx(peak, rel=0.15)
    assert not loaded_machine_code
    assert "compile" not in cli("info debruijn --n 4").out


@pytest.mark.parametrize(
    ("line", "needs"),
    [("debruijn --n 50", "at least 141 TB"), ("debruijn --n 100", "about 10^29.2 bytes or more")],
)
def test_sets_beyond_any_machine(cli, line, needs):
    assert f"memory:      {needs}" in cli(f"info {line}").out


@pytest.mark.parametrize(
    ("line", "edges", "vertices"),
    [
        ("debruijn --n 60", str(2**60), str(2**59)),
        ("permutations --n 4 --repeats 2", "48", "12"),
        ("orientable --n 7", "14", "13"),
        ("orientable --n 23", "4147222", "at most 4147222"),
        ("debruijn --n 1000000000", "about 10^301029995.7", "about 10^301029995.4 or more"),
        ("weight-range --n 1000000000 --lower 0 --upper 1", "1000000001", "1000000000"),
        ("forbidden-zeros --n 1000000000 --z 1", "1", "1"),
    ],
)
def test_info(cli, line, edges, vertices):
    facts = dict(map(str.strip, row.split(":", 1)) for row in cli(f"info {line}").out.splitlines())
    assert (facts["edges"], facts["vertices"]) == (edges, vertices)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("subsets --n 64 --k 4", "a word has 63 bits, 1 a symbol"),
        ("weight-range --n 32 --k 3 --lower 0 --upper 5", "a word has 64 bits, 2 a symbol"),
        ("debruijn --n 3 --k 63", "there are 63 symbols"),
        ("subsets --n 63 --k 4", None),
        ("debruijn --n 3 --k 62", None),
        ("subsets --n 64 --k 2", None),  # So small a graph is stored anyway.
    ],
)
def test_it_says_why_a_graph_must_be_stored(cli, line, cause):
    out = cli(f"info {line}").out
    assert f"slow path:   the graph is stored, since {cause}" in out if cause else "slow" not in out


def test_python_gets_the_same_as_numbers(cli, idle, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**10)
    info = Info(ucframe.family("debruijn", n=31))
    assert f"{info}\n" == cli("info debruijn --n 31").out
    assert (info.edges, info.vertices) == (2**31, 2**30)
    assert info.memory_bytes == pytest.approx(105e6 + 2**30 / 4, rel=0.01)
    assert Info(ucframe.family("debruijn", n=10**9)).edges is None
    assert str(Info(ucframe.from_words(["01", "10"]), repeats=3)).startswith(
        "word length: 2\nedges:       6\n"
    )


@pytest.mark.parametrize(
    ("membership", "files", "room"),
    [
        (
            "0::/a/b",
            {"a/b/memory.max": "max", "a/memory.max": "900", "a/memory.current": "300"},
            [600],
        ),
        (
            "4:memory:/hidden\n3:cpu:/",
            {
                "memory/memory.limit_in_bytes": "900",
                "memory/memory.usage_in_bytes": "800",
                "memory/memory.stat": "cache 7\ntotal_inactive_file 50",
            },
            [150],
        ),
    ],
)
def test_container_limits(tmp_path, membership, files, room):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert list(memory.container_room(tmp_path)) == room


def test_a_container_limit_refuses_a_job(cli, monkeypatch):
    monkeypatch.setattr(memory, "container_room", lambda root: [200_000_000])
    cli("run debruijn --n 31").refused("only 200 MB is available")
