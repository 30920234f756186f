"""Uniform Euler circuits and trails of users' own graphs."""

import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Literal, NamedTuple, overload

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._cycles import counting
from ucframe._cycles.enumeration import enumerate_table
from ucframe._cycles.sampling import require_room_for_rows, sample_numbers
from ucframe._engine.circuits import Endpoints, draw, draw_rows
from ucframe._engine.table import Table
from ucframe._errors import InputError, NoCycleError
from ucframe._graphs.balancing import shortest_tour
from ucframe._graphs.costs import Costs, checked_reset
from ucframe._graphs.distinct_strings import note_distinct_strings
from ucframe._graphs.edges import Edges
from ucframe._graphs.ends import checked_ends
from ucframe._graphs.reachability import default_start, require_tour
from ucframe._graphs.sources import PerEdge, edges_of, is_file
from ucframe._parallel import scheduling
from ucframe._random import Random, SeedLike, resolve_seed
from ucframe._runtime.checks import whole_number
from ucframe._runtime.options import option
from ucframe._runtime.public import public

Edge = tuple[Any, ...]

# Short walks are drawn together, about this many edges at a time: a megabyte or two of indices.
_BATCH_EDGES = 1 << 18


@public
class EulerWalk(Sequence[Edge]):
    """The edges of a graph, each once, in the order walked.

    An item is `(u, v)` for a networkx DiGraph and `(u, v, key)` otherwise. The key tells parallel
    edges apart: it is the key or id that the graph's library gives the edge, its place among the
    given pairs or rows, or, for a matrix, which copy of the entry it is. With `reset`, every item
    has a key, and that of a jump is None.

    Attributes:
        indices: The edges' places in the graph's own order of edges, as an array.
        seed: The integer that draws this walk again as `rng`, or None if it was enumerated.
        number: Which of the seed's walks it is, counted from 0.

    >>> import ucframe
    >>> walk = ucframe.random_euler_trail([("b", "c"), ("a", "b")])
    >>> list(walk), walk.indices.tolist()
    ([('a', 'b', 1), ('b', 'c', 0)], [1, 0])
    """

    def __init__(
        self, edges: Edges, indices: NDArray[Any], seed: int | None, number: int = 0
    ) -> None:
        self._edges = edges
        self.indices, self.seed, self.number = indices, seed, number

    def __getstate__(self) -> dict[str, Any]:
        # As a dictionary, so that the pickle names no private class.
        edges = attrs.asdict(self._edges, recurse=False)
        drawn = {"indices": self.indices, "seed": self.seed, "number": self.number}
        return {"version": 1, "edges": edges, **drawn}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Without a version, the state is the instance's dictionary, from ucframe 0.1.0.
        self._edges = Edges(**state["edges"]) if "version" in state else state["_edges"]
        self.indices, self.seed = state["indices"], state["seed"]
        self.number = state.get("number", 0)

    @cached_property
    def vertices(self) -> list[Any]:
        """The vertices passed, one more than there are edges."""
        edges = self._edges
        return edges.named(np.append(edges.tails[self.indices[:1]], edges.heads[self.indices]))

    def __len__(self) -> int:
        return len(self.indices)

    def __iter__(self) -> Iterator[Edge]:
        return self._edges.items(self.indices)

    @overload
    def __getitem__(self, index: int) -> Edge: ...

    @overload
    def __getitem__(self, index: slice) -> list[Edge]: ...

    def __getitem__(self, index: int | slice) -> Edge | list[Edge]:
        if isinstance(index, slice):
            return list(self._edges.items(self.indices[index]))
        return next(self._edges.items(self.indices[[index]]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EulerWalk | list) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"EulerWalk({self[:8]}{' ...' if len(self) > 8 else ''})"


@public
class EulerGraph:
    """A directed multigraph, checked once, whose Euler circuits or trails are drawn and counted.

    Walk number i depends only on the graph, the seed and i. Walk 0 is the one that
    `random_euler_circuit` draws, and a seed gives the walks that the command `euler` gives.

    Args:
        graph: A graph of any kind that `random_euler_circuit` takes.
        start: If given, the walks are uniform over those that begin at this vertex.
        trail: Whether a walk may end elsewhere than it begins, if the graph has no circuit.
        counts: How many parallel edges each edge stands for: the name of a column or attribute,
            or one number for each edge.
        both_ways: Take every edge once in each direction. An undirected graph needs this.
        matrix: Whether an array or DataFrame is a matrix, as for `random_euler_circuit`.
        balance: Repeat edges at the least total cost, so that a walk takes every edge at least
            once. The graph alone decides the repeats, and the walks are uniform over those with
            that one set of them. This needs the extra `balance`.
        cost: What each edge costs, given like `counts`; by default 1. It implies `balance`.
        reset: The cost of a jump from any vertex back to `start`, which defaults to the one
            vertex that no other leads to. A jump is a step whose key is None. It implies `balance`.

    Attributes:
        edges: The edges by their index, as a walk gives them. An edge's copies, reverses and
            repeats follow it, and share its key. The resets come last.
        repeats: How many steps of a walk are repeats that balancing added.
        resets: How many steps of a walk are resets.
        total_cost: The cost of all the steps of a walk, or None without balancing.

    Raises:
        NoCycleError: The graph is empty, unbalanced or disconnected; or with `balance`, no walk
            can take every edge.
        InputError: The graph, counts or costs are not valid, or no walk begins at `start`.
        TooLargeError: The graph needs more memory than is available.

    >>> import ucframe
    >>> graph = ucframe.EulerGraph([("a", "b"), ("b", "c")], start="a", both_ways=True)
    >>> graph.sample(rng=1).vertices
    ['a', 'b', 'c', 'b', 'a']
    >>> graph.edges
    [('a', 'b', 0), ('b', 'a', 0), ('b', 'c', 1), ('c', 'b', 1)]
    >>> graph.sample_many(2, rng=1).tolist(), graph.count()
    ([[0, 2, 3, 1], [0, 2, 3, 1]], 1)
    >>> tour = ucframe.EulerGraph([("a", "b"), ("b", "c"), ("b", "d")], reset=5, trail=True)
    >>> tour.repeats, tour.resets, tour.total_cost
    (1, 1, 9.0)
    """

    repeats: int = 0
    resets: int = 0
    total_cost: float | None = None
    _word_endings: NDArray[Any] | None = None  # The last symbol of each word in a word list.

    def __init__(
        self,
        graph: Any,
        *,
        start: Hashable = None,
        trail: bool = False,
        counts: PerEdge = None,
        both_ways: bool = False,
        matrix: bool | None = None,
        balance: bool = False,
        cost: PerEdge = None,
        reset: float | None = None,
    ) -> None:
        reset = None if reset is None else checked_reset(reset)
        listed = graph._listed if is_file(graph) else None
        if listed and listed.word_separator is not None:
            self._word_endings = listed.columns["symbol"]
        is_words = self._word_endings is not None
        if is_words and reset is not None:
            raise InputError(f"a jump spells no string, so words take no {option('reset')}")
        self._edges, costs = edges_of(graph, matrix, counts, cost, both_ways)
        if listed and isinstance(start, str) and start not in self._edges.nodes.tolist():
            start = unicodedata.normalize("NFC", start.strip())  # As the readers do with names.
        try:
            if not len(self._edges.tails):
                raise NoCycleError("the graph has no edges")
            first = -1 if start is None else self._edges.number(start)
            if balance or costs is not None or reset is not None:
                first = self._balance(costs, first, trail, reset)
            self._start, self._end = checked_ends(
                self._edges, self._table, first, trail=trail, can_go_both_ways=not is_words
            )
        except NoCycleError as error:
            if listed and listed.guess:
                raise NoCycleError(f"{error}; {listed.guess}") from None
            raise

    def __getstate__(self) -> dict[str, Any]:
        edges = attrs.asdict(self._edges, recurse=False)
        state = {"version": 1, "edges": edges, "start": self._start, "end": self._end}
        # Only a tour has more, since the digests in stored checkpoints may cover this state.
        if self.total_cost is not None:
            state["tour"] = self.repeats, self.resets, self.total_cost
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._edges, self._start, self._end = Edges(**state["edges"]), state["start"], state["end"]
        if "tour" in state:
            self.repeats, self.resets, self.total_cost = state["tour"]

    def __repr__(self) -> str:
        edges = self._edges
        return f"<EulerGraph of {len(edges.nodes):,} vertices and {len(edges.tails):,} edges>"

    @cached_property
    def edges(self) -> list[Edge]:
        return list(self._edges.items(np.arange(len(self._edges.tails))))

    def sample(self, rng: SeedLike = None) -> EulerWalk:
        """Draw one walk. `rng` is a seed, as for `random_euler_circuit`."""
        return next(self.iter_samples(1, rng))

    def iter_samples(
        self, count: int, rng: SeedLike = None, *, first: int = 0
    ) -> Iterator[EulerWalk]:
        """Draw `count` independent walks as they are wanted, from number `first` on.

        Memory does not grow with `count`.
        """
        numbers, seed = sample_numbers(count, first), resolve_seed(rng)
        rows = chain.from_iterable(self._batches(seed, numbers))
        return (
            EulerWalk(self._edges, row.astype(np.intp), seed, number)
            for number, row in enumerate(rows, numbers.start)
        )

    def sample_many(self, count: int, rng: SeedLike = None) -> NDArray[np.int32]:
        """Draw `count` independent walks, as an array whose row i is the `indices` of walk i.

        Raises:
            TooLargeError: The array needs more memory than is available.
        """
        count, size = whole_number("count", count, 0), self._table.size
        require_room_for_rows(count, size, np.dtype(np.int32).itemsize)
        walks, done = np.empty((count, size), np.int32), 0
        for rows in self._batches(resolve_seed(rng), range(count)):
            walks[done : done + len(rows)] = rows
            done += len(rows)
        return walks

    @overload
    def count(self, log10: Literal[False] = False) -> int: ...
    @overload
    def count(self, log10: Literal[True]) -> float: ...
    @overload
    def count(self, log10: bool) -> int | float: ...
    def count(self, log10: bool = False) -> int | float:
        """The number of circuits up to rotation, or of trails if there is no circuit.

        Parallel edges are told apart, copies and repeats among them. `start` changes the
        number only if it changes the repeats. With `log10` it is the logarithm, which works for
        larger graphs. If a word list has repeats, a `Notice` gives the number of distinct strings.

        Raises:
            TooLargeError: The graph is past the limits of counting.
        """
        closed = self._closed()
        total = counting.count_table(closed, log10=log10)
        if self._word_endings is not None:
            keys = slice(None) if self._edges.keys is None else self._edges.keys
            note_distinct_strings(closed, self._word_endings[keys], log10=log10)
        return total

    def enumerate(self) -> Iterator[EulerWalk]:
        """Each of the walks that `count` counts, in an order that is always the same.

        A circuit comes in one of its rotations, which begins at `start` if that was given.

        Raises:
            TooLargeError: The search needs more memory than is available.
        """
        circuits = enumerate_table(self._closed())
        return (EulerWalk(self._edges, self._opened(circuit), None) for circuit in circuits)

    @cached_property
    def _table(self) -> Table:
        edges = self._edges
        return Table.from_edges(len(edges.nodes), edges.tails, edges.heads)

    def _balance(self, costs: Costs | None, start: int, trail: bool, reset: float | None) -> int:
        """Add the repeats and resets. Return the start, for which a reset has a default."""
        edges, has_reset = self._edges, reset is not None
        if has_reset and start < 0:
            start = default_start(edges)
        can_reset = self._word_endings is None
        require_tour(edges, start, trail=trail, has_reset=has_reset, can_reset=can_reset)
        tour = shortest_tour(edges, costs, start, trail=trail, reset=reset)
        self._edges, self.repeats, self.resets, self.total_cost = tour
        return start

    def _batches(self, seed: int, numbers: range) -> Iterator[NDArray[Any]]:
        """The walks with these numbers, as rows of edge indices, a few rows at a time."""
        table, endpoints = self._table, Endpoints(self._end, self._start)
        for batch in scheduling.blocks(numbers, max(1, _BATCH_EDGES // table.size)):
            if len(batch) > 1:
                yield draw_rows(table, endpoints, seed, batch)
            else:
                yield np.concatenate(list(draw(table, endpoints, Random(seed, batch.start))))[None]

    def _closed(self) -> Table:
        """A last edge back to the start turns each trail into exactly one circuit."""
        if self._start == self._end:
            return self._table
        tails = np.append(self._edges.tails, np.int32(self._end))
        heads = np.append(self._edges.heads, np.int32(self._start))
        return Table.from_edges(len(self._edges.nodes), tails, heads)

    def _opened(self, circuit: NDArray[Any]) -> NDArray[np.intp]:
        """A circuit of `_closed` as a walk from the start."""
        if self._start != self._end:
            first = circuit.argmax() + 1  # The added edge has the highest index.
        else:
            first = (self._edges.tails[circuit] == self._start).argmax()
        rotated = np.concatenate([circuit[first:], circuit[:first]], dtype=np.intp)
        return rotated[: len(self._edges.tails)]


class Parts(NamedTuple):
    """What the rest of the package may know of an `EulerGraph`."""

    edges: Edges
    table: Table
    start: int  # The number of the vertex at which every walk begins, or -1.


def parts_of(graph: EulerGraph) -> Parts:
    return Parts(graph._edges, graph._table, graph._start)
