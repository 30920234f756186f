"""Makes Ctrl-C, SIGTERM and SIGHUP end the process promptly, leaving no unfinished file."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import NoReturn

from ucframe._cli.status_line import status_line
from ucframe._io import atomic_write

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# Time enough for the main thread to unwind by itself, and too short to feel like a hang.
_GRACE_SECONDS = 0.4
# Shells report an end by a signal as this plus the signal's number.
_SIGNALLED_STATUS = 128


def install() -> None:
    for number in _handled_signals():
        signal.signal(number, _interrupt)
    if os.name == "posix":
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        with contextlib.suppress(RuntimeError):  # With no thread to spare, signals act later.
            threading.Thread(target=_watch, args=(reader,), daemon=True).start()


def leave(number: int) -> NoReturn:
    """End by the signal itself: only that stops a shell's loop. Busy threads are not awaited."""
    atomic_write.discard_unfinished()
    if sys.platform != "win32":
        import ctypes

        # Unlike `signal.signal`, this works in any thread.
        ctypes.pythonapi.PyOS_setsig(int(number), ctypes.c_void_p(int(signal.SIG_DFL)))
        signal.raise_signal(number)
    os._exit(_SIGNALLED_STATUS + number)


@contextlib.contextmanager
def killable() -> Iterator[None]:
    """For library calls that hold the interpreter lock, so that no handler or thread can run.

    A signal ends the process at once, and each stage is shown as soon as it is reported.
    """
    previous = {number: signal.signal(number, signal.SIG_DFL) for number in _handled_signals()}
    try:
        with status_line.eager():
            yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _handled_signals() -> list[int]:
    """A signal that the caller ignores, as `nohup` does, stays ignored."""
    return [number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN]


def _interrupt(number: int, frame: object) -> None:
    # A second signal must not interrupt the cleanup, nor come out as a traceback.
    for handled in _handled_signals():
        signal.signal(handled, lambda number, frame: None)
    raise KeyboardInterrupt(number)


def _watch(reader: int) -> None:
    """The main thread handles a signal only between calls, and one into NumPy can be long."""
    while (number := os.read(reader, 1)[0]) not in _SIGNALS:
        pass
    time.sleep(_GRACE_SECONDS)
    leave(number)
