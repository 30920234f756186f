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
    # Idle BLAS threads and garbage collection would take a quarter of a small run's time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    try:
        interrupts.install()
        from ucframe._cli.main import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt as interrupt:
        interrupts.leave(interrupt.args[0] if interrupt.args else signal.SIGINT)
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    main()
