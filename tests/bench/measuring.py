"""Times whole processes and warm workloads, one at a time."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

# Peers in Rust would otherwise take every core.
ONE_THREAD = {"RAYON_NUM_THREADS": "1"}
# Run before ucframe, this lets one run fill the cache as many runs would.
COMPILE_AT_ONCE = """
import contextlib, importlib
for module in "threshold", "debt":  # A baseline has the second, or always compiles at once.
    with contextlib.suppress(ImportError):
        importlib.import_module(f"ucframe._native.{module}")._SECONDS_AN_EDGE *= float("inf")
"""


# A row that has taken this long gets no further seed, which keeps the whole run near an hour.
_ROW_SECONDS = 10


class Cost(NamedTuple):
    seconds: float
    peak: int

    @classmethod
    def median(cls, costs):
        seconds, peaks = zip(*costs, strict=True)
        return cls(statistics.median(seconds), statistics.median(peaks))


# A process's peak starts from its parent's size, so a small parent starts and times it.
_PARENT = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
os.write(int(sys.argv[1]), b"[%f, %d]" % (time.perf_counter() - start, usage.ru_maxrss * 1024))
sys.exit(status != 0)
"""


def whole_process(command, stdout=os.devnull, env=None):
    with open(stdout, "wb") as file, tempfile.TemporaryFile() as result:  # noqa: PTH123
        parent = [sys.executable, "-S", "-c", _PARENT, result.fileno(), *command]
        subprocess.run(
            list(map(str, parent)), stdout=file, env=env, pass_fds=[result.fileno()], check=True
        )
        result.seek(0)
        return Cost(*json.load(result))


def ucframe_process(line, *more, python=sys.executable, compile_at_once=False, **options):
    """With -P, each Python runs its own ucframe and not the checkout's."""
    program = "-m", "ucframe"
    if compile_at_once:
        program = "-c", f"{COMPILE_AT_ONCE}\nimport ucframe.__main__\nucframe.__main__.main()"
    return whole_process([python, "-P", *program, *line.split(), *more], **options)


def medians(one_round, seeds):
    """The median of each cost that `one_round(seed)` gives."""
    began, rounds = time.perf_counter(), []
    for seed in range(1, seeds + 1):
        rounds.append(one_round(seed))
        if time.perf_counter() - began > _ROW_SECONDS:
            break
    return [Cost.median(costs) for costs in zip(*rounds, strict=True)]


def in_turns(jobs, seeds, *, warm_up=True):
    """The cost of each function of a seed. They take turns, after seed 0 has filled caches."""
    if warm_up:
        for job in jobs:
            job(0)
    return medians(lambda seed: [job(seed) for job in jobs], seeds)


def warm(workloads, argument, seeds):
    """The cost of each workload, a name or a pair of a name and a Python, in a process of its own.

    Ours are first run in a process that is thrown away, so that no peak includes the compiler.
    Peers in C need no round of warming up, which would take long.
    """
    script = Path(__file__).with_name("workloads.py")
    commands, children = [], []
    for workload in workloads:
        name, python = (workload, sys.executable) if isinstance(workload, str) else workload
        commands.append([python, "-P", script, name, argument])
        if "_by_" not in name:
            main = f"import runpy; runpy.run_path({str(script)!r}, run_name='__main__')"
            filling = [python, "-P", "-c", COMPILE_AT_ONCE + main, name, argument]
            subprocess.run(filling, input=b"0\n", stdout=subprocess.DEVNULL, check=True)

    def ask(child, line):
        child.stdin.write(f"{line}\n".encode())
        child.stdin.flush()
        return Cost(*json.loads(child.stdout.readline()))

    for command in commands:
        children.append(subprocess.Popen(command, stdin=-1, stdout=-1, env=os.environ | ONE_THREAD))
        ask(children[-1], "set up" if command[3].endswith(("helioseq", "networkx")) else 0)
    costs = medians(lambda seed: [ask(child, seed) for child in children], seeds)
    for child in children:
        child.communicate()
    return costs
