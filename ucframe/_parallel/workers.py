"""The places where blocks run: threads of our own, any executor, or Dask's."""

import contextlib
import sys
from collections.abc import Callable, Iterator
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
from ucframe._parallel.tasks import NotDeliveredError, SerializedTask
from ucframe._runtime.options import option

Task = Callable[[range], Any]

# How long a wait for a result lasts before the workers are looked at.
_PATIENCE_SECONDS = 1
# A busy scheduler may be silent for some seconds. One that is silent for this long is gone.
_ANSWER_SECONDS = 30
# Dask warns of a task of over 10 MB.
_PIECE_BYTES = 1 << 23


def workers_for(task: Task, run_here: Task, jobs: int, executor: Executor | None) -> "Workers":
    """`task` is what another process is sent, and `run_here` what a thread of this one calls."""
    if executor is None:
        return _Threads(jobs, SerializedTask(task, run_here))
    if not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    dask = sys.modules.get("distributed.cfexecutor")
    if dask and isinstance(executor, dask.ClientExecutor):
        return _Dask(executor, SerializedTask(task, run_here))
    return Workers(executor, SerializedTask(task, run_here))


class Workers:
    """Any executor. `pending` has the blocks that are not yet collected, the oldest first."""

    def __init__(self, executor: Executor, parcel: SerializedTask) -> None:
        self._executor, self._parcel = executor, parcel
        self.pending: dict[range, Future[Any]] = {}

    def submit(self, block: range) -> None:
        self.pending[block] = self._executor.submit(self._parcel, block)

    def collect(self, *, ordered: bool) -> tuple[range, Any]:
        """The oldest block with its result, or unless `ordered`, any that has finished."""
        while True:
            block = self._wait(ordered)
            try:
                return block, self._result(block)
            except NotDeliveredError:
                self._parcel.is_file_shared = False
                self.submit(block)

    def close(self) -> None:
        for future in self.pending.values():
            future.cancel()
        self._parcel.discard()

    def _wait(self, ordered: bool) -> range:
        awaited = [next(iter(self.pending))] if ordered else list(self.pending)
        while True:
            for block in awaited:
                if self.pending[block].done():
                    return block
            futures = [self.pending[block] for block in awaited]
            if not wait(futures, _PATIENCE_SECONDS, FIRST_COMPLETED).done:
                self._look_for_trouble()

    def _result(self, block: range) -> Any:
        result = self.pending[block].result()
        del self.pending[block]
        return result

    def _look_for_trouble(self) -> None:
        """Most executors fail a future themselves when its worker is lost."""


class _Threads(Workers):
    def __init__(self, jobs: int, parcel: SerializedTask) -> None:
        super().__init__(ThreadPoolExecutor(jobs), parcel)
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

    def __init__(self, executor: Any, parcel: SerializedTask) -> None:
        super().__init__(executor, parcel)
        self._client = executor._client
        self._address = getattr(self._client.scheduler, "address", "its address")
        self._looks_without_workers = 0
        self._contents: Any = None

    def submit(self, block: range) -> None:
        if self._contents is None:
            self._contents = self._deposit()
        with self._noticing_loss():
            self.pending[block] = self._executor.submit(self._parcel.opener, block, self._contents)

    def _deposit(self) -> Any:
        """Large contents become a task's result, which each worker fetches once.

        Unlike scattered data, that is made again if the workers that hold it die.
        """
        contents = self._parcel.contents
        if not self._parcel.is_large:
            return contents
        submit = partial(self._client.submit, pure=False)
        starts = range(0, len(contents), _PIECE_BYTES)
        with self._noticing_loss():
            return submit(b"".join, [submit(bytes, contents[i : i + _PIECE_BYTES]) for i in starts])

    def _result(self, block: range) -> Any:
        if self.pending[block].cancelled() or self._client.status != "running":
            raise self._loss()
        return super()._result(block)

    def _look_for_trouble(self) -> None:
        if self._client.status != "running":
            raise self._loss()
        with self._noticing_loss():
            has_workers = bool(self._client.nthreads(callback_timeout=_ANSWER_SECONDS))
        self._looks_without_workers = 0 if has_workers else self._looks_without_workers + 1
        # Not at the first look, as a scheduler that is stopping dismisses its workers first.
        if self._looks_without_workers == 2:
            give_note("the scheduler has no workers; waiting for one")

    @contextlib.contextmanager
    def _noticing_loss(self) -> Iterator[None]:
        try:
            yield
        except (CancelledError, OSError) as error:
            raise self._loss() from error
        except Exception as error:
            if self._client.status != "running":
                raise self._loss() from error
            raise

    def _loss(self) -> UcframeError:
        return UcframeError(f"the Dask scheduler at {self._address} stopped, or dropped this job")
