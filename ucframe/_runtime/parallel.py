"""Spreads blocks of independent work over threads or any executor."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, Generic, TypeVar

from ucframe._errors import FamilyError, InputError
from ucframe._runtime.progress import listening
from ucframe._version import __version__

Result = TypeVar("Result")

_PENDING_BYTES = 1 << 28
_PENDING_BLOCKS = 256


def blocks(items: range, length: int) -> Iterator[range]:
    return (range(i, min(i + length, items.stop)) for i in range(items.start, items.stop, length))


def run_blocks(
    task: Callable[[range], Result],
    work: Iterable[range],
    *,
    jobs: int,
    executor: Executor | None,
    result_bytes: int = 1,
    ordered: bool = True,
) -> Iterator[tuple[range, Result]]:
    """Each block with its result. Few results wait at a time, so a slow reader bounds memory."""
    if executor is None and jobs == 1:
        for block in work:
            yield block, task(block)
        return

    from concurrent.futures import ThreadPoolExecutor

    pool = executor or ThreadPoolExecutor(jobs)
    most = _PENDING_BLOCKS if executor else 4 * jobs
    window = max(jobs, 2, min(most, _PENDING_BYTES // result_bytes))
    portable = _Portable(task)
    waiting = iter(work)
    pending: deque[tuple[range, Future[Result]]] = deque()
    try:
        while True:
            for block in islice(waiting, window - len(pending)):
                pending.append((block, pool.submit(portable, block)))
            if not pending:
                return
            if not ordered:
                wait([future for _, future in pending], return_when=FIRST_COMPLETED)
                pending.rotate(-[future.done() for _, future in pending].index(True))
            block, future = pending[0]
            result = future.result()
            pending.popleft()
            yield block, result
    finally:
        portable.stopped.set()
        for _, future in pending:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)


class _Portable(Generic[Result]):
    """A task that stops with its caller in a thread, and travels to other processes as bytes."""

    def __init__(self, task: Callable[[range], Result]) -> None:
        self._task = task
        self.stopped = threading.Event()

    def __call__(self, block: range) -> Result:
        with listening(self._stop_if_asked):
            return self._task(block)

    def _stop_if_asked(self, stage: str, done: int, total: int) -> None:
        if self.stopped.is_set():
            raise CancelledError

    def __reduce__(self) -> tuple[Any, ...]:
        return _Arrived, (__version__, self._payload)

    @cached_property
    def _payload(self) -> bytes:
        try:
            from cloudpickle import dumps
        except ImportError:
            from pickle import dumps
        try:
            return bytes(dumps(self._task))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"the family cannot be sent to another process: {error}") from error


class _Arrived:
    """Unpacks inside the call, so that a worker's trouble comes back as the task's own error."""

    def __init__(self, version: str, payload: bytes) -> None:
        self._version, self._payload = version, payload

    def __call__(self, block: range) -> Any:
        if self._version != __version__:
            raise FamilyError(
                f"a worker runs ucframe {__version__}, not {self._version}, so seeds may differ"
            )
        with _unpacking:
            task = _unpack(self._payload)
        return task(block)


_unpacking = threading.Lock()


@lru_cache(maxsize=1)
def _unpack(payload: bytes) -> Any:
    """Cached, so that a worker builds the graph once for all its blocks."""
    try:
        return pickle.loads(payload)
    except Exception as error:
        raise FamilyError(
            f"a worker cannot build the family; is its plugin installed there? {error}"
        ) from None
