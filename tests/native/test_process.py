"""Calling ucframe harms nothing else in the process, and a strict system does not harm it."""

import os
import subprocess
import sys
import threading
import warnings
from typing import NamedTuple

import numba.extending
import pytest

from ucframe._errors import give_note, warning_filter, without_notes
from ucframe._native.kernel import Kernel


class Point(NamedTuple):
    x: int
    y: int

    def squared_length(self):
        return self.x**2 + self.y**2


def test_the_programs_own_numba_code_keeps_its_methods(machine_code):
    assert Kernel(lambda point: point.squared_length())(Point(3, 4), work=1) == 25

    @numba.extending.overload_method(numba.types.BaseNamedTuple, "squared_length")
    def _(point):
        if point.instance_class is Point:
            return lambda point: -1

    assert numba.njit(lambda point: point.squared_length())(Point(3, 4)) == -1


# The thread is inside a plugin's `cached_property` too, which has a lock in Python 3.11.
FORK = """
import functools, multiprocessing, sys, threading
from ucframe._native.kernel import Kernel, compiling
from ucframe._runtime.progress import listening

sys.modules["ucframe_plugin"] = sys.modules["__main__"]
is_compiling, has_forked = threading.Event(), threading.Event()

class Lazy:
    def __init__(self, step):
        self.step = step

    @functools.cached_property
    def value(self):
        step = self.step
        with compiling(True), listening(lambda *stage: is_compiling.set()):
            value = Kernel(lambda n: n + step)(10, work=1)
        if step == 1:
            has_forked.wait()
        return value

def work(step):
    return Lazy(step).value

threading.Thread(target=work, args=[1], daemon=True).start()
assert is_compiling.wait(60)
with multiprocessing.get_context("fork").Pool(1) as pool:
    has_forked.set()
    print(pool.apply_async(work, [2]).get(60))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_worker_forked_while_a_thread_compiles_finishes(tmp_path):
    environment = os.environ | {"UCFRAME_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", FORK], env=environment) == b"12\n"


def deny_executable_memory():
    import ctypes

    set_policy, refuse_gaining_execution = 65, 1
    if ctypes.CDLL(None).prctl(set_policy, refuse_gaining_execution, 0, 0, 0):
        raise OSError


@pytest.mark.skipif(sys.platform != "linux", reason="needs prctl")
def test_without_executable_memory_a_job_is_interpreted(cli, process, machine_code):
    line = "run debruijn --n 15 --seed 1"
    expected = cli(line).data  # This also fills the cache.
    try:
        result = process(line, preexec_fn=deny_executable_memory)
    except subprocess.SubprocessError:
        pytest.skip("needs Linux 6.3")
    assert (result.status, result.data) == (0, expected)
    assert result.err.count("\n") == result.err.count("forbids executable memory") == 1


def test_a_filter_of_ours_leaves_those_that_others_set_meanwhile():
    warnings.simplefilter("error")
    before = list(warnings.filters)
    with warning_filter("ignore", message="Glyph"):
        warnings.warn("Glyph missing", stacklevel=1)
        with pytest.raises(UserWarning, match="else"):
            warnings.warn("anything else", stacklevel=1)
        warnings.simplefilter("ignore", BytesWarning, lineno=7)
    assert warnings.filters == [("ignore", None, BytesWarning, None, 7), *before]


def test_a_trial_mutes_the_notes_of_its_own_thread_alone():
    other = threading.Thread(target=give_note, args=["heard"])
    with warnings.catch_warnings(record=True, action="always") as notes, without_notes():
        give_note("muted")
        other.start()
        other.join()
    assert [str(note.message) for note in notes] == ["heard"]
