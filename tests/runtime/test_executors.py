"""Other processes, and a real Dask cluster on loopback."""

import contextlib
import json
import multiprocessing
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import attrs
import distributed
import pytest

import ucframe
from ucframe._studies import trials

STUDY = "cover-time debruijn --n 13 --trials 12000 --seed 1 --format csv"


def wait_for(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def saved_trials(path):
    lines = path.read_bytes().split(b"\n")[1:-1] if path.exists() else []
    blocks = map(json.loads, lines)
    return sorted(block["first"] + i for block in blocks for i in range(len(block["values"])))


@contextlib.contextmanager
def started(*arguments, **options):
    with subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options) as child:
        try:
            yield child
        finally:
            child.kill()


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and its two workers."""
    contact = tmp_path / "scheduler.json"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    common = *local, "--scheduler-file", contact
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    with contextlib.ExitStack() as stack:
        stack.enter_context(started("dask", "scheduler", "--port", 0, *common, **quiet))
        worker = "dask", "worker", "--no-nanny", "--nthreads", 1, *common
        workers = [stack.enter_context(started(*worker, **quiet)) for _ in range(2)]
        with distributed.Client(scheduler_file=str(contact), timeout=100) as client:
            client.wait_for_workers(2, timeout=100)
            address = client.scheduler.address
        yield address, workers


def test_dask(cli, cluster, tmp_path, fresh_registry):
    address, workers = cluster
    for line in ("run weak-orders --n 5 --samples 5000", "discrepancy debruijn --n 4..6"):
        assert cli(line, "--seed", 1, "--scheduler", address) == cli(line, "--seed", 1)

    only_here = attrs.make_class("Nothing", [])
    ucframe.register(
        ucframe.FamilySpec("only-here", only_here, lambda _: ucframe.from_words(["aa"]))
    )
    cli("cover-time only-here --scheduler", address).refused("is its plugin installed there?")

    checkpoint = tmp_path / "study"
    remote = *STUDY.split(), "--scheduler", address, "--checkpoint", checkpoint
    with started("ucframe", *remote, stdout=subprocess.PIPE) as study:
        wait_for(lambda: saved_trials(checkpoint))
        workers[0].kill()
        assert len(saved_trials(checkpoint)) < 12000
        assert study.communicate(timeout=100)[0] == cli(STUDY).data
    assert saved_trials(checkpoint) == list(range(12000))


def test_a_killed_study_resumes(cli, tmp_path):
    checkpoint = tmp_path / "study"
    with started("ucframe", *STUDY.split(), "--checkpoint", checkpoint, "--jobs", 2):
        wait_for(lambda: saved_trials(checkpoint))
    assert len(saved_trials(checkpoint)) < 12000
    assert cli(STUDY, "--checkpoint", checkpoint) == cli(STUDY)
    assert saved_trials(checkpoint) == list(range(12000))


def test_a_bad_scheduler_address(cli):
    cli("cover-time debruijn --n 3 --scheduler nonsense://127.0.0.1:1").refused("cannot reach")


@pytest.mark.parametrize("pool", ["threads", "processes"])
def test_any_executor(pool, monkeypatch):
    monkeypatch.setattr(trials, "_BLOCK_TRIALS", 7)
    spawn = multiprocessing.get_context("spawn")
    families = [
        ucframe.family("subsets", n=6, k=3),
        ucframe.from_automaton(3, 3, -1, lambda last, s: None if s == last else s),
        ucframe.from_words(["ab", "ba", "aa", "aa"]),
    ]
    with ThreadPoolExecutor(2) if pool == "threads" else ProcessPoolExecutor(2, spawn) as executor:
        for family in families:
            remote = ucframe.sample_many(family, 9, 1, executor=executor)
            assert remote.tolist() == ucframe.sample_many(family, 9, 1).tolist()
            for study in (ucframe.cover_times, ucframe.discrepancies):
                values = study(family, 40, 1, executor=executor).values
                assert values.tolist() == study(family, 40, 1).values.tolist()
