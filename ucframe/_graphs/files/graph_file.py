"""Read a graph file in whichever format it has."""

import re
from pathlib import Path
from typing import get_args

import attrs

from ucframe._errors import InputError
from ucframe._graphs.files.adjacency import read_adjacency
from ucframe._graphs.files.detection import GraphFormat, detect_format
from ucframe._graphs.files.edge_list import read_edge_list
from ucframe._graphs.files.listed import EdgeList, parse_counts
from ucframe._graphs.files.matrix import read_matrix
from ucframe._graphs.files.matrix_market import read_matrix_market
from ucframe._graphs.files.source import Source
from ucframe._graphs.files.words import read_word_graph
from ucframe._io.rows import read_text
from ucframe._io.text import PEEK_BYTES, input_name, notify, open_input, shown

# Only a file in a code page can be read this far as ASCII; the UTF forms are detected anyway.
_XML_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.I)
# Unlike a weight, which may be a length, a column with such a name can hardly mean anything else.
_COUNT_NAMES = {"count", "counts", "multiplicity", "freq", "frequency"}


def read_graph(
    path: str | Path,
    *,
    format: GraphFormat = "auto",
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    counts: str | None = None,
    labels: str | None = None,
    both_ways: bool = False,
) -> EdgeList:
    """The options are those of `euler`. The result lists at least one edge."""
    name = input_name(path)
    if format not in get_args(GraphFormat):
        choices = ", ".join(get_args(GraphFormat))
        raise InputError(f"{name}: unknown format {format!r}; --input-format takes {choices}")
    with open_input(path) as stream:
        if encoding is None and (declared := _XML_CODE_PAGE.match(stream.peek(PEEK_BYTES))):
            encoding = declared[1].decode()
        source = Source(
            name=name,
            blocks=read_text(stream, name, encoding),
            detected=format == "auto",
            header=header,
            delimiter=delimiter,
            labels=labels,
            both_ways=both_ways,
        )
    edges = _read(source, detect_format(source) if source.detected else format)
    if not len(edges.tails):
        raise InputError(f"{name} holds no edges")
    if counts is not None:
        return _counted(edges, counts, name)
    if source.detected:
        _note_unused_counts(edges, name)
    return edges


def _read(source: Source, format: GraphFormat) -> EdgeList:
    if source.labels is not None and format not in ("graphml", "dot"):
        raise InputError(f"--labels is for GraphML and DOT, but {source.name} is read as {format}")
    if source.both_ways and format == "words":
        raise InputError("a word leads only one way, so --input-format words takes no --both-ways")
    # The parsers of these two take a while to import.
    if format == "graphml":
        from ucframe._graphs.files.graphml import read_graphml

        return read_graphml(source)
    if format == "dot":
        from ucframe._graphs.files.dot import read_dot

        return read_dot(source)
    readers = {
        "edges": read_edge_list,
        "adjacency": read_adjacency,
        "mtx": read_matrix_market,
        "matrix": read_matrix,
        "words": read_word_graph,
    }
    return readers[format](source)


def _counted(edges: EdgeList, column: str, name: str) -> EdgeList:
    """`column` is a name, in any case, or the number of an unnamed column."""
    if edges.counts is not None:
        raise InputError(f"the entries of {name} are counts already, so leave out --counts")
    alike = [
        title for title in edges.columns if title.lower() in (column.lower(), f"column{column}")
    ]
    if column not in edges.columns and len(alike) != 1:
        others = shown(*edges.columns) if edges.columns else "none"
        raise InputError(
            f"{name} has no column {shown(column)} for --counts; besides the ends, it has {others}"
        )
    cells = edges.columns[column if column in edges.columns else alike[0]]
    return attrs.evolve(edges, counts=parse_counts(edges.texts, cells, edges.lines, name))


def _note_unused_counts(edges: EdgeList, name: str) -> None:
    for title, cells in edges.columns.items():
        if title.lower() in _COUNT_NAMES and (cells != edges.texts.find("1")).any():
            message = f"read as one edge; --counts {title} reads it as that many"
            notify(name, edges.lines[(cells != edges.texts.find("1")).argmax()], message)
            return
