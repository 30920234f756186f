"""Making families by name."""

import hashlib
from collections.abc import Mapping
from functools import cache, cached_property
from importlib import metadata
from operator import attrgetter
from pathlib import Path
from typing import Any

import attrs

from ucframe._errors import InputError
from ucframe._family import members
from ucframe._family.protocol import Family
from ucframe._plugins import parameters
from ucframe._plugins.hooks import PROJECT, FamilySpec
from ucframe._plugins.registry import IN_PROCESS, Entry, Registry


@cache
def registry() -> Registry:
    return Registry(metadata.entry_points(group=PROJECT))


def find_entry(argument: str) -> Entry:
    return registry().find(argument)


class NamedFamily:
    """A plugin's family that remembers its name and parameters, and pickles as those."""

    def __init__(self, entry: Entry, given: Mapping[str, Any]) -> None:
        spec = entry.spec
        values = parameters.instantiate(spec.parameters, entry.parameters, given)
        fields = [field for field in attrs.fields(spec.parameters) if field.init]
        self._entry = entry
        self.name = spec.name
        self.parameters = {field.alias: getattr(values, field.name) for field in fields}
        self._family = spec.build(values) if spec.build else values
        members.require_family(self._family)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__dict__.get("_family"), name)

    def __dir__(self) -> list[str]:
        return [*dir(self._family), "name", "parameters"]

    def __repr__(self) -> str:
        arguments = "".join(f", {name}={value!r}" for name, value in self.parameters.items())
        return f"ucframe.family({self.name!r}{arguments})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.name, self.parameters, self._file_digests)

    def replace(self, **changes: Any) -> "NamedFamily":
        return NamedFamily(self._entry, self.parameters | changes)

    @property
    def settings(self) -> str:
        return parameters.as_text(self.parameters)

    @property
    def identity(self) -> str:
        """Equal for equal sets: files count by their content, wherever they lie."""
        values = {k: v for k, v in self.parameters.items() if not isinstance(v, Path)}
        return " ".join([self.name, parameters.as_text(values), *self._file_digests])

    @cached_property
    def _file_digests(self) -> list[str]:
        paths = [value for value in self.parameters.values() if isinstance(value, Path)]
        return [hashlib.sha256(path.read_bytes()).hexdigest() for path in paths if path.is_file()]


# `isinstance(..., Family)` looks for these on the class, and ignores `__getattr__`.
for _member in members.REQUIRED:
    setattr(NamedFamily, _member, property(attrgetter(f"_family.{_member}")))


def family(name: str, /, **parameters: Any) -> Family:
    """The family registered as `name`, made from `parameters`.

    The result also has `name` and `parameters`, with the defaults filled in.

    >>> family("weak-orders", n=3).size
    13
    """
    return NamedFamily(registry().find(name), parameters)


def families() -> list[str]:
    """The names of the families that `family` can make."""
    return sorted(registry().entries)


def register(spec: FamilySpec) -> None:
    """Add a family for this process alone, replacing one added this way under the same name."""
    registry().add(spec, IN_PROCESS)


def _rebuild(name: str, values: Mapping[str, Any], file_digests: list[str]) -> NamedFamily:
    rebuilt = NamedFamily(registry().find(name), values)
    if rebuilt._file_digests != file_digests:
        raise InputError(f"the files that {name!r} reads differ from the sender's")
    return rebuilt
