"""What the kernel cache holds, and that no edit leaves old machine code in use."""

import enum
import hashlib
import math
import subprocess
import sys
from array import array
from types import ModuleType
from typing import NamedTuple

import numba
import numpy as np
import pytest

import ucframe
from tests.definitions import SMALL
from ucframe._native import cache, dependencies, loader
from ucframe._native.kernel import Kernel, _flatten, interpreted
from ucframe._native.snapshot import snapshot
from ucframe._random import make_key
from ucframe._shuffling import long_segment

pytestmark = pytest.mark.usefixtures("machine_code")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("UCFRAME_CACHE_DIR", str(tmp_path))
    return tmp_path


def notebook(source, **values):
    """Globals that can be edited, as between the cells of a notebook."""
    scope = {"__name__": "__main__", "numba": numba, "np": np, "enum": enum, **values}
    exec(source, scope)
    return scope


def run(function, *arguments):
    return Kernel(function)(*arguments, work=1)


HELPER = "STEP = 1\ndef helper(n): return n + STEP"
OPERATION = "\ndef operation(n): return helper(n)"
# A first cell that makes helper(10) give 11, and a second that makes it give 12.
EDITS = {
    "global": (HELPER, "STEP = 2"),
    "helper": (HELPER, "def helper(n): return n + 2"),
    "default": ("def helper(n, step=1): return n + step", "helper.__defaults__ = (2,)"),
    "array item": ("T = np.array([1])\ndef helper(n): return n + T[0]", "T[0] = 2"),
    "module member": ("config.STEP = 1\ndef helper(n): return n + config.STEP", "config.STEP = 2"),
    "enum member": (
        "Step = enum.IntEnum('Step', {'A': 1})\ndef helper(n): return n + Step.A",
        "Step = enum.IntEnum('Step', {'A': 2})",
    ),
    "njit global": (HELPER + "\nhelper = numba.njit(helper)\nhelper(0)", "STEP = 2"),
    "vectorize": (
        "helper = numba.vectorize(['int64(int64)'])(lambda n: n + 1)",
        "helper = numba.vectorize(['int64(int64)'])(lambda n: n + 2)",
    ),
}


@pytest.mark.parametrize(("first", "edit"), EDITS.values(), ids=EDITS)
def test_an_edit_is_compiled_afresh(first, edit, folder):
    scope = notebook(first + OPERATION, config=ModuleType("config"))
    before = snapshot(scope["operation"])
    assert snapshot(scope["operation"]) is before
    assert run(scope["operation"], 10) == 11
    exec(edit, scope)
    assert run(scope["operation"], 10) == 12
    assert (before(10), snapshot(scope["operation"])(10)) == (11, 12)


def test_a_jitted_helper_keeps_its_signature_and_may_recurse(folder):
    source = (
        "@numba.njit('int64(int64)')\ndef times(n): return 200 + times(n - 1) if n else 0\n"
        "@numba.njit('uint8(int64)')\ndef helper(n): return times(n)"
    )
    assert run(notebook(source + OPERATION)["operation"], 2) == 400 % 256


def test_only_what_a_digest_describes_is_stored(folder):
    large, kind = np.arange(200_000), enum.IntEnum("Kind", {"A": 7})
    assert run(lambda n: large[n], 5) == 5
    assert run(lambda n: n + kind.A, 5) == 12
    assert not list(folder.iterdir())
    assert run(lambda n: n + 12345, 5) == 12350
    assert len(list(folder.iterdir())) == 1


def test_an_address_is_never_stored_even_if_the_digest_misses_it(folder, monkeypatch):
    monkeypatch.setattr(cache, "_EMBEDDED_ARRAY_BYTES", 10**9)
    large = np.arange(200_001)
    assert run(lambda n: large[n], 6) == 6
    assert not list(folder.iterdir())


def test_another_process_loads_a_strided_table(folder):
    script = (
        "import sys, numpy\n"
        "from ucframe._native.kernel import Kernel\n"
        "TABLE = numpy.arange(100)[::7]\n"
        "print(Kernel(lambda n: TABLE[n])(3, work=10**6), 'numba' in sys.modules)"
    )
    command = [sys.executable, "-c", script]
    runs = [subprocess.check_output(command, encoding="ascii") for _ in range(2)]
    assert runs == ["21 True\n", "21 False\n"]


MATH = """
import math, sys
from ucframe._native.kernel import Kernel
def operation(n):
    x = n / 8
    return int(1000 * ({}))
print(Kernel(operation)(3, work=10**6), 'numba' in sys.modules)
"""


def test_another_process_loads_code_that_calls_the_c_library(folder):
    names = "acos asin asinh atan atanh cosh erf erfc exp expm1 lgamma log log1p log2 sinh sqrt tan"
    calls = [f"math.{name}(x)" for name in [*names.split(), "tanh"]]
    total = " + ".join([*calls, "math.acosh(1 + x)", "math.atan2(x, 2.0)", "math.hypot(x, 2.0)"])
    expected = int(1000 * eval(total, {"math": math, "x": 3 / 8}))
    runs = [subprocess.check_output([sys.executable, "-c", MATH.format(total)]) for _ in range(2)]
    assert [each.split() for each in runs] == [[b"%d" % expected, w] for w in (b"True", b"False")]


def test_an_entry_that_cannot_be_stored_leaves_no_file(folder, monkeypatch):
    def full(*arguments):
        raise OSError("No space left on device")

    monkeypatch.setattr(cache, "_checksum", full)
    assert run(lambda n: n + 34567, 0) == 34567
    assert not list(folder.iterdir())


def test_an_entry_in_the_first_format_is_not_loaded(folder):
    assert run(lambda n: n + 23456, 0) == 23456
    (entry,) = folder.iterdir()
    code = entry.read_bytes()[32:]
    entry.write_bytes(hashlib.sha256(code).digest() + code)
    assert cache._load(entry) is None


@pytest.mark.parametrize("lacking", ["get_process_triple", "create_pass_builder", "ObjectFileRef"])
def test_numba_runs_alone_if_llvmlite_lacks_something(lacking, folder, monkeypatch):
    reduced = ModuleType("binding")
    vars(reduced).update({name: v for name, v in vars(loader.llvm).items() if name != lacking})
    monkeypatch.setattr(loader, "llvm", reduced)
    monkeypatch.setattr(loader, "target", loader.target.__wrapped__)
    monkeypatch.setattr(cache, "_toolchain", cache._toolchain.__wrapped__)
    assert run(lambda n: n + len(lacking), 1) == 1 + len(lacking)
    assert not list(folder.iterdir())


def test_a_method_belongs_to_its_class_alone(folder):
    class Base(NamedTuple):
        value: int

        def scaled(self):
            return 2 * self.value

    class Heir(Base):
        pass

    class Other(NamedTuple):
        value: int

        def scaled(self, factor):
            return factor * self.value

    class Field(NamedTuple):
        scaled: int

    views = Heir(1), Other(10), Field(500)
    assert run(lambda a, b, c: a.scaled() + b.scaled(3) + c.scaled, *views) == 532


def test_the_engines_own_kernels_can_be_stored(as_if_large, monkeypatch):
    """One that cannot would be compiled again by every process, and nothing else would tell."""
    described = []

    def interpret_and_describe(kernel, *arguments, work):
        described.append(dependencies.describe((kernel._function, _flatten(arguments, array("q")))))
        return interpreted(kernel._function, *arguments)

    monkeypatch.setattr(Kernel, "__call__", interpret_and_describe)
    for name, parameters, *_ in [*SMALL, ("debruijn", {"n": 2, "k": 17})]:
        family = ucframe.family(name, **parameters)
        for options in {}, {"method": "walk"}, {"repeats": 2}:
            ucframe.sample(family, 1, **options)
    ucframe.shuffle_many(["ACAGATACCGTTAGCA"] * 4, rng=1)
    monkeypatch.setattr(long_segment, "_FEWEST_KEYS", 2)
    letters = np.frombuffer(b"AABABBBAABAB", np.uint8).copy()
    long_segment.shuffle_by_shifts(letters, 2, make_key(1), segment=0, stream=0)
    assert len({description.digest for description in described}) > 20
    assert all(description.is_complete for description in described)
