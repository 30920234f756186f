"""Spreads blocks of independent work over threads or any executor."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor
from functools import partial
from itertools import islice
from types import ModuleType
from typing import Generic, TypeVar

from ucframe._runtime import progress

Result = TypeVar("Result")

# Results that wait for a slow reader take at most this much memory, unless few are that large.
_PENDING_BYTES = 1 << 28
# An executor does not say how many workers it has. This many blocks keep a large cluster busy.
_PENDING_BLOCKS = 256
# Enough that no thread idles while a slow block holds up the ones after it.
_PENDING_BLOCKS_PER_THREAD = 4
# What a quicker block is doing would change too fast to read.
_LONG_BLOCK_SECONDS = 1


def blocks(items: range, length: int) -> Iterator[range]:
    return (range(i, min(i + length, items.stop)) for i in range(items.start, items.stop, length))


def run_blocks(
    task: Callable[[range], Result],
    work: Iterable[range],
    *,
    jobs: int,
    executor: Executor | None,
    stage: str = "working",
    total: int = 0,
    done: int = 0,
    result_bytes: int = 1,
    ordered: bool = True,
    modules: Collection[ModuleType] = (),
) -> Generator[tuple[range, Result], None, None]:
    """Each block with its result. Few results wait at a time, so a slow reader bounds memory.

    Progress is reported as `stage`, in items out of `total`, of which `done` need no work.
    Another process is sent the code of `modules`.
    """
    job = _Job(task, stage, done, total)
    if executor is None and jobs == 1:
        for block in work:
            job.followed = block
            yield block, job.finish(block, job.run(block))
        return

    from ucframe._parallel.tasks import SerializedTask
    from ucframe._parallel.workers import workers_for

    most = _PENDING_BLOCKS if executor else _PENDING_BLOCKS_PER_THREAD * jobs
    window = max(jobs, 2, min(most, _PENDING_BYTES // result_bytes))
    waiting = iter(work)
    serialized = SerializedTask(task, job.run, modules)
    with contextlib.closing(workers_for(serialized, jobs, executor)) as workers:
        try:
            while True:
                for block in islice(waiting, window - len(workers.pending)):
                    workers.submit(block)
                if not workers.pending:
                    return
                job.followed = next(iter(workers.pending))
                block, result = workers.collect(ordered=ordered)
                yield block, job.finish(block, result)
        finally:
            job.stopped.set()


class _Job(Generic[Result]):
    """Runs blocks in this process, where they can be stopped, and keeps the count of all blocks."""

    def __init__(self, task: Callable[[range], Result], stage: str, done: int, total: int) -> None:
        self._task, self._stage, self._done, self._total = task, stage, done, total
        self._listener = progress.current_listener()
        self._last_result = -math.inf  # Until the first result, any block may be a long one.
        # The one block whose own stages are shown: that which has been running longest.
        self.followed: range | None = None
        self.stopped = threading.Event()
        progress.report(stage, done, total)

    def run(self, block: range) -> Result:
        with progress.listening(partial(self._on_progress, block)):
            return self._task(block)

    def finish(self, block: range, result: Result) -> Result:
        self._done += len(block)
        self._last_result = time.monotonic()
        progress.report(self._stage, self._done, self._total)
        return result

    def _on_progress(self, block: range, inner: str, done: int, total: int) -> None:
        if self.stopped.is_set():
            raise CancelledError
        if self._listener and block == self.followed:
            stage = self._stage
            is_named = (inner, done, total) != progress.UNNAMED
            if is_named and time.monotonic() - self._last_result > _LONG_BLOCK_SECONDS:
                stage += f" ({inner} {done / total:.0%})" if total else f" ({inner})"
            self._listener(stage, self._done, self._total)
