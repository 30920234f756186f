"""Calls a user's automaton for each position, state and symbol, to make transition tables."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import product, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, TooLargeError, give_note
from ucframe._family.symbols import spell
from ucframe._runtime import memory
from ucframe._runtime.memory import require_memory
from ucframe._runtime.progress import report

# Some seconds of calls to `step`, and some hundred megabytes of tables.
MAX_TRANSITIONS = 20_000_000
# The transitions whose states are held at once: enough to hide the cost of checking the limits.
_BATCH = 1 << 14
# Fewer states than this cannot exhaust the memory, whatever they are.
_FEW_STATES = 1 << 15

DEAD, START = 0, 1

Moves = NDArray[np.int32]
Step = Callable[[Any, Any], Hashable | None]
Accepts = Callable[[Any], bool] | None  # None accepts every state, and spares the calls.


def unroll(
    symbols: Sequence[Any], length: int, start: Hashable, step: Step, accepts: Accepts
) -> list[Moves]:
    """For each position, the state after each state and symbol. Row DEAD leads to DEAD.

    After the last symbol, a state is START if it is accepted and DEAD if not.
    """
    states: list[Any] = [start]
    layers: list[Moves] = []
    monitor = _Monitor(len(symbols))
    for depth in range(length):
        monitor.begin_layer(len(states))
        is_last = depth == length - 1
        numbers: dict[Any, int] = {None: DEAD}
        targets = [np.zeros(len(symbols), np.int32)]
        for batch in _batches(states, max(1, _BATCH // len(symbols))):
            report("unrolling the automaton", depth, length)
            following: list[Any] = []
            numbered: list[int] = []
            try:
                following.extend(starmap(step, product(batch, symbols)))
                if is_last and accepts is not None:
                    numbered.extend(
                        START if s is not None and accepts(s) else DEAD for s in following
                    )
            except Exception as error:
                was_stepping = len(following) < len(batch) * len(symbols)
                move = sum(map(len, targets)) + len(following if was_stepping else numbered)
                error.add_note(f"while reading {spell(_prefix(layers, move, symbols))}")
                raise
            monitor.note_types(following)
            if is_last and accepts is None:
                numbered = [DEAD if state is None else START for state in following]
            elif not is_last:
                numbered = _numbered(following, numbers)
                monitor.require_room_for(len(numbers) - 1)
            targets.append(np.fromiter(numbered, np.int32, len(numbered)))
        layers.append(np.concatenate(targets).reshape(-1, len(symbols)))
        states = list(numbers)[1:]
    monitor.warn_of_false()
    return layers


def _prefix(layers: list[Moves], move: int, symbols: Sequence[Any]) -> list[Any]:
    """Symbols that end with the given cell of the layer after `layers`."""
    state, label = divmod(move, len(symbols))
    backwards = [symbols[label]]
    for layer in reversed(layers):
        state, label = divmod(int((layer == state).argmax()), len(symbols))
        backwards.append(symbols[label])
    return backwards[::-1]


def _batches(states: list[Any], length: int) -> Iterator[list[Any]]:
    return (states[first : first + length] for first in range(0, len(states), length))


def _numbered(states: list[Any], numbers: dict[Any, int]) -> list[int]:
    try:
        return [numbers.setdefault(state, len(numbers)) for state in states]
    except TypeError as error:
        raise InputError(f"an automaton's states must be hashable: {error}") from None


class _Monitor:
    """Stops an automaton that grows too large, and spots a `step` that rejects by False."""

    def __init__(self, symbol_count: int) -> None:
        self._symbol_count = symbol_count
        self._transitions = 0
        self._measure_at = _FEW_STATES
        self._memory_before: int | None = None
        self._types: set[type] = set()
        self._gave_false = False

    def begin_layer(self, states: int) -> None:
        self._require_few(states)
        self._transitions += states * self._symbol_count

    def require_room_for(self, states: int) -> None:
        """Called as the next layer's states are found, so that a refusal comes early."""
        self._require_few(states)
        if states >= self._measure_at:
            # A state may be any object, so what the latest ones took is the only guide.
            in_use = memory.in_use()
            if self._memory_before is not None:
                job = f"an automaton of over {states:,} states at one position"
                require_memory(2 * (in_use - self._memory_before), job)
            self._memory_before, self._measure_at = in_use, 2 * states

    def note_types(self, states: list[Any]) -> None:
        types = set(map(type, states))
        self._types |= types
        if bool in types and not self._gave_false:
            self._gave_false = any(state is False for state in states)

    def warn_of_false(self) -> None:
        if self._gave_false and self._types - {bool, type(None)}:
            message = (
                "`step` returned False, which counts as a state; to reject a word, return None"
            )
            give_note(message)

    def _require_few(self, further_states: int) -> None:
        if self._transitions + further_states * self._symbol_count > MAX_TRANSITIONS:
            raise TooLargeError(
                f"the automaton has too many states: over {MAX_TRANSITIONS:,} transitions along a"
                " word; let a state keep only what later symbols depend on"
            )
