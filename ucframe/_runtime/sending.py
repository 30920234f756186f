"""Packs objects for another process, with the functions and classes that it could not import."""

import pickle
from collections.abc import Collection
from contextvars import ContextVar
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
    """Whether the pickle being made is for a worker of this job, and not one to be kept."""
    return _for_worker.get()


def by_value(value: object, modules: Collection[ModuleType] = (), noun: str = "family") -> bytes:
    """A pickle that holds the code of lambdas, of `__main__`, and of what `modules` define."""
    import cloudpickle

    already = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in modules if module.__name__ not in already}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"the {noun} cannot be sent to another process: {error}") from error
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
