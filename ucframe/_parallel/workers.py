"""The places where blocks run: threads of our own, any executor, or Dask's."""

import contextlib
import sys
from collections.abc import Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from functools import partial
from typing import Any

from ucframe._errors import InputError, TooLargeError, UcframeError, give_note
from ucframe._parallel.tasks import SerializedTask, TaskFileError
from ucframe._runtime.options import option

# How long a wait for a result lasts before the workers are checked.
_POLL_SECONDS = 1
# A busy scheduler may be silent for some seconds. One that is silent for this long is gone.
_TIMEOUT_SECONDS = 30
# Dask warns of a task of over 10 MB.
_PIECE_BYTES = 1 << 23


def workers_for(task: SerializedTask, jobs: int, executor: Executor | None) -> "Workers":
    if executor is None:
        return _Threads(jobs, task)
    if not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    dask = sys.modules.get("distributed.cfexecutor")
    if dask and isinstance(executor, dask.ClientExecutor):
        return _Dask(executor, task)
    return Workers(executor, task)


class Workers:
    """Any executor. `pending` has the blocks that are not yet collected, the oldest first."""

    def __init__(self, executor: Executor, task: SerializedTask) -> None:
        self._executor, self._task = executor, task
        self.pending: dict[range, Future[Any]] = {}

    def submit(self, block: range) -> None:
        self.pending[block] = self._executor.submit(self._task, block)

    def collect(self, *, ordered: bool) -> tuple[range, Any]:
        """The oldest block with its result, or unless `ordered`, any that has finished."""
        while True:
            block = self._wait(ordered)
            try:
                return block, self._result(block)
            except TaskFileError:
                self._task.is_file_shared = False
                self.submit(block)

    def close(self) -> None:
        for future in self.pending.values():
            # If a worker dies later, the pool of Python 3.11 sets an exception on this future
            # too. A cancelled one would raise, and the pool would never end (CPython gh-107219).
            vars(future)["set_exception"] = lambda error: None
            future.cancel()
        self._task.discard()

    def _wait(self, ordered: bool) -> range:
        awaited = [next(iter(self.pending))] if ordered else list(self.pending)
        while True:
            for block in awaited:
                if self.pending[block].done():
                    return block
            futures = [self.pending[block] for block in awaited]
            if not wait(futures, _POLL_SECONDS, FIRST_COMPLETED).done:
                self._check_workers()

    def _result(self, block: range) -> Any:
        result = self.pending[block].result()
        del self.pending[block]
        return result

    def _check_workers(self) -> None:
        """Most executors fail a future themselves when its worker is lost."""


class _Threads(Workers):
    def __init__(self, jobs: int, task: SerializedTask) -> None:
        super().__init__(ThreadPoolExecutor(jobs), task)
        self._jobs = jobs

    def submit(self, block: range) -> None:
        try:
            super().submit(block)
        except RuntimeError:
            raise TooLargeError(
                f"the system cannot start {self._jobs} threads; lower {option('jobs')}"
            ) from None

    def close(self) -> None:
        super().close()
        self._executor.shutdown(wait=False, cancel_futures=True)


class _Dask(Workers):
    """Dask's futures may never end if the scheduler goes, or while it has no workers."""

    def __init__(self, executor: Any, task: SerializedTask) -> None:
        super().__init__(executor, task)
        self._client = executor._client
        self._address = getattr(self._client.scheduler, "address", "its address")
        self._polls_without_workers = 0
        self._contents: Any = None

    def submit(self, block: range) -> None:
        if self._contents is None:
            self._contents = self._upload()
        with self._catching_disconnect():
            self.pending[block] = self._executor.submit(self._task.runner, block, self._contents)

    def _upload(self) -> Any:
        """Large contents become a task's result, which each worker fetches once.

        Unlike scattered data, that is made again if the workers that hold it die.
        """
        contents = self._task.contents
        if not self._task.is_large:
            return contents
        submit = partial(self._client.submit, pure=False)
        starts = range(0, len(contents), _PIECE_BYTES)
        with self._catching_disconnect():
            return submit(b"".join, [submit(bytes, contents[i : i + _PIECE_BYTES]) for i in starts])

    def _result(self, block: range) -> Any:
        if self.pending[block].cancelled() or self._client.status != "running":
            raise self._disconnect_error()
        return super()._result(block)

    def _check_workers(self) -> None:
        if self._client.status != "running":
            raise self._disconnect_error()
        with self._catching_disconnect():
            has_workers = bool(self._client.nthreads(callback_timeout=_TIMEOUT_SECONDS))
        self._polls_without_workers = 0 if has_workers else self._polls_without_workers + 1
        # Not at the first poll, as a scheduler that is stopping dismisses its workers first.
        if self._polls_without_workers == 2:
            give_note("the scheduler has no workers; waiting for one")

    @contextlib.contextmanager
    def _catching_disconnect(self) -> Iterator[None]:
        try:
            yield
        except (CancelledError, OSError) as error:
            raise self._disconnect_error() from error
        except Exception as error:
            if self._client.status != "running":
                raise self._disconnect_error() from error
            raise

    def _disconnect_error(self) -> UcframeError:
        return UcframeError(f"the Dask scheduler at {self._address} stopped, or dropped this job")
