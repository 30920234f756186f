"""What every reader of graph files gives, and the limits and refusals that they share."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._graphs.advice import NOT_UNIFORM
from ucframe._graphs.costs import Costs, checked_costs
from ucframe._graphs.edges import Edges, multiplied, objects, of_codes
from ucframe._io.interning import Codes, Texts
from ucframe._io.notes import note_lines
from ucframe._io.splitting import MAX_CELLS
from ucframe._io.text import shown
from ucframe._runtime.checks import require_within
from ucframe._runtime.options import option
from ucframe._runtime.public import public

# As many as a table may have lines. Counts may multiply them, as far as memory allows.
MAX_LISTED_EDGES = 5_000_000
# Far more than any table of edges has; a wider one was split wrongly, or is a matrix.
MAX_COLUMNS = 1000

NUMBER = re.compile(r"[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d++)?")
# Exponents and lengths are bounded, so that the number fits in 64 bits or is quickly found not to.
_COUNT = re.compile(r"[-+]?\d{1,30}(?:[.,]\d{0,30})?(?:[eE][-+]?\d{1,3})?")
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]000")
_GROUPED_DIGITS = re.compile(r"[1-9]\d{0,2},\d{3}")


@attrs.frozen(eq=False)
class EdgeList:
    """Edges in file order, with every name and value as a code in `texts`.

    Attributes:
        lines: The line on which each edge stood.
        columns: Further values of the edges, by their column's name.
        counts: How many parallel edges each stands for; None means one.
        word_separator: Set for a list of words, whose last symbols are the column "symbol".
        two_way: Which edges go both ways, if the file says so edge by edge.
        guess: What was assumed in reading, to be said if the graph turns out to have no walk.
    """

    texts: Texts
    tails: Codes
    heads: Codes
    lines: NDArray[Any]
    columns: dict[str, Codes] = attrs.Factory(dict)
    counts: NDArray[np.int64] | None = None
    word_separator: str | None = None
    two_way: NDArray[np.bool_] | None = None
    guess: str = ""

    @classmethod
    def of_names(
        cls,
        tails: Iterable[str],
        heads: Iterable[str],
        lines: Sequence[int] | NDArray[Any],
        columns: Sequence[tuple[str, Iterable[str]]] = (),
    ) -> "EdgeList":
        """Each column is a title, and a value for each edge."""
        texts = Texts()
        ends = texts.encode(tails), texts.encode(heads)
        titles, named = unique_names(title for title, _ in columns), {}
        for title, (_, values) in zip(titles, columns, strict=True):
            # A default stands once in the file, so it must not be spelled out for every edge.
            distinct: dict[str, int] = {}
            places = [distinct.setdefault(value, len(distinct)) for value in values]
            named[title] = texts.encode(distinct)[places]
        return cls(texts, *ends, np.asarray(lines), named)

    def graph(self, *, both_ways: bool) -> Edges:
        """One edge for each count and direction, with its place in this list as its key."""
        if both_ways and self.word_separator is not None:
            raise InputError(
                f"a word leads only one way, so words take no {option('both_ways', True)}"
            )
        ends = np.column_stack([self.tails, self.heads])
        places, two_way = None, self.two_way
        if two_way is None and both_ways:
            two_way = np.ones(len(ends), bool)
        if self.counts is not None or two_way is not None:
            ends, places = multiplied(ends, self.counts, two_way)
        return attrs.evolve(of_codes(objects(self.texts.by_code), ends), keys=places)

    def counted(self, counts: str | NDArray[Any], name: str) -> "EdgeList":
        """With these counts, or with those in a column."""
        if self.counts is not None:
            raise InputError(
                f"the entries of {name} are counts already; leave out {option('counts')}"
            )
        if not isinstance(counts, str):
            return attrs.evolve(self, counts=counts)
        cells = self._column(counts, "counts", name)
        return attrs.evolve(self, counts=parse_counts(self.texts, cells, self.lines, name))

    def costs(self, title: str, name: str) -> Costs:
        """The numbers in a column, which may have decimal commas."""
        cells = self._column(title, "cost", name)
        codes = np.flatnonzero(self.texts.among(cells))
        texts = self.texts.decode(codes)

        def describe(edge: int) -> str:
            text = self.texts.by_code[cells[edge]]
            value = shown(text) if text else "missing"
            return f"{name}, line {self.lines[edge]}: the cost is {value}"

        with_comma = [text for text in texts if "," in text and NUMBER.fullmatch(text)]
        has_point = any("." in text for text in texts)
        if with_comma and (has_point or all(map(_GROUPED_DIGITS.fullmatch, with_comma))):
            edge = int((cells == self.texts.find(with_comma[0])).argmax())
            raise InputError(
                f"{describe(edge)}, and a comma may mark decimals or thousands; write the costs"
                " with decimal points and no other marks"
            )
        by_code = np.zeros(len(self.texts))
        by_code[codes] = [
            float(text.replace(",", ".")) if NUMBER.fullmatch(text) else np.nan for text in texts
        ]
        return checked_costs(by_code[cells], describe)

    def _column(self, wanted: str, argument: str, name: str) -> Codes:
        """A column by its name, in any case, or by its number if it is unnamed."""
        alike = [
            title for title in self.columns if title.lower() in (wanted.lower(), f"column{wanted}")
        ]
        if wanted not in self.columns and len(alike) != 1:
            others = shown(*self.columns) if self.columns else "none"
            raise InputError(
                f"{name} has no column {shown(wanted)} for {option(argument)}; "
                f"besides the ends, it has {others}"
            )
        return self.columns[wanted if wanted in self.columns else alike[0]]


@public
class GraphFile:
    """The graph that `read_graph` found in a file. It goes wherever a graph does.

    It iterates over the pairs `(source, target)`, with one for each count and direction. In a
    walk, an edge's key is its place among those that the file lists.

    Attributes:
        columns: The further columns or attributes of the edges, as lists of text by key.

    >>> import pathlib, tempfile, ucframe
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("from,to,road\\nMill,Inn,A\\nInn,Mill,B", encoding="utf-8")
    ...     roads = ucframe.read_graph(path)
    >>> list(roads), roads.columns
    ([('Mill', 'Inn'), ('Inn', 'Mill')], {'road': ['A', 'B']})
    """

    def __init__(self, listed: EdgeList, name: str, both_ways: bool) -> None:
        self._listed, self._name, self._both_ways = listed, name, both_ways
        self._edges = listed.graph(both_ways=both_ways)

    def __getstate__(self) -> dict[str, Any]:
        # As a dictionary, so that the pickle names no private class.
        listed = attrs.asdict(self._listed, recurse=False) | {"texts": self._listed.texts.by_code}
        return {"version": 1, "listed": listed, "name": self._name, "both_ways": self._both_ways}

    def __setstate__(self, state: dict[str, Any]) -> None:
        texts = Texts()
        texts.encode(state["listed"]["texts"])  # In the same order, they get the same codes.
        listed = EdgeList(**state["listed"] | {"texts": texts})
        GraphFile.__init__(self, listed, state["name"], state["both_ways"])

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        listed = self._listed
        return {title: listed.texts.decode(codes) for title, codes in listed.columns.items()}

    def __len__(self) -> int:
        return len(self._edges.tails)

    def __iter__(self) -> Iterator[tuple[str, str]]:
        edges = self._edges
        return zip(edges.named(edges.tails), edges.named(edges.heads), strict=True)

    def __repr__(self) -> str:
        return f"<GraphFile {self._name}, listing {len(self._listed.tails):,} edges>"


def check_size(place: str, edges: int, extra_columns: int = 0) -> None:
    """Refuse an EdgeList that is past a limit."""
    columns = extra_columns + 2
    require_within(edges, MAX_LISTED_EDGES, "edges", place)
    require_within(columns, MAX_COLUMNS, "columns", place)
    require_within(edges * columns, MAX_CELLS, "cells", place)


def undirected(place: str, what: str) -> InputError:
    return InputError(
        f"{place}: {what} is undirected, and {NOT_UNIFORM}; "
        f"{option('both_ways', True)} takes such an edge once in each direction"
    )


def unique_names(names: Iterable[str]) -> list[str]:
    """Add _2, _3, ... to names that come again."""
    unique: dict[str, None] = {}
    counts: dict[str, int] = {}
    for name in names:
        candidate = name
        while candidate in unique:
            counts[name] = counts.get(name, 1) + 1
            candidate = f"{name}_{counts[name]}"
        unique[candidate] = None
    return list(unique)


def parse_counts(texts: Texts, cells: Codes, lines: NDArray[Any], name: str) -> NDArray[np.int64]:
    """Cells as numbers of edges. Cell i stood on line `lines[i]`."""
    distinct, first_places = np.unique(cells, return_index=True)
    by_code = np.zeros(len(texts), np.int64)
    like_thousands = np.zeros(len(texts), bool)
    for place, code in sorted(zip(first_places.tolist(), distinct.tolist(), strict=True)):
        text = texts.by_code[code]
        where = f"{name}, line {lines[place]}: the count {shown(text)}"
        value = Decimal(text.replace(",", ".")) if _COUNT.fullmatch(text) else None
        if value is None or value < 0 or value != value.to_integral_value():
            raise InputError(f"{where} must be a whole number, at least 0, in plain digits")
        require_within(int(value), np.iinfo(np.int32).max, "edges", where)
        if _LIKE_THOUSANDS.fullmatch(text):
            if "," in text:
                raise InputError(
                    f"{where} may be {value:.0f} or {value:.0f}000; write plain digits"
                )
            like_thousands[code] = True
        by_code[code] = int(value)
    if like_thousands.any():
        is_doubtful = like_thousands[cells]
        code = cells[is_doubtful.argmax()]
        message = f"read the count {texts.by_code[code]} as {by_code[code]}, not as thousands"
        note_lines(name, np.unique(lines[is_doubtful]), message)
    return by_code[cells]


def relabelled(edges: EdgeList, labels: Mapping[str, str], key: str, name: str) -> EdgeList:
    """Name the vertices by `labels`, which holds each one's attribute `key`."""
    codes = np.flatnonzero(edges.texts.among(edges.tails, edges.heads))
    vertex_of: dict[str, str] = {}
    for vertex in edges.texts.decode(codes):
        label = labels.get(vertex, "")
        if not label:
            raise InputError(
                f"{name}: the vertex {shown(vertex)} has no {shown(key)} for {option('labels')}"
            )
        if label in vertex_of:
            raise InputError(
                f"{name}: the vertices {shown(vertex_of[label])} and {shown(vertex)} both have the "
                f"label {shown(label)}; make the labels distinct, or leave out {option('labels')}"
            )
        vertex_of[label] = vertex
    renamed = np.zeros(len(edges.texts), np.int32)
    renamed[codes] = edges.texts.encode(vertex_of)
    return attrs.evolve(edges, tails=renamed[edges.tails], heads=renamed[edges.heads])
