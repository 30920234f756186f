"""Names an option in a message as the caller would write it."""

import contextlib
import shlex
from collections.abc import Iterator

# Not a context variable, since the threads of a command must see it too.
_is_command = False


@contextlib.contextmanager
def spelled_as_flags() -> Iterator[None]:
    """While this is open, the caller is a person at the command line."""
    global _is_command
    before, _is_command = _is_command, True
    try:
        yield
    finally:
        _is_command = before


def option(name: str, value: object = None) -> str:
    """The option `name`, with a value or without.

    Examples:
        >>> option("max_run", 3), option("header", False), option("jobs")
        ('max_run=3', 'header=False', 'jobs')
        >>> with spelled_as_flags():
        ...     option("max_run", 3), option("header", False), option("jobs")
        ('--max-run 3', '--no-header', '--jobs')
    """
    if not _is_command:
        return name if value is None else f"{name}={value!r}"
    flag = name.replace("_", "-")
    if value is None or value is True:
        return f"--{flag}"
    if value is False:
        return f"--no-{flag}"
    return f"--{flag} {shlex.quote(str(value))}"
