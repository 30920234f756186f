"""Draws orders with limits on runs, at order 1, by putting the conditions in one at a time.

Between and beside the runs so far lie gaps. A gap between two runs of one condition is *bad*,
since a later condition must fill it. Each condition chooses how many runs it has and how many good
and bad gaps they fill, with each choice weighted by the number of orders that it leaves possible.
Which gaps those are, how the runs are shared among them, and how long the runs are, is uniform.

Those numbers come from inclusion and exclusion. Merge a condition's r runs into m groups, in
one of C(r - 1, m - 1) ways, give that the sign (-1)^(r - m), and let the groups stand anywhere.
Every arrangement with two runs of one condition side by side then cancels. The conditions that
are still to come multiply as exponential generating functions in m. A row of m groups fits into
n gaps, leaving none of b bad ones empty, in C(n - 1 + m - b, m - b) ways.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple, TypeAlias

import attrs
from flint import fmpz, fmpz_poly

from ucframe._designs.random_choice import subset, weighted_choice
from ucframe._designs.request import UNLIMITED_RUN, Request
from ucframe._designs.run_lengths import RunCuts, RunLengths
from ucframe._random import Random
from ucframe._runtime.progress import report

# An `int`, or flint's faster kind of one.
Count: TypeAlias = Any

# Past this many, one product of polynomials is quicker.
_MAX_SINGLE_PRODUCTS = 10_000


class Gaps(NamedTuple):
    good: int
    bad: int


class Insertion:
    def __init__(self, request: Request) -> None:
        self._has_start = request.start is not None
        self._steps = _steps(request)
        self._cuts = [RunCuts(lengths, len(trials)) for trials, lengths in self._steps]
        self._choosers: dict[int, Chooser] = {}
        later = GroupCounts()
        for step in reversed(range(len(self._steps))):
            report("counting orders", len(self._choosers), len(self._steps))
            opens = self._has_start and step == 0
            ways_by_runs = self._cuts[step].ways_by_runs()
            self._choosers[step] = Chooser(ways_by_runs, later, opens=opens)
            later = later.mixed_with(GroupCounts.of_runs(ways_by_runs, opens=opens))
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
    return [*steps, (free, RunLengths(1, UNLIMITED_RUN))] if free else steps


@attrs.frozen
class GroupCounts:
    """The signed number of rows of m groups, which is `series[m] * m! / scale`."""

    series: Any = attrs.Factory(lambda: fmpz_poly([1]))
    scale: Count = 1

    @classmethod
    def of_runs(cls, ways_by_runs: Sequence[int], *, opens: bool) -> "GroupCounts":
        """Those of one condition. If it `opens` the order, its first group is fixed in place."""
        counts = fmpz_poly(list(ways_by_runs[1:]))(fmpz_poly([-1, 1])).coeffs()
        if not opens:
            counts.insert(0, 0)
        scale = fmpz.fac_ui(len(counts) - 1)
        factorials = _factorials(len(counts))
        terms = [count * scale // each for count, each in zip(counts, factorials, strict=True)]
        return cls(fmpz_poly(terms), scale)

    def mixed_with(self, other: "GroupCounts") -> "GroupCounts":
        return GroupCounts(self.series * other.series, self.scale * other.scale)

    def counts(self) -> list[Count]:
        terms = self.series.coeffs()
        pairs = zip(terms, _factorials(len(terms)), strict=True)
        return [term * factorial // self.scale for term, factorial in pairs]


class Chooser:
    """Decides how one condition goes in, given the groups of the conditions that come later.

    Each choice takes `total`, the number of orders that are possible before it, and returns the
    number that are possible after it.
    """

    def __init__(self, ways_by_runs: Sequence[int], later: GroupCounts, *, opens: bool) -> None:
        self._ways_by_runs, self._opens = ways_by_runs, opens
        self._scale, self._most_later = later.scale, later.series.degree()
        self._later_series, self._later_counts = later.series.coeffs(), later.counts()

    def choose_runs(
        self, rng: Random, options: range, gaps: Gaps, total: Count
    ) -> tuple[int, Count]:
        """How many runs the condition has. The new total takes their lengths as settled."""
        if len(options) == 1:
            return options[0], total // self._ways_by_runs[options[0]]
        # For each m, m! times the ways to fit a row of m groups into the gaps.
        fits = [0] * gaps.bad + [fmpz.fac_ui(gaps.bad)]
        for groups in range(gaps.bad + 1, self._most_later + options[-1] + 1):
            fits.append(fits[-1] * (groups * (gaps.good + groups - 1)) // (groups - gaps.bad))
        sums = _shifted_sums(self._later_series, fits, range(options[-1] + 1))
        # The signed ways to finish if this condition has 1, 2, ... groups.
        signed = [
            (-1) ** free * sums[free] // (factorial * self._scale)
            for free, factorial in enumerate(_factorials(options[-1] + 1))
        ][0 if self._opens else 1 :]

        @cache
        def completions(runs: int) -> Count:
            return abs(sum(map(mul, _binomials(runs - 1), signed)))

        runs = weighted_choice(
            rng, options, lambda runs: self._ways_by_runs[runs] * completions(runs), total
        )
        return runs, completions(runs)

    def choose_gaps(self, rng: Random, runs: int, gaps: Gaps, total: Count) -> tuple[Gaps, Count]:
        """How many gaps of each sort the runs fill. The new total takes their places as settled.

        Runs that share a gap make new bad gaps between them. So filling a good gap leaves one bad
        gap fewer than `runs + bad`, and filling a bad one leaves two fewer. That number, of the bad
        gaps `left`, is all that later conditions depend on, so it is drawn first.
        """
        good, bad = gaps
        gaps_after = good + bad + runs - self._opens
        fits = [fmpz(1)]
        for extra in range(1, self._most_later + 1):
            fits.append(fits[-1] * (gaps_after - 1 + extra) // extra)
        fewest = max(0, bad - runs, runs - good - bad)
        options = range(fewest, min(runs + bad - 1, self._most_later) + 1)
        completions = _shifted_sums(fits, self._later_counts, options)
        groupings, good_choices, bad_choices = map(_binomials, (runs - 1, good, bad))

        def filled(left: int, bad_filled: int) -> Gaps:
            return Gaps(runs + bad - left - 2 * bad_filled, bad_filled)

        def bad_options(left: int) -> range:
            fewer = runs + bad - left
            return range(max(0, fewer - runs, (fewer - good + 1) // 2), min(bad, fewer // 2) + 1)

        def placements(left: int, bad_filled: int) -> Count:
            good_filled, _ = filled(left, bad_filled)
            choices = good_choices[good_filled] * bad_choices[bad_filled]
            return choices * groupings[good_filled + bad_filled - 1]

        @cache
        def all_placements(left: int) -> Count:
            return sum(map(partial(placements, left), bad_options(left)))

        left = weighted_choice(
            rng, options, lambda left: all_placements(left) * completions[left], total
        )
        bad_filled = weighted_choice(
            rng, bad_options(left), partial(placements, left), all_placements(left)
        )
        return filled(left, bad_filled), completions[left]


def _shifted_sums(terms: list[Count], others: list[Count], shifts: range) -> dict[int, Count]:
    """For each shift, the sum of `terms[i] * others[i + shift]`."""
    if len(shifts) * len(terms) <= _MAX_SINGLE_PRODUCTS:
        return {shift: sum(map(mul, terms, others[shift:])) for shift in shifts}
    product = fmpz_poly(terms[::-1]) * fmpz_poly(others)
    return {shift: product[len(terms) - 1 + shift] for shift in shifts}


def _factorials(count: int) -> list[Count]:
    found = [fmpz(1)]
    for number in range(1, count):
        found.append(found[-1] * number)
    return found


def _binomials(top: int) -> list[Count]:
    """A row of Pascal's triangle."""
    return list((fmpz_poly([1, 1]) ** top).coeffs())
