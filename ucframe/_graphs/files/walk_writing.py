"""Turns Euler walks through a graph file into the bytes of each output format."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ucframe._graphs.edges import objects
from ucframe._graphs.files.listed import GraphFile, unique_names
from ucframe._graphs.walks import EulerGraph, EulerWalk, parts_of
from ucframe._io.csv_writer import CsvWriter
from ucframe._io.quotes import quote
from ucframe._runtime.progress import report

Format = Literal["text", "csv", "json"]

JSON_FORMAT, JSON_VERSION = "ucframe-walks", 1
_COLUMNS = ["sample", "step", "edge", "source", "target"]
# A walk is written this many steps at a time, which bounds the objects made for them.
_STEPS = 1 << 14
_NEEDS_QUOTES = re.compile(r"""[\s"'\\]|^#|^$""")
_MAY_NEED_QUOTES = re.compile(r"""[\s"'\\#]""")
_BACKSLASHES_BEFORE_ESCAPE = re.compile(r"(\\++)([nr\n\r]?)")


class WalkWriter:
    """Writes walks through the graph of a file."""

    def __init__(self, file: GraphFile, graph: EulerGraph) -> None:
        self._listed, self._graph = file._listed, parts_of(graph).edges
        self._titles = unique_names([*_COLUMNS, *self._listed.columns])

    def text(self, walks: Iterable[EulerWalk]) -> Iterator[bytes]:
        """A walk's vertices, or for words the string that it spells."""
        graph, separator = self._graph, self._listed.word_separator
        if separator is None:
            names = graph.nodes
            if not all(names) or _MAY_NEED_QUOTES.search("".join(names)):
                names = objects(list(map(spell, names)))
            separator, fragments, fragment_of_edge = " ", names, graph.heads
        else:
            names, fragments = graph.nodes, objects(self._listed.texts.by_code)
            places = self._places(np.arange(len(graph.tails), dtype=np.int32))
            fragment_of_edge = self._listed.columns["symbol"][places]
        for walk in walks:
            opening = names[graph.tails[walk.indices[0]]]
            opening += separator if opening else ""  # Words of one symbol have an empty vertex.
            for first, edges in _chunks(walk):
                line = separator.join(fragments[fragment_of_edge[edges]].tolist())
                ending = "\n" if first + len(edges) == len(walk) else separator
                yield f"{opening}{line}{ending}".encode()
                opening = ""

    def csv(self, walks: Iterable[EulerWalk], *, raw_names: bool) -> Iterator[bytes]:
        writer = CsvWriter(raw_names=raw_names)
        yield writer.lines([self._titles]).encode()
        rows = self._row_formatter(writer.cell, "")
        for sample, walk in enumerate(walks):
            for first, edges in _chunks(walk):
                steps = enumerate(rows(edges), first)
                lines = [f"{sample},{i},{edge},{','.join(cells)}\n" for i, (edge, *cells) in steps]
                yield "".join(lines).encode()

    def json(self, walks: Iterable[EulerWalk], replay: dict[str, Any]) -> Iterator[bytes]:
        head = {"format": JSON_FORMAT, "format_version": JSON_VERSION, **replay}
        yield json.dumps(head)[:-1].encode() + b', "walks": ['
        rows = self._row_formatter(str, None)
        for sample, walk in enumerate(walks):
            opening = ",\n" if sample else "\n"
            opening += f'{{"vertices": {json.dumps(walk.vertices)}, "edges": ['
            for first, edges in _chunks(walk):
                steps = [dict(zip(self._titles[2:], row, strict=True)) for row in rows(edges)]
                ending = "]}" if first + len(edges) == len(walk) else ", "
                yield f"{opening}{json.dumps(steps)[1:-1]}{ending}".encode()
                opening = ""
        yield b"\n]}\n"

    def _places(self, edges: NDArray[Any]) -> NDArray[Any]:
        """Where in the input these edges of the graph were listed; None for a reset."""
        return edges if self._graph.keys is None else self._graph.keys[edges]

    def _row_formatter(
        self, cell: Callable[[str], str], blank: str | None
    ) -> Callable[[NDArray[Any]], Iterable[Any]]:
        """A function from edges to rows: place, source, target and further columns.

        A reset has only its ends, and `blank` for the rest.
        """
        graph, texts = self._graph, self._listed.texts
        columns = list(self._listed.columns.values())
        names = objects(list(map(cell, graph.nodes)))
        used = np.flatnonzero(texts.among(*columns))
        values = np.empty(len(texts), object)
        values[used] = objects(list(map(cell, texts.decode(used))))

        def rows(edges: NDArray[Any]) -> Iterable[Any]:
            keys = self._places(edges)
            is_reset = keys == np.array(None) if keys.dtype == object else False
            places = np.where(is_reset, 0, keys).astype(np.intp)
            listed = [places, *[values[column[places]] for column in columns]]
            if np.any(is_reset):
                listed = [np.where(is_reset, np.array(blank, object), part) for part in listed]
            parts = [listed[0], names[graph.tails[edges]], names[graph.heads[edges]], *listed[1:]]
            return zip(*[part.tolist() for part in parts], strict=True)

        return rows


def spell(name: str) -> str:
    r"""Quoted as in CSV. A line break inside becomes \n, to keep a walk on one line.

    Backslashes are doubled where they would otherwise read as such an escape.
    """
    if not _NEEDS_QUOTES.search(name):
        return name
    name = _BACKSLASHES_BEFORE_ESCAPE.sub(lambda run: run[1] + run[0] if run[2] else run[0], name)
    return quote(name).replace("\n", "\\n").replace("\r", "\\r")


def _chunks(walk: EulerWalk) -> Iterator[tuple[int, NDArray[Any]]]:
    """The walk's edges in chunks, each with the number of its first step."""
    for first in range(0, len(walk), _STEPS):
        if first:
            report("writing the walk", first, len(walk))
        yield first, walk.indices[first : first + _STEPS]
