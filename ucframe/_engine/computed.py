"""A graph given by a family's compiled operations: its checks, its state and its table."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.computed_view import CodeView, view_class
from ucframe._engine.layouts import Layout, Toggles, layout_for
from ucframe._engine.operations import COMPUTED_WORK, GuardedOperations
from ucframe._engine.table import Table
from ucframe._family import codes
from ucframe._family.derived import Derived
from ucframe._family.protocol import Compiled
from ucframe._family.symbols import label_type
from ucframe._native.kernel import Constant, Kernel
from ucframe._native.primitives import Buffer, count_ones, lowest_one, scramble
from ucframe._runtime import memory
from ucframe._runtime.progress import report

# Prefetching and `fast_forward` pay as soon as the state outgrows the first-level cache.
_CACHED_BYTES = 1 << 15
_LINE_BITS = 512
# Leaves room in 63 bits for a hash times a degree.
_CHECKSUM_MASK = (1 << 55) - 1


class Computed:
    """Making one is cheap, so its memory can be asked for before `load` takes any."""

    def __init__(
        self,
        operations: Compiled,
        symbol_count: int,
        word_length: int,
        repeats: int = 1,
        *,
        symbols: Sequence[Any] | None = None,
    ) -> None:
        """`symbols` serves only to spell vertices in messages."""
        symbols = range(symbol_count) if symbols is None else symbols
        self.operations = GuardedOperations(operations, symbols, word_length)
        self._symbol_count, self._vertex_length = symbol_count, word_length - 1
        self.symbol_bits = codes.symbol_bits(symbol_count)
        self._code_bits = self.symbol_bits * self._vertex_length
        self.max_degree, self.repeats = operations.max_degree, repeats
        self.rank_bound = self.operations.rank_bound
        most_exits = min(self.max_degree, symbol_count)
        self.layout = layout_for(self.rank_bound, most_exits, repeats, symbol_count)
        self.label_type = label_type(symbol_count)
        self.size = self.vertex_count = 0
        self._proof = operations.proof if isinstance(operations, Derived) else None
        mask_bits = 1 << self.symbol_bits
        self.mask_width = mask_bits if self._are_masks_worth_storing(mask_bits) else 0
        self._masks = np.zeros(0, np.uint8)
        # The default rank is at most the code, which the view cuts to length.
        self._ranks_are_safe = operations.rank is None and self.rank_bound >= (1 << self._code_bits)

    @property
    def shared_bytes(self) -> int:
        return self.operations.data_bytes + self._bytes_for(self.mask_width)

    @property
    def stays_in_cache(self) -> bool:
        return self.rank_bound * self.layout.hot_bits <= 8 * _CACHED_BYTES

    def load(self) -> None:
        """Run the family's preparation."""
        self.operations.load()

    def is_proven(self, words: int) -> bool:
        """Whether what `validate` would find is known without it."""
        if not (self._proof and self._proof((words, self._vertex_length + 1, self._symbol_count))):
            return False
        self.size, self.vertex_count = words * self.repeats, self.rank_bound
        return True

    def validate(self, words: int) -> bool:
        """Count the vertices, and say whether the operations give `words` balanced edges.

        If so, and a tree reaches every vertex, the traversal is an Euler circuit; the hot
        loops then need no checks of their own.
        """
        report("checking the graph")
        self.size = words * self.repeats
        is_complete = words == 1 << (self._code_bits + self.symbol_bits)
        work = COMPUTED_WORK * max(self.rank_bound, words)
        self._masks = memory.aligned_zeros(self._bytes_for(self.mask_width), np.uint8)
        limits = words, self.max_degree, self._symbol_count, is_complete
        with self.operations.explaining_faults():
            self.vertex_count = _validate(self.reader(), *limits, work=work)
        return self.vertex_count > 0

    def has_vertex(self, code: int) -> bool:
        return bool(self.operations.interpreted_exits(code))

    def first_exit(self, code: int, label: int) -> int:
        """Which of the vertex's edges is the first with this label, or -1."""
        exits = self.operations.interpreted_exits(code)
        if not (exits >> label) & 1:
            return -1
        return count_ones(exits & ((1 << label) - 1)) * self.repeats

    def reader(self) -> CodeView:
        """A view without state, for looking at any code."""
        return self._view(self.layout.without_state(), is_validated=False)

    def view(self, *, backward: bool) -> CodeView:
        """Only once the graph `is_proven`, or `validate` has checked each vertex."""
        return self._view(self.layout.new_state(), is_validated=True)

    def table(self) -> tuple[Table, NDArray[np.int64]]:
        """The graph without its repeats, and its vertices' codes. As `view`, only once checked."""
        report("storing the graph")
        tails, heads, labels = (np.empty(self.size // self.repeats, np.int32) for _ in range(3))
        numbers = np.zeros(self.rank_bound, np.int32)
        vertices = np.empty(self.vertex_count, np.int64)
        _tabulate(self.reader(), numbers, vertices, tails, heads, labels, work=self.size)
        return Table(self.vertex_count, tails, heads, labels, self._symbol_count), vertices

    def _bytes_for(self, bits_a_slot: int) -> int:
        return (self.rank_bound * bits_a_slot + 7) // 8

    def _are_masks_worth_storing(self, mask_bits: int) -> bool:
        """Whether the family's data is as large as the masks, and they add a third at the most."""
        if self._proof or mask_bits > 8:
            return False
        data_bytes = self.operations.data_bytes
        other_bytes = memory.IDLE_BYTES + data_bytes + self.layout.size_bytes
        return self._bytes_for(mask_bits) <= min(data_bytes, other_bytes // 3)

    def _view(self, state: Layout, *, is_validated: bool) -> CodeView:
        operations = self.operations
        is_derived = is_validated and self._proof is not None
        is_safe = self._ranks_are_safe or is_derived
        kind = view_class(
            operations.unchecked, operations.checked, is_safe, is_derived, self.mask_width
        )
        return kind(
            operations.data,
            operations.cells,
            Constant(is_validated),
            Constant(isinstance(state, Toggles)),
            self._symbol_count,
            self.symbol_bits,
            self._code_bits,
            self.rank_bound,
            self.repeats,
            self.symbol_bits * self._steps_ahead(),
            state,
            self._masks,
        )

    def _steps_ahead(self) -> int:
        """The most steps for which all vertices that a walk may reach fit in a cache line."""
        if self.stays_in_cache:
            return 0
        bits_a_step = math.log2(self.rank_bound) / self._vertex_length
        hot_bits = max(self.layout.hot_bits, self.mask_width // 2)
        most = int(math.log2(_LINE_BITS // hot_bits) / bits_a_step)
        return min(most, self._vertex_length)


@Kernel
def _validate(graph: CodeView, size: int, max_degree: int, symbols: int, is_complete: int) -> int:
    """The number of vertices, or 0 if the ranks, degrees, size or balance are wrong.

    A graph is balanced when its tails and its heads are the same multiset, which a sum of
    hashes tests in one pass and no memory. A graph with an edge for every code needs no such test.
    """
    vertices = checksum = 0
    previous = -1
    vertex = graph.first()
    while vertex >= 0:
        slot, exits = graph.probe(vertex)
        degree = count_ones(exits)
        size -= degree
        if slot <= previous or degree > max_degree or exits >> symbols or size < 0:
            return 0
        graph.store_mask(slot, exits)
        if not is_complete:
            checksum += degree * (scramble(vertex) & _CHECKSUM_MASK)
            while exits:
                checksum -= scramble(graph.shifted(vertex, lowest_one(exits))) & _CHECKSUM_MASK
                exits &= exits - 1
            checksum &= _CHECKSUM_MASK
        previous = slot
        vertices += 1
        vertex = graph.following(vertex)
    return 0 if size or checksum else vertices


@Kernel
def _tabulate(
    graph: CodeView, numbers: Buffer, vertices: Buffer, tails: Buffer, heads: Buffer, labels: Buffer
) -> int:
    count = 0
    vertex = graph.first()
    while vertex >= 0:
        numbers[graph.locate(vertex)[0]] = count
        vertices[count] = vertex
        count += 1
        vertex = graph.following(vertex)
    edge = 0
    vertex = graph.first()
    while vertex >= 0:
        slot, exits = graph.locate(vertex)
        while exits:
            tails[edge] = numbers[slot]
            labels[edge] = lowest_one(exits)
            heads[edge] = numbers[graph.locate(graph.shifted(vertex, labels[edge]))[0]]
            edge += 1
            exits &= exits - 1
        vertex = graph.following(vertex)
    return 0
