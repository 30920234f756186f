"""Times whole processes and warm workloads, one at a time."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

# Peers in Rust would otherwise take every core.
ONE_THREAD = {"RAYON_NUM_THREADS": "1"}


class Cost(NamedTuple):
    seconds: float
    peak: int

    @classmethod
    def median(cls, costs):
        seconds, peaks = zip(*costs, strict=True)
        return cls(statistics.median(seconds), statistics.median(peaks))


def whole_process(command, stdout=os.devnull, env=None):
    with open(stdout, "wb") as file:  # noqa: PTH123
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=file, env=env)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return Cost(seconds, usage.ru_maxrss * 1024)


def ucframe_process(line, *more, python=sys.executable, **options):
    """With -P, each Python runs its own ucframe and not the checkout's."""
    return whole_process([python, "-P", "-m", "ucframe", *line.split(), *more], **options)


def in_turns(jobs, seeds):
    """The cost of each function of a seed. They take turns, after a round that fills caches."""
    rounds = [[job(seed) for job in jobs] for seed in range(seeds + 1)]
    return [Cost.median(costs) for costs in zip(*rounds[1:], strict=True)]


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
            subprocess.run(commands[-1], input=b"0\n", stdout=subprocess.DEVNULL, check=True)

    def ask(child, line):
        child.stdin.write(f"{line}\n".encode())
        child.stdin.flush()
        return Cost(*json.loads(child.stdout.readline()))

    for command in commands:
        children.append(subprocess.Popen(command, stdin=-1, stdout=-1, env=os.environ | ONE_THREAD))
        ask(children[-1], "set up" if command[3].endswith(("helioseq", "networkx")) else 0)
    rounds = [[ask(child, seed) for child in children] for seed in range(1, seeds + 1)]
    for child in children:
        child.communicate()
    return [Cost.median(costs) for costs in zip(*rounds, strict=True)]
