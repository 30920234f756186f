"""Lets long work tell a listener how far it is. A listener may raise to stop the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]

# What stands for work that has not said what it is.
UNNAMED = "working", 0, 0

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_latest: ContextVar[tuple[str, int, int]] = ContextVar("latest", default=UNNAMED)


def report(stage: str, done: int = 0, total: int = 0) -> None:
    """Say that `stage` has done `done` of `total` units; a total of 0 means unknown."""
    if listener := _listener.get():
        _latest.set((stage, done, total))
        listener(stage, done, total)


@contextmanager
def substage(stage: str) -> Iterator[None]:
    """A stage inside another, which is reported again when this one ends."""
    interrupted = _latest.get()
    report(stage)
    yield
    report(*interrupted)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    outer_listener, outer_latest = _listener.set(listener), _latest.set(UNNAMED)
    try:
        yield
    finally:
        _listener.reset(outer_listener)
        _latest.reset(outer_latest)


def current_listener() -> Listener | None:
    """For passing reports on from another thread."""
    return _listener.get()
