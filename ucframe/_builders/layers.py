"""An automaton unrolled into one layer for each position of a word, with exact counts."""

import sys
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._builders.transitions import DEAD, START, Accepts, Moves, Step, unroll
from ucframe._errors import TooLargeError
from ucframe._family.sizes import MAX_WORD_LENGTH
from ucframe._random import Random
from ucframe._runtime.memory import require_memory

__all__ = ["DEAD", "START", "Layers"]

# Counts grow with the word, but it takes this many layers for them to matter to the memory.
_LAYERS_PER_CHECK = 1024
# A hash times a weight, summed over the 62 symbols that compiled operations allow, fits in int64.
_PRIME, _WEIGHT_BOUND = (1 << 31) - 1, 1 << 26
# Each test misses an imbalance with a chance below 2^-20, on words of up to 62 symbols.
_BALANCE_TESTS = 3


class Layers:
    """`moves[depth][state, label]` is the state after one more symbol.

    In each layer, states that accept the same endings are merged, and DEAD accepts none. The
    vertices are the live paths through all layers but the last, ranked lexicographically.
    """

    def __init__(
        self,
        symbols: Sequence[Any],
        length: int,
        start: Hashable,
        step: Step,
        accepts: Accepts,
    ) -> None:
        if length > MAX_WORD_LENGTH:
            raise TooLargeError(f"an automaton's words are limited to {MAX_WORD_LENGTH:,} symbols")
        self.symbol_count = len(symbols)
        self.moves: list[Moves] = []
        merged = np.array([DEAD, START], np.int32)
        for layer in reversed(unroll(symbols, length, start, step, accepts)):
            distinct, merged = _distinct_rows(merged[layer])
            self.moves.append(distinct)
        self.moves.reverse()
        if len(self.moves[0]) == 1:  # Nothing is accepted, but START must still exist.
            self.moves[0] = np.repeat(self.moves[0], 2, axis=0)

    @cached_property
    def words(self) -> list[list[int]]:
        """For each layer and state, how many words go on from it."""
        return _count(self.moves, [0, 1])

    @cached_property
    def vertices(self) -> list[list[int]]:
        """For each layer and state, how many vertices go on from it."""
        has_exit = np.count_nonzero(self.moves[-1], axis=1) > 0
        return _count(self.moves[:-1], has_exit.astype(np.int64).tolist())

    @cached_property
    def offsets(self) -> list[NDArray[Any]]:
        """What each move adds to a rank: the vertices that go on by a smaller label."""
        offsets = []
        for layer, after in zip(self.moves[:-1], self.vertices[1:], strict=True):
            passed = _exact_array(after, self.symbol_count)[layer]
            offsets.append(passed.cumsum(axis=1) - passed)
        return offsets

    def is_balanced(self) -> bool:
        """Whether the words' tails and heads are the same multiset, without listing either.

        A vertex's hash is a product, of a random weight for its symbol at each position. The sums
        over the tails and over the heads are then polynomials in the weights. If those differ, so
        nearly always do their values (Schwartz and Zippel).
        """
        rng, labels = Random(0), range(self.symbol_count)
        ignored = [1] * self.symbol_count
        for _ in range(_BALANCE_TESTS):
            weights = [[rng.below(_WEIGHT_BOUND) for _ in labels] for _ in self.moves[1:]]
            if self._sum_of_hashes([*weights, ignored]) != self._sum_of_hashes([ignored, *weights]):
                return False
        return True

    def _sum_of_hashes(self, weights: list[list[int]]) -> int:
        sums = np.array([0, 1], np.int64)
        for layer, by_label in zip(reversed(self.moves), reversed(weights), strict=True):
            sums = (sums[layer] @ by_label) % _PRIME
        return int(sums[START])

    def state_after(self, labels: Iterable[int]) -> int:
        state = START
        for layer, label in zip(self.moves, labels, strict=False):
            state = layer.item(state, label)
        return state

    def rank(self, labels: Iterable[int]) -> int:
        state, rank = START, 0
        for layer, offsets, label in zip(self.moves, self.offsets, labels, strict=False):
            rank += offsets.item(state, label)
            state = layer.item(state, label)
        return rank

    def unrank(self, rank: int, counts: list[list[int]]) -> list[int]:
        """The labels of a word or a vertex, as `counts` is `words` or `vertices`."""
        state, labels = START, []
        for layer, after in zip(self.moves, counts[1:], strict=False):
            row, label = layer[state].tolist(), 0
            while rank >= (passed := after[row[label]]):
                rank -= passed
                label += 1
            labels.append(label)
            state = row[label]
        return labels


def _distinct_rows(layer: Moves) -> tuple[Moves, Moves]:
    """The distinct rows in order of appearance, and each row's place among them."""
    rows = layer.view(f"V{layer.shape[1] * layer.itemsize}").ravel().tolist()
    numbers: dict[bytes, int] = {}
    places = np.array([numbers.setdefault(row, len(numbers)) for row in rows], np.int32)
    return np.frombuffer(b"".join(numbers), np.int32).reshape(len(numbers), -1), places


def _count(moves: list[Moves], final: list[int]) -> list[list[int]]:
    counts = [final]
    for done, layer in enumerate(reversed(moves), 1):
        if done % _LAYERS_PER_CHECK == 0:
            layer_bytes = sum(map(sys.getsizeof, counts[-1]))
            require_memory(layer_bytes * (len(moves) - done), "counting the words exactly")
        counts.append(_exact_array(counts[-1], layer.shape[1])[layer].sum(axis=1).tolist())
    return counts[::-1]


def _exact_array(counts: list[int], terms: int) -> NDArray[Any]:
    """`counts` in a type that holds any sum of `terms` of them."""
    return np.array(counts, np.int64 if max(counts) * terms < (1 << 63) else object)
