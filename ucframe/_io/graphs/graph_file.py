"""Read a graph file in whichever format it has."""

import re
from pathlib import Path
from typing import Literal, get_args

from ucframe._errors import InputError
from ucframe._io.graphs.adjacency import looks_like_adjacency, read_adjacency
from ucframe._io.graphs.edge_list import EdgeList, read_edge_list
from ucframe._io.rows import numbered_lines, read_text, stated_delimiter
from ucframe._io.text import PEEK_BYTES, input_name, open_input

__all__ = ["EdgeList", "GraphFormat", "read_graph"]

GraphFormat = Literal["auto", "edges", "adjacency", "graphml"]

_XML_START = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)")
# Only a file in a code page can be read this far as ASCII; the UTF forms are detected anyway.
_XML_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.I)


def read_graph(
    path: str | Path,
    *,
    format: GraphFormat = "auto",
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> EdgeList:
    """Read an edge list, adjacency lines or GraphML. The result has at least one edge."""
    name = input_name(path)
    if format not in get_args(GraphFormat):
        choices = ", ".join(get_args(GraphFormat))
        raise InputError(f"{name}: unknown format {format!r}; --input-format takes {choices}")
    with open_input(path) as stream:
        if encoding is None and (declared := _XML_CODE_PAGE.match(stream.peek(PEEK_BYTES))):
            encoding = declared[1].decode()
        blocks = read_text(stream, name, encoding)
    if format == "graphml" or (format == "auto" and blocks and _XML_START.match(blocks[0])):
        from ucframe._io.graphs.graphml import read_graphml

        edges = read_graphml(blocks, name)
    else:
        lines = numbered_lines(blocks, name)
        blocks.clear()
        stated = stated_delimiter(lines, delimiter, "--delimiter")
        if format == "adjacency" or (format == "auto" and looks_like_adjacency(lines)):
            edges = read_adjacency(lines, name, header=header, delimiter=delimiter and stated)
        else:
            certain = format == "edges"
            edges = read_edge_list(lines, name, header=header, delimiter=stated, certain=certain)
    if not edges.tails:
        raise InputError(f"{name} holds no edges")
    return edges
