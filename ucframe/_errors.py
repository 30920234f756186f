"""The exceptions and warnings that ucframe raises. Each message is one line naming the cause."""

import contextlib
import re
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from traceback import walk_stack
from typing import Any

_is_muted = ContextVar("is_muted", default=False)


class UcframeError(Exception):
    """The base of every error that ucframe raises on purpose.

    Examples:
        >>> import ucframe
        >>> try:
        ...     ucframe.family("debruijn")
        ... except ucframe.UcframeError as error:
        ...     print(error)
        missing parameter: n
    """


class InputError(UcframeError, ValueError):
    """A parameter, argument or file is not valid.

    Examples:
        >>> import ucframe
        >>> try:
        ...     ucframe.family("debruijn", n=0)
        ... except ucframe.InputError as error:
        ...     print(error)
        n must be at least 1, not 0
    """


class NoCycleError(InputError):
    """The set or graph is empty, unbalanced or disconnected, so there is nothing to draw.

    Examples:
        >>> import ucframe
        >>> try:
        ...     ucframe.sample(ucframe.family("orientable", n=2))
        ... except ucframe.NoCycleError as error:
        ...     print(error)
        the set is empty, so it has no universal cycle
    """


class TooLargeError(InputError):
    """The job is past a stated limit, or needs more memory than is available.

    Examples:
        >>> import ucframe
        >>> try:
        ...     ucframe.sample(ucframe.family("debruijn", n=100))
        ... except ucframe.TooLargeError as error:
        ...     print(error)
        the set has about 10^30.1 words: too many for any memory
    """


class FamilyError(UcframeError):
    """A family or its plugin breaks the protocol.

    Examples:
        >>> import ucframe
        >>> try:
        ...     ucframe.sample("debruijn")  # pyright: ignore
        ... except ucframe.FamilyError as error:
        ...     print(error)
        expected a family, not the text 'debruijn'; call ucframe.family('debruijn', ...)
    """


class Notice(UserWarning):
    """Something the user should know about a job that succeeds, such as a guessed encoding.

    Examples:
        >>> import warnings
        >>> import ucframe
        >>> warnings.simplefilter("ignore", ucframe.Notice)
        >>> ucframe.shuffle("GATCGATC")  # It has only one arrangement, which gets a note.
        'GATCGATC'
    """


def give_note(message: str) -> None:
    """Warn with a `Notice`, at the line of the program that called ucframe."""
    if _is_muted.get():
        return
    modules = [str(frame.f_globals.get("__name__")) for frame, _ in walk_stack(sys._getframe())]
    outermost = max(depth for depth, name in enumerate(modules) if name.startswith("ucframe."))
    warnings.warn(message, Notice, stacklevel=outermost + 2)


@contextlib.contextmanager
def without_notes() -> Iterator[None]:
    """For work that only tries something out. Other threads keep their notes."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


@contextlib.contextmanager
def warning_filter(
    action: str, *, message: str = "", category: type[Warning] = Warning, module: str = ""
) -> Iterator[None]:
    """Like `warnings.filterwarnings`, until the block ends. Other threads see it, so be narrow.

    Only this filter is removed then. Restoring the whole list would undo what they have set.
    """
    entry = action, re.compile(message), category, re.compile(module), 0
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):  # Another thread has reset the filters.
            filters.remove(entry)
