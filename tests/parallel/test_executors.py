"""Other processes, and a real Dask cluster on loopback."""

import contextlib
import itertools
import json
import multiprocessing
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import cloudpickle
import distributed
import pytest

import ucframe
from tests.parallel.fake_workers import Pickling
from ucframe._parallel import scheduling
from ucframe._runtime import progress
from ucframe._studies import blocks

STUDY = "cover-time debruijn --n 13 --trials 12000 --seed 1 --format csv"
# Its words pickle to over 64 kB, in a graph small enough for the interpreter.
BULKY_BYTES = 1 << 16


def bulky_family():
    symbols = [letter * (BULKY_BYTES // 2) for letter in "ab"]
    return ucframe.from_words(itertools.product(symbols, repeat=3))


def assert_functions_reach_workers(executor, folder):
    """A lambda, a notebook's function with a helper, a plugin's, and one that fails."""
    notebook = {"__name__": "__main__"}
    exec("def head(s): return s[:LENGTH]\ndef f(s): return sum(head(s)) / 3\nLENGTH = 4", notebook)
    family = ucframe.family("weak-orders", n=3)
    graph = ucframe.EulerGraph([(0, 1), (1, 0), (0, 1), (1, 0), (0, 0)])
    for source, statistic in [
        (family, notebook["f"]),
        (family, "linear-complexity"),
        (graph, lambda walk: 10**20 * int(walk.indices[0])),
        (graph, "cover-time"),
    ]:
        remote = ucframe.study(source, statistic, 12, 1, executor=executor)
        assert remote.values.tolist() == ucframe.study(source, statistic, 12, 1).values.tolist()
    with pytest.raises(ucframe.InputError, match=f"on a worker, but {os.getpid()} here"):
        ucframe.study(graph, lambda _: os.getpid(), 2, executor=executor)
    several = {"f": notebook["f"], "ends": lambda s: {0: s[0], -1: s[-1]}, "walk": "cover-time"}
    there, here = (ucframe.study(family, several, 12, 1, executor=e) for e in (executor, None))
    assert list(there) == ["f", "ends.0", "ends.-1", "walk"]
    assert all(there[name].values.tolist() == here[name].values.tolist() for name in here)
    kept = folder / "failed"
    with pytest.raises(ucframe.InputError, match=r"sample 7 of seed 1: .*ZeroDivisionError"):
        ucframe.study(
            family, lambda s: 1 / (s.number < 7), 12, 1, executor=executor, checkpoint=kept
        )
    assert saved_trials(kept) == list(range(7))


def assert_a_file_reaches_the_workers(cli, address, folder):
    """They cannot read it: it deletes itself and its sibling when it is first run."""
    source = (
        "import pathlib, rules\n"
        "for file in __file__, rules.__file__: pathlib.Path(file).unlink(missing_ok=True)\n"
        "def head(cycle): return sum(cycle[: rules.LENGTH]) / 3\n"
    )
    (folder / "stats.py").write_text(source, encoding="utf-8")
    (folder / "rules.py").write_text("LENGTH = 5\n", encoding="utf-8")
    line = "study debruijn --n 4 --statistic stats.py:head --trials 20 --seed 1 --format json"
    [row] = json.loads(cli(line, "--scheduler", address).out)["rows"]
    heads = ucframe.sample_many(ucframe.family("debruijn", n=4), 20, 1)[:, :5].sum(axis=1)
    assert row["mean"] == pytest.approx(heads.mean() / 3)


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
    """The scheduler's address, its process, and its two workers."""
    contact = tmp_path / "scheduler.json"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    common = *local, "--scheduler-file", contact
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(started("dask", "scheduler", "--port", 0, *common, **quiet))
        worker = "dask", "worker", "--no-nanny", "--nthreads", 1, *common
        workers = [stack.enter_context(started(*worker, **quiet)) for _ in range(2)]
        with distributed.Client(scheduler_file=str(contact), timeout=100) as client:
            client.wait_for_workers(2, timeout=100)
            address = client.scheduler.address
        yield address, scheduler, workers


def test_dask(cli, cluster, tmp_path, monkeypatch):
    """One story, as a cluster takes seconds to start: it works, and then dies piece by piece."""
    address, scheduler, workers = cluster
    for line in ("run weak-orders --n 5 --samples 5000", "discrepancy debruijn --n 4..6"):
        assert cli(line, "--seed", 1, "--scheduler", address) == cli(line, "--seed", 1)
    with monkeypatch.context() as patch:
        assert_dask_sends_a_large_family_once(address, patch)
    assert_a_file_reaches_the_workers(cli, address, tmp_path)
    with distributed.Client(address, set_as_default=False) as client:
        assert_functions_reach_workers(client.get_executor(), tmp_path)

    checkpoint = tmp_path / "study"
    remote = *STUDY.split(), "--scheduler", address, "--checkpoint", checkpoint
    with started("ucframe", *remote, stdout=subprocess.PIPE) as study:
        wait_for(lambda: saved_trials(checkpoint))
        workers[0].kill()
        assert len(saved_trials(checkpoint)) < 12000
        assert study.communicate(timeout=100)[0] == cli(STUDY).data
    assert saved_trials(checkpoint) == list(range(12000))

    endless = "run debruijn --n 10 --samples 1000000000 --seed 1 --format bits -o cycles"
    with started("ucframe", *endless.split(), "--scheduler", address, stderr=-1) as run:
        wait_for(lambda: any(part.stat().st_size for part in tmp_path.glob(".*.part")))
        workers[1].kill()
        assert b"note: the scheduler has no workers" in run.stderr.readline()
        scheduler.terminate()
        assert run.wait(100) == 2
        [line] = run.stderr.read().decode().splitlines()
    assert f"scheduler at {address} stopped" in line
    assert not list(tmp_path.glob("*cycles*"))


def assert_dask_sends_a_large_family_once(address, monkeypatch):
    sizes, submit = [], distributed.Client.submit

    def measuring(client, *task, **options):
        sizes.append(len(cloudpickle.dumps(task)))
        return submit(client, *task, **options)

    monkeypatch.setattr(distributed.Client, "submit", measuring)
    monkeypatch.setattr(blocks, "_BLOCK_TRIALS", 2)
    with distributed.Client(address, set_as_default=False) as client:
        study = ucframe.discrepancies(bulky_family(), 40, 1, executor=client.get_executor())
    assert study.values.tolist() == ucframe.discrepancies(bulky_family(), 40, 1).values.tolist()
    assert len(sizes) == 2 + 20
    assert BULKY_BYTES < sum(sizes) < 2 * BULKY_BYTES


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
def test_any_executor(pool, monkeypatch, tmp_path):
    monkeypatch.setattr(blocks, "_BLOCK_TRIALS", 7)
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
        if pool == "processes":
            assert_functions_reach_workers(executor, tmp_path)


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(blocks, "_BLOCK_TRIALS", 2)
    return tmp_path


def test_a_pool_is_not_sent_a_large_family_with_each_block(temporary):
    pool = Pickling()
    study = ucframe.discrepancies(bulky_family(), 40, 1, executor=pool)
    assert study.values.tolist() == ucframe.discrepancies(bulky_family(), 40, 1).values.tolist()
    assert pool.sent_bytes < BULKY_BYTES
    assert not list(temporary.iterdir())


@pytest.mark.parametrize("found", [None, pickle.dumps(len)])
def test_a_worker_on_another_machine_gets_the_family_itself(temporary, found):
    class Remote(Pickling):
        def on_the_way(self):
            for path in temporary.iterdir():
                path.write_bytes(found) if found else path.unlink()

    study = ucframe.discrepancies(bulky_family(), 6, 1, executor=Remote())
    assert study.values.tolist() == ucframe.discrepancies(bulky_family(), 6, 1).values.tolist()


def test_a_function_that_cannot_be_pickled_is_named():
    lock = threading.Lock()
    with pytest.raises(ucframe.InputError, match=r"the statistic cannot be sent .*lock"):
        ucframe.study(bulky_family(), lambda cycle: lock.locked(), 1, executor=Pickling())


class ReadsOnArrival:
    """Pickles alike whatever its file holds, as does a family that refers to a module."""

    arrivals = 0

    def __init__(self, path):
        self.path, self.text = path, path.read_text(encoding="utf-8")
        ReadsOnArrival.arrivals += 1

    def __reduce__(self):
        return ReadsOnArrival, (self.path,)

    def __call__(self, block):
        return self.text


def test_a_worker_opens_each_job_once_and_afresh(tmp_path):
    for text in "old", "new":
        (tmp_path / "set").write_text(text, encoding="utf-8")
        task, work = ReadsOnArrival(tmp_path / "set"), scheduling.blocks(range(3), 1)
        ReadsOnArrival.arrivals = 0
        results = scheduling.run_blocks(task, work, jobs=1, executor=Pickling())
        assert [result for _, result in results] == [text] * 3
        assert ReadsOnArrival.arrivals == 1


def test_a_thread_that_cannot_start_names_the_option(cli, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    cli("run debruijn --n 3 --samples 9 --jobs 3").refused("--jobs")
    cli("cover-time debruijn --n 3 --jobs 3").refused("--jobs")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_long_block_says_what_it_is_doing(jobs):
    heard = []

    def task(block):
        # A thread may start before its block is the one followed.
        wait_for(lambda: progress.report("walking", 1, 4) or len(heard) > 1)

    with progress.listening(lambda *report: heard.append(report)):
        work = scheduling.blocks(range(2, 6), 2)
        list(
            scheduling.run_blocks(
                task, work, jobs=jobs, executor=None, stage="trials", done=2, total=6
            )
        )
    assert heard[:2] == [("trials", 2, 6), ("trials (walking 25%)", 2, 6)]
    assert heard[-1] == ("trials", 6, 6)
