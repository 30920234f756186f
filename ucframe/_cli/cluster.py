"""Connects to a Dask scheduler."""

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import Executor

from ucframe._errors import InputError
from ucframe._runtime.installed import require_extra
from ucframe._runtime.options import option
from ucframe._runtime.progress import substage

# A scheduler that is there answers well within these, and a mistyped address should not take long.
_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 2


@contextlib.contextmanager
def executor_for(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    with substage("connecting to the scheduler"):
        require_extra("dask", option("scheduler"))
        import distributed

        # When a connection breaks, Dask, Tornado and asyncio log tracebacks until the very exit.
        logging.disable(logging.CRITICAL)
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield client.get_executor(pure=False)
    except (ImportError, distributed.KilledWorker) as error:
        raise InputError(
            f"the workers failed; is this version of ucframe installed there? {error}"
        ) from None
    finally:
        # The job has its outcome by now, and a scheduler that is gone must not change it.
        with contextlib.suppress(Exception):
            client.close(timeout=_CLOSE_SECONDS)
