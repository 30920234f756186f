"""Statistics that are Python functions, and finding any statistic by what the user gave."""

import reprlib
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from types import ModuleType, SimpleNamespace
from typing import Any

import attrs
import pluggy

from ucframe._errors import FamilyError, InputError
from ucframe._plugins import by_path, parameters, serializing, tracebacks
from ucframe._plugins.family_file import FamilyFile
from ucframe._plugins.hooks import PROJECT
from ucframe._plugins.registry import IN_PROCESS, Origin, Registry
from ucframe._studies import digests, overflow, sources
from ucframe._studies.cover import CoverTime
from ucframe._studies.discrepancy import Discrepancy
from ucframe._studies.several import Several
from ucframe._studies.sources import Graph, Source
from ucframe._studies.statistic import Statistic, Task
from ucframe._studies.values import Value, as_value
from ucframe._version import __version__


@attrs.frozen(getstate_setstate=False)
class Function(Statistic):
    """A function of one sample."""

    function: Callable[[Any], Any] = attrs.field(kw_only=True)

    has_known_cost = False
    has_any_scale = True

    def check(self, source: Source, method: str, jobs: int) -> None:
        sources.require_drawable(source, method, jobs)

    def load(self, source: Source, method: str, seed: int) -> tuple[Graph, Task]:
        graph, samples = sources.load_samples(source, method, seed, kept=1)
        return graph, partial(self._measure_all, samples)

    def measure(self) -> Callable[[Any], Value]:
        function = overflow.checked(self.function)

        def value_of(sample: Any) -> Value:
            try:
                return as_value(function(sample))
            except (Exception, SystemExit) as error:
                cause = error if isinstance(error, InputError) else tracebacks.one_line(error)
                raise InputError(
                    f"the statistic {self.name} failed on sample {sample.number} of seed"
                    f" {sample.seed}: {cause}"
                ) from error

        return value_of

    def own_modules(self) -> list[ModuleType]:
        if self.distribution != IN_PROCESS:
            return []
        return serializing.own_modules(self.function, getattr(self.function, "func", None))

    def digests(self) -> dict[str, str]:
        if self.is_built_in:
            return {}
        code = digests.digest(self.function, with_data=False)
        return {"code": code, "data": digests.digest(self.function)}

    def _measure_all(
        self, samples: Callable[[range], Iterator[Any]], trials: range
    ) -> Iterator[Value]:
        return map(self.measure(), samples(trials))

    def __reduce__(self) -> tuple[Any, ...]:
        if self.distribution != IN_PROCESS:
            return _unpack, (serializing.pack(self),)
        # In one pickle with the graph, so that the objects which they share stay shared.
        return _in_process, (self.name, self.function)


def _in_process(name: str, function: Callable[[Any], Any]) -> Statistic:
    return Function(name, Origin(IN_PROCESS), function=function)


def _unpack(packed: dict[str, Any]) -> Statistic:
    if "source" in packed:
        return _of_file(serializing.unpack_file(packed), packed["name"])
    return serializing.unpack_installed(packed, statistics())


class Statistics(Registry[Statistic]):
    noun, listing = "statistic", "ucframe list --statistics"

    def _ask(self, relay: pluggy.HookRelay) -> list[Any]:
        if not relay.ucframe_statistics.get_hookimpls():
            return []
        results = relay.ucframe_statistics()
        if not results or not all(isinstance(result, Mapping) for result in results):
            raise FamilyError("its ucframe_statistics must return a dict from names to functions")
        pairs = [pair for result in results for pair in result.items()]
        return [SimpleNamespace(name=str(name), function=function) for name, function in pairs]

    def _accept(self, spec: Any, origin: Origin) -> Statistic:
        if not callable(spec.function):
            raise FamilyError(f"{reprlib.repr(spec.function)} is not a function")
        summary = parameters.summary(getattr(spec.function, "func", spec.function))
        return Function(spec.name, origin, summary, function=spec.function)


@cache
def statistics() -> Statistics:
    known = Statistics()
    for name, kind in ("cover-time", CoverTime), ("discrepancy", Discrepancy):
        known.add(kind(name, Origin(PROJECT, __version__), parameters.summary(kind)))
    return known


def find_statistic(given: object) -> Statistic:
    """A function itself, a registered name, `stats.py:function`, or a dict of such."""
    if isinstance(given, Mapping):
        return Several.of({name: _find_one(part, str(name)) for name, part in given.items()})
    return _find_one(given)


def _find_one(given: object, name: str | None = None) -> Statistic:
    """`name` is what messages call a function, in place of its own name."""
    if isinstance(given, str):
        if by_path.is_path(given):
            return _of_file(*by_path.read(given))
        return statistics().find(given)
    if not callable(given):
        raise InputError(f"statistic must be a function or a name, not {reprlib.repr(given)}")
    own_name = getattr(getattr(given, "func", given), "__name__", type(given).__name__)
    return _in_process(name or own_name, given)


def _of_file(file: FamilyFile, name: str | None) -> Statistic:
    try:
        members = vars(file.run())
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot run {file.path.name}: {tracebacks.one_line(error)}") from error
    if name and callable(members.get(name)):
        return Function(name, by_path.origin_of(file), function=members[name])
    own = [key for key, value in members.items() if getattr(value, "__module__", "") == file.name]
    choices = ", ".join(f"{file.path.name}:{key}" for key in own if callable(members[key]))
    problem = f"{file.path.name} has no function {name!r}" if name else "name the function too"
    raise InputError(f"{problem}; choose from {choices}" if choices else problem)
