"""The quick way through Numba's private parts, and the public way that stands in for it."""

import os
import subprocess
import sys

import pytest

from ucframe._native import compiler

# A table, a computed graph and a batch: between them, every kind of argument and of helper.
DRAWS = """
import ucframe
from ucframe._engine import plan
from ucframe._native import compiler
from ucframe._native.kernel import compiling

def draw():
    batch = ucframe.sample_many(ucframe.family("weak-orders", n=4), 4, 1).tolist()
    plan.PLAIN_EDGES = plan.STORED_EDGES = 0
    return batch, list(ucframe.sample(ucframe.family("debruijn", n=3, k=5), 1))

limits = plan.PLAIN_EDGES, plan.STORED_EDGES
with compiling(False):
    interpreted = draw()
plan.PLAIN_EDGES, plan.STORED_EDGES = limits
with compiling(True):
    print(draw() == interpreted, compiler._pipeline())
"""
LOST_PASS = """
import numba.core.compiler, numba.core.untyped_passes
del numba.core.untyped_passes.FixupArgs
"""


def test_this_numba_has_all_that_the_pipeline_uses():
    """Else nothing would fail, and every first run would take twice as long."""
    assert compiler._pipeline()


def test_a_numba_that_lacks_a_private_part_gives_equal_results(tmp_path):
    environment = os.environ | {"UCFRAME_CACHE_DIR": str(tmp_path)}
    answer = subprocess.check_output([sys.executable, "-c", LOST_PASS + DRAWS], env=environment)
    assert answer.split() == [b"True", b"None"]
    assert list(tmp_path.glob("*.kernel"))


@pytest.mark.parametrize("error", [TypeError, AssertionError])
def test_a_private_part_that_has_changed_is_found_by_the_self_test(error, monkeypatch):
    def changed(*arguments, **options):
        raise error

    monkeypatch.setattr("numba.core.compiler.compile_extra", changed)
    assert compiler._pipeline.__wrapped__() is None
