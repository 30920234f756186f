"""The line on a terminal that says what a long job is doing.

It is drawn by the clock, from a thread, so it also shows during work that reports nothing. It
uses only carriage returns and spaces: however the process ends, the terminal needs no repair.
"""

import contextlib
import os
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator

from ucframe._cli.escaping import printable
from ucframe._runtime.progress import UNNAMED, listening
from ucframe._runtime.thread_lock import ForkSafeLock

# Shorter waits pass unnoticed, and a line that flashed up would only distract.
_DELAY_SECONDS = 0.7
_REDRAW_SECONDS = 0.2
_BAR_CELLS = 16
_DEFAULT_COLUMNS = 80


class StatusLine:
    def __init__(self) -> None:
        self._lock = ForkSafeLock()
        self._report = UNNAMED
        self._is_enabled = self._is_eager = False
        self._drawn_width = 0
        self._started = self._idle_since = time.monotonic()
        self._stage_began = self._started, 0
        # A result that shares the terminal has left the cursor after its text.
        self.is_mid_line = False

    @contextlib.contextmanager
    def enabled(self) -> Iterator[None]:
        """Show the reports made within the block, and erase the line after it."""
        finished = threading.Event()
        with contextlib.suppress(RuntimeError):  # With no thread to spare, the job still runs.
            threading.Thread(target=self._keep_drawing, args=(finished,), daemon=True).start()
        self._is_enabled = True
        try:
            with listening(self._update):
                yield
        finally:
            finished.set()
            with self.cleared():
                self._is_enabled = False

    @contextlib.contextmanager
    def cleared(self) -> Iterator[None]:
        """Keep the line away while something else writes to the terminal, and a while after."""
        with self._lock:
            if self._drawn_width:
                self._write("")
            yield
            self._idle_since = time.monotonic()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Do not draw. A write to a pipe may be waiting for a pager, which has the screen."""
        with self._lock:
            began = time.monotonic()
            yield
            if time.monotonic() - began > _DELAY_SECONDS:
                self._idle_since = time.monotonic()

    @contextlib.contextmanager
    def eager(self) -> Iterator[None]:
        """Draw each stage as it begins, for work that would never let the thread run."""
        self._is_eager = True
        try:
            yield
        finally:
            self._is_eager = False

    def _update(self, stage: str, done: int, total: int) -> None:
        old_stage, old_done, old_total = self._report
        self._report = stage, done, total
        if total != old_total or done < old_done:
            self._stage_began = time.monotonic(), done
        if self._is_eager and stage != old_stage:
            self._draw()

    def _keep_drawing(self, finished: threading.Event) -> None:
        while not finished.wait(_REDRAW_SECONDS):
            with self._lock:
                if time.monotonic() - self._idle_since >= _DELAY_SECONDS:
                    self._draw()

    def _draw(self) -> None:
        with self._lock:
            if self._is_enabled and not self.is_mid_line and _is_in_foreground():
                self._write(self._text(_columns() - 1))

    def _text(self, width: int) -> str:
        """Such as `0:07 walking the cycle [######----------] 41%, 0:09 left`."""
        stage, done, total = self._report
        now = time.monotonic()
        text = f"{_clock(now - self._started)} {printable(stage)}"
        if total:
            share = min(done / total, 1)
            bar = ("#" * int(share * _BAR_CELLS)).ljust(_BAR_CELLS, "-")
            figures = f"{int(100 * share)}%"
            began, done_before = self._stage_began
            if done_before < done < total and now - began >= _DELAY_SECONDS:
                figures += (
                    f", {_clock((now - began) * ((total - done) / (done - done_before)))} left"
                )
            with_bar = f"{text} [{bar}] {figures}"
            text = with_bar if _display_width(with_bar) <= width else f"{text}; {figures}"
        text = text[:width]
        while _display_width(text) > width:
            text = text[:-1]
        return text

    def _write(self, text: str) -> None:
        covering = text + " " * (min(self._drawn_width, _columns() - 1) - _display_width(text))
        with contextlib.suppress(OSError):  # The terminal may have gone.
            # The cursor waits at the margin, so that any other writer starts there.
            sys.stderr.write(f"\r{covering}\r")
            sys.stderr.flush()
        self._drawn_width = _display_width(text)


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def _display_width(text: str) -> int:
    """A Chinese character, say, takes two. A line that wrapped could not be erased."""
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or _DEFAULT_COLUMNS
    except OSError:
        return _DEFAULT_COLUMNS


def _is_in_foreground() -> bool:
    """A job sent to the background must not write over the shell's prompt."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            return os.tcgetpgrp(sys.stderr.fileno()) == os.getpgrp()
    return True


status_line = StatusLine()
