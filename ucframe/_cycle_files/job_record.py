"""What a JSON file of cycles records, so that they can be drawn again and checked."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from ucframe._errors import InputError
from ucframe._io.provenance import versions

JSON_FORMAT = "ucframe-cycles"
# A reader of version 1 counts the samples from 0, so a file that has "first" is of version 2.
JSON_VERSION, JSON_VERSION_WITH_FIRST = 1, 2


@attrs.frozen
class JobRecord:
    """The file holds these in this order, before its cycles."""

    family: str
    parameters: Mapping[str, Any]
    method: str
    seed: int
    samples: int
    repeats: int
    linear: bool
    alphabet: list[str] | None  # None if the symbols are the family's own.
    versions: Mapping[str, str]
    # The rest is written only where it is not None.
    first: int | None = None  # The number of the first sample, unless it is 0.
    start: list[Any] | None = None  # The first word, in the family's own symbols.
    given: Mapping[str, Any] | None = None  # If `parameters` must not be converted again.

    def members(self) -> dict[str, Any]:
        members = attrs.asdict(self, recurse=False)
        return {
            key: value
            for key, value in members.items()
            if key in REQUIRED_MEMBERS or value is not None
        }


REQUIRED_MEMBERS = frozenset(attrs.fields_dict(JobRecord)) - {"first", "start", "given"}


def versions_with(family: Any) -> dict[str, str]:
    """The versions of ucframe and of the plugin that has a family, which was made by name."""
    return versions() | {family._entry.distribution: family._entry.version}


def _is_count(value: Any) -> bool:
    return type(value) is int and value >= 1


def _is_alphabet(value: Any) -> bool:
    if not isinstance(value, list):
        return value is None
    return all(isinstance(name, str) and name for name in value) and len(set(value)) == len(value)


_RULES: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "family": ("a name", lambda value: isinstance(value, str)),
    "parameters": ("an object", lambda value: isinstance(value, dict)),
    "method": ("a name", lambda value: isinstance(value, str)),
    "seed": ("a whole number", lambda value: type(value) is int and value >= 0),
    "samples": ("a whole number from 1 on", _is_count),
    "repeats": ("a whole number from 1 on", _is_count),
    "linear": ("true or false", lambda value: isinstance(value, bool)),
    "alphabet": ("null or a list of distinct names", _is_alphabet),
    "versions": ("an object", lambda value: isinstance(value, dict)),
    "first": ("a whole number", lambda value: type(value) is int and value >= 0),
    "start": ("a list of symbols", lambda value: isinstance(value, list)),
    "given": ("an object", lambda value: isinstance(value, dict)),
}


def recorded(fields: Mapping[str, Any], key: str, name: str) -> Any:
    """The member `key` of the file `name`, once it is known to be of the right kind."""
    if key not in fields:
        raise InputError(f'{name} does not record "{key}", as `run --format json` does')
    kind, is_right = _RULES[key]
    if not is_right(fields[key]):
        raise InputError(f'{name}: "{key}" must be {kind}')
    return fields[key]


def read_job_record(fields: Mapping[str, Any], name: str) -> JobRecord:
    keys = [key for key in _RULES if key in REQUIRED_MEMBERS or key in fields]
    return JobRecord(**{key: recorded(fields, key, name) for key in keys})
