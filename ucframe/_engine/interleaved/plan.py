"""Finds out whether the interleaved method can draw a family's cycles, and what that costs."""

from functools import cached_property

import numpy as np

from ucframe._engine import table
from ucframe._engine.family_graph import load_table
from ucframe._engine.interleaved import drawing
from ucframe._engine.interleaved.hub import Shape
from ucframe._engine.plan import Plan
from ucframe._errors import FamilyError, InputError, NoCycleError
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols, spell
from ucframe._random import Random

# A family that claims to have every string must contain this many random ones.
_TRIED_WORDS = 16


class InterleavedPlan(Plan):
    """Making one refuses any set but that of all strings."""

    def __init__(self, family: Family, repeats: int = 1) -> None:
        super().__init__(family, repeats)
        copies = copies_of_every_string(family, self.words)
        if not copies:
            raise needs_every_string("this set")
        self.shape = Shape(count_symbols(family), family.word_length, copies * self.repeats)

    @cached_property
    def least_bytes(self) -> int:
        return self.bytes_needed()

    @property
    def stores(self) -> bool:
        return False

    def bytes_needed(self, samples_at_once: int = 1) -> int:
        return samples_at_once * drawing.bytes_needed(self.shape)

    def require_room(self, samples_at_once: int = 1, result_bytes: int = 0) -> None:
        super().require_room(samples_at_once, result_bytes)
        table.require_storable(self.shape.hub_edges)


def needs_every_string(other: str) -> InputError:
    return InputError(
        "the interleaved method needs every string over the symbols, each equally often,"
        f" and would be biased on {other}; use the default method"
    )


def copies_of_every_string(family: Family, words: int) -> int:
    """How often the set of this many words holds each string, or 0 if not all equally often."""
    symbols, length = count_symbols(family), family.word_length
    if symbols > 1 and length > words.bit_length():
        return 0  # The power below could take long.
    copies, rest = divmod(words, symbols**length)
    if rest:
        return 0
    if hasattr(family, "multiplicity"):
        return copies if _has_equal_copies(family, copies) else 0
    if copies > 1:
        return 0

    # Words do not repeat, so the size is proof, unless the family has it wrong.
    rng = Random(0)
    for _ in range(_TRIED_WORDS):
        word = tuple(family.symbols[rng.below(symbols)] for _ in range(length))
        if not family.contains(word):
            raise FamilyError(
                f"the family's size is that of all strings, but it lacks {spell(word)}"
            )
    return 1


def _has_equal_copies(family: Family, copies: int) -> bool:
    """Whether each of the words that occur does so `copies` times."""
    try:
        graph = load_table(family)
    except NoCycleError:
        return False
    words = graph.tails.astype(np.int64) * graph.label_bound + graph.labels
    return bool((np.bincount(words) == copies).all())
