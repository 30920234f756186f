"""The part of the benchmark that times cycles of any length."""

import subprocess
import sys
import time
from functools import partial

import numpy as np

import ucframe
from tests.bench.first_runs import first_run
from tests.bench.measuring import in_turns
from tests.bench.processes import seeded
from tests.bench.tables import compare, comparisons, row, table

CASES = [(10**6, 2), (2**19 + 1, 2), (10**6, 3), (10**6, 4), (2 * 10**6, 2)]
CONSTRAINTS = ["--max-run 2", "--either-direction", "--max-run 2 --either-direction"]
# With 63,450 positions read either way, the search fails for one n before it succeeds.
CONSTRAINED_SIZES = [(100_000, 2), (100_000, 3), (100_000, 4), (99_999, 2), (63_450, 2)]
IMPOSSIBLE = [
    "--length 100001 --max-run 1",
    "--length 7 --max-run 2 --either-direction",
    "--length 6 --k 3 --max-run 1 --either-direction",
    "--length 100000 --either-direction --n 17",
]


def write_windows(path, length, k):
    """The family's words, one a line, in the order that `words` reads fastest."""
    family = ucframe.family("cut-down", length=length, k=k)
    digits = ucframe.sample(family, 1).symbols.astype(np.uint8) + ord("0")
    n = family.word_length
    windows = np.lib.stride_tricks.sliding_window_view(np.resize(digits, length + n - 1), n)
    words = np.sort(np.ascontiguousarray(windows).view(f"S{n}").ravel())
    path.write_bytes(b"\n".join(words.tolist()) + b"\n")


def cut_down(options, folder):
    comparisons("`run cut-down`, whole process, against `run words` on the same words")
    for length, k in CASES:
        write_windows(folder / "windows.txt", length, k)
        work = f"cut-down --length {length} --k {k}"
        lines = f"run {work}", f"run words --file {folder / 'windows.txt'}"
        compare(work, *in_turns([partial(seeded, line) for line in lines], options.seeds))
    constrained(options)
    refusals()


def constrained(options):
    title = "`run cut-down`, whole process, and how many times as long it takes under constraints"
    table(title, "work", "unconstrained s", *CONSTRAINTS)

    def measure(work, jobs, **how):
        plain, *others = in_turns(jobs, options.seeds, **how)
        ratios = [f"{cost.seconds / plain.seconds:.2g}" for cost in others]
        row(work, f"{plain.seconds:.3g}", *ratios)

    for length, k in CONSTRAINED_SIZES:
        work = f"--length {length} --k {k}"
        lines = [f"run cut-down {work} {constraint}" for constraint in ["", *CONSTRAINTS]]
        measure(work, [partial(seeded, line) for line in lines])
        if (length, k) == CONSTRAINED_SIZES[0]:
            jobs = [partial(first_run, line.split()) for line in lines]
            measure(f"{work}, first run", jobs, warm_up=False)


def refusals():
    table("Refusals of `run cut-down`, whole process", "request", "s")
    for request in IMPOSSIBLE:
        command = [sys.executable, "-P", "-m", "ucframe", "run", "cut-down", *request.split()]
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, check=False)
        assert b"no cycle" in done.stderr
        row(request, f"{time.perf_counter() - began:.3g}")
