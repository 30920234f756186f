"""Reads a family's members, checking them and filling in the optional ones that it lacks."""

from typing import Any

from ucframe._errors import FamilyError
from ucframe._family.protocol import Family, Word

REQUIRED = tuple(name for name in vars(Family) if not name.startswith("_"))


def require_family(family: object) -> None:
    # `dir` looks without running properties, which may be costly on a huge set.
    if missing := sorted(set(REQUIRED) - set(dir(family))):
        hint = "; make one with ucframe.family(name, ...)" if isinstance(family, str) else ""
        raise FamilyError(
            f"{type(family).__name__} is no Family: it lacks {', '.join(missing)}{hint}"
        )


def optional(family: Family, name: str, *arguments: Any) -> Any:
    """The result of an optional method, or None if the family has none."""
    method = getattr(family, name, None)
    return method(*arguments) if method else None


def multiplicity(family: Family, word: Word) -> int:
    count = optional(family, "multiplicity", word)
    return int(family.contains(word) if count is None else count)
