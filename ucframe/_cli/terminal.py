"""What a command shows: its result, and on standard error its messages and progress."""

import contextlib
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ucframe._errors import Notice
from ucframe._io.destination import destination
from ucframe._runtime.progress import listening

_QUIET_SECONDS = 0.7


def say(message: str) -> None:
    _bar.hide()
    print("ucframe:", " ".join(message.splitlines()), file=sys.stderr, flush=True)


def announce_seed(given: int | None, used: int) -> None:
    if given is None:
        say(f"seed {used}")


def announcing(given: int | None, used: int, parts: Iterable[bytes]) -> Iterator[bytes]:
    """Announce the seed once there is output, so that a refusal stays the only line."""
    for number, part in enumerate(parts):
        if number == 0:
            announce_seed(given, used)
        yield part


def emit(path: Path | None, parts: Iterable[bytes]) -> None:
    """Write a command's result, clearing the progress first where both go to a terminal."""
    with destination(path) as file:
        shares_terminal = file.isatty()
        for part in parts:
            if shares_terminal:
                _bar.hide()
            file.write(part)
            file.flush()


def emit_lines(lines: Iterable[str], path: Path | None = None) -> None:
    emit(path, (f"{line}\n".encode(errors="backslashreplace") for line in lines))


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Show notices as single lines, and the progress of long work if a person is watching."""
    with warnings.catch_warnings(), listening(_bar.update if sys.stderr.isatty() else None):
        warnings.simplefilter("always", Notice)
        warnings.showwarning = lambda message, *where, **how: say(f"note: {message}")
        try:
            yield
        finally:
            _bar.hide()


class _Bar:
    """Appears only once the work has taken a while, so short jobs never import Rich."""

    def __init__(self) -> None:
        self._progress: Any = None
        self._stage: tuple[str, int] | None = None
        self._quiet_since = time.monotonic()

    @property
    def is_shown(self) -> bool:
        return self._progress is not None

    def update(self, stage: str, done: int, total: int) -> None:
        if not self.is_shown:
            if time.monotonic() - self._quiet_since < _QUIET_SECONDS:
                return
            from rich.console import Console
            from rich.progress import Progress

            console = Console(stderr=True)
            self._progress = Progress(console=console, transient=True, redirect_stdout=False)
            self._progress.start()
        if (stage, total) != self._stage:
            self._stage = stage, total
            for task in self._progress.task_ids:
                self._progress.remove_task(task)
            self._progress.add_task(stage, total=total or None)
        self._progress.update(self._progress.task_ids[0], completed=done)

    def hide(self) -> None:
        if self.is_shown:
            self._progress.stop()
        self._progress, self._stage, self._quiet_since = None, None, time.monotonic()


_bar = _Bar()
