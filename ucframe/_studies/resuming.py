"""Whether the trials in a checkpoint are those of the graph and the statistic at hand.

A name proves nothing, and no digest of Python code is complete or quite stable. So values decide:
a few saved trials are always run again, and all of them if the statistic's digests have changed.
"""

import time

from ucframe._engine.family_graph import FamilyGraph
from ucframe._errors import InputError
from ucframe._runtime.progress import substage
from ucframe._studies.blocks import Runner
from ucframe._studies.checkpoint import Checkpoint
from ucframe._studies.comparing import ROUNDING, STRICT, Comparison
from ucframe._studies.sources import Graph
from ucframe._studies.values import Value

_MOST_SPOT_CHECKS = 32
_OTHER_WORDS = "its trials ran on other words or edges"


class _OtherValueError(Exception):
    """Its message has the saved value and the new one."""


def require_same(
    saved: Checkpoint,
    row: int,
    digests: dict[str, str],
    graph: Graph,
    runner: Runner,
    seconds: float,
) -> None:
    """Refuse a row whose values would now be others. The spot checks take about `seconds`."""
    theirs = saved.digests[row]
    other = f"the checkpoint {saved.path} is from another study"
    if theirs.get("words", digests["words"]) != digests["words"]:
        raise InputError(f"{other}: {_OTHER_WORDS}")
    has_changed = theirs.get("data") != digests.get("data")  # This digest covers the code too.
    has_other_code = has_changed and theirs.get("code") != digests.get("code")
    check = _Recheck(saved.done[row], runner, has_other_code=has_other_code)
    try:
        check.some(seconds)
        # An edit may show in one trial of thousands.
        if has_changed and not check.is_random:
            check.all()
    except _OtherValueError as difference:
        if saved.stream_version == 1 and _draws_other_cycles(graph, runner):
            runner.note(
                f"kept the trials in {saved.path} unchecked: version 0.1.0 drew other cycles of"
                " this graph from the same seed, as uniformly"
            )
            return
        if "words" not in theirs:
            raise InputError(f"{other}: {_OTHER_WORDS}") from None
        raise InputError(
            f"{other}: {difference}, so its statistic has been edited, or depends on a file, a"
            " library or the order of a set; undo the change, or name a new checkpoint"
        ) from None
    if check.is_random:
        runner.note(
            f"the statistic has randomness of its own, so the values in {saved.path} that depend"
            " on it were kept unchecked"
        )
    elif has_changed:
        saved.save(row, digests, 0, [])  # So that the next resume need not do it again.
        runner.note(
            f"the statistic or something that it uses has changed, so the {len(saved.done[row]):,}"
            f" trials in {saved.path} were run again; all gave the same values"
        )


def _draws_other_cycles(graph: Graph, runner: Runner) -> bool:
    is_drawn = runner.statistic.draws_cycles
    return is_drawn and isinstance(graph, FamilyGraph) and graph.differs_from_stream_1


class _Recheck:
    """Runs the trials of `done` again. Where the code has changed, randomness is no excuse."""

    def __init__(self, done: dict[int, Value], runner: Runner, *, has_other_code: bool) -> None:
        self._done, self._runner, self._has_other_code = done, runner, has_other_code
        self._comparison = Comparison(runner.task, STRICT if has_other_code else ROUNDING)

    @property
    def is_random(self) -> bool:
        return bool(self._comparison.random_names)

    def some(self, seconds: float) -> None:
        """At least one trial, and as many more as fit, spread evenly over the saved ones."""
        trials, deadline = sorted(self._done), time.monotonic() + seconds
        step = max(1, len(trials) // _MOST_SPOT_CHECKS)
        with substage("checking the saved trials"):
            for trial in trials[::step][:_MOST_SPOT_CHECKS]:
                try:
                    self._compare(trial, [self._comparison.run(trial)])
                except InputError as error:
                    if self._runner.executor is None:
                        raise
                    # It may need a library or a device that only workers have.
                    self._runner.note(f"the saved trials were not checked here, since {error}")
                    return
                if time.monotonic() > deadline:
                    return

    def all(self) -> None:
        done, stage = self._done, "checking the saved trials"
        self._runner.run(max(done) + 1, lambda trial: trial not in done, self._compare, stage)

    def _compare(self, first: int, values: list[Value]) -> None:
        for trial, ours in enumerate(values, first):
            theirs = self._done[trial]
            if theirs == ours:
                continue
            if not self._has_other_code:
                self._comparison.find_randomness(trial, theirs, ours)
            if sides := self._comparison.difference(theirs, ours):
                raise _OtherValueError(f"sample {trial} gave {sides[0]} and now gives {sides[1]}")
