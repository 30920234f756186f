"""Names an option in a message as the caller would write it."""

import contextlib
import shlex
from collections.abc import Collection, Iterator, Mapping
from contextvars import ContextVar

# Not a context variable, since the threads of a command must see it too.
_is_command = False
_aliases: ContextVar[Mapping[str, str] | None] = ContextVar("aliases", default=None)


@contextlib.contextmanager
def spelled_as_flags() -> Iterator[None]:
    """While this is open, the caller is a person at the command line."""
    global _is_command
    before, _is_command = _is_command, True
    try:
        yield
    finally:
        _is_command = before


def is_command() -> bool:
    """Whether ucframe is the whole process, and not a library in a user's program."""
    return _is_command


@contextlib.contextmanager
def renamed(**aliases: str) -> Iterator[None]:
    """While this is open, the caller has these names for the options of what it calls.

    Examples:
        >>> with renamed(encoding="input_encoding"), spelled_as_flags():
        ...     option("encoding")
        '--input-encoding'
    """
    token = _aliases.set({**(_aliases.get() or {}), **aliases})
    try:
        yield
    finally:
        _aliases.reset(token)


def renamed_as_parameters(names: Collection[str]) -> contextlib.AbstractContextManager[None]:
    """Like `renamed`, for a family's parameters: `word_sep` is what it passes on as `sep`."""
    by_last_word = {name.rpartition("_")[2]: name for name in names}
    return renamed(**by_last_word | {name: name for name in names})


def own_name(name: str) -> str:
    return (_aliases.get() or {}).get(name, name)


def option(name: str, value: object = None) -> str:
    """The option `name`, with a value or without.

    Examples:
        >>> option("max_run", 3), option("header", False), option("jobs")
        ('max_run=3', 'header=False', 'jobs')
        >>> with spelled_as_flags():
        ...     option("max_run", 3), option("header", False), option("jobs")
        ('--max-run 3', '--no-header', '--jobs')
    """
    name = own_name(name)
    if not _is_command:
        return name if value is None else f"{name}={value!r}"
    flag = name.replace("_", "-")
    if value is None or value is True:
        return f"--{flag}"
    if value is False:
        return f"--no-{flag}"
    return f"--{flag} {shlex.quote(str(value))}"
