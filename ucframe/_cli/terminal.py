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
from ucframe._errors import Notice
from ucframe._io.destination import (
    ReaderGoneError,
    Sink,
    destination,
    format_suffix,
    gzipped,
    is_gzip,
)
from ucframe._runtime.progress import report

# The endings that make other programs expect a format.
_TELLING_SUFFIXES = "csv", "json", "npy"


def say(message: str) -> None:
    """One line on standard error. If nobody can hear it, the job goes on."""
    with status_line.cleared(), contextlib.suppress(OSError):
        print("ucframe:", printable(message), file=sys.stderr, flush=True)


def announce_seed(given: int | None, used: int) -> None:
    if given is None:
        say(f"seed {used}")


def announcing(given: int | None, used: int, parts: Iterable[bytes]) -> Iterator[bytes]:
    """Announce the seed once there is output, so that a refusal stays the only line."""
    for number, part in enumerate(parts):
        if number == 0:
            announce_seed(given, used)
        yield part


def note_format(output: Path | None, given: str | None, offered: Collection[str]) -> None:
    """Say so if a file's name promises a format that --format did not ask for.

    `given` is None if the option is absent, and `offered` has its choices, the default first.
    Call this after writing, so that a refusal stays the only line.
    """
    suffix, default = format_suffix(output), next(iter(offered))
    if given is None and suffix in _TELLING_SUFFIXES and suffix != default:
        advice = f"add --format {suffix}"
        if suffix not in offered:
            advice = f"--format offers {', '.join(offered)}"
        say(f"note: {output} holds the {default} format, whatever its name; {advice}")


def emit(path: Path | None, parts: Iterable[bytes], *, finish: bool = False) -> None:
    """Write a command's result, compressed if `path` ends in .gz.

    If the reader closes the pipe, the command goes on to its other files and its exit status.
    With `finish`, the remaining parts are made first, for a caller that needs their work done.
    """
    remaining = iter(parts)
    try:
        with destination(path) as file:
            write = _write_to_terminal if file.is_terminal else _write_to_file
            write(file, gzipped(remaining) if is_gzip(path) else remaining)
    except ReaderGoneError:
        if finish:
            deque(remaining, maxlen=0)


def emit_lines(lines: Iterable[str], path: Path | None = None) -> None:
    """Write a report. Every line is made, read or not, since the exit status may rest on any."""
    emit(path, (f"{line}\n".encode(errors="backslashreplace") for line in lines), finish=True)


def emit_with_plot(
    path: Path | None, parts: Iterable[bytes], plot: Path | None, picture: Callable[[Path], bytes]
) -> None:
    """Write a result and then, if `plot` names a file, the bytes of `picture(plot)` there."""
    if plot is None:
        emit(path, parts)
        return
    # The plot is opened first, so that a bad path does not cost a long job.
    with contextlib.suppress(ReaderGoneError), destination(plot) as file:
        emit(path, parts, finish=True)
        report("drawing the plot")
        file.write(picture(plot))


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Show notices as single lines, and the progress of long work if a person is watching."""
    is_watched = sys.stderr.isatty() and not _is_input_typed()
    with (
        warnings.catch_warnings(),
        status_line.watching() if is_watched else contextlib.ExitStack(),
    ):
        warnings.simplefilter("always", Notice)
        warnings.showwarning = lambda message, *where, **how: say(f"note: {message}")
        yield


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
        with status_line.frozen():
            file.write(part)
