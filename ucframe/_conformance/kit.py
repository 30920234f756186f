"""Runs the checks on a family, and looks for smaller parameters that fail too."""

import contextlib
import html
import traceback
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from ucframe._conformance import behaviour, operations, structure
from ucframe._conformance.truth import (
    LISTED_WORDS,
    TOO_MANY_WORDS,
    SampledTruth,
    Skipped,
    Truth,
    log10_strings,
)
from ucframe._errors import UcframeError
from ucframe._family import members, sizes
from ucframe._family.protocol import Family
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.tracebacks import one_line
from ucframe._runtime.progress import report
from ucframe._runtime.public import public

Check = Callable[[Truth], Iterator[str]]

# The engine cannot run, nor its results mean anything, unless these pass.
_GRAPH_CHECKS: dict[str, Check] = {
    "sizes": structure.sizes,
    "log10_size": structure.size_estimate,
    "ranks": structure.ranks,
    "neighbours": structure.neighbours,
    "balance": structure.balance,
    "connectivity": structure.connectivity,
}
_CHECKS: dict[str, Check] = {
    **_GRAPH_CHECKS,
    "edge sampler": behaviour.edge_sampler,
    "edge table": structure.edge_table,
    "describe": structure.describe,
    "cycle_count_factors": structure.cycle_count_factors,
    "compiled operations": operations.compiled,
    "valid outputs": behaviour.valid_outputs,
    "uniform outputs": behaviour.uniform_outputs,
}
# The others look at one vertex at a time, so they can run on a sample of a set too large to list.
_GLOBAL_CHECKS = (
    "sizes",
    "connectivity",
    "edge table",
    "cycle_count_factors",
    "valid outputs",
    "uniform outputs",
)
_SAMPLED = "on sampled words"
# Each lower value of a parameter costs a whole check, and small ones show the most.
_LOWER_VALUES = 64


@public
@attrs.frozen(getstate_setstate=False)
class Report:
    """What `check` found. It is true if no check failed, and prints as a line for each check.

    Attributes:
        passed: The names of the checks that the family passed.
        failures: For each that it failed, the smallest counterexample.
        skipped: Those that did not run: the family does not offer what they test, its set is too
            large to list, or an earlier failure would make their results mean nothing.
        notes: For some of the others, why they were skipped or how far they looked.

    Examples:
        >>> import ucframe
        >>> report = ucframe.check(ucframe.from_words(["00", "01", "10"]))
        >>> bool(report), "balance" in report.passed, "compiled operations" in report.skipped
        (True, True, True)
    """

    passed: list[str]
    failures: dict[str, str]
    skipped: list[str]
    notes: dict[str, str] = attrs.Factory(dict)

    def __bool__(self) -> bool:
        return not self.failures

    def __str__(self) -> str:
        return "\n".join(
            f"{outcome:6}{name}: {detail}" if detail else f"{outcome:6}{name}"
            for outcome, name, detail in self._rows()
        )

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Report.__init__(self, **state)
        # Before 0.4.0 there were no notes, and only a large set kept the first check from running.
        if "notes" not in state and "sizes" in self.skipped:
            self.notes.update(dict.fromkeys(self.passed, _SAMPLED))
            self.notes.update(dict.fromkeys([*_GLOBAL_CHECKS, "edge sampler"], TOO_MANY_WORDS))

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        lines = ["<table>"]
        for outcome, name, detail in self._rows():
            tag = "th" if name in self.failures else "td"
            texts = map(html.escape, (outcome, name, detail))
            cells = "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in texts)
            lines.append(f"<tr>{cells}</tr>")
        return "\n".join([*lines, "</table>"])

    def _rows(self) -> Iterator[tuple[str, str, str]]:
        for name in _CHECKS:
            if name in self.failures:
                yield "FAIL", name, self.failures[name]
            elif name in self.passed:
                yield "ok", name, self.notes.get(name, "")
            elif name in self.skipped:
                yield "skip", name, self.notes.get(name, "")


def check(family: Family) -> Report:
    """Test a family against the protocol, always with the same seeds.

    The membership test defines the set; everything else must agree with it. Up to 100,000 words,
    every check looks at every word. Past that, those that can run on a sample do.

    Args:
        family: The family to test.

    Returns:
        What passed, what failed with its smallest counterexample, and what was skipped.

    Raises:
        FamilyError: If `family` lacks a required member, or its size is no integer.
        NoCycleError: If the set is empty.
        TooLargeError: If its words or its alphabet are too long even to sample.

    Examples:
        >>> import ucframe
        >>> ucframe.check(ucframe.from_words(["00", "11"])).failures
        {'connectivity': "no path joins '0' and '1'"}
    """
    truth = SampledTruth(family) if _is_large(family) else Truth(family)
    result = Report([], {}, [])
    raised: set[object] = set()
    for number, name in enumerate(_CHECKS):
        report(f"checking {name}", number, len(_CHECKS))
        needs_graph = name not in _GRAPH_CHECKS and result.failures.keys() & _GRAPH_CHECKS
        try:
            if truth.is_sampled and name in _GLOBAL_CHECKS:
                raise Skipped(TOO_MANY_WORDS)
            if needs_graph:
                raise Skipped
            if counterexample := _first_counterexample(name, truth, raised):
                result.failures[name] = counterexample
            else:
                result.passed.append(name)
                if truth.is_sampled and name != "log10_size":
                    result.notes[name] = _SAMPLED
        except Skipped as reason:
            result.skipped.append(name)
            if str(reason):
                result.notes[name] = str(reason)
    for name in result.failures:
        if isinstance(family, NamedFamily) and (smaller := _smaller_failure(name, family)):
            result.failures[name] = smaller
    return result


def _is_large(family: Family) -> bool:
    members.require_family(family)
    sizes.require_properties(family)
    sizes.require_word_length(family)
    # The estimate is yet to be checked, so it is believed only where `size` may take long.
    may_be_huge = log10_strings(family) > sizes.RUNNABLE_DIGITS
    if may_be_huge and sizes.log10_size(family) > sizes.RUNNABLE_DIGITS:
        return True
    return sizes.nonempty_size(family) > LISTED_WORDS


def _first_counterexample(name: str, truth: Truth, raised: set[object]) -> str | None:
    """An exception counts as one, but skips the check if `raised` shows it was reported."""
    try:
        return next(_CHECKS[name](truth), None)
    except Skipped:
        raise
    except Exception as error:
        *_, (frame, line) = traceback.walk_tb(error.__traceback__)
        if (origin := (type(error), frame.f_code, line)) in raised:
            raise Skipped from None
        raised.add(origin)
        return one_line(error)


def _smaller_failure(name: str, family: NamedFamily) -> str | None:
    """Lower the integer parameters one at a time, as far as the same check still fails."""
    best = None
    for parameter, value in family.parameters.items():
        if type(value) is not int:
            continue
        for lower in range(min(value, _LOWER_VALUES)):
            try:
                candidate = family.replace(**{parameter: lower})
                found = _failure_if_simpler(name, candidate, family)
            except (UcframeError, ArithmeticError, TypeError, Skipped):
                continue
            if found:
                family, best = candidate, f"{found} (with {candidate.settings})"
                break
    return best


def _failure_if_simpler(name: str, candidate: Family, family: Family) -> str | None:
    if _is_large(candidate) or candidate.word_length == 1:
        return None
    if not _is_large(family) and candidate.size > family.size:
        return None
    truth = Truth(candidate)
    for presumed in () if name in _GRAPH_CHECKS else _GRAPH_CHECKS:
        with contextlib.suppress(Skipped):
            if _first_counterexample(presumed, truth, set()):
                return None
    return _first_counterexample(name, truth, set())
