"""Tell apart the formats of graphs that have no signature in their first bytes."""

import re
from itertools import islice
from typing import Literal

from ucframe._errors import InputError
from ucframe._graphs.files import matrix
from ucframe._graphs.files.adjacency import looks_like_adjacency
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import undirected
from ucframe._io.dialect import SAMPLE_LINES
from ucframe._io.notes import note_lines
from ucframe._runtime.options import option

GraphFormat = Literal["auto", "edges", "adjacency", "graphml", "dot", "mtx", "matrix", "words"]

# The comments by which KONECT and SNAP declare a graph's kind.
_UNDIRECTED = re.compile(r"\s*+(?:%\s*+sym\b|#\s*+undirected\s++graph\b)", re.IGNORECASE)
_BIPARTITE = re.compile(r"\s*+%\s*+bip\b")
_ONE_WORD = re.compile(r'[^\s,;"]++')


def detect_format(opened: GraphInput) -> GraphFormat:
    if not opened.verbatim:
        _check_declared_kind(opened)
    if opened.ends.given:
        return "edges"
    table, sample = opened.table, opened.sample
    if not opened.verbatim and looks_like_adjacency(sample):
        return "adjacency"
    is_unspaced = len(sample) > 1 and all(map(_ONE_WORD.fullmatch, sample))
    if is_unspaced and not table.stated_delimiter and table.delimiter != "|":
        raise InputError(
            f"{opened.name} has one column, where an edge list has two; give "
            f"{option('input_format', 'words')} if each line is a word, or else "
            f"{option('delimiter')}"
        )
    # With an empty corner, the first row cannot be an edge, so no guess is needed.
    may_be_matrix = not opened.verbatim or not table.rows.only(slice(1)).column(0).all()
    if opened.header is not False and may_be_matrix and matrix.is_labelled_matrix(table.rows):
        return "matrix"
    if opened.verbatim:
        return "edges"
    if opened.header is not False:
        matrix.refuse_unmatched_names(table.rows, opened.name)
    if matrix.resembles_matrix(table.rows):
        advice = f"if it is a matrix of counts, give {option('input_format', 'matrix')}"
        note_lines(opened.name, table.rows.lines[:1], "read as one edge a row", advice)
    return "edges"


def is_also_a_table(opened: GraphInput) -> bool:
    """Whether a tab, semicolon or comma cuts every line into equally many cells."""
    counts = [{text.strip("\t;, ").count(mark) for text in opened.sample} for mark in "\t;,"]
    return any(len(each) == 1 and each != {0} for each in counts)


def _check_declared_kind(opened: GraphInput) -> None:
    for number, text in islice(opened.table.lines, SAMPLE_LINES):
        place = f"{opened.name}, line {number}"
        if _BIPARTITE.match(text):
            raise InputError(
                f"{place}: the graph is bipartite, so undirected, and its two sides reuse the same "
                "numbers; give them distinct names, remove this line, and add "
                + option("both_ways", True)
            )
        if _UNDIRECTED.match(text) and not opened.both_ways:
            raise undirected(place, "the file says that its graph")
