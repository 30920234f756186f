"""What an experimenter asks of each order, and the counts and run lengths that follow from it."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

from ucframe._designs.conditions import Condition, nearest_names, plain_name
from ucframe._designs.run_lengths import RunLengths
from ucframe._designs.windows import MAX_TRIALS, Windows, windows_of
from ucframe._errors import InputError, TooLargeError
from ucframe._runtime.checks import whole_number
from ucframe._runtime.options import option

# Past this, even two conditions have more than MAX_TRIALS windows.
MAX_ORDER = 19
# Longer than any order with its lead-in, so as good as no limit.
UNLIMITED_RUN = MAX_TRIALS + MAX_ORDER

LIMIT_KINDS = "max_run", "min_run"

_NUMBER = r"\s*([0-9]{1,18})\s*"
# A name may hold commas and colons, so only a number after a colon ends it.
_NAMED_LIMIT = re.compile(rf"(.+?):{_NUMBER}(?:,|\Z)", re.DOTALL)


@attrs.frozen
class Limit:
    """One number of the option `max_run` or `min_run`, for one condition or else for all."""

    kind: str
    condition: int | None
    length: int


@attrs.frozen(eq=False)
class Request:
    """The options that decide which orders are allowed. Conditions are given by index.

    `trials` is None if `repeats` sets the size. An order is cut into `blocks` blocks.
    """

    conditions: Sequence[Condition]
    order: int
    repeats: int
    trials: int | None
    limits: Sequence[Limit]
    start: int | None
    blocks: int = 1

    @property
    def lead_in(self) -> int:
        return self.order - 1

    @cached_property
    def names(self) -> list[str]:
        return [condition.name for condition in self.conditions]

    @cached_property
    def weights(self) -> list[int]:
        return [condition.weight for condition in self.conditions]

    @cached_property
    def has_items(self) -> bool:
        return any(len(condition.items) > 1 for condition in self.conditions)

    @cached_property
    def lengths(self) -> list[RunLengths]:
        """What the limits allow each condition. Drawing, refusing and notes all go by this."""
        stated = {(each.kind, each.condition): each.length for each in self.limits}

        def length(kind: str, condition: int, default: int) -> int:
            return min(
                stated.get((kind, condition), stated.get((kind, None), default)), UNLIMITED_RUN
            )

        return [
            RunLengths(length("min_run", condition, 1), length("max_run", condition, UNLIMITED_RUN))
            for condition in range(len(self.conditions))
        ]

    @cached_property
    def windows(self) -> Windows:
        """The windows of one order. If `trials` does not fit them, the next size above it."""
        if self.trials is None and not self.has_items:
            once = windows_of(self.weights, self.order, self.lengths)
            return once.rescaled(self.repeats * once.size)
        common = math.gcd(*self.weights)
        shares = windows_of([each // common for each in self.weights], self.order, self.lengths)
        least = shares.rescaled(shares.least_size)
        if self.trials is not None:
            return least.rescaled(self.trials + (-self.trials) % least.size)
        # The fewest times that give each condition whole rounds of its items.
        pairs = zip(self.weights, least.trial_counts, strict=True)
        times = math.lcm(*(weight // math.gcd(weight, count) for weight, count in pairs))
        return least.rescaled(self.repeats * times * least.size)

    def longest_unlimited_run(self, condition: int) -> int:
        """The longest run that the windows allow, which takes all of the condition's loops."""
        return self.lead_in + self.windows.loops[condition]

    @cached_property
    def may_exceed_max_run(self) -> list[int]:
        """The conditions whose windows allow a longer run than their limit does."""
        return [
            condition
            for condition in self.windows.loop_vertices
            if self.longest_unlimited_run(condition) > self.lengths[condition].longest
        ]

    def spelled(self, kind: str) -> str:
        """The option `kind` with its limits, as the caller would write it. Empty if it has none."""
        parts = [
            each.length if each.condition is None else f"{self.names[each.condition]}:{each.length}"
            for each in self.limits
            if each.kind == kind
        ]
        if not parts:
            return ""
        return option(kind, parts[0] if len(parts) == 1 else ",".join(map(str, parts)))


def request_of(
    conditions: Sequence[Condition],
    *,
    order: Any,
    repeats: Any,
    trials: Any,
    max_run: Any,
    min_run: Any,
    start: Any,
) -> Request:
    """Check the caller's values, each by itself."""
    names = [condition.name for condition in conditions]
    if len(names) < 2:
        found = f"only {names[0]!r}" if names else "none"
        raise InputError(f"a design needs two conditions, as in go:3,stop:1, but has {found}")
    if whole_number(option("order"), order, 1) > MAX_ORDER:
        raise TooLargeError(f"{option('order', order)} is past the limit of {MAX_ORDER}")
    if repeats is not None and trials is not None:
        raise InputError(f"give either {option('repeats')} or {option('trials')}, not both")
    indices = {name: index for index, name in enumerate(names)}
    return Request(
        conditions,
        order=int(order),
        repeats=1 if repeats is None else whole_number(option("repeats"), repeats, 1),
        trials=None if trials is None else whole_number(option("trials"), trials, 1),
        limits=_limits("max_run", max_run, indices) + _limits("min_run", min_run, indices),
        start=None if start is None else _index_of(start, indices, "start"),
    )


def _limits(kind: str, given: Any, indices: Mapping[str, int]) -> list[Limit]:
    """From one number, a text such as `go:6,stop:1`, or a mapping of names to numbers."""
    if given is None:
        return []
    if isinstance(given, str) and re.fullmatch(_NUMBER, given):
        given = int(given)
    if isinstance(given, str):
        pairs = [(name, int(length)) for name, length in _NAMED_LIMIT.findall(given)]
        # In 6,stop:1 or go,stop:3, what looks like one name is a list.
        has_list = any("," in name and plain_name(name) not in indices for name, _ in pairs)
        if not pairs or has_list or _NAMED_LIMIT.sub("", given):
            raise InputError(
                f"{option(kind)} takes either one whole number or limits by condition, such as"
                f" go:6,stop:1, but not {given!r}"
            )
    elif hasattr(given, "items"):
        pairs = list(given.items())
    else:
        return [Limit(kind, None, whole_number(option(kind), given, 1))]

    found: dict[int, Limit] = {}
    for name, length in pairs:
        index = _index_of(name, indices, kind)
        if index in found:
            raise InputError(f"{option(kind)} names {name!r} twice")
        found[index] = Limit(kind, index, whole_number(f"{option(kind)} of {name!r}", length, 1))
    return list(found.values())


def _index_of(given: Any, indices: Mapping[str, int], option_name: str) -> int:
    name = str(given) if str(given) in indices else plain_name(given)
    if name not in indices:
        raise InputError(
            f"the option {option(option_name)} names {name!r}, which is no condition;"
            f" {nearest_names(name, list(indices))}"
        )
    return indices[name]
