"""What a study needs to know of the thing that it measures."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any

from numpy.typing import NDArray

from ucframe._plugins.registry import Entry, FamilyEntry
from ucframe._studies.published import Published
from ucframe._studies.sources import Graph, Source
from ucframe._studies.values import Name, Value

# Gives the values of a range of trials, in order. Threads share it, and it pickles for workers.
Task = Callable[[range], Iterable[Value]]


class Statistic(Entry, ABC):
    # Whether the edges tell how long a trial takes, and how many trials are quicker together.
    has_known_cost = True
    fewest_in_block = 1
    draws_cycles = True
    # For tables and plots.
    has_any_scale = False
    axis_label: str | None = None

    @abstractmethod
    def check(self, source: Source, method: str, jobs: int) -> None:
        """Refuse a source that cannot be measured on `jobs` threads, without building its graph."""

    @abstractmethod
    def load(self, source: Source, method: str, seed: int) -> tuple[Graph, Task]:
        """Build the graph, and the task that measures it. `method` draws the cycles, if any."""

    def measure(self) -> Callable[[Any], Value]:
        """A function of one sample, for one thread to call. Only if it `draws_cycles`."""
        raise NotImplementedError

    def own_modules(self) -> list[ModuleType]:
        """The user's modules whose code a worker is sent, since it may lack them."""
        return []

    def versions(self) -> dict[str, str]:
        return {self.distribution: self.version}

    def part(self, name: Name | None) -> "Statistic":
        """The statistic that gives the value of this name."""
        return self

    def digests(self) -> dict[str, str]:
        """What tells a checkpoint that the statistic may have changed. Ours never do."""
        return {}

    def finish(self, values: NDArray[Any], edges: int) -> NDArray[Any]:
        """The study's values, from those that the task gave and a checkpoint keeps."""
        return values

    def published(self, entry: FamilyEntry) -> list[Published]:
        """The figures of a family that a plot compares with."""
        return []

    def fit(self, edges: NDArray[Any], vertices: NDArray[Any]) -> tuple[str, NDArray[Any]] | None:
        """A formula that a plot fits to the means of a sweep, and its value for each row."""
        return None
