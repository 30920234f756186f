"""ucframe can be imported again in one process, as `pytest --cov` does."""

import subprocess
import sys

import pytest

AGAIN = """
import importlib, inspect, pickle, sys
import ucframe

def cycle():
    return list(ucframe.sample(ucframe.family("debruijn", n=3), 1))

def forget():
    for name in [name for name in sys.modules if name.startswith("ucframe")]:
        del sys.modules[name]

{before}
import ucframe
assert sorted(cycle()) == [0] * 4 + [1] * 4
assert pickle.loads(b"cucframe._sampling\\nsample\\n.") is ucframe.sample
assert "def sample(" in inspect.getsource(ucframe.sample)
assert sum(type(finder).__module__ == "ucframe._pickles" for finder in sys.meta_path) == 1
"""


@pytest.mark.parametrize("before", ["forget()", "cycle(); forget()", "importlib.reload(ucframe)"])
def test_a_second_import_works_as_the_first(before):
    subprocess.run([sys.executable, "-c", AGAIN.format(before=before)], check=True)
