"""Calls a kernel: as machine code if loading or compiling that pays, and else in the interpreter.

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
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar, TypeVarTuple, cast

import numpy as np

from ucframe._native.bounds import finished
from ucframe._native.forking import compiler_lock
from ucframe._native.threshold import USUAL_COMPILE_SECONDS, interpreted_time
from ucframe._runtime.progress import substage

if TYPE_CHECKING:
    from ucframe._native.cache import MachineCode

# Interpreting about this many edges costs as much as loading machine code.
INTERPRETED_WORK = 20_000
# A call of less work ends within milliseconds, so it needs no thread to let Ctrl-C through.
_UNINTERRUPTED_WORK = 1 << 17

_Arguments = TypeVarTuple("_Arguments")
_First = TypeVar("_First")
_Rest = TypeVarTuple("_Rest")
_Entry = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
_forced: ContextVar[bool | None] = ContextVar("forced", default=None)


@contextmanager
def compiling(choice: bool) -> Iterator[None]:
    """Within the block, always or never run machine code, whatever the amount of work."""
    token = _forced.set(choice)
    try:
        yield
    finally:
        _forced.reset(token)


class Constant(int):
    """An argument that is compiled in, so that each of its values has machine code of its own."""


def interpreted(function: Callable[[*_Arguments], int], *arguments: *_Arguments) -> int:
    """Run a kernel's function in Python."""
    return function(*map(_for_interpreter, arguments))


class BoundKernel(Protocol[*_Rest]):
    def __call__(self, *integers: *_Rest, work: int) -> int: ...


class Kernel(Generic[*_Arguments]):
    """A kernel function with its compiled forms, one for each shape of arguments.

    A `resumable` kernel returns after bounded work by itself. A long call of any other runs
    in a thread, so that Ctrl-C still reaches the caller. `compile_seconds` is about how long
    compiling takes. mypy checks the arguments of a call against the function's parameters.
    """

    def __init__(
        self,
        function: Callable[[*_Arguments], int],
        *,
        resumable: bool = False,
        compile_seconds: float = USUAL_COMPILE_SECONDS,
    ) -> None:
        self._function = function
        self._resumable = resumable
        self._compile_seconds = compile_seconds
        self._entries: dict[object, Callable[[int], int]] = {}
        self._codes: dict[object, MachineCode] = {}
        self._work_done = 0

    def __call__(self, *arguments: *_Arguments, work: int) -> int:
        """Run the kernel. `work` is roughly how many edges the job has."""
        if self._is_small(work):
            return interpreted(self._function, *arguments)
        frame = array("q")
        entry = self._entry(_flatten(arguments, frame), work)
        if not entry:
            return self._interpret_timed(*arguments)
        if self._resumable or work < _UNINTERRUPTED_WORK or not _in_main_thread():
            return finished(entry(frame.buffer_info()[0]))
        return finished(_call_in_thread(entry, frame, arguments))

    def bound(self: "Kernel[_First, *_Rest]", first: _First) -> BoundKernel[*_Rest]:
        """For many short calls: `first` is laid out once, and later arguments are integers.

        The calls never move to a thread, so the caller must bound their work.
        """
        prefix = array("q")
        shape = _flatten((first,), prefix)
        assert isinstance(shape, tuple)
        entries: dict[int, Callable[[int], int] | None] = {}

        def call(*integers: *_Rest, work: int) -> int:
            if self._is_small(work):
                return interpreted(self._function, first, *integers)
            count = len(integers)
            entry = entries[count] = entries.get(count) or self._entry(shape + (int,) * count, work)
            if not entry:
                return self._interpret_timed(first, *integers)
            frame = prefix + array("q", cast("tuple[int, ...]", integers))
            return finished(entry(frame.buffer_info()[0]))

        return call

    def _is_small(self, work: int) -> bool:
        """Whether to interpret without even looking in the cache."""
        self._work_done += work
        if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            return True
        forced = _forced.get()
        return self._work_done <= INTERPRETED_WORK if forced is None else not forced

    def _entry(self, shape: object, work: int) -> Callable[[int], int] | None:
        """The machine code, or None if it cannot run or is not yet worth compiling."""
        if entry := self._entries.get(shape):
            return entry
        with compiler_lock:
            from ucframe._native.cache import MachineCode, can_run

            if not can_run():
                return None
            if shape not in self._codes:
                self._codes[shape] = MachineCode(self._function, shape)
            code = self._codes[shape]
            address = code.address
            if not address:
                if not (
                    _forced.get()
                    or interpreted_time.should_compile(work, self._compile_seconds, code.time_file)
                ):
                    return None
                with substage("preparing machine code"):
                    address = code.compile()
        self._entries[shape] = _Entry(address)
        return self._entries[shape]

    def _interpret_timed(self, *arguments: *_Arguments) -> int:
        with interpreted_time.measuring():
            return interpreted(self._function, *arguments)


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
    return int(value) if isinstance(value, Constant) else int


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
