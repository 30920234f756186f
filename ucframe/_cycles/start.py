"""Reads the word with which a cycle is asked to begin."""

import reprlib
from collections.abc import Iterable
from typing import Any

from ucframe._cycles.alphabet import Alphabet
from ucframe._errors import InputError
from ucframe._family.protocol import Family, Word
from ucframe._family.symbols import symbol_positions
from ucframe._family.vocabulary import Vocabulary
from ucframe._random import Random
from ucframe._runtime.options import option


def start_word(family: Family, start: Any, alphabet: Alphabet | None = None) -> Word:
    """The word of the set that `start` spells, as text or as a sequence of symbols.

    It is written in `alphabet`, or else in the family's own symbols.
    """
    alphabet = alphabet or Alphabet(family.symbols)

    def refusal(problem: str) -> InputError:
        labels = map(symbol_positions(family.symbols), family.random_edge(Random(0)))
        return InputError(
            f"{option('start')} {problem}; give a word of the set,"
            f" such as {option('start', alphabet.join(labels))}"
        )

    if not isinstance(start, Iterable):
        raise refusal(f"cannot be {reprlib.repr(start)}")
    names = alphabet.split(start) if isinstance(start, str) else [str(symbol) for symbol in start]
    labels = list(map(Vocabulary(alphabet.names).find, names))
    if -1 in labels:
        raise refusal(f"has {reprlib.repr(names[labels.index(-1)])}, which is no symbol")
    if len(labels) != family.word_length:
        raise refusal(f"has length {len(labels):,}, but the words have {family.word_length:,}")
    word = tuple(family.symbols[label] for label in labels)
    if not family.contains(word):
        raise refusal(f"is {alphabet.join(labels)}, which is outside the set")
    return word
