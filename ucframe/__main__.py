"""Sets up the process for the `ucframe` command, before anything heavy is imported."""

import gc
import os
import signal
import sys
from typing import NoReturn


def main() -> NoReturn:
    # Idle BLAS threads and garbage collection would take a quarter of a small run's time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    signal.signal(signal.SIGTERM, _interrupt)
    try:
        from ucframe._cli.main import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt as interrupt:
        # Files are cleaned up by now; an orderly exit would wait for busy threads.
        os._exit(128 + (interrupt.args[0] if interrupt.args else signal.SIGINT))
    gc.freeze()
    sys.exit(status)


def _interrupt(number: int, frame: object) -> None:
    raise KeyboardInterrupt(number)


if __name__ == "__main__":
    main()
