"""Sets up the process for the `ucframe` command, before anything heavy is imported."""

import gc
import os
import signal
import sys
from typing import NoReturn

from ucframe._cli import interrupts


def main() -> NoReturn:
    if sys.getfilesystemencoding() == "ascii" and not "".join(sys.argv[1:]).isascii():
        # In a bare C locale, names typed as UTF-8 would arrive as undecoded bytes.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", "-m", "ucframe", *sys.argv[1:]])
    _reopen_closed_streams()
    # Idle BLAS threads and garbage collection would take a quarter of a small run's time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    try:
        interrupts.install()
        status = _run_command()
    except KeyboardInterrupt as interrupt:
        interrupts.leave(interrupt.args[0] if interrupt.args else signal.SIGINT)
    _drop_unwritten_output()
    sys.stdout = sys.stderr  # What a plugin prints at exit is no part of the result.
    gc.freeze()
    sys.exit(status)


def _run_command() -> int:
    from ucframe._cli.main import run

    return run(sys.argv[1:])


# CPython keeps its frames in chunks of 16 KiB, and maps and unmaps one for every call that crosses
# their border. A loop at just that depth is ten times slower. One huge frame gets a huge chunk.
_run_command.__code__ = _run_command.__code__.replace(co_stacksize=1 << 14)


def _reopen_closed_streams() -> None:
    """Else the next file opened would take a closed stream's number, and get its messages.

    Messages go nowhere. Input and output are opened the wrong way round, so using them fails.
    """
    streams = (
        ("stdin", "r", os.O_WRONLY),
        ("stdout", "w", os.O_RDONLY),
        ("stderr", "w", os.O_WRONLY),
    )
    for name, mode, access in streams:
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, access)
            setattr(sys, name, os.fdopen(descriptor, mode, encoding="utf-8", errors="replace"))


def _drop_unwritten_output() -> None:
    """After a failed write, Python would try again as it exits, and change the exit status."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


if __name__ == "__main__":
    main()
