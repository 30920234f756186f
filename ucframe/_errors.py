"""The exceptions and warnings that ucframe raises. Each message is one line naming the cause."""

import sys
import warnings
from traceback import walk_stack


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
    """The job is past a stated limit, or needs more memory than is at hand.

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
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     ucframe.shuffle("GATCGATC")
        'GATCGATC'
        >>> caught[0].category.__name__
        'Notice'
    """


def give_note(message: str) -> None:
    """Warn with a `Notice`, at the line of the program that called ucframe."""
    modules = [str(frame.f_globals.get("__name__")) for frame, _ in walk_stack(sys._getframe())]
    outermost = max(depth for depth, name in enumerate(modules) if name.startswith("ucframe."))
    warnings.warn(message, Notice, stacklevel=outermost + 2)
