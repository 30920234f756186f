"""How large a family is, and the refusal of one that is empty or beyond any machine."""

import inspect
import math
import operator

from ucframe._errors import FamilyError, NoCycleError, TooLargeError
from ucframe._family.members import optional, require_family
from ucframe._family.protocol import Family

# Plain operations take time in step with the word, and no set of longer words is of use.
MAX_WORD_LENGTH = 100_000
# Sets past this many digits are only ever estimated: their exact size can take minutes.
EXACT_DIGITS = 500
# Kernels count in 63 bits.
RUNNABLE_DIGITS = 18

NO_CYCLE = "the set has no universal cycle"
BALANCE_HINT = "a set is balanced if it holds every rotation of its words"


def log10_size(family: Family) -> float:
    try:
        if isinstance(getattr(family, "log10_size", None), int | float):
            raise FamilyError("log10_size must be a method, not a number")
        estimate = optional(family, "log10_size")
    except OverflowError:
        return math.inf
    if estimate is not None:
        return float(estimate)
    size = _integer(family, "size")
    return math.log10(size) if size > 0 else -math.inf


def format_power(log10: float) -> str:
    if log10 == math.inf:
        return "more than 10^(10^308)"
    return f"about 10^{log10:.1f}" if log10 < 1e12 else f"about 10^({log10:.3g})"


def runnable_size(family: Family) -> int:
    """The family's size, after refusing at once a set that is empty or beyond any machine."""
    require_family(family)
    require_properties(family)
    if (digits := log10_size(family)) > RUNNABLE_DIGITS:
        raise TooLargeError(f"the set has {format_power(digits)} words: too many for any memory")
    require_word_length(family)
    return nonempty_size(family)


def require_word_length(family: Family) -> None:
    if _integer(family, "word_length") < 1:
        raise FamilyError(f"word_length must be at least 1, not {family.word_length}")
    if family.word_length > MAX_WORD_LENGTH:
        raise TooLargeError(
            f"words of {family.word_length:,} symbols are past the limit of {MAX_WORD_LENGTH:,}"
        )


def nonempty_size(family: Family) -> int:
    if (size := _integer(family, "size")) < 1:
        raise NoCycleError("the set is empty, so it has no universal cycle")
    return size


def require_properties(family: object) -> None:
    """Refuse a method that stands where a value belongs, without running anything."""
    for name in "symbols", "word_length", "size", "rank_bound", "vertex_count":
        if inspect.isfunction(inspect.getattr_static(family, name, None)):
            raise FamilyError(f"{name} is a method, but must be a value: put @property above it")


def _integer(family: Family, name: str) -> int:
    value = getattr(family, name)
    try:
        return operator.index(value)
    except TypeError:
        kind = "method" if callable(value) else type(value).__name__
        hint = "; // divides without making one" if isinstance(value, float) else ""
        raise FamilyError(f"{name} must be an int, not the {kind} {value!r}{hint}") from None
