"""The lengths that a run of equal trials may have, and the ways to cut trials into such runs."""

from functools import lru_cache
from itertools import accumulate

import attrs

from ucframe._designs.random_choice import weighted_choice
from ucframe._random import Random

# One draw needs two tables for each halving, so this keeps those of a few draws.
_CACHED_TABLES = 128


@attrs.frozen
class RunLengths:
    """The shortest and the longest run that one condition may have."""

    shortest: int
    longest: int

    def run_counts(self, trials: int) -> range:
        """The numbers of runs that can hold exactly this many trials."""
        fewest = (trials + self.longest - 1) // self.longest
        return range(fewest, trials // self.shortest + 1)


class RunCuts:
    """Counts and draws the ways to cut up to `most_trials` trials into runs of allowed lengths.

    Each run first takes the shortest length. The trials that are left are *spare*, and a run has
    `width` choices of how many of those to take. So the ways for r runs and s spare trials are
    the coefficient of x^s in (1 + x + ... + x^(width - 1))^r.
    """

    def __init__(self, lengths: RunLengths, most_trials: int) -> None:
        self._lengths = lengths
        self._width = lengths.longest - lengths.shortest + 1
        self._most_trials = most_trials
        self._table = lru_cache(_CACHED_TABLES)(self._ways_by_spare)

    def ways(self, trials: int, runs: int) -> int:
        if runs not in self._lengths.run_counts(trials):
            return 0
        return self._table(runs)[trials - runs * self._lengths.shortest]

    def ways_by_runs(self) -> list[int]:
        """`ways(most_trials, runs)` for each number of runs from 0, at the cost of additions."""
        found, table = [0], [1] + [0] * self._most_trials
        for runs in range(1, self._most_trials // self._lengths.shortest + 1):
            spare = self._most_trials - runs * self._lengths.shortest
            sums = list(accumulate(table[: spare + 1]))
            beyond_width = [0] * min(self._width, len(sums)) + sums
            table = [whole - beyond for whole, beyond in zip(sums, beyond_width, strict=False)]
            found.append(table[spare])
        return found

    def draw(self, trials: int, runs: int, rng: Random) -> list[int]:
        """The runs' lengths, uniformly. The spare trials are shared between halves of the runs."""
        spare = trials - runs * self._lengths.shortest
        if runs == 1 or spare in (0, runs * (self._width - 1)):
            return [trials // runs] * runs
        early, late = runs // 2, runs - runs // 2
        early_ways, late_ways = self._table(early), self._table(late)
        taken = weighted_choice(
            rng,
            range(max(0, spare - len(late_ways) + 1), min(spare + 1, len(early_ways))),
            lambda taken: early_ways[taken] * late_ways[spare - taken],
            self._table(runs)[spare],
        )
        early_trials = taken + early * self._lengths.shortest
        return self.draw(early_trials, early, rng) + self.draw(trials - early_trials, late, rng)

    def _ways_by_spare(self, runs: int) -> list[int]:
        """The coefficients of P = ((1 - x^w) / (1 - x))^r, each from three earlier ones.

        Compare them on both sides of (1 - x)(1 - x^w) P' = r (1 - w x^(w-1) + (w - 1) x^w) P.
        """
        width, table = self._width, [1]
        most_spare = min(runs * (width - 1), self._most_trials - runs * self._lengths.shortest)
        for spare in range(1, most_spare + 1):
            scaled = (spare - 1 + runs) * table[spare - 1]
            if spare >= width:
                scaled += (spare - width - runs * width) * table[spare - width]
            if spare > width:
                scaled += (runs * (width - 1) - (spare - 1 - width)) * table[spare - 1 - width]
            table.append(scaled // spare)
        return table
