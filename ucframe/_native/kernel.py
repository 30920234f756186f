"""Calls a kernel: in the interpreter while the work is small, as machine code after that.

A kernel is a function of integers, flat integer arrays and NamedTuples of those, which returns
an integer. It allocates nothing. If it raises an exception, its caller gets an AbandonedError.
"""

import ctypes
import os
import threading
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np

from ucframe._native.fence import finished
from ucframe._runtime.progress import interlude

# Interpreting about this many edges costs as much as loading machine code.
INTERPRETED_WORK = 20_000
# A call of less work ends within milliseconds, so it needs no thread to let Ctrl-C through.
_UNINTERRUPTED_WORK = 1 << 17

_Entry = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
_loading = threading.Lock()
_forced: ContextVar[bool | None] = ContextVar("forced", default=None)


@contextmanager
def compiling(choice: bool) -> Iterator[None]:
    """Within the block, always or never run machine code, whatever the amount of work."""
    token = _forced.set(choice)
    try:
        yield
    finally:
        _forced.reset(token)


class Kernel:
    """A kernel function with its compiled forms, one for each shape of arguments.

    A `resumable` kernel returns after bounded work by itself. A long call of any other runs
    in a thread, so that Ctrl-C still reaches the caller.
    """

    def __init__(self, function: Callable[..., int], *, resumable: bool = False) -> None:
        self._function = function
        self._resumable = resumable
        self._entries: dict[object, Callable[[int], int]] = {}
        self._work_done = 0

    def __call__(self, *arguments: Any, work: int) -> int:
        """Run the kernel. `work` is roughly how many edges the job has."""
        self._work_done += work
        if self._interprets():
            return self._function(*map(_for_interpreter, arguments))
        frame = array("q")
        entry = self._entry(_flatten(arguments, frame))
        if self._resumable or work < _UNINTERRUPTED_WORK or not _in_main_thread():
            return finished(entry(frame.buffer_info()[0]))
        return finished(_call_in_thread(entry, frame, arguments))

    def bound(self, *leading: Any) -> Callable[..., int]:
        """For many short calls: `leading` is laid out once, and later arguments are integers.

        The calls never move to a thread, so the caller must bound their work.
        """
        prefix = array("q")
        shape = _flatten(leading, prefix)
        assert isinstance(shape, tuple)
        entry = cache(lambda count: self._entry(shape + (int,) * count))

        def call(*integers: int, work: int) -> int:
            self._work_done += work
            if self._interprets():
                return self._function(*map(_for_interpreter, leading), *integers)
            frame = prefix + array("q", integers)
            return finished(entry(len(integers))(frame.buffer_info()[0]))

        return call

    def _interprets(self) -> bool:
        if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            return True
        forced = _forced.get()
        return self._work_done <= INTERPRETED_WORK if forced is None else not forced

    def _entry(self, shape: object) -> Callable[[int], int]:
        if shape not in self._entries:
            with interlude("preparing machine code"), _loading:
                from ucframe._native.cache import kernel_address

                self._entries[shape] = _Entry(kernel_address(self._function, shape))
        return self._entries[shape]


def _for_interpreter(value: Any) -> Any:
    """Memoryviews give Python integers, which are faster than NumPy's and never wrap."""
    if isinstance(value, np.ndarray):
        return value.reshape(-1).data
    if isinstance(value, tuple):
        return type(value)(*map(_for_interpreter, value))
    return int(value)


def _flatten(value: Any, frame: "array[int]") -> object:
    """Append the addresses and integers in `value` to `frame`, and return its shape."""
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("a kernel needs contiguous arrays")
        frame.append(value.ctypes.data)
        return value.dtype
    if isinstance(value, tuple):
        return type(value), *[_flatten(field, frame) for field in value]
    frame.append(int(value))
    return int


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _call_in_thread(entry: Callable[[int], int], frame: "array[int]", arguments: object) -> int:
    results: list[int] = []

    # The thread holds the arguments, so their memory outlives an interrupted caller.
    def call(held: object) -> None:
        results.append(entry(frame.buffer_info()[0]))

    thread = threading.Thread(target=call, args=(arguments,), daemon=True)
    try:
        thread.start()
    except RuntimeError:  # The system has no thread to spare, so Ctrl-C must wait.
        call(arguments)
    while thread.is_alive():
        thread.join(0.2)
    return results[0]
