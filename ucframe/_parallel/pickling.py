"""Pickles objects for another process, with the functions and classes that it could not import."""

import contextlib
import functools
import io
import marshal
import pickle
import sys
from collections.abc import Callable, Collection
from contextvars import ContextVar
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ucframe._errors import InputError

_for_worker = ContextVar("for_worker", default=False)
_CACHED_FUNCTION = type(functools.cache(len))


def pack(task: object, modules: Collection[ModuleType] = ()) -> bytes:
    """A pickle for a worker, in which each family takes care that it arrives as the same set.

    It holds the code of `modules` if it can, since a worker may lack them or hold old ones.
    """
    token = _for_worker.set(True)
    try:
        if modules:
            with contextlib.suppress(InputError):
                return by_value(task, modules)
        return by_value(task, (), "family or the statistic")
    finally:
        _for_worker.reset(token)


def is_for_worker() -> bool:
    """Whether the pickle being made is for a worker of this job, and not one to be stored."""
    return _for_worker.get()


def by_value(value: object, modules: Collection[ModuleType] = (), noun: str = "family") -> bytes:
    """A pickle that holds the code of lambdas, of `__main__`, and of what `modules` define."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> object:
            if isinstance(part, Path):  # As it is, it opens only on its own kind of system.
                return Path, (part.as_posix(),)
            if is_for_worker() and isinstance(part, CodeType):
                return _load_code, (sys.implementation.cache_tag, marshal.dumps(part))
            # Pickle names a cached function, and a worker may hold an old one of that name.
            if is_for_worker() and isinstance(part, _CACHED_FUNCTION) and is_sent_whole(part):
                return _cached, (part.__wrapped__, part.cache_parameters())
            return super().reducer_override(part)

    def is_sent_whole(function: Any) -> bool:
        sent = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        return function.__module__ in sent or "<locals>" in function.__qualname__

    already = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in modules if module.__name__ not in already}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(buffer := io.BytesIO()).dump(value)
        return buffer.getvalue()
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"the {noun} cannot be sent to another process: {error}") from error
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def require_same_python(cache_tag: str) -> None:
    """Bytecode from another minor version would crash this process."""
    if cache_tag != sys.implementation.cache_tag:
        raise InputError(
            f"code that was pickled by {_python_name(cache_tag)} cannot run on"
            f" {_python_name(sys.implementation.cache_tag)}; use one version of Python"
            " everywhere, or name the code as FILE.py"
        )


def _python_name(cache_tag: str) -> str:
    return cache_tag.replace("cpython-3", "Python 3.")


def _load_code(cache_tag: str, code: bytes) -> Any:
    require_same_python(cache_tag)
    return marshal.loads(code)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
