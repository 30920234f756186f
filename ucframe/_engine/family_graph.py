"""A family's graph, checked and ready to draw from."""

import contextlib
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from ucframe._engine import circuits, table, table_builder, trees
from ucframe._engine.circuits import FREE, Endpoints
from ucframe._engine.computed import Computed
from ucframe._engine.plan import Plan
from ucframe._engine.table import Table
from ucframe._engine.table_builder import FamilyTable
from ucframe._errors import FamilyError, TooLargeError
from ucframe._family import codes
from ucframe._family.protocol import Family, Word
from ucframe._family.symbols import Labels, spell
from ucframe._random import Random

# Up to this many edges, the random edge of step 1 is one draw from the table, so that a batch
# never returns to Python. Past it, the family's sampler draws it. Seeded output depends on this.
TABLE_ROOT_EDGES = 1 << 16


class FamilyGraph:
    """Threads may share one. It pickles as its family, and is built again when it is unpickled."""

    def __init__(self, plan: Plan) -> None:
        self.family, self.size = plan.family, plan.size
        self._plan = plan
        self.graph: Table | Computed
        self.stored: FamilyTable | None = None
        self._is_slow = False
        computed = plan.load_computed()
        if computed and not plan.stores:
            self.graph = computed
        else:
            self.stored = table_builder.build(self.family, plan.words, computed)
            self.graph = self.stored.table.repeated(plan.repeats)

    def __reduce__(self) -> tuple[Any, ...]:
        return load, (self.family, self._plan.repeats, self._plan.stores)

    @property
    def differs_from_stream_1(self) -> bool:
        """Whether some draw so far differs from what stream version 1 gave for its seed."""
        graph = self._stored_after_all[1] if self._is_slow else self.graph
        return isinstance(graph, Table) and graph.was_reduced

    def draw(
        self, seed: int, stream: int, *, backward: bool, start: Word | None = None
    ) -> Iterator[Labels]:
        """Algorithm R: one uniform cycle, as chunks of positions in the family's symbols.

        A cycle that begins with the word `start` is drawn as one that ends with it, and rotated.
        """
        chunks = self._circuit(seed, stream, backward, start)
        if start is None:
            return chunks
        return _shifted(np.array(self._labels(start), self.graph.label_type), chunks)

    def draw_rows(
        self, seed: int, streams: range, *, backward: bool, start: Word | None = None
    ) -> Labels:
        """The cycles that `draw` gives for `streams`, one a row."""
        if isinstance(self.graph, Table) and self.size <= TABLE_ROOT_EDGES and len(streams) > 1:
            if start is None:
                return circuits.draw_rows(self.graph, FREE, seed, streams, backward=backward)
            endpoints = self._ending_with(start, self.graph, self.stored)
            rows = circuits.draw_rows(self.graph, endpoints, seed, streams, backward=backward)
            return np.roll(rows, len(start), axis=1)
        rows = np.empty((len(streams), self.size), self.graph.label_type)
        for row, stream in zip(rows, streams, strict=True):
            filled = 0
            for chunk in self.draw(seed, stream, backward=backward, start=start):
                row[filled : filled + len(chunk)] = chunk
                filled += len(chunk)
        return rows

    def _circuit(
        self, seed: int, stream: int, backward: bool, last: Word | None
    ) -> Iterator[Labels]:
        def on(graph: Table | Computed, stored: FamilyTable | None) -> Iterator[Labels]:
            rng = Random(seed, stream)
            endpoints = FREE if last is None else self._ending_with(last, graph, stored)
            tail = None if self._has_table_root else partial(self._random_tail, stored)
            return circuits.draw(graph, endpoints, rng, backward=backward, random_tail=tail)

        if isinstance(self.graph, Table):
            yield from on(self.graph, self.stored)
            return
        if not self._is_slow:
            with contextlib.suppress(trees.SlowWalk), self.graph.operations.explaining_faults():
                yield from on(self.graph, None)
                return
            self._is_slow = True
        # The table makes the same draws again, but can be checked and has ways around slow walks.
        stored, graph = self._stored_after_all
        yield from on(graph, stored)

    @cached_property
    def _stored_after_all(self) -> tuple[FamilyTable, Table]:
        try:
            table.require_room(self.size, "finding out why")
        except TooLargeError as error:
            raise FamilyError(f"the graph seems to be disconnected, and {error}") from None
        stored = table_builder.build(self.family, self._plan.words, self._plan.computed)
        return stored, stored.table.repeated(self._plan.repeats)

    @property
    def _has_table_root(self) -> bool:
        return isinstance(self.graph, Table) and self.size <= TABLE_ROOT_EDGES

    def _random_tail(self, stored: FamilyTable | None, rng: Random) -> int:
        return self._number(table_builder.random_root(self.family, rng), stored)

    def _ending_with(
        self, word: Word, graph: Table | Computed, stored: FamilyTable | None
    ) -> Endpoints:
        """Any copy of a repeated word will do, since every cycle ends with each equally often."""
        tail, head = self._number(word[:-1], stored), self._number(word[1:], stored)
        root_exit = graph.first_exit(tail, self._labels(word)[-1])
        if root_exit < 0:
            raise FamilyError(f"the family contains {spell(word)}, but its graph has no such edge")
        return Endpoints(root=tail, start=head, root_exit=root_exit)

    def _number(self, vertex: Word, stored: FamilyTable | None) -> int:
        """The vertex as the engine knows it: by its number in a table, or else by its code."""
        if stored:
            return stored.number(vertex)
        assert isinstance(self.graph, Computed)
        code = codes.pack(self._labels(vertex), self.graph.symbol_bits)
        if not self.graph.has_vertex(code):
            raise FamilyError(f"the family's compiled operations lack its vertex {spell(vertex)}")
        return code

    def _labels(self, word: Word) -> list[int]:
        return [self.family.symbols.index(symbol) for symbol in word]


def _shifted(prefix: Labels, chunks: Iterator[Labels]) -> Iterator[Labels]:
    """Chunks of the same lengths, with `prefix` put in front and as much cut from the end."""
    for chunk in chunks:
        joined = np.concatenate([prefix, chunk])
        prefix = joined[len(chunk) :]
        yield joined[: len(chunk)]


def load(family: Family, repeats: int = 1, stored: bool = False) -> FamilyGraph:
    plan = Plan(family, repeats, stored=stored)
    plan.require_room()
    return FamilyGraph(plan)


def load_table(family: Family, repeats: int = 1) -> Table:
    graph = load(family, repeats, stored=True).graph
    assert isinstance(graph, Table)
    return graph
