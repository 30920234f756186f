"""Makes Ctrl-C and SIGTERM end the process promptly, leaving no unfinished file."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import NoReturn

from ucframe._io import destination
from ucframe._runtime.progress import listening

_SIGNALS = signal.SIGINT, signal.SIGTERM
_GRACE_SECONDS = 0.4
_SHOW_CURSOR = b"\x1b[?25h\n"


def install() -> None:
    for number in _SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)
    if os.name == "posix":
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        threading.Thread(target=_watch, args=(reader,), daemon=True).start()


def leave(number: int) -> NoReturn:
    """An orderly exit would wait for busy threads."""
    destination.discard_unfinished()
    os._exit(128 + number)


@contextlib.contextmanager
def killable() -> Iterator[None]:
    """Let a signal end the process at once, for library calls that hold the interpreter lock."""
    previous = {number: signal.signal(number, signal.SIG_DFL) for number in _SIGNALS}
    try:
        # A killed progress bar would leave the cursor hidden.
        with listening(None):
            yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _interrupt(number: int, frame: object) -> None:
    raise KeyboardInterrupt(number)


def _watch(reader: int) -> None:
    """The main thread hears of a signal only between calls, and one into NumPy can be long."""
    while (number := os.read(reader, 1)[0]) not in _SIGNALS:
        pass
    time.sleep(_GRACE_SECONDS)
    if sys.stderr.isatty():
        os.write(sys.stderr.fileno(), _SHOW_CURSOR)
    leave(number)
