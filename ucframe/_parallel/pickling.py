"""Pickles objects for another process, with the functions and classes that it could not import."""

import io
import pickle
from collections.abc import Collection
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType

from ucframe._errors import InputError

_for_worker = ContextVar("for_worker", default=False)


def pack(task: object) -> bytes:
    """A pickle for a worker, in which each family takes care that it arrives as the same set."""
    token = _for_worker.set(True)
    try:
        return by_value(task)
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
            return super().reducer_override(part)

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
