"""Connects to a Dask scheduler."""

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import Executor

from ucframe._cli import terminal
from ucframe._errors import InputError

_CONNECT_SECONDS = 5


@contextlib.contextmanager
def executor_for(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install ucframe's `dask` extra") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            terminal.say("note: the scheduler has no workers yet; waiting for one")
        try:
            yield client.get_executor(pure=False)
        except (ImportError, distributed.KilledWorker) as error:
            raise InputError(f"the workers failed; is ucframe installed there? {error}") from None
