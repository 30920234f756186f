"""The exceptions and warnings that ucframe raises. Each message is one line naming the cause."""


class UcframeError(Exception):
    """The base of every error that ucframe raises on purpose."""


class InputError(UcframeError, ValueError):
    """A parameter, argument or file is not valid."""


class NoCycleError(InputError):
    """The set or graph is empty, unbalanced or disconnected, so there is nothing to draw."""


class TooLargeError(InputError):
    """The job is past a stated limit, or needs more memory than is at hand."""


class FamilyError(UcframeError):
    """A family or its plugin breaks the protocol."""


class Notice(UserWarning):
    """Something the user should know about a job that succeeds, such as a guessed encoding."""
