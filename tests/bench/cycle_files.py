"""The part of the benchmark that times files of cycles: distinct windows, and Python's calls."""

import sys
from functools import partial

from tests.bench.measuring import COMPILE_AT_ONCE, in_turns, ucframe_process, whole_process
from tests.bench.tables import cells, row, table

# A family, the options of `run`, and those of `verify --distinct`.
CHECKS = [
    ("debruijn --n 25", "", "25"),
    ("orientable --n 22", "", "22 --either-direction"),
    ("permutations --n 10", "", "9"),
    ("debruijn --n 22", "", "100"),
    ("debruijn --n 10", "--samples 10000", "10"),
]
# The order of a binary de Bruijn cycle, how many are drawn, and the format.
FILES = [(25, 1, "text"), (5, 100_000, "json")]


def cycle_files(options, folder):
    path = folder / "cycles"

    def command(line, seed):
        return ucframe_process(line, compile_at_once=seed == 0)

    def program(code, seed):
        code = f"import ucframe\n{code}"
        return whole_process([sys.executable, "-P", "-c", COMPILE_AT_ONCE * (seed == 0) + code])

    def beside(work, ours, line):
        peer, cost = in_turns([partial(command, line), ours], options.seeds)
        row(work, *cells(cost), *cells(peer), f"{cost.seconds / peer.seconds:.2f}")

    columns = "work", "s", "MB", "peer s", "MB", "times the peer's time"
    table("`verify --distinct`, beside `verify` with the family", *columns)
    for family, more, distinct in CHECKS:
        ucframe_process(f"run {family} {more} --seed 1 -o {path}")
        ours = partial(command, f"verify {path} --distinct {distinct}")
        beside(f"{family} {more} --distinct {distinct}", ours, f"verify {family} {path}")

    table("`write_cycles` beside `run`, and `read_cycles` beside `verify`", *columns)
    for n, count, form in FILES:
        family, job = f"debruijn --n {n}", f"--samples {count} --format {form}"
        samples = f"ucframe.iter_samples(ucframe.family('debruijn', n={n}), {count}, 1)"
        write = partial(program, f"ucframe.write_cycles({str(path)!r}, {samples}, {form!r})")
        beside(f"write {family} {job}", write, f"run {family} {job} --seed 1 -o {path}")
        read = partial(program, f"for cycle in ucframe.read_cycles({str(path)!r}): pass")
        beside(f"read {family} {job}", read, f"verify {family} {path}")
