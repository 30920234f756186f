"""Turns Euler walks through a graph file into the bytes of each output format."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from ucframe._graphs.walks import EulerWalk
from ucframe._io.cycles.alphabet import quote
from ucframe._io.cycles.writing import csv_lines
from ucframe._io.graphs.edge_list import EdgeList, unique_names

Format = Literal["text", "csv", "json"]

JSON_FORMAT, JSON_VERSION = "ucframe-walks", 1
_COLUMNS = ["sample", "step", "edge", "source", "target"]
_NEEDS_QUOTES = re.compile(r"""[\s"'\\]|^#|^$""")


def encode(
    form: Format, walks: Iterable[EulerWalk], edges: EdgeList, replay: dict[str, Any]
) -> Iterator[bytes]:
    names = unique_names([*_COLUMNS, *edges.columns])
    columns = [edges.tails, edges.heads, *edges.extras]

    def rows(walk: EulerWalk) -> Iterator[list[Any]]:
        return ([edge, *[column[edge] for column in columns]] for edge in walk.indices.tolist())

    if form == "text":
        spelled = {name: _spell(name) for name in {*edges.tails, *edges.heads}}
        for walk in walks:
            yield (" ".join(map(spelled.__getitem__, walk.vertices)) + "\n").encode()
    elif form == "csv":
        yield csv_lines([names]).encode()
        for sample, walk in enumerate(walks):
            yield csv_lines([sample, step, *row] for step, row in enumerate(rows(walk))).encode()
    else:
        head = {"format": JSON_FORMAT, "format_version": JSON_VERSION, **replay}
        yield json.dumps(head)[:-1].encode() + b', "walks": ['
        for sample, walk in enumerate(walks):
            steps = [dict(zip(names[2:], row, strict=True)) for row in rows(walk)]
            body = json.dumps({"vertices": walk.vertices, "edges": steps})
            yield (",\n" if sample else "\n").encode() + body.encode()
        yield b"\n]}\n"


def _spell(name: str) -> str:
    """Quoted as in CSV. A line break inside becomes \\n, to keep a walk on one line."""
    if not _NEEDS_QUOTES.search(name):
        return name
    return quote(name).replace("\n", "\\n").replace("\r", "\\r")
