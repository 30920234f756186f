"""Several statistics that are measured in one pass, on the same samples."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import ModuleType
from typing import Any

import attrs
import numpy as np

from ucframe._errors import InputError
from ucframe._plugins.registry import IN_PROCESS, Origin
from ucframe._studies import digests, sources
from ucframe._studies.sources import Graph, Source
from ucframe._studies.statistic import Statistic, Task
from ucframe._studies.values import Name, Value, as_name


@attrs.frozen
class Several(Statistic):
    """Each value is named as its part is. If that returns a dict, the names are `part.key`."""

    parts: dict[Name, Statistic] = attrs.field(kw_only=True)

    has_known_cost = False
    has_any_scale = True

    @classmethod
    def of(cls, parts: Mapping[Any, Statistic]) -> "Several":
        if not parts:
            raise InputError("the dict of statistics is empty")
        named = {as_name(name): part for name, part in parts.items()}
        return cls(", ".join(map(str, named)), Origin(IN_PROCESS), parts=named)

    def check(self, source: Source, method: str, jobs: int) -> None:
        sources.require_drawable(source, method, jobs)
        for part in self.parts.values():
            part.check(source, method, jobs)

    def load(self, source: Source, method: str, seed: int) -> tuple[Graph, Task]:
        graph, samples = sources.load_samples(source, method, seed, kept=2)
        tasks = {
            name: part.load(source, method, seed)[1]
            for name, part in self.parts.items()
            if not part.draws_cycles
        }
        return graph, partial(self._measure, samples, tasks, sources.measures(graph)[0])

    def digests(self) -> dict[str, str]:
        each = [(part.name, part.digests()) for part in self.parts.values()]
        return {
            kind: digests.digest([(name, found.get(kind)) for name, found in each])
            for kind in ("code", "data")
        }

    def own_modules(self) -> list[ModuleType]:
        return [module for part in self.parts.values() for module in part.own_modules()]

    def versions(self) -> dict[str, str]:
        return dict(pair for part in self.parts.values() for pair in part.versions().items())

    def part(self, name: Name | None) -> Statistic:
        return self if name is None else self.parts.get(name, self)

    def _measure(
        self,
        samples: Callable[[range], Iterator[Any]],
        tasks: dict[Name, Task],
        edges: int,
        trials: range,
    ) -> Iterator[Value]:
        """`tasks` has the parts that need no sample."""
        finished = {
            name: self.parts[name].finish(np.array(task(trials)), edges).tolist()
            for name, task in tasks.items()
        }
        measures = {name: part.measure() for name, part in self.parts.items() if name not in tasks}
        for index, sample in enumerate(samples(trials)):
            values: dict[Name, float] = {}
            for name in self.parts:
                if name in finished:
                    _enter(values, name, finished[name][index])
                else:  # Each gets a copy, which it may change as it could if it ran alone.
                    _enter(values, name, measures[name](sources.copy_of(sample)))
            yield values


def _enter(values: dict[Name, float], name: Name, value: Value) -> None:
    if isinstance(value, dict):
        for key, number in value.items():
            _enter(values, f"{name}.{key}", number)
    elif name in values:
        raise InputError(f"two values are named {name!r}")
    else:
        values[name] = value
