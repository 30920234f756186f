"""The part of the benchmark that times cycles of any length."""

from functools import partial

import numpy as np

import ucframe
from tests.bench.measuring import in_turns
from tests.bench.processes import seeded
from tests.bench.tables import compare, comparisons

CASES = [(10**6, 2), (2**19 + 1, 2), (10**6, 3), (10**6, 4), (2 * 10**6, 2)]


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
