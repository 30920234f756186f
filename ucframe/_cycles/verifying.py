"""Deciding whether a sequence is a universal cycle."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import attrs
import numpy as np

from ucframe._cycles import scanners
from ucframe._cycles.sample import as_sequence
from ucframe._engine.circuits import CHUNK
from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.plan import PLAIN_EDGES, Plan
from ucframe._engine.table import Table
from ucframe._family import members
from ucframe._family.protocol import Family, Word
from ucframe._family.symbols import Labels, spell
from ucframe._family.vocabulary import Vocabulary
from ucframe._runtime import memory
from ucframe._runtime.progress import report
from ucframe._runtime.public import public


@public
@attrs.frozen
class Verdict:
    """True if the sequence is a universal cycle.

    Attributes:
        reason: What is wrong, in one line; empty if nothing is.
        position: Where the first repeated or foreign window starts, from 0; else None.
    """

    reason: str = ""
    position: int | None = None

    def __bool__(self) -> bool:
        return not self.reason


def verify(family: Family, cycle: Any, *, linear: bool = False, repeats: int = 1) -> Verdict:
    """Whether the windows of `cycle` are the words of `family`, each `repeats` times.

    `cycle` is a `Sample`, an array or sequence of symbols, or a string of one-character symbols.
    With `linear`, it must end with its own first `word_length - 1` symbols. Takes linear time.

    >>> import ucframe
    >>> bool(verify(ucframe.family("weak-orders", n=3), "1113213122123"))
    True
    >>> verify(ucframe.family("debruijn", n=2), [0, 1, 0, 1]).reason
    "window '01' at position 2 is repeated"
    """
    verifier = Verifier(family, repeats)
    vocabulary = Vocabulary(map(str, family.symbols))
    symbols = as_sequence(cycle)
    parts = (symbols[i : i + CHUNK] for i in range(0, len(symbols), CHUNK))
    return verifier.check(map(vocabulary.of_array, parts), vocabulary, linear=linear)


class Verifier:
    """Checks any number of cycles of one family, each arriving in chunks."""

    def __init__(self, family: Family, repeats: int) -> None:
        self._plan = Plan(family, repeats)
        self._family, self._n = family, family.word_length
        self._checked = 0
        memory.require(self._plan.least_bytes, f"checking {self._plan.size:,} windows")

    def length(self, *, linear: bool) -> int:
        return self._plan.size + (self._n - 1) * linear

    def check(self, chunks: Iterable[Labels], vocabulary: Vocabulary, *, linear: bool) -> Verdict:
        """Labels past the family's symbols stand for foreign ones, which `vocabulary` names."""
        expected, overlap = self.length(linear=linear), self._n - 1
        first_bad = self._new_scanner()
        verdict, length = Verdict(), 0
        opening: Labels = np.zeros(0, np.uint8)
        stretch = opening
        for chunk in _gathered(chunks, min(expected, max(self._n, 1 << 16))):
            report("checking windows", length, expected)
            if not length:
                opening = chunk[:overlap] if len(chunk) >= overlap else np.resize(chunk, overlap)
            carried = stretch[len(stretch) - overlap :]
            start = length - len(carried)
            length += len(chunk)
            closing = opening if length == expected and not linear else opening[:0]
            stretch = np.concatenate([carried, chunk, closing])
            if verdict and length <= expected and len(stretch) > overlap:
                verdict = self._judge(stretch, start, first_bad, vocabulary)
        if length != expected:
            wrap = " with the wrap-around" if linear else ""
            if not linear and length == expected + overlap:
                wrap = "; is it linear, with its wrap-around?"
            return Verdict(f"wrong length: {length:,} symbols, not {expected:,}{wrap}")
        # Windows that cover an Eulerian set must close up, but the set may not be one.
        if verdict and linear and not np.array_equal(stretch[len(stretch) - overlap :], opening):
            return Verdict("the last symbols do not repeat the first ones")
        return verdict

    def _judge(
        self, stretch: Labels, start: int, first_bad: scanners.FirstBad, vocabulary: Vocabulary
    ) -> Verdict:
        symbol_count = len(self._family.symbols)
        known = len(stretch)
        if stretch[stretch.argmax()] >= symbol_count:  # Quicker than max() on a short cycle.
            known = int(np.argmax(stretch >= symbol_count))
        bad = first_bad(stretch[:known]) if known >= self._n else -1
        if bad < 0 and known == len(stretch):
            return Verdict()
        if bad < 0:
            bad = max(0, known - self._n + 1)
        labels = stretch[bad : bad + self._n].tolist()
        allowed = 0
        if max(labels) < symbol_count:
            allowed = self._plan.repeats * members.multiplicity(self._family, self._word(labels))
        fault = {0: "is foreign: it is not in the set", 1: "is repeated"}.get(
            allowed, f"is repeated more than {allowed} times"
        )
        window = spell([vocabulary.names[label] for label in labels])
        return Verdict(f"window {window} at position {start + bad} {fault}", start + bad)

    def _word(self, labels: Iterable[int]) -> Word:
        return tuple(self._family.symbols[label] for label in labels)

    def _new_scanner(self) -> scanners.FirstBad:
        self._checked += self._plan.size
        if self._checked <= PLAIN_EDGES:
            return scanners.by_definition(self._family, self._plan.repeats)
        return self._fast_scanners()

    @cached_property
    def _fast_scanners(self) -> Callable[[], scanners.FirstBad]:
        plan, computed = self._plan, self._plan.computed
        if computed and plan.repeats == 1:
            needed = computed.shared_bytes + scanners.bitmap_bytes(computed)
            memory.require(needed, f"checking {plan.size:,} windows")
            computed.load()
            return lambda: scanners.by_bitmap(computed, self._n)
        plan.require_room()
        loaded = FamilyGraph(plan)
        table, stored = loaded.graph, loaded.stored
        assert isinstance(table, Table)
        assert stored

        @lru_cache(maxsize=1 << 16)
        def number(labels: tuple[int, ...]) -> int:
            word = self._word(labels)
            return stored.number(word[:-1]) if self._family.contains(word) else -1

        return scanners.by_table(table, number, self._n)


def _gathered(chunks: Iterable[Labels], least: int) -> Iterator[Labels]:
    """The same labels in chunks of at least `least`, but for the last."""
    held: list[Labels] = []
    count = 0
    for chunk in chunks:
        held.append(chunk)
        count += len(chunk)
        if count >= least:
            yield held[0] if len(held) == 1 else np.concatenate(held)
            held, count = [], 0
    if count:
        yield np.concatenate(held)
