"""Runs the checks on a family, and looks for smaller parameters that fail too."""

from collections.abc import Callable, Iterator

import attrs

from ucframe._conformance import behaviour, structure
from ucframe._conformance.truth import MAX_WORDS, Truth
from ucframe._errors import TooLargeError, UcframeError
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._plugins.lookup import NamedFamily
from ucframe._plugins.registry import one_line
from ucframe._runtime.progress import report
from ucframe._runtime.public import public

Check = Callable[[Truth], Iterator[str]]

# The engine cannot run, nor its results mean anything, unless these pass.
_GRAPH_CHECKS: dict[str, Check] = {
    "sizes": structure.sizes,
    "ranks": structure.ranks,
    "neighbours": structure.neighbours,
    "balance": structure.balance,
    "connectivity": structure.connectivity,
}
_CHECKS: dict[str, Check] = {
    **_GRAPH_CHECKS,
    "edge sampler": behaviour.edge_sampler,
    "edge table": structure.edge_table,
    "compiled operations": behaviour.compiled,
    "valid outputs": behaviour.valid_outputs,
    "uniform outputs": behaviour.uniform_outputs,
}


@public
@attrs.frozen
class Report:
    """True if the family passed every check.

    Attributes:
        passed: The names of the checks that it passed.
        failures: For each that it failed, the smallest counterexample.
        skipped: Those that could not run, because the graph is wrong.
    """

    passed: list[str]
    failures: dict[str, str]
    skipped: list[str]

    def __bool__(self) -> bool:
        return not self.failures

    def __str__(self) -> str:
        lines = dict.fromkeys(self.passed, "ok    {0}") | dict.fromkeys(self.skipped, "skip  {0}")
        return "\n".join(
            lines.get(name, "FAIL  {0}: {1}").format(name, self.failures.get(name))
            for name in _CHECKS
        )


def check(family: Family) -> Report:
    """Test a family of up to 100,000 words against the protocol, always with the same seeds.

    The membership test defines the set; everything else must agree with it.

    >>> import ucframe
    >>> ucframe.check(ucframe.from_words(["00", "11"])).failures
    {'connectivity': "no path joins '0' and '1'"}
    """
    if (size := sizes.runnable_size(family)) > MAX_WORDS:
        raise TooLargeError(
            f"check looks at every word, so it takes {MAX_WORDS:,} of them, not {size:,};"
            " choose smaller parameters"
        )
    truth = Truth(family)
    result = Report([], {}, [])
    for number, name in enumerate(_CHECKS):
        report(f"checking {name}", number, len(_CHECKS))
        if name not in _GRAPH_CHECKS and result.failures.keys() & _GRAPH_CHECKS:
            result.skipped.append(name)
        elif counterexample := _first_counterexample(name, truth):
            result.failures[name] = counterexample
        else:
            result.passed.append(name)
    for name in result.failures:
        if isinstance(family, NamedFamily) and (smaller := _smaller_failure(name, family)):
            result.failures[name] = smaller
    return result


def _first_counterexample(name: str, truth: Truth) -> str | None:
    try:
        return next(_CHECKS[name](truth), None)
    except Exception as error:
        return one_line(error)


def _smaller_failure(name: str, family: NamedFamily) -> str | None:
    """Lower the integer parameters one at a time, as far as the same check still fails."""
    size, best = family.size, None
    for parameter, value in family.parameters.items():
        for lower in range(min(value, 64) if type(value) is int else 0):
            try:
                candidate = family.replace(**{parameter: lower})
                if sizes.runnable_size(candidate) > size:
                    continue
            except (UcframeError, ArithmeticError, TypeError):
                continue
            truth = Truth(candidate)
            sound = name in _GRAPH_CHECKS or not any(
                _first_counterexample(other, truth) for other in _GRAPH_CHECKS
            )
            if (
                sound
                and candidate.word_length > 1
                and (found := _first_counterexample(name, truth))
            ):
                family, best = candidate, f"{found} (with {candidate.settings})"
                break
    return best
