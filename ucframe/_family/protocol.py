"""The protocol between a set of words and the engine."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

import attrs
from numpy.typing import ArrayLike

from ucframe._native.primitives import Buffer
from ucframe._random import Random
from ucframe._runtime.public import public

# A symbol is an int or a str; one family keeps to one of the two.
Word: TypeAlias = tuple[Any, ...]


@runtime_checkable
class Family(Protocol):
    """A set S of equally long words, seen as its de Bruijn graph.

    A word is a tuple of symbols and an edge, from the vertex `word[:-1]` to the vertex
    `word[1:]`, labelled `word[-1]`. The members below are enough to run. The engine also uses
    these where a family has them (docs/plugins.md gives each in full): `vertex_count`,
    `log10_size()`, `multiplicity(word)`, `describe(word)`, `cycle_count_factors()`,
    `edge_table()` and `compiled()`.

    Examples:
        >>> import ucframe
        >>> family = ucframe.family("permutations", n=4)
        >>> family.size, family.contains((2, 4, 1)), family.successors((2, 4))
        (24, True, [1, 3])
    """

    @property
    def symbols(self) -> Sequence[Any]:
        """The edge labels: distinct integers, or distinct strings."""

    @property
    def word_length(self) -> int:
        """The length of each word, at least 1."""

    @property
    def size(self) -> int:
        """The exact number of words, repeats included."""

    @property
    def rank_bound(self) -> int:
        """A number above every vertex's rank."""

    def contains(self, word: Word, /) -> bool:
        """Whether `word`, a tuple of `word_length` symbols, is in S."""

    def random_edge(self, rng: Random, /) -> Word:
        """An exactly uniform word of S."""

    def rank(self, vertex: Word, /) -> int:
        """A number in range(rank_bound) that no other vertex has. Gaps are allowed."""

    def successors(self, vertex: Word, /) -> Sequence[Any]:
        """The symbols a for which `(*vertex, a)` is in S, once for each repeat."""

    def predecessors(self, vertex: Word, /) -> Sequence[Any]:
        """The symbols a for which `(a, *vertex)` is in S, once for each repeat."""


@public
@attrs.frozen(eq=False)
class EdgeTable:
    """A whole graph as arrays, which `edge_table()` may return to spare the engine a search.

    Vertices are numbered from 0 in order of rank, without gaps. Edges are sorted by tail, then
    by label.

    Attributes:
        tails: The vertex that each edge leaves.
        heads: The vertex that each edge enters.
        labels: The position in the family's `symbols` of each edge's last symbol.
        vertex: `vertex(number)` gives a vertex's symbols.

    Examples:
        >>> import ucframe
        >>> table = ucframe.family("no-repeats", n=2, k=3).edge_table()
        >>> table.tails.tolist(), table.heads.tolist(), table.vertex(2)
        ([0, 0, 1, 1, 2, 2], [1, 2, 0, 2, 0, 1], (2,))
    """

    tails: ArrayLike
    heads: ArrayLike
    labels: ArrayLike
    vertex: Callable[[int], Word]


def _unwrap_jitted(cls: type, fields: list[Any]) -> list[Any]:
    """The engine also interprets operations, so it takes the function inside a Numba `njit`."""
    return [
        field.evolve(converter=lambda value: getattr(value, "py_func", value)) for field in fields
    ]


@public
@attrs.frozen(eq=False, kw_only=True, field_transformer=_unwrap_jitted)
class Compiled:
    """Operations that let the engine compute the graph as it goes, which `compiled()` may return.

    Each is a plain Python function of integers, within what Numba compiles; the engine does the
    compiling. A vertex arrives as a *code*: the positions in `symbols` of its symbols, packed
    into `max(1, (len(symbols) - 1).bit_length())` bits each, the first symbol highest. Every
    operation must accept the code of any string over the symbols, vertex or not.

    Attributes:
        exits: `exits(data, code, rank)` has bit a set if the vertex has an edge labelled
            `symbols[a]`, and is 0 if `code` is no vertex.
        max_degree: The most edges that leave one vertex.
        rank: `rank(data, code)` increases with the code over the vertices. By default it reads
            the vertex as a number in base `len(symbols)`.
        rank_bound: A number above every vertex's rank. It goes with `rank`.
        following: `following(data, code)` is a greater code such that no vertex lies between
            the two, or -1 if no vertex is left. By default the engine tries every string.
        data: Integers that the operations read, as int64. Reading outside them is an error.
        scratch: How many zeros to append to `data`.
        prepare: `prepare(data)` fills the scratch space once, before all else, and returns 0.

    Examples:
        >>> import ucframe
        >>> all_strings = ucframe.Compiled(exits=lambda data, code, rank: 0b11, max_degree=2)
        >>> bin(all_strings.exits([], 0b101, 5))
        '0b11'
    """

    exits: Callable[[Buffer, int, int], int]
    max_degree: int
    rank: Callable[[Buffer, int], int] | None = None
    rank_bound: int | None = None
    following: Callable[[Buffer, int], int] | None = None
    data: ArrayLike = ()
    scratch: int = 0
    prepare: Callable[[Buffer], int] | None = None
