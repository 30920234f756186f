"""Runs the checks on a family, and looks for smaller parameters that fail too."""

import html
import traceback
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from ucframe._conformance import behaviour, operations, structure
from ucframe._conformance.truth import LISTED_WORDS, SampledTruth, Skipped, Truth
from ucframe._errors import UcframeError
from ucframe._family import members, sizes
from ucframe._family.protocol import Family
from ucframe._plugins.blame import one_line
from ucframe._plugins.named import NamedFamily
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
    "compiled operations": operations.compiled,
    "valid outputs": behaviour.valid_outputs,
    "uniform outputs": behaviour.uniform_outputs,
}
# These look at one vertex at a time, so they can run on a sample of a set too large to list.
_LOCAL_CHECKS = "ranks", "neighbours", "balance", "compiled operations"
# Each lower value of a parameter costs a whole check, and small ones are the telling ones.
_LOWER_VALUES = 64


@public
@attrs.frozen
class Report:
    """What `check` found. It is true if no check failed, and prints as a line for each check.

    Attributes:
        passed: The names of the checks that the family passed.
        failures: For each that it failed, the smallest counterexample.
        skipped: Those that did not run: the family does not offer what they test, its set is too
            large to list, or an earlier failure would make their results mean nothing.

    Examples:
        >>> import ucframe
        >>> report = ucframe.check(ucframe.from_words(["00", "01", "10"]))
        >>> bool(report), report.skipped
        (True, ['compiled operations'])
    """

    passed: list[str]
    failures: dict[str, str]
    skipped: list[str]

    def __bool__(self) -> bool:
        return not self.failures

    def __str__(self) -> str:
        return "\n".join(
            f"{outcome:6}{name}: {detail}" if detail else f"{outcome:6}{name}"
            for outcome, name, detail in self._rows()
        )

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
        # Nothing but the size of the set can keep the first check from running.
        is_sampled = "sizes" in self.skipped
        for name in _CHECKS:
            if name in self.failures:
                yield "FAIL", name, self.failures[name]
            elif name in self.passed:
                yield "ok", name, "on sampled words" if is_sampled else ""
            elif is_sampled and name not in _LOCAL_CHECKS:
                yield "skip", name, f"over {LISTED_WORDS:,} words"
            else:
                yield "skip", name, ""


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
        needs_list = truth.is_sampled and name not in _LOCAL_CHECKS
        try:
            if needs_graph or needs_list:
                raise Skipped
            if counterexample := _first_counterexample(name, truth, raised):
                result.failures[name] = counterexample
            else:
                result.passed.append(name)
        except Skipped:
            result.skipped.append(name)
    for name in result.failures:
        if isinstance(family, NamedFamily) and (smaller := _smaller_failure(name, family)):
            result.failures[name] = smaller
    return result


def _is_large(family: Family) -> bool:
    members.require_family(family)
    sizes.require_properties(family)
    can_never_run = sizes.log10_size(family) > sizes.RUNNABLE_DIGITS
    if can_never_run and family.word_length <= sizes.MAX_WORD_LENGTH:
        return True
    return sizes.runnable_size(family) > LISTED_WORDS


def _first_counterexample(name: str, truth: Truth, raised: set[object]) -> str | None:
    """An exception counts as one, but skips the check if `raised` shows that it was told."""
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
    if sizes.log10_size(candidate) > sizes.log10_size(family):
        return None
    truth = Truth(candidate)
    presumed = [] if name in _GRAPH_CHECKS else _GRAPH_CHECKS
    if any(_first_counterexample(other, truth, set()) for other in presumed):
        return None
    return _first_counterexample(name, truth, set())
