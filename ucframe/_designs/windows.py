"""The graph of a design. Its edges are the windows of `order` trials, each as often as asked."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._designs.run_lengths import RunLengths
from ucframe._engine.table import Table
from ucframe._errors import TooLargeError
from ucframe._family.symbols import Labels, label_type

Integers = NDArray[np.int64]

# Weeks of trials for one participant, and still drawn in a moment.
MAX_TRIALS = 1_000_000


@attrs.frozen(eq=False)
class Windows:
    """The different windows in rising order. A window leads from its first trials to its last.

    The graph is connected, since runs of allowed lengths can join any window to any other. Its
    only loops are the windows of one condition alone, at that condition's *loop vertex*. At order
    1 there is one vertex, of no trials, and it has every condition's loops.

    Attributes:
        vertices: A row of `order - 1` trials for each vertex.
        tails, heads: The vertices that each window leaves and enters.
        labels: The last trial of each window.
        counts: How often each window occurs.
    """

    condition_count: int
    vertices: Labels
    tails: Integers
    heads: Integers
    labels: Integers
    counts: Integers

    @cached_property
    def size(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def trial_counts(self) -> list[int]:
        """How many trials each condition has, lead-in aside."""
        return [*_sums(self.labels, self.counts, self.condition_count).tolist()]

    @cached_property
    def degrees(self) -> Integers:
        return _sums(self.tails, self.counts, len(self.vertices))

    @cached_property
    def surplus(self) -> Integers:
        """Out-degree minus in-degree, for each vertex."""
        return self.degrees - _sums(self.heads, self.counts, len(self.vertices))

    @cached_property
    def loop_vertices(self) -> dict[int, int]:
        """Each condition's loop vertex. It has none if its runs are all shorter than a vertex."""
        if self.vertices.shape[1] == 0:
            return dict.fromkeys(range(self.condition_count), 0)
        constant = np.flatnonzero((self.vertices == self.vertices[:, :1]).all(axis=1))
        return dict(zip(self.vertices[constant, 0].tolist(), constant.tolist(), strict=True))

    @cached_property
    def loops(self) -> list[int]:
        """For each condition, how many windows hold it alone."""
        is_loop = self.tails == self.heads
        return [*_sums(self.labels[is_loop], self.counts[is_loop], self.condition_count).tolist()]

    def departures(self, condition: int) -> int:
        """How many windows leave a condition's loop vertex for another condition."""
        return int(self.degrees[self.loop_vertices[condition]]) - self.loops[condition]

    def rescaled(self, size: int) -> "Windows":
        """The same proportions with `size` trials, which must be a multiple of `least_size`."""
        _require_within_limit(size)
        return attrs.evolve(self, counts=self.counts * size // self.size)

    @property
    def least_size(self) -> int:
        return self.size // int(np.gcd.reduce(self.counts))

    def without_loops(self) -> "Windows":
        return attrs.evolve(self, counts=np.where(self.tails == self.heads, 0, self.counts))

    def table(self) -> Table:
        tails, heads, labels = (
            np.repeat(column, self.counts).astype(np.int32)
            for column in (self.tails, self.heads, self.labels)
        )
        return Table(len(self.vertices), tails, heads, labels, self.condition_count)


def windows_of(weights: Sequence[int], order: int, lengths: Sequence[RunLengths]) -> Windows:
    """Every window that shows no forbidden run, as often as the product of its weights.

    A run is too long wherever it stands, but too short only if the window shows both its ends.
    The windows grow by one trial a round, so those that are dropped never multiply.
    """
    base = len(weights)
    _require_within_limit(sum(weights))
    weight = np.array(weights, np.int64)
    shortest = np.array([each.shortest for each in lengths])
    longest = np.array([each.longest for each in lengths])

    vertices = np.zeros((1, 0), label_type(base))
    tails = heads = np.zeros(base, np.int64)
    labels, counts = np.arange(base, dtype=np.int64), weight
    closing_run = np.ones(base, np.int64)
    for length in range(1, order):
        may_stay = closing_run < longest[labels]
        may_change = (closing_run >= shortest[labels]) | (closing_run == length)
        next_weight = may_stay * weight[labels] + may_change * (weight.sum() - weight[labels])
        _require_within_limit(int(counts @ next_weight))

        # Each window so far becomes a vertex, and the tail of the windows that go on from it.
        vertices = np.column_stack([vertices[tails], labels.astype(vertices.dtype)])
        choices = np.where(may_change, base, 1)
        tail = np.repeat(np.arange(len(labels)), choices)
        choice = np.arange(len(tail)) - (np.cumsum(choices) - choices)[tail]
        label = np.where(may_change[tail], choice, labels[tail])
        kept = may_stay[tail] | (label != labels[tail])
        tail, label = tail[kept], label[kept]

        heads = np.searchsorted(tails * base + labels, heads[tail] * base + label)
        closing_run = np.where(label == labels[tail], closing_run[tail] + 1, 1)
        tails, labels, counts = tail, label, counts[tail] * weight[label]
    return Windows(base, vertices, tails, heads, labels, counts)


def _require_within_limit(trials: int) -> None:
    if trials > MAX_TRIALS:
        raise TooLargeError(f"an order would pass the limit of {MAX_TRIALS:,} trials")


def _sums(keys: Integers, counts: Integers, bound: int) -> Integers:
    return np.bincount(keys, counts, bound).astype(np.int64)
