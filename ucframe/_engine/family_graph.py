"""A family's graph, checked and ready to draw from."""

import contextlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ucframe._engine import circuits, codes, storing, table, trees
from ucframe._engine.computed import Computed
from ucframe._engine.plan import Plan
from ucframe._engine.table import Table
from ucframe._errors import FamilyError, TooLargeError
from ucframe._family.protocol import Family
from ucframe._family.symbols import Labels, spell
from ucframe._random import Random

# Up to this many edges, the random edge of step 1 is one draw from the table, so that a batch
# never returns to Python. Past it, the family's sampler draws it. Seeded output depends on this.
TABLE_ROOT_EDGES = 1 << 16


class FamilyGraph:
    """Threads may share one. It pickles as its family, and is built again where it lands."""

    def __init__(self, plan: Plan) -> None:
        self.family, self.size = plan.family, plan.size
        self._plan = plan
        self.graph: Table | Computed
        self.stored: storing.Stored | None = None
        self._is_slow = False
        computed = plan.load_computed()
        if computed and not plan.stores:
            self.graph = computed
        else:
            self.stored = storing.store(self.family, plan.words, computed)
            self.graph = self.stored.table.repeated(plan.repeats)

    def __reduce__(self) -> tuple[Any, ...]:
        return load, (self.family, self._plan.repeats, self._plan.stores)

    @property
    def has_given_way(self) -> bool:
        """Whether some draw so far differs from what stream version 1 gave for its seed."""
        graph = self._stored_after_all[1] if self._is_slow else self.graph
        return isinstance(graph, Table) and graph.was_reduced

    def draw(self, seed: int, stream: int, *, backward: bool) -> Iterator[Labels]:
        """Algorithm R: one uniform cycle, as chunks of positions in the family's symbols."""
        rng = Random(seed, stream)
        if isinstance(self.graph, Table):
            yield from circuits.draw(self.graph, self._random_root(rng), rng, backward=backward)
            return
        if not self._is_slow:
            with contextlib.suppress(trees.SlowWalk), self.graph.audited.explaining_faults():
                yield from circuits.draw(self.graph, self._random_root(rng), rng, backward=backward)
                return
            self._is_slow = True
        # The table makes the same draws again, but can be checked and has ways around slow walks.
        stored, graph = self._stored_after_all
        rng = Random(seed, stream)
        root = stored.number(storing.random_root(self.family, rng))
        yield from circuits.draw(graph, root, rng, backward=backward)

    def draw_rows(self, seed: int, streams: range, *, backward: bool) -> Labels:
        """The cycles that `draw` gives for `streams`, one a row."""
        if isinstance(self.graph, Table) and self.size <= TABLE_ROOT_EDGES and len(streams) > 1:
            return circuits.draw_rows(self.graph, seed, streams, backward=backward)
        rows = np.empty((len(streams), self.size), self.graph.label_type)
        for row, stream in zip(rows, streams, strict=True):
            filled = 0
            for chunk in self.draw(seed, stream, backward=backward):
                row[filled : filled + len(chunk)] = chunk
                filled += len(chunk)
        return rows

    @cached_property
    def _stored_after_all(self) -> tuple[storing.Stored, Table]:
        try:
            table.require_room(self.size, "finding out why")
        except TooLargeError as error:
            raise FamilyError(f"the graph seems to be disconnected, and {error}") from None
        stored = storing.store(self.family, self._plan.words, self._plan.computed)
        return stored, stored.table.repeated(self._plan.repeats)

    def _random_root(self, rng: Random) -> int:
        if isinstance(self.graph, Table) and self.size <= TABLE_ROOT_EDGES:
            return int(self.graph.tails[rng.below(self.size)])
        root = storing.random_root(self.family, rng)
        if self.stored:
            return self.stored.number(root)
        assert isinstance(self.graph, Computed)
        code = codes.pack(map(self.family.symbols.index, root), self.graph.symbol_bits)
        if not self.graph.has_vertex(code):
            raise FamilyError(f"the family's compiled operations lack its vertex {spell(root)}")
        return code


def load(family: Family, repeats: int = 1, stored: bool = False) -> FamilyGraph:
    plan = Plan(family, repeats, stored=stored)
    plan.require_room()
    return FamilyGraph(plan)


def load_table(family: Family, repeats: int = 1) -> Table:
    graph = load(family, repeats, stored=True).graph
    assert isinstance(graph, Table)
    return graph
