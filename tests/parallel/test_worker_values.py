"""A study on other processes gives the caller's own values, or says that it does not."""

import multiprocessing
import os
import pickle
import random
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import attrs
import pytest

import ucframe
from tests.parallel.fake_workers import Pickling
from ucframe._parallel import pickling
from ucframe._plugins.registry import registry
from ucframe._studies import comparing

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
pytestmark = pytest.mark.filterwarnings("error::ucframe.Notice")

NOTEBOOK = """
import functools
@functools.cache
def cost(x): return {} + cost(x - 1) if x else 0
def stat(cycle): return cost(cycle[0])
"""
# Trial 0 fails, so the waiting trials are cancelled. Then the worker dies.
DYING = """
import concurrent.futures, multiprocessing, os, time, ucframe
def stat(cycle):
    if cycle.number == 0:
        raise ValueError
    while not os.path.exists("cancelled"):
        time.sleep(0.01)
    os._exit(1)
pool = concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
try:
    ucframe.study(ucframe.family("debruijn", n=3), stat, 100, executor=pool)
except ucframe.InputError:
    last = pool.submit(int)
    open("cancelled", "wb").close()
    print(type(last.exception()).__name__)
"""


@pytest.fixture
def family():
    return ucframe.family("debruijn", n=4)


class Abroad(Pickling):
    """Its worker has an environment variable that the caller lacks."""

    def submit(self, *task):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("ABROAD", "2")
            return super().submit(*task)


@needs_fork
def test_a_cached_helper_that_was_defined_again(family, monkeypatch):
    main = type(sys)("__main__")
    monkeypatch.setitem(sys.modules, "__main__", main)
    firsts = ucframe.sample_many(family, 20, 1)[:, 0].astype(int)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        for factor in 3, 100:
            exec(NOTEBOOK.format(factor), vars(main))
            values = ucframe.study(family, main.stat, 20, 1, executor=pool).values
            assert values.tolist() == (factor * firsts).tolist()


def test_an_object_that_the_graph_and_the_statistic_share():
    depot, b, c = object(), object(), object()
    graph = ucframe.EulerGraph([(depot, b), (b, depot), (depot, c), (c, depot)], start=depot)
    visits = ucframe.study(graph, lambda w: w.vertices.count(depot), 9, executor=Pickling())
    assert visits.values.tolist() == [3] * 9


def test_another_value_is_refused_and_never_saved(family, tmp_path, monkeypatch):
    def scaled(cycle):
        return (cycle.number >= 5) * int(os.environ.get("ABROAD", "1"))

    monkeypatch.setattr(comparing, "_QUICK_SECONDS", 1)
    path = tmp_path / "study"
    with pytest.raises(ucframe.InputError, match=r"2 for sample 5 on a worker, but 1 here; .* old"):
        ucframe.study(family, scaled, 50, 1, executor=Abroad(), checkpoint=path)
    resumed = ucframe.study(family, scaled, 50, checkpoint=path)
    assert resumed.values.tolist() == [0] * 5 + [1] * 45


def test_each_worker_is_compared_once_at_least():
    check = comparing.WorkerCheck(lambda trials: [0], "zero", print)
    check.require_same("sound", 0, [0] * 100, 0)
    check.require_same("sound", 100, [1], 0)
    with pytest.raises(ucframe.InputError, match="sample 101"):
        check.require_same("stale", 101, [1], 0)


def test_a_random_statistic_is_no_difference(family):
    study = ucframe.study(family, lambda cycle: random.randrange(2), 60, executor=Pickling())
    assert set(study.values.tolist()) == {0, 1}


def test_a_statistic_that_runs_only_on_workers_gets_notes(family, tmp_path):
    def abroad(cycle):
        return int(os.environ["ABROAD"])

    for note in "values were not compared", "saved trials were not checked":
        with pytest.warns(ucframe.Notice, match=f"{note}.*KeyError"):
            study = ucframe.study(
                family, abroad, 3, executor=Abroad(), checkpoint=tmp_path / "study"
            )
        assert study.values.tolist() == [2] * 3


def test_a_slow_trial_is_not_repeated(family, monkeypatch, capsys):
    monkeypatch.setattr(comparing, "_AFFORDABLE_SECONDS", 0)
    with pytest.warns(ucframe.Notice, match="not compared .* a trial takes over"):
        ucframe.study(family, lambda cycle: print(cycle.number) or 0, 3, executor=Pickling())
    assert capsys.readouterr().out.split() == ["0", "1", "2"]


@attrs.frozen
class Length:
    n: int


def test_code_for_another_python_is_refused_but_a_name_is_not(family, monkeypatch, fresh_registry):
    class OtherPython(Pickling):
        def submit(self, *task):
            with monkeypatch.context() as self.patch:
                return super().submit(*task)

        def on_the_way(self):
            self.patch.setattr(sys.implementation, "cache_tag", "cpython-399")

    both = rf"Python 3\.{sys.version_info.minor} cannot run on Python 3\.99"
    expected = ucframe.discrepancies(family, 3, 1).mean
    assert ucframe.discrepancies(family, 3, 1, executor=OtherPython()).mean == expected
    with pytest.raises(ucframe.InputError, match=both):
        ucframe.study(family, lambda cycle: 0, 3, executor=OtherPython())

    ucframe.register(ucframe.FamilySpec("own", Length, lambda given: ucframe.from_words(["00"])))
    sent = pickling.pack(ucframe.family("own", n=2))
    registry.cache_clear()
    monkeypatch.setattr(sys.implementation, "cache_tag", "cpython-399")
    with pytest.raises(ucframe.InputError, match=both):
        pickle.loads(sent)


@needs_fork
def test_a_pool_ends_though_its_worker_dies_after_a_failure(tmp_path):
    command = [sys.executable, "-c", DYING]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60, check=True)
    assert done.stdout.split() == [b"BrokenProcessPool"]
