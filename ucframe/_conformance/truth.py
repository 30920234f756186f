"""What a family's set really is, worked out from its membership test alone where that is quick."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import islice, product

from ucframe._engine.operations import sampled_vertices
from ucframe._errors import TooLargeError
from ucframe._family import members
from ucframe._family.protocol import Family, Word
from ucframe._family.symbols import count_symbols, symbol_positions
from ucframe._random import Random

# Each of these keeps a check within a few seconds.
LISTED_WORDS = 100_000
_SCANNED_STRINGS = 300_000
_TRIED_NON_VERTICES = 20_000
_SEARCH_STEPS = 1_000_000
_SAMPLED_VERTICES = 4000
_SAMPLED_SYMBOLS = 4_000_000
# The search for outputs recurses once for each symbol.
_LONGEST_OUTPUT = 200
# Enough starts to find every part of a set that is not very small.
_EXPLORED_STARTS = 200

TOO_MANY_WORDS = f"over {LISTED_WORDS:,} words"


class Skipped(Exception):
    """A check does not apply to the family. The message, if there is one, says why."""


class Truth:
    """The ground truth, by brute force, with which the checks compare a family's members."""

    is_sampled = False

    def __init__(self, family: Family) -> None:
        self.family = family
        self.position = symbol_positions(family.symbols)

    def order(self, word: Word) -> list[int]:
        return [self.position(symbol) for symbol in word]

    @cached_property
    def words(self) -> dict[Word, int]:
        """Each word with its multiplicity, smallest first."""
        family, symbols = self.family, self.family.symbols
        exhaustive = log10_strings(family) <= math.log10(_SCANNED_STRINGS)
        candidates = product(symbols, repeat=family.word_length) if exhaustive else self._explore()
        return self._accepted(candidates)

    @cached_property
    def exits(self) -> dict[Word, list[object]]:
        """Each vertex, smallest first, with the labels of its edges."""
        exits: dict[Word, list[object]] = {v: [] for v in sorted(self._vertices(), key=self.order)}
        for word, copies in self.words.items():
            if word[:-1] in exits:
                exits[word[:-1]] += [word[-1]] * copies
        return exits

    @cached_property
    def entries(self) -> defaultdict[Word, list[object]]:
        entries: defaultdict[Word, list[object]] = defaultdict(list)
        for word, copies in self.words.items():
            entries[word[1:]] += [word[0]] * copies
        return entries

    @cached_property
    def tried_strings(self) -> list[Word]:
        """The vertices, and some strings of their length that are none, smallest first."""
        strings = product(self.family.symbols, repeat=self.family.word_length - 1)
        return sorted({*self.exits, *islice(strings, _TRIED_NON_VERTICES)}, key=self.order)

    def outputs(self, most: int) -> set[Word] | None:
        """Every universal cycle in every rotation, by brute force; None if there are too many."""
        size = sum(self.words.values())
        if size > min(most, _LONGEST_OUTPUT):
            return None
        unused = Counter(self.words)
        found: set[Word] = set()
        steps = 0

        def extend(vertex: Word, labels: Word) -> bool:
            nonlocal steps
            steps += 1
            if len(labels) == size:
                found.update(labels[i:] + labels[:i] for i in range(size))
            for word in {(*vertex, label) for label in self.exits[vertex]}:
                if unused[word]:
                    unused[word] -= 1
                    if not extend(word[1:], (*labels, word[-1])):
                        return False
                    unused[word] += 1
            return len(found) <= most and steps <= _SEARCH_STEPS

        return found if extend(next(iter(self.exits)), ()) else None

    def _accepted(self, candidates: Iterable[Word]) -> dict[Word, int]:
        accepted = sorted(filter(self.family.contains, candidates), key=self.order)
        return {word: members.multiplicity(self.family, word) for word in accepted}

    def _vertices(self) -> set[Word]:
        return {end for word in self.words for end in (word[:-1], word[1:])}

    def _explore(self) -> Iterator[Word]:
        """Strings that overlap a word, starting from sampled words, for sets too sparse to scan."""
        rng = Random(0)
        pending = list({tuple(self.family.random_edge(rng)) for _ in range(_EXPLORED_STARTS)})
        seen = set(pending)
        found = 0
        while pending:
            word = pending.pop()
            if self.family.contains(word):
                yield word
                if (found := found + 1) > LISTED_WORDS:
                    raise TooLargeError(f"the set has over {LISTED_WORDS:,} words, unlike its size")
                overlapping = {(*word[1:], symbol) for symbol in self.family.symbols}
                overlapping |= {(symbol, *word[:-1]) for symbol in self.family.symbols}
                pending += overlapping - seen
                seen |= overlapping


class SampledTruth(Truth):
    """For a set too large to list: the words on either side of some sampled vertices."""

    is_sampled = True

    def __init__(self, family: Family) -> None:
        self._count = min(
            _SAMPLED_VERTICES, _SAMPLED_SYMBOLS // (count_symbols(family) * family.word_length)
        )
        if not self._count:
            raise TooLargeError(
                f"check tries every symbol after a vertex, so it takes {_SAMPLED_SYMBOLS:,} symbols"
                " times places in a word; choose smaller parameters"
            )
        super().__init__(family)

    @cached_property
    def tried_strings(self) -> list[Word]:
        return sorted(set(sampled_vertices(self.family, self._count)), key=self.order)

    @cached_property
    def words(self) -> dict[Word, int]:
        symbols = self.family.symbols
        leaving = {(*vertex, symbol) for vertex in self.tried_strings for symbol in symbols}
        entering = {(symbol, *vertex) for vertex in self.tried_strings for symbol in symbols}
        return self._accepted(leaving | entering)

    def _vertices(self) -> set[Word]:
        return super()._vertices().intersection(self.tried_strings)


def log10_strings(family: Family) -> float:
    """A bound on the distinct words that rests on none of the family's formulas."""
    return family.word_length * math.log10(count_symbols(family) or 1)


def chi_square_z(seen: Counter[Hashable], weights: Iterable[tuple[Hashable, int]]) -> float:
    """Pearson's statistic as a standard normal score, by Wilson and Hilferty's cube root."""
    cells = list(weights)
    if len(cells) < 2:
        return 0.0
    scale = seen.total() / sum(weight for _, weight in cells)
    statistic = sum((seen[cell] - w * scale) ** 2 / (w * scale) for cell, w in cells)
    freedom = len(cells) - 1
    variance = 2 / (9 * freedom)
    return float(((statistic / freedom) ** (1 / 3) - 1 + variance) / math.sqrt(variance))
