"""Statistics that are Python functions, and finding any statistic by what the user gave."""

import math
import operator
import pickle
import reprlib
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from numbers import Integral
from types import SimpleNamespace
from typing import Any

import attrs
import pluggy

from ucframe._cycles import sampling
from ucframe._engine.plan import Plan
from ucframe._errors import FamilyError, InputError
from ucframe._graphs.walks import EulerGraph
from ucframe._parallel import pickling
from ucframe._plugins import blame, files, parameters, serializing
from ucframe._plugins.family_file import FamilyFile
from ucframe._plugins.hooks import PROJECT
from ucframe._plugins.registry import IN_PROCESS, Origin, Registry
from ucframe._studies import digests
from ucframe._studies.cover import CoverTime
from ucframe._studies.discrepancy import Discrepancy
from ucframe._studies.sources import Graph, Source
from ucframe._studies.statistic import Statistic, Task
from ucframe._version import __version__


@attrs.frozen(getstate_setstate=False)
class Function(Statistic):
    """A function of one sample."""

    function: Callable[[Any], Any] = attrs.field(kw_only=True)

    has_known_cost = False
    has_any_scale = True

    @property
    def axis_label(self) -> str:  # type: ignore[override]
        return self.name

    def check(self, source: Source, jobs: int) -> None:
        if not isinstance(source, EulerGraph):
            plan = Plan(source)
            plan.require_room(jobs, sampling.held_bytes(plan, jobs))

    def load(self, source: Source, seed: int) -> tuple[Graph, Task]:
        if isinstance(source, EulerGraph):
            return source, partial(self._measure, partial(_walks, source, seed), seed)
        sampler = sampling.Sampler(source, seed, "wilson", 1, kept_samples=1)
        return sampler.graph, partial(self._measure, sampler.samples, seed)

    def digests(self) -> dict[str, str]:
        if self.is_built_in:
            return {}
        code = digests.digest(self.function, with_data=False)
        return {"code": code, "data": digests.digest(self.function)}

    def _measure(
        self, samples: Callable[[range], Iterator[Any]], seed: int, trials: range
    ) -> Iterator[float]:
        for trial, sample in zip(trials, samples(trials), strict=True):
            try:
                value = _as_number(self.function(sample))
            except (Exception, SystemExit) as error:
                cause = error if isinstance(error, InputError) else blame.one_line(error)
                raise InputError(
                    f"the statistic {self.name} failed on sample {trial} of seed {seed}: {cause}"
                ) from error
            yield value

    def __reduce__(self) -> tuple[Any, ...]:
        if self.distribution != IN_PROCESS:
            return _unpack, (serializing.pack(self),)
        # The code itself is sent if it can, since a worker may lack its module or hold an old one.
        modules = serializing.own_modules(self.function, getattr(self.function, "func", None))
        try:
            code = pickling.by_value(self.function, modules, "statistic")
        except InputError:
            code = pickling.by_value(self.function, (), "statistic")
        return _unpack, ({"name": self.name, "code": code},)


def _walks(graph: EulerGraph, seed: int, trials: range) -> Iterator[Any]:
    return graph.iter_samples(len(trials), seed, first=trials.start)


def _as_number(result: Any) -> float:
    """A plain int or float, which pickles and JSON keep exactly."""
    value = result.item() if getattr(result, "ndim", None) == 0 else result  # As for NumPy's.
    is_fraction = hasattr(value, "as_integer_ratio") and not isinstance(value, Integral)
    try:
        number = float(value) if is_fraction else int(operator.index(value))
        if math.isfinite(number):
            return number
    except OverflowError:
        raise InputError("it returned a number past 10^308; return the logarithm") from None
    except TypeError:
        pass
    raise InputError(f"it returned {reprlib.repr(result)}, which is no finite number")


def _unpack(packed: dict[str, Any]) -> Statistic:
    if "code" in packed:
        return Function(packed["name"], Origin(IN_PROCESS), function=pickle.loads(packed["code"]))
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
    """A function itself, a registered name, or `stats.py:function`."""
    if isinstance(given, str):
        return _of_file(*files.read(given)) if files.is_path(given) else statistics().find(given)
    if not callable(given):
        raise InputError(f"statistic must be a function or a name, not {reprlib.repr(given)}")
    name = getattr(getattr(given, "func", given), "__name__", type(given).__name__)
    return Function(name, Origin(IN_PROCESS), function=given)


def _of_file(file: FamilyFile, name: str | None) -> Statistic:
    try:
        members = vars(file.run())
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot run {file.path.name}: {blame.one_line(error)}") from error
    if name and callable(members.get(name)):
        return Function(name, files.origin_of(file), function=members[name])
    own = [key for key, value in members.items() if getattr(value, "__module__", "") == file.name]
    choices = ", ".join(f"{file.path.name}:{key}" for key in own if callable(members[key]))
    problem = f"{file.path.name} has no function {name!r}" if name else "name the function too"
    raise InputError(f"{problem}; choose from {choices}" if choices else problem)
