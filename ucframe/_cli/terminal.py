"""What a command shows: its result, and on standard error its messages and progress."""

import contextlib
import os
import sys
import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from ucframe._cli.escaping import printable, printable_parts
from ucframe._cli.status_line import status_line
from ucframe._errors import Notice, warning_filter
from ucframe._io.destination import ReaderGoneError, Sink, destination
from ucframe._io.file_names import format_suffix
from ucframe._runtime.progress import report


def say(message: str) -> None:
    """One line on standard error. If that cannot be written, the job goes on."""
    with status_line.cleared(), contextlib.suppress(OSError):
        print("ucframe:", printable(message), file=sys.stderr, flush=True)


def announce_seed(given: int | None, used: int) -> None:
    if given is None:
        say(f"seed {used}")


def announcing(
    given: int | None, used: int, parts: Iterable[bytes], note: str | None = None
) -> Iterator[bytes]:
    """Announce the seed once there is output, so that a refusal stays the only line."""
    for number, part in enumerate(parts):
        if number == 0:
            announce_seed(given, used)
            if note:
                say(f"note: {note}")
        yield part


def emit(
    path: Path | None,
    parts: Iterable[bytes],
    holds: str = "text",
    choices: Collection[str] = (),
    *,
    finish: bool = False,
) -> None:
    """Write a command's result, which has the format `holds`, as `destination` does.

    If the reader closes the pipe, the command goes on to its other files and its exit status.
    With `finish`, the remaining parts are made first, for a caller that needs their work done.
    """
    remaining = iter(parts)
    try:
        with destination(path, holds, choices) as file:
            write = _write_to_terminal if file.is_terminal else _write_to_file
            write(file, remaining)
    except ReaderGoneError:
        if finish:
            deque(remaining, maxlen=0)


def emit_lines(lines: Iterable[str], path: Path | None = None) -> None:
    """Write a report. Every line is made, read or not, since the exit status may rest on any."""
    emit(path, (f"{line}\n".encode(errors="backslashreplace") for line in lines), finish=True)


def emit_with_plot(
    path: Path | None,
    parts: Iterable[bytes],
    plot: Path | None,
    picture: Callable[[Path], bytes],
    holds: str = "text",
    choices: Collection[str] = (),
) -> None:
    """Write a result and then, if `plot` names a file, the bytes of `picture(plot)` there."""
    if plot is None:
        emit(path, parts, holds, choices)
        return
    # The plot is opened first, so that a bad path does not cost a long job.
    with contextlib.suppress(ReaderGoneError), destination(plot, format_suffix(plot)) as file:
        emit(path, parts, holds, choices, finish=True)
        report("drawing the plot")
        file.write(picture(plot))


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Show notes as single lines, and the progress of long work on a terminal."""
    shows_progress = sys.stderr.isatty() and not _is_input_typed()
    previous = warnings.showwarning
    warnings.showwarning = lambda message, *where, **how: say(f"note: {message}")
    try:
        with (
            warning_filter("always", category=Notice),
            status_line.enabled() if shows_progress else contextlib.ExitStack(),
        ):
            yield
    finally:
        warnings.showwarning = previous


def _is_input_typed() -> bool:
    """Whether the command reads the keyboard, so that progress would cover what is typed."""
    return os.isatty(0) and any(
        argument.rpartition("=")[2] in ("-", "/dev/stdin") and before not in ("-o", "--output")
        for before, argument in pairwise(sys.argv)
    )


def _write_to_terminal(file: Sink, parts: Iterable[bytes]) -> None:
    for part in printable_parts(parts):
        with status_line.cleared():
            file.write(part)
            status_line.is_mid_line = not part.endswith(b"\n")


def _write_to_file(file: Sink, parts: Iterable[bytes]) -> None:
    for part in parts:
        with status_line.paused():
            file.write(part)
