"""Runs the trials of one source in blocks: here, on threads, or on an executor's workers."""

import contextlib
import math
import os
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import groupby
from typing import NamedTuple

import attrs

from ucframe._errors import InputError
from ucframe._parallel import scheduling
from ucframe._studies.comparing import WorkerCheck
from ucframe._studies.statistic import Statistic, Task
from ucframe._studies.values import Value

# Edges times trials in one block: well under a second, which is all that a kill can cost.
_BLOCK_EDGES = 1 << 22
# On a tiny graph a trial's cost is no longer its edges, and the line in a checkpoint grows long.
_BLOCK_TRIALS = 4096
# Where a trial's cost is unknown, blocks grow from one trial until they take about this long.
_BLOCK_SECONDS = 0.2
_MOST_GROWTH = 8
# Processes on two machines may have one number.
_PROCESS_TOKEN = os.urandom(8)


class _Outcome(NamedTuple):
    """What became of a block. After a failure, it has the values of the trials before that one."""

    values: list[Value]
    failure: InputError | None
    seconds: float
    worker: Hashable


@attrs.define
class Runner:
    """Runs `task`, which `statistic` has loaded for a graph of so many `edges`."""

    statistic: Statistic
    task: Task
    edges: int
    jobs: int
    executor: Executor | None
    note: Callable[[str], None]
    _timed_trials: int = 0
    _seconds: float = 0

    def run(
        self,
        total: int,
        is_skipped: Callable[[int], bool],
        keep: Callable[[int, list[Value]], None],
        stage: str,
    ) -> None:
        """Run the trials below `total`, and `keep` each block's first trial and values.

        Of several failures, that of the lowest trial is raised, however the work is split.
        """
        runs = (list(run) for skip, run in groupby(range(total), is_skipped) if not skip)
        gaps = [range(run[0], run[-1] + 1) for run in runs]
        unfinished: set[int] = set()  # The first trial of each block that is under way.
        failures: dict[int, InputError] = {}
        check = WorkerCheck(self.task, self.statistic.name, self.note)

        def blocks() -> Iterator[range]:
            for gap in gaps:
                while block := gap[: self._next_length(total)]:
                    gap = gap[len(block) :]
                    unfinished.add(block.start)
                    yield block

        outcomes = scheduling.run_blocks(
            partial(_attempt, self.task),
            blocks(),
            jobs=self.jobs,
            executor=self.executor,
            stage=stage,
            total=total,
            done=total - sum(map(len, gaps)),
            ordered=False,
            modules=self.statistic.own_modules(),
        )
        with contextlib.closing(outcomes):
            for block, (values, failure, seconds, worker) in outcomes:
                unfinished.remove(block.start)
                if worker != _worker_of(self.task):
                    check.require_same(worker, block.start, values, seconds)
                if values:
                    keep(block.start, values)
                if failure:
                    failures[block.start + len(values)] = failure
                if failures and min(failures) < min(unfinished, default=total):
                    raise failures[min(failures)]
                self._timed_trials += len(values)
                self._seconds += seconds

    def _next_length(self, total: int) -> int:
        quick_trials = min(max(1, _BLOCK_EDGES // self.edges), _BLOCK_TRIALS)
        share = math.ceil(total / self.jobs)
        longest = min(max(quick_trials, self.statistic.fewest_in_block), share)
        if self.statistic.has_known_cost:
            return longest
        growth = _BLOCK_SECONDS / max(self._seconds, _BLOCK_SECONDS / _MOST_GROWTH)
        return min(max(1, int(growth * self._timed_trials)), longest)


def _attempt(task: Task, block: range) -> _Outcome:
    values, failure, began = [], None, time.perf_counter()
    try:
        for value in task(block):
            values.append(value)
    except InputError as error:
        failure = error
    return _Outcome(values, failure, time.perf_counter() - began, _worker_of(task))


def _worker_of(task: Task) -> Hashable:
    """It differs between the caller's own task and each copy that was unpickled."""
    return _PROCESS_TOKEN, os.getpid(), id(task)
