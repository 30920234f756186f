"""Compares values that were saved, or came from a worker, with what this process gets now."""

import math
import reprlib
import time
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from ucframe._errors import InputError
from ucframe._runtime.progress import substage
from ucframe._studies.statistic import Task
from ucframe._studies.values import Value, by_name

# What a check may take, unless a single trial takes longer.
CHECK_SECONDS = 1
# A random statistic may agree with itself by chance, so a doubtful trial is repeated many times.
_FEWEST_REPEATS, _MOST_REPEATS = 8, 2000
# The first value of each worker is compared. Quick trials allow more, since one may agree by luck.
_QUICK_SECONDS, _MOST_QUICK_TRIALS = 0.005, 16
# The caller does not repeat a trial that took a worker longer than this.
_AFFORDABLE_SECONDS = 30


class Tolerance(NamedTuple):
    """How far two floats may differ and count as one value. Integers must be equal."""

    relative: float
    absolute: float


# A sum's last digits depend on its order, and so on the hash seed, the processor and its threads.
ROUNDING = Tolerance(1e-6, 1e-12)
STRICT = Tolerance(1e-12, 0)


class Comparison:
    """Runs single trials in this process.

    Attributes:
        random_names: The values that were found to differ from themselves, and are not compared.
    """

    def __init__(self, task: Task, tolerance: Tolerance = ROUNDING) -> None:
        self._task, self._tolerance = task, tolerance
        self.random_names: set[Any] = set()

    def run(self, trial: int) -> Value:
        [value] = self._task(range(trial, trial + 1))
        return value

    def difference(self, theirs: Value, ours: Value) -> tuple[str, str] | None:
        """Both sides of a difference, as text."""
        if not (names := self._differing(theirs, ours)):
            return None
        name = min(names, key=str)
        return _shown(theirs, name), _shown(ours, name)

    def find_randomness(self, trial: int, theirs: Value, ours: Value) -> None:
        """Repeat a trial, to learn if the values that differ from `theirs` do so by chance."""
        deadline = time.monotonic() + CHECK_SECONDS
        for repeats in range(_MOST_REPEATS):
            is_late = repeats >= _FEWEST_REPEATS and time.monotonic() > deadline
            if is_late or not self._differing(theirs, ours):
                return
            self.random_names |= self._differing(ours, self.run(trial))

    def _differing(self, first: Value, second: Value) -> set[Any]:
        left, right = by_name(first), by_name(second)
        same = {name for name in left if name in right and self._is_same(left[name], right[name])}
        return (left.keys() | right.keys()) - same - self.random_names

    def _is_same(self, first: float, second: float) -> bool:
        if isinstance(first, int) and isinstance(second, int):
            return first == second
        relative, absolute = self._tolerance
        return math.isclose(first, second, rel_tol=relative, abs_tol=absolute)


class WorkerCheck:
    """Compares the first values that come from other processes with this one's."""

    def __init__(self, task: Task, statistic: str, note: Callable[[str], None]) -> None:
        self._comparison, self._statistic, self._note = Comparison(task), statistic, note
        self._workers: set[Hashable] = set()
        self._seconds: list[float] = []  # Of each comparison.
        self._has_given_up = False

    def require_same(
        self, worker: Hashable, first: int, values: list[Value], seconds: float
    ) -> None:
        """`values` begin at trial `first`, and took `worker` so many `seconds`."""
        for trial, theirs in enumerate(values, first):
            if not self._is_due(worker):
                return
            if seconds / len(values) <= _AFFORDABLE_SECONDS:
                began = time.monotonic()
                with substage("checking a worker's values"):
                    self._compare(trial, theirs)
                self._seconds.append(time.monotonic() - began)
                self._workers.add(worker)
            elif not self._seconds:
                self._give_up(f"a trial takes over {_AFFORDABLE_SECONDS} seconds")

    def _is_due(self, worker: Hashable) -> bool:
        if self._has_given_up or sum(self._seconds) > CHECK_SECONDS:
            return False
        # The first comparison may have had to load code, so it says nothing of the others.
        is_quick = sum(self._seconds[1:]) < _QUICK_SECONDS
        return worker not in self._workers or (is_quick and len(self._seconds) < _MOST_QUICK_TRIALS)

    def _compare(self, trial: int, theirs: Value) -> None:
        try:
            ours = self._comparison.run(trial)
            self._comparison.find_randomness(trial, theirs, ours)
        except InputError as error:  # It may need a library or a device that only workers have.
            self._give_up(f"here {error}")
            return
        if sides := self._comparison.difference(theirs, ours):
            raise InputError(
                f"the statistic {self._statistic} gives {sides[0]} for sample {trial} on a worker,"
                f" but {sides[1]} here; the worker may hold an old module, another library or"
                " file, or a copy of an object that is compared by identity, or the value may"
                " depend on the order of a set"
            )

    def _give_up(self, reason: str) -> None:
        self._has_given_up = True
        self._note(f"the workers' values were not compared with this process's, since {reason}")


def _shown(value: Value, name: Any) -> str:
    if name is None or name not in by_name(value):
        return reprlib.repr(value)
    return f"{name}={by_name(value)[name]}"
