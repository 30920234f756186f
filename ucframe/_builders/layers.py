"""An automaton unrolled into one layer for each position of a word, with exact counts."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, TooLargeError
from ucframe._family.sizes import MAX_WORD_LENGTH
from ucframe._runtime.progress import report

MAX_TRANSITIONS = 20_000_000
DEAD, START = 0, 1

Row = tuple[int, ...]


class Layers:
    """`moves[depth][state][digit]` is the state after one more symbol.

    In each layer, states that accept the same endings are merged, and DEAD accepts none. The
    vertices are the live paths through all layers but the last, ranked lexicographically.
    """

    def __init__(
        self,
        symbols: Sequence[Any],
        length: int,
        start: Hashable,
        step: Callable[[Any, Any], Hashable | None],
        accepts: Callable[[Any], bool],
    ) -> None:
        if length > MAX_WORD_LENGTH:
            raise TooLargeError(f"an automaton's words are limited to {MAX_WORD_LENGTH:,} symbols")
        self.symbol_count = len(symbols)
        raw, final_states = _unroll(symbols, length, start, step)
        merged = [DEAD, *(START if accepts(state) else DEAD for state in final_states)]
        self.moves: list[list[Row]] = []
        for layer in reversed(raw):
            rows = {(DEAD,) * len(symbols): DEAD}
            renamed = (tuple([merged[target] for target in row]) for row in layer)
            merged = [DEAD, *[rows.setdefault(row, len(rows)) for row in renamed]]
            self.moves.append(list(rows))
        self.moves.reverse()
        if len(self.moves[0]) == 1:  # Nothing is accepted, but START must still exist.
            self.moves[0] *= 2

    @cached_property
    def words(self) -> list[list[int]]:
        """For each layer and state, how many words go on from it."""
        return _count(self.moves, [0, 1])

    @cached_property
    def vertices(self) -> list[list[int]]:
        """For each layer and state, how many vertices go on from it."""
        return _count(self.moves[:-1], [int(any(row)) for row in self.moves[-1]])

    @cached_property
    def offsets(self) -> list[list[list[int]]]:
        """What each move adds to a rank: the vertices that go on by a smaller digit."""
        return [
            [list(accumulate([after[target] for target in row[:-1]], initial=0)) for row in layer]
            for layer, after in zip(self.moves[:-1], self.vertices[1:], strict=True)
        ]

    def state_after(self, digits: Iterable[int]) -> int:
        state = START
        for layer, digit in zip(self.moves, digits, strict=False):
            state = layer[state][digit]
        return state

    def rank(self, digits: Iterable[int]) -> int:
        state, rank = START, 0
        for layer, offsets, digit in zip(self.moves, self.offsets, digits, strict=False):
            rank += offsets[state][digit]
            state = layer[state][digit]
        return rank

    def unrank(self, rank: int, counts: list[list[int]]) -> list[int]:
        """The digits of a word or a vertex, as `counts` is `words` or `vertices`."""
        state, digits = START, []
        for layer, after in zip(self.moves, counts[1:], strict=False):
            digit = 0
            while rank >= (passed := after[layer[state][digit]]):
                rank -= passed
                digit += 1
            digits.append(digit)
            state = layer[state][digit]
        return digits

    def arrays(self, depth: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The moves and offsets of a vertex layer, for a set whose ranks fit in 63 bits."""
        return np.array(self.moves[depth], np.int64), np.array(self.offsets[depth], np.int64)


def _unroll(
    symbols: Sequence[Any], length: int, start: Hashable, step: Callable[[Any, Any], Any]
) -> tuple[list[list[Row]], list[Any]]:
    """Each layer's rows, which count states from 1, and the states after the last."""
    states: list[Any] = [start]
    layers = []
    transitions = 0
    for depth in range(length):
        report("unrolling the automaton", depth, length)
        transitions += len(states) * len(symbols)
        if transitions > MAX_TRANSITIONS:
            raise TooLargeError(
                f"the automaton has over {MAX_TRANSITIONS:,} transitions along a word"
            )
        numbers: dict[Any, int] = {None: DEAD}
        targets = [[step(state, symbol) for symbol in symbols] for state in states]
        try:
            layers.append(
                [tuple([numbers.setdefault(t, len(numbers)) for t in row]) for row in targets]
            )
        except TypeError as error:
            raise InputError(f"an automaton's states must be hashable: {error}") from None
        states = list(numbers)[1:]
    return layers, states


def _count(moves: list[list[Row]], final: list[int]) -> list[list[int]]:
    counts = [final]
    for layer in reversed(moves):
        after = counts[-1]
        counts.append([sum([after[target] for target in row]) for row in layer])
    return counts[::-1]
