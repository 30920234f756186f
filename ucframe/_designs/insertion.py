"""Draws orders with limits on runs, at order 1, by putting the conditions in one at a time.

Between and beside the runs so far lie gaps. A gap between two runs of one condition is *bad*,
since a later condition must fill it. Each condition chooses how many runs it has and how many good
and bad gaps they fill, with each choice weighted by the number of orders that it leaves possible.
Which gaps those are, how the runs are shared among them, and how long the runs are, is uniform.
"""

import math
from collections import Counter
from itertools import pairwise

from ucframe._designs.finishes import Bundles, Chooser, Gaps
from ucframe._designs.lengths import RunCuts, RunLengths
from ucframe._designs.picking import subset
from ucframe._designs.request import ENDLESS_RUN, Request
from ucframe._random import Random
from ucframe._runtime.progress import report


class Insertion:
    def __init__(self, request: Request) -> None:
        self._has_start = request.start is not None
        self._steps = _steps(request)
        self._cuts = [RunCuts(lengths, len(trials)) for trials, lengths in self._steps]
        self._choosers: dict[int, Chooser] = {}
        later = Bundles()
        for step in reversed(range(len(self._steps))):
            report("counting orders", len(self._choosers), len(self._steps))
            opens = self._has_start and step == 0
            ways_by_runs = self._cuts[step].ways_by_runs()
            self._choosers[step] = Chooser(ways_by_runs, later, opens=opens)
            later = later.mixed_with(Bundles.of_runs(ways_by_runs, opens=opens))
        self._total = int(sum(later.counts()))

    def acceptance(self) -> float:
        counts = [len(trials) for trials, _ in self._steps]
        counts[0] -= self._has_start
        shuffles = math.factorial(sum(counts)) // math.prod(map(math.factorial, counts))
        return self._total / shuffles

    def draw(self, seed: int, number: int, rng: Random) -> list[int]:
        row: list[int] = []  # For each run, the step that put it in.
        total = self._total
        for step, (trials, lengths) in enumerate(self._steps):
            # A gap goes by the place of the run after it. Nothing may come before a given start.
            places = range(1 if self._has_start and row else 0, len(row) + 1)
            bad = [at for at in range(1, len(row)) if row[at - 1] == row[at]]
            good = sorted(set(places).difference(bad))
            gaps, chooser = Gaps(len(good), len(bad)), self._choosers[step]
            runs, total = chooser.choose_runs(rng, lengths.run_counts(len(trials)), gaps, total)
            filled, total = chooser.choose_gaps(rng, runs, gaps, total)

            chosen = sorted(subset(rng, good, filled.good) + subset(rng, bad, filled.bad))
            bounds = [0, *sorted(subset(rng, range(1, runs), len(chosen) - 1)), runs]
            for at, (first, stop) in zip(reversed(chosen), pairwise(bounds), strict=True):
                row[at:at] = [step] * (stop - first)
        return self._trials_of(row, rng)

    def _trials_of(self, row: list[int], rng: Random) -> list[int]:
        run_counts, runs = Counter(row), []
        for step, (given, _) in enumerate(self._steps):
            trials = list(given)
            if trials[0] != trials[-1]:
                rng.shuffle(trials)
            lengths = self._cuts[step].draw(len(trials), run_counts[step], rng)
            runs.append([[trials.pop() for _ in range(length)] for length in lengths])
        return [trial for step in row for trial in runs[step].pop()]


def _steps(request: Request) -> list[tuple[list[int], RunLengths]]:
    """The trials that go in at each step, and their limits.

    The starting condition goes first. The others follow by falling size, which keeps the later
    polynomials short. Conditions that no limit binds go in as one, and are shuffled at the end.
    """
    counts, steps, free = request.windows.trial_counts, [], []
    for each in sorted(range(len(counts)), key=lambda each: (each != request.start, -counts[each])):
        trials, lengths = [each] * counts[each], request.lengths[each]
        if each == request.start or lengths.shortest > 1 or lengths.longest < len(trials):
            steps.append((trials, lengths))
        else:
            free += trials
    return [*steps, (free, RunLengths(1, ENDLESS_RUN))] if free else steps
