"""Decide what a graph file is, before any reader runs."""

import re
from itertools import islice
from typing import Literal

from ucframe._errors import InputError
from ucframe._graphs.files import matrix, matrix_market
from ucframe._graphs.files.adjacency import looks_like_adjacency
from ucframe._graphs.files.listed import undirected
from ucframe._graphs.files.source import Source
from ucframe._io.rows import SAMPLE_LINES, sample_lines
from ucframe._io.text import notify
from ucframe._io.titles import TITLE_LINES

GraphFormat = Literal["auto", "edges", "adjacency", "graphml", "dot", "mtx", "matrix", "words"]

# White space and the comments of any of the formats.
_PREAMBLE = re.compile(r"(?:\s++|(?:#|%|//).*+|/\*(?s:.*?)\*/)*+")
_INDENT = re.compile(r"^\s*+", re.MULTILINE)
_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)")
# networkx writes an edge from the vertex "graph" to "a" as `graph a {}` or `graph a {'w': 1}`.
_DOT = re.compile(
    rf"""(?:strict\s++)?(?:di)?graph\b{_PREAMBLE.pattern}(?:"(?:[^"\\]|\\.)*+"|[^\s{{,;]++)?"""
    rf"""{_PREAMBLE.pattern}\{{(?!'|\}}\s*+\S)""",
    re.IGNORECASE,
)
# Formats that are not read: how each starts, and what to do instead.
_CONVERT = "convert it to GraphML with networkx ({}, then write_graphml)"
_REFUSED = {
    "Pajek": (r"(?i:\*(?:vertices|network|arcs|edges)\b)", _CONVERT.format("read_pajek")),
    "GML": (r"(?:(?:Creator|Version)\s.*+\s*+)*+graph\s*+\[", _CONVERT.format("read_gml")),
    "GEXF": (r"(?:<[?!][^>]*+>\s*+)*+<(?:\w+:)?gexf\b", _CONVERT.format("read_gexf")),
    "GFA": (
        r"H\t\w\w:[AifZ]:|(?:[HSP]\t.*+\n)*+L\t\S++\t[+-]\t\S++\t[+-]\t|S\t\S++\t(?:\*|[ACGTN]{9})",
        "its links join strands, so write those that you want as an edge list, such as x+,y-",
    ),
    "JSON": (
        r'(?:\[\s*+)?\{\s*+"[^"\n]*+"\s*+:|\[\s*+\[\s*+(?:"|-?\d++\s*+,)',
        "write its edges as CSV, one a row",
    ),
}
_SIF_ADVICE = "export the edge table as CSV, with the columns source and target"
# Cytoscape's own names for kinds of interaction.
_SIF_LINE = re.compile(r"[^\s,;]++\s++(?:pp|pd|pr|rc|cr|gl|pm|mp)\s++\S.*|[^\s,;]++\s*+")
# The comments by which KONECT and SNAP declare a graph's kind.
_UNDIRECTED = re.compile(r"\s*+(?:%\s*+sym\b|#\s*+undirected\s++graph\b)", re.IGNORECASE)
_BIPARTITE = re.compile(r"\s*+%\s*+bip\b")
_ONE_WORD = re.compile(r'[^\s,;"]++')


def detect_format(source: Source) -> GraphFormat:
    """The format to read the file in. Raises InputError if it is known to be none of them."""
    opening = source.blocks[0] if source.blocks else ""
    start = len(opening) - len(_PREAMBLE.sub("", opening, count=1))
    for format_name, (pattern, advice) in _REFUSED.items():
        if re.compile(pattern).match(opening, start):
            raise _not_read(source, format_name, advice)
    if _XML.match(opening.lstrip()):
        return "graphml"
    # Below a title these two are not valid, but their readers say so, where others would misread.
    line_starts = [match.end() for match in islice(_INDENT.finditer(opening), TITLE_LINES)]
    if any(matrix_market.BANNER.match(opening, place) for place in line_starts):
        return "mtx"
    if any(_DOT.match(opening, place) for place in [start, *line_starts]):
        return "dot"
    return _detect_lines(source)


def _detect_lines(source: Source) -> GraphFormat:
    """Tell the formats apart that have no mark of their own."""
    _check_declared_kind(source)
    stated = source.stated_delimiter
    sample = sample_lines(source.lines)
    if _is_sif(source.name, sample):
        raise _not_read(source, "SIF", _SIF_ADVICE)
    if looks_like_adjacency(sample):
        return "adjacency"
    if not stated and len(sample) > 1 and all(map(_ONE_WORD.fullmatch, sample)):
        raise InputError(
            f"{source.name} has one column, where an edge list has two; give --input-format words "
            "if each line is a word, or else --delimiter"
        )
    rows = source.table.rows
    if source.header is not False and matrix.is_labelled_matrix(rows):
        return "matrix"
    if matrix.resembles_matrix(rows):
        message = "read as one edge a row; if it is a matrix of counts, give --input-format matrix"
        notify(source.name, rows.lines[0], message)
    return "edges"


def _check_declared_kind(source: Source) -> None:
    for number, text in islice(source.lines, SAMPLE_LINES):
        place = f"{source.name}, line {number}"
        if _BIPARTITE.match(text):
            raise InputError(
                f"{place}: the graph is bipartite, so undirected, and its two sides reuse the same "
                "numbers; give them distinct names, remove this line, and add --both-ways"
            )
        if _UNDIRECTED.match(text) and not source.both_ways:
            raise undirected(place, "the file says that its graph")


def _is_sif(name: str, sample: list[str]) -> bool:
    if name.lower().endswith((".sif", ".sif.gz")):
        return True
    rows = [text.split() for text in sample]
    kinds = {cells[1] for cells in rows if len(cells) > 1}
    is_edge_list = any(cells[0] in kinds for cells in rows if cells)
    return bool(kinds) and not is_edge_list and all(map(_SIF_LINE.fullmatch, sample))


def _not_read(source: Source, format_name: str, advice: str) -> InputError:
    return InputError(f"{source.name} is a {format_name} file, which euler does not read; {advice}")
