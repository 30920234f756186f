"""Finds the line of a user's own code in an exception's traceback."""

import contextlib
import gc
import os
import re
import reprlib
from pathlib import Path
from types import FrameType, FunctionType

from ucframe._errors import FamilyError

_CORE = Path(__file__).parents[1]
_STANDARD_LIBRARY = Path(os.__file__).parent
_WRONG_ARGUMENTS = re.compile(r"(\S+)\(\) (takes|missing) ")

# The top-level modules of the plugins loaded, which may lie among libraries.
plugin_packages: set[str] = set()

_short_repr = reprlib.Repr()
# A word of any length that `check` takes is worth showing whole.
_short_repr.maxtuple = _short_repr.maxother = _short_repr.maxstring = 64


def one_line(error: BaseException) -> str:
    """Such as "few.py, line 7, in contains(word=(0, 1)): KeyError: 1"."""
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    parts = [place(error), None if isinstance(error, FamilyError) else type(error).__name__, text]
    notes = [f"({note})" for note in getattr(error, "__notes__", ())]
    return " ".join(" ".join([": ".join(filter(None, parts)), *notes]).split())


def place(error: BaseException) -> str | None:
    """The last line of user code before `error`, if any, and the call that led there."""
    if isinstance(error, SyntaxError) and error.filename:
        return _line(error.filename, error.lineno)
    location, entry_frame = None, None
    traceback = error.__traceback__
    while traceback:
        frame = traceback.tb_frame
        if is_user_code(frame.f_code.co_filename, frame.f_globals.get("__name__")):
            entry_frame = entry_frame or frame
            location = (
                f"{_line(frame.f_code.co_filename, traceback.tb_lineno)}, {_call(entry_frame)}"
            )
        elif Path(frame.f_code.co_filename).is_relative_to(_CORE):
            entry_frame = None
        traceback = traceback.tb_next
    return location if entry_frame else _location_of_bad_signature(error) or location


def is_user_code(file: str, module: str | None) -> bool:
    """Whether code is a plugin's or a user's, and not ucframe's, Python's or a library's."""
    if file.startswith("<"):  # Generated or frozen.
        return False
    if str(module).partition(".")[0] in plugin_packages:
        return True
    path = Path(file)
    if not path.is_absolute():  # Compiled extensions name their sources so.
        return False
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not (is_installed or any(map(path.is_relative_to, (_CORE, _STANDARD_LIBRARY))))


def _location_of_bad_signature(error: BaseException) -> str | None:
    """A function with the wrong parameters is never entered, so only the message names it."""
    if not (isinstance(error, TypeError) and (match := _WRONG_ARGUMENTS.match(str(error)))):
        return None
    functions = [value for value in gc.get_objects() if type(value) is FunctionType]
    places = {
        _line(function.__code__.co_filename, function.__code__.co_firstlineno)
        for function in functions
        if function.__qualname__ == match[1]
        and is_user_code(function.__code__.co_filename, function.__module__)
    }
    return places.pop() if len(places) == 1 else None


def _line(file: str, number: int | None) -> str:
    with contextlib.suppress(OSError, ValueError):
        file = str(Path(file).relative_to(Path.cwd()))
    return f"{file}, line {number}"


def _call(frame: FrameType) -> str:
    code = frame.f_code
    if code.co_name == "<module>":
        return "at import"
    method, names = code.co_name, code.co_varnames[: code.co_argcount]
    if method == "<genexpr>":  # It outlives its method, and holds some of that one's variables.
        owner = code.co_qualname.removesuffix(".<locals>.<genexpr>")
        method, names = owner.rpartition(".")[2], code.co_freevars
    values = frame.f_locals
    shown = [name for name in names if name in values and name != "self"]
    return f"in {method}({', '.join(f'{name}={_short_repr.repr(values[name])}' for name in shown)})"
