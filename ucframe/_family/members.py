"""Reads a family's members, checking them and filling in the optional ones that it lacks."""

import reprlib
from numbers import Integral
from typing import Any

from ucframe._errors import FamilyError
from ucframe._family.protocol import Family, Word

REQUIRED = tuple(name for name in vars(Family) if not name.startswith("_"))


def require_family(family: object) -> None:
    # `dir` looks without running properties, which may be costly on a huge set.
    missing = sorted(set(REQUIRED) - set(dir(family)))
    if isinstance(family, type) and not isinstance(getattr(family, "size", None), Integral):
        raise FamilyError(f"expected a family, not the class {family.__name__}; make an instance")
    if not missing:
        return
    if isinstance(family, str):
        raise FamilyError(
            f"expected a family, not the text {reprlib.repr(family)};"
            f" call ucframe.family({reprlib.repr(family)}, ...)"
        )
    kind = type(family).__name__
    if len(missing) < len(REQUIRED) - 1:  # It is meant to be a family.
        raise FamilyError(f"{kind} is no Family: it lacks {', '.join(missing)}")
    maker = "from_words(words)" if isinstance(family, list | tuple | set) else "family(name, ...)"
    given = "None" if family is None else f"an object of type {kind}"
    raise FamilyError(f"expected a family, not {given}; make one with ucframe.{maker}")


def optional(family: Family, name: str, *arguments: Any) -> Any:
    """The result of an optional method, or None if the family has none."""
    method = getattr(family, name, None)
    return method(*arguments) if method else None


def multiplicity(family: Family, word: Word) -> int:
    count = optional(family, "multiplicity", word)
    return int(family.contains(word) if count is None else count)
