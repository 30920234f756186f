"""Families whose words are those that a small automaton accepts."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs

from ucframe._builders import automaton_edges, strides
from ucframe._builders.layers import START, Layers
from ucframe._errors import FamilyError
from ucframe._family.protocol import Compiled, EdgeTable, Word
from ucframe._family.symbols import as_symbols, symbol_positions
from ucframe._random import Random
from ucframe._runtime.checks import whole_number


class AutomatonFamily(ABC):
    """A base class that derives a whole `Family` from an automaton.

    A subclass gives `step`, perhaps `accepts`, and the attributes below: in the class, in
    `__init__`, as fields or as properties. It gets exact sizes, a uniform edge sampler, ranking,
    neighbours and compiled operations, and may override any of them. Setting up calls `step` once
    for each position, state and symbol.

    Attributes:
        symbols: Distinct integers, or distinct strings.
        word_length: The length of each word.
        start: The state before the first symbol: any hashable value.

    Examples:
        >>> import ucframe
        >>> class NoTwoOnes(ucframe.AutomatonFamily):
        ...     symbols, word_length, start = range(2), 5, 0
        ...
        ...     def step(self, previous, bit):
        ...         return None if previous == bit == 1 else bit
        >>> NoTwoOnes().size
        13
    """

    # Only as `Any` do type checkers let a subclass give these as attributes and as properties.
    symbols: Any
    word_length: Any
    start: Any

    @abstractmethod
    def step(self, state: Any, symbol: Any, /) -> Hashable | None:
        """The state after one more symbol, or None if no word goes on like that."""

    # Type checkers let a subclass rename `state` only with the slash, but a call may name it.
    if TYPE_CHECKING:

        def accepts(self, state: Any, /) -> bool: ...

    else:

        def accepts(self, state: Any) -> bool:
            """Whether a whole word that ends in `state` belongs to the set."""
            return True

    @property
    def size(self) -> int:
        return self._unrolled.words[0][START]

    @property
    def vertex_count(self) -> int:
        return self._unrolled.vertices[0][START]

    @property
    def rank_bound(self) -> int:
        return self.vertex_count

    def contains(self, word: Word) -> bool:
        state = self.start
        for symbol in word:
            if (state := self.step(state, symbol)) is None:
                return False
        return bool(self.accepts(state))

    def random_edge(self, rng: Random) -> Word:
        """The word at a uniform place in lexicographic order."""
        words = self._unrolled.words
        return self._word(self._unrolled.unrank(rng.below(words[0][START]), words))

    def rank(self, vertex: Word) -> int:
        return self._unrolled.rank(map(self._position, vertex))

    def successors(self, vertex: Word) -> Sequence[Any]:
        row = self._unrolled.moves[-1][self._unrolled.state_after(map(self._position, vertex))]
        return [symbol for symbol, target in zip(self.symbols, row.tolist(), strict=True) if target]

    def predecessors(self, vertex: Word) -> Sequence[Any]:
        labels = [self._position(symbol) for symbol in vertex]
        return [s for a, s in enumerate(self.symbols) if self._unrolled.state_after([a, *labels])]

    def edge_table(self) -> EdgeTable:
        return automaton_edges.edge_table(self._unrolled, self._word)

    def compiled(self) -> Compiled | None:
        return strides.compiled(self._unrolled)

    def __setstate__(self, state: Any) -> None:
        """What was cached is worked out again, since another release may have pickled it."""
        variables, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in ((variables or {}) | slots).items():
            if name not in ("_unrolled", "_position"):
                object.__setattr__(self, name, value)

    @cached_property
    def _unrolled(self) -> Layers:
        for name in ("symbols", "word_length", "start"):
            if name not in dir(self):
                raise FamilyError(f"the automaton {type(self).__name__} has no `{name}`")
        accepts_all = getattr(self.accepts, "__func__", None) is AutomatonFamily.accepts
        accepts = None if accepts_all else self.accepts
        return Layers(self.symbols, self.word_length, self.start, self.step, accepts)

    @cached_property
    def _position(self) -> Callable[[Any], int]:
        return symbol_positions(self.symbols)

    def _word(self, labels: Iterable[int]) -> Word:
        symbols = self.symbols
        return tuple(symbols[label] for label in labels)


@attrs.frozen(eq=False, repr=False)
class _GivenAutomaton(AutomatonFamily):
    word_length: int
    symbols: Sequence[Any]
    start: Hashable
    _next: Callable[[Any, Any], Hashable | None]
    _final: Callable[[Any], bool] | None

    def step(self, state: Any, symbol: Any) -> Hashable | None:
        return self._next(state, symbol)

    def accepts(self, state: Any) -> bool:
        return self._final is None or self._final(state)

    def __repr__(self) -> str:
        return f"<family of an automaton: {self.word_length} symbols a word, from {self.symbols}>"


def from_automaton(
    n: int,
    k: int | Iterable[Any],
    start: Hashable,
    step: Callable[[Any, Any], Hashable | None],
    accepts: Callable[[Any], bool] | None = None,
) -> AutomatonFamily:
    """The family of the words of length `n` that an automaton accepts.

    Args:
        n: The word length.
        k: The symbols, or their number, which means 0 to k - 1.
        start: The first state: any hashable value.
        step: `step(state, symbol)` is the next state, or None to reject the word.
        accepts: Whether a word may end in a state. By default it may.

    Returns:
        The family. The automaton is first run when the family is used, and positions times
        states times symbols is then limited to 20 million.

    Raises:
        InputError: `n` is below 1, or the symbols are not distinct integers or distinct strings.

    Examples:
        >>> import ucframe
        >>> ucframe.from_automaton(5, 2, 0, lambda ones, b: ones + b, lambda s: 2 <= s <= 3).size
        20
    """
    return _GivenAutomaton(whole_number("n", n, 1), as_symbols(k), start, step, accepts)
