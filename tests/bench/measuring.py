"""Times whole processes and warm workloads, one at a time."""

import json
import os
import statistics
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    peak: int

    @classmethod
    def median(cls, costs):
        seconds, peaks = zip(*costs, strict=True)
        return cls(statistics.median(seconds), statistics.median(peaks))


def whole_process(command, stdout=os.devnull):
    with open(stdout, "wb") as file:  # noqa: PTH123
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=file)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return Cost(seconds, usage.ru_maxrss * 1024)


def ucframe_process(line, *more):
    return whole_process([sys.executable, "-m", "ucframe", *line.split(), *more])


def warm(names, argument, seeds):
    """The cost of each workload. Each has a process, and they take turns seed by seed."""
    command = [sys.executable, "-m", "tests.bench.workloads"]
    children = [subprocess.Popen([*command, n, argument], stdin=-1, stdout=-1) for n in names]

    def ask(child, seed):
        child.stdin.write(b"%d\n" % seed)
        child.stdin.flush()
        return Cost(*json.loads(child.stdout.readline()))

    rounds = [[ask(child, seed) for child in children] for seed in range(seeds + 1)]
    for child in children:
        child.communicate()
    return [Cost.median(costs) for costs in zip(*rounds[1:], strict=True)]
