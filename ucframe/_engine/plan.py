"""Chooses how to hold a family's graph, and says what that costs before any memory is taken."""

from functools import cached_property

from ucframe._engine import table, table_builder
from ucframe._engine.computed import Computed
from ucframe._errors import FamilyError
from ucframe._family import codes, members, sizes
from ucframe._family.protocol import Family
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory

# Up to this many edges a table stays in cache, where it beats computing.
STORED_EDGES = 1 << 16
# Up to this many, plain operations build the table sooner than machine code can be loaded.
PLAIN_EDGES = 20_000
# Past this, even asking the family for its compiled operations could take long.
_INFEASIBLE_BYTES = 1 << 34
# Up to this many words, a search by plain operations names a fault within a minute.
_DIAGNOSED_EDGES = 1 << 21


class Plan:
    """The choice never changes a seeded result, only the time and memory taken."""

    def __init__(self, family: Family, repeats: int = 1, *, stored: bool = False) -> None:
        self.family = family
        self.repeats = whole_number("repeats", repeats, 1)
        self.words = sizes.runnable_size(family)
        self.size = self.words * self.repeats
        self._must_store = stored

    @cached_property
    def least_bytes(self) -> int:
        """A lower bound that is quick at any size: two bits a vertex."""
        vertices = getattr(self.family, "vertex_count", None)
        return int(vertices or self.words // len(self.family.symbols)) // 4

    @property
    def is_infeasible(self) -> bool:
        return self.least_bytes > _INFEASIBLE_BYTES

    @cached_property
    def computed(self) -> Computed | None:
        family = self.family
        # A family's own table is quicker than its compiled operations, even warm.
        most_words = STORED_EDGES if hasattr(family, "edge_table") else PLAIN_EDGES
        is_small = self.words <= most_words and (self._must_store or self.size <= STORED_EDGES)
        if is_small or not codes.fits(len(family.symbols), family.word_length):
            return None
        operations = members.optional(family, "compiled")
        if not operations:
            return None
        symbols = family.symbols
        return Computed(operations, len(symbols), family.word_length, self.repeats, symbols=symbols)

    @property
    def stores(self) -> bool:
        if self._must_store or self.size <= STORED_EDGES or not self.computed:
            return True
        if self.computed.max_degree * self.repeats > table.MAX_STORED_EDGES:
            return True  # No kernel can draw among so many edges, and a table refuses them.
        # Every rank has room for the most exits, which is wasteful if few vertices have them.
        return self.computed.layout.size_bytes > self._table_bytes(1)

    def bytes_needed(self, samples_at_once: int = 1) -> int:
        computed = self.computed
        if computed and not self.stores:
            return computed.shared_bytes + samples_at_once * computed.layout.size_bytes
        return self._table_bytes(samples_at_once)

    def _table_bytes(self, samples_at_once: int) -> int:
        computed = self.computed
        walking = self.size * (table.BYTES_PER_EDGE + 8 * (samples_at_once - 1))
        if computed:
            return walking + computed.shared_bytes + 4 * computed.rank_bound
        return walking + self._search_bytes

    def require_room(self, samples_at_once: int = 1, result_bytes: int = 0) -> None:
        job = f"a graph of {self.size:,} edges"
        require_memory(self.least_bytes + result_bytes, job)
        require_memory(self.bytes_needed(samples_at_once) + result_bytes, job)
        if self.stores:
            table.require_storable(self.size)

    def load_computed(self) -> Computed | None:
        """The computed graph, if there is one, ready for use and known to be balanced."""
        if self.computed:
            self.computed.load()
            self.computed.operations.compare(self.family)
            if not (self.computed.is_proven(self.words) or self.computed.validate(self.words)):
                # The plain operations can name the vertex at fault.
                if self.words <= _DIAGNOSED_EDGES:
                    table_builder.build(self.family, self.words)
                raise FamilyError(
                    f"the family's compiled operations do not give a balanced graph of"
                    f" {self.words:,} edges with rising ranks in range; run `ucframe check` on it"
                )
        return self.computed

    @property
    def _search_bytes(self) -> int:
        if hasattr(self.family, "edge_table"):
            return 0
        return self.words * table_builder.search_bytes_per_edge(self.family)
