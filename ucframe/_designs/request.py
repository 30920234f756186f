"""What an experimenter asks for, checked."""

import difflib
from collections.abc import Sequence
from typing import Any

from ucframe._designs.conditions import Condition, plain_name
from ucframe._errors import InputError, TooLargeError
from ucframe._runtime.arguments import whole_number
from ucframe._runtime.options import option

# Weeks of trials for one participant, and still drawn in a moment.
MAX_TRIALS = 1_000_000
# Past this, even two conditions have more than MAX_TRIALS runs.
MAX_ORDER = 19


class Request:
    """The options that decide which orders are allowed. `start` is a place in `conditions`."""

    def __init__(
        self,
        conditions: Sequence[Condition],
        *,
        order: int,
        repeats: int,
        max_run: int | None,
        start: Any,
    ) -> None:
        self.conditions = conditions
        self.names = [condition.name for condition in conditions]
        self.weights = [condition.weight for condition in conditions]
        if len(conditions) < 2:
            found = f"only {self.names[0]!r}" if conditions else "none"
            raise InputError(f"a design needs two conditions, as in go:3,stop:1, but has {found}")
        self.order = whole_number("order", order, 1)
        if self.order > MAX_ORDER:
            raise TooLargeError(f"{option('order', order)} is past the limit of {MAX_ORDER}")
        self.repeats = whole_number("repeats", repeats, 1)
        self.max_run = None if max_run is None else whole_number("max_run", max_run, 1)
        self.start = None if start is None else self._place_of(plain_name(start))

    @property
    def lead_in(self) -> int:
        return self.order - 1

    @property
    def drops_runs(self) -> bool:
        return self.max_run is not None and self.max_run < self.order

    @property
    def rejects_orders(self) -> bool:
        return self.max_run is not None and self.max_run >= self.order

    def _place_of(self, start: str) -> int:
        if start in self.names:
            return self.names.index(start)
        nearest = ", ".join(map(repr, difflib.get_close_matches(start, self.names, cutoff=0)))
        raise InputError(f"cannot start with {start!r}: it is no condition; nearest are {nearest}")
