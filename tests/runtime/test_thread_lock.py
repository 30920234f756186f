"""A pool may fork while another thread loads a family's file."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

FAMILY = """
import __main__, attrs, ucframe
{loading}

@ucframe.hookimpl
def ucframe_families():
    build = lambda given: ucframe.from_words(["01", "10"])
    return [ucframe.FamilySpec("two", attrs.make_class("Two", []), build)]
"""
PROGRAM = """
import multiprocessing, os, threading, ucframe
from ucframe._runtime import thread_lock

thread_lock._FORK_WAIT_SECONDS = {wait}
is_loading, is_forking, has_forked = threading.Event(), threading.Event(), threading.Event()

def size():
    has_forked.set()
    return ucframe.family("two.py").size + ucframe.family("debruijn", n=3).size

thread = threading.Thread(target=ucframe.family, args=["two.py"])
thread.start()
assert is_loading.wait(60)
os.register_at_fork(before=is_forking.set)
with multiprocessing.get_context("fork").Pool(1) as pool:
    has_forked.set()
    print(pool.apply_async(size).get(60), size())
thread.join()
"""


def run(folder, loading, wait):
    (folder / "two.py").write_text(FAMILY.format(loading=loading), encoding="utf-8")
    command = [sys.executable, "-W", "ignore", "-c", PROGRAM.format(wait=wait)]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
    assert (done.stdout, done.stderr) == (b"10 10\n", b"")


def test_a_fork_waits_for_a_module_that_is_half_imported(tmp_path):
    slow = """
import __main__, time
__main__.is_loading.set()
__main__.is_forking.wait()
time.sleep(0.1)
import logging, ucframe
logging.getLogger("slow")
ucframe.sample(ucframe.from_words(["0"]))
"""
    (tmp_path / "slow.py").write_text(slow, encoding="utf-8")
    run(tmp_path, "import slow", wait=60)


def test_a_fork_goes_ahead_if_the_file_waits_for_it(tmp_path):
    run(tmp_path, "__main__.is_loading.set(); __main__.has_forked.wait()", wait=0.05)
