"""Finds what defines a family's set: its automaton, its list of words, or else `contains`."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from ucframe._builders.automaton import AutomatonFamily
from ucframe._builders.layers import START, Layers
from ucframe._builders.words import WordList
from ucframe._errors import FamilyError, TooLargeError
from ucframe._family import members
from ucframe._family.protocol import Family, Word


class Definition:
    """What a family says that its `size` words are, as opposed to how it draws them.

    Attributes:
        rows: The words as rows of labels, if the family lists them.
        layers: The automaton, unrolled afresh, if it accepts exactly `size` words.
        has_own_contains: Whether `contains` says more than those do.
        is_confirmed: Whether a formula for `size`, given with that `contains`, agrees with the
            automaton's count. A mistake in `step` would then have been noticed.
    """

    def __init__(self, family: Family, size: int) -> None:
        self.family = family
        self.has_multiplicities = hasattr(family, "multiplicity")
        self.rows: NDArray[Any] | None = None
        self.layers: Layers | None = None
        self.has_own_contains, self.is_confirmed = True, False
        # A family made by name only passes calls on, so look at whose method this is.
        self._owner: Any = getattr(family.contains, "__self__", None)
        if isinstance(self._owner, WordList) and self._lists(size):
            self.rows, self.has_own_contains = self._owner.rows, False
        elif isinstance(self._owner, AutomatonFamily) and not self.has_multiplicities:
            self._unroll(self._owner, size)

    def word(self, labels: Iterable[int]) -> Word:
        return tuple(map(self.family.symbols.__getitem__, labels))

    def count(self, word: Word) -> int:
        """How often the set holds `word`."""
        if self.layers and not AutomatonFamily.contains(self._owner, word):
            return 0
        if not self.family.contains(word):
            return 0
        return members.multiplicity(self.family, word) if self.has_multiplicities else 1

    def _lists(self, size: int) -> bool:
        """Another family may have borrowed the list's `contains`."""
        return bool(self._owner.size == size and self._owner.symbols == self.family.symbols)

    def _unroll(self, automaton: AutomatonFamily, size: int) -> None:
        family = self.family
        is_overridden = type(automaton).contains is not AutomatonFamily.contains
        try:
            layers = Layers(
                family.symbols,
                family.word_length,
                automaton.start,
                automaton.step,
                automaton.accepts,
            )
        except TooLargeError:
            return
        if (accepted := layers.words[0][START]) == size:
            self.layers, self.has_own_contains = layers, is_overridden
            self.is_confirmed = _depth(automaton, "size") <= _depth(automaton, "contains")
        elif not is_overridden:
            raise FamilyError(
                f"the family's size is {size:,}, but its automaton accepts {accepted:,} words"
            )


def _depth(automaton: AutomatonFamily, member: str) -> int:
    """How far up the base classes `member` is defined."""
    return next(i for i, cls in enumerate(type(automaton).__mro__) if member in vars(cls))
