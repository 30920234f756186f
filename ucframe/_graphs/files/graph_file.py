"""Read a graph file in whichever format it has."""

from pathlib import Path

import attrs

from ucframe._errors import InputError
from ucframe._graphs.files.adjacency import read_adjacency
from ucframe._graphs.files.detection import GraphFormat, detect_format
from ucframe._graphs.files.edge_list import read_edge_list
from ucframe._graphs.files.ends import Ends
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import EdgeList, parse_counts
from ucframe._graphs.files.matrix import read_matrix
from ucframe._graphs.files.words import read_word_graph
from ucframe._io import formats
from ucframe._io.text import InputFile, input_name, note_line, open_input, shown
from ucframe._runtime.options import option

_PLAIN_READERS = {
    "edges": read_edge_list,
    "adjacency": read_adjacency,
    "matrix": read_matrix,
    "words": read_word_graph,
}
# Unlike a weight, which may be a length, a column with such a name can hardly mean anything else.
_COUNT_NAMES = {"count", "counts", "multiplicity", "freq", "frequency"}


def read_graph(
    path: str | Path,
    *,
    format: GraphFormat = "auto",
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    source: str | None = None,
    target: str | None = None,
    counts: str | None = None,
    labels: str | None = None,
    both_ways: bool = False,
) -> EdgeList:
    """The options are those of `euler`. The result lists at least one edge."""
    name, ends, detected = input_name(path), Ends.of_options(source, target), format == "auto"
    with open_input(path) as stream:
        opened = GraphInput(
            file=InputFile(stream, name, encoding),
            detected=detected,
            header=header,
            delimiter=delimiter,
            ends=ends,
            labels=labels,
            both_ways=both_ways,
        )
        if marked := formats.recognise(opened.file, "a graph", is_plain=lambda _: not detected):
            edges = _read(opened, marked.key)
        else:
            edges = _read(opened, detect_format(opened) if detected else format)
    if not len(edges.tails):
        raise InputError(f"{name} holds no edges")
    if counts is not None:
        return _counted(edges, counts, name)
    if detected:
        _note_unused_counts(edges, name)
    return edges


def _read(opened: GraphInput, format: str) -> EdgeList:
    read_as = f"but {opened.name} is read as {format}"
    if opened.labels is not None and format not in ("graphml", "dot"):
        raise InputError(f"{option('labels')} is for GraphML and DOT, {read_as}")
    if opened.ends.given and format != "edges":
        raise InputError(f"{option('source')} and {option('target')} are for edge lists, {read_as}")
    if opened.both_ways and format == "words":
        raise InputError(f"a word leads only one way, so words take no {option('both_ways', True)}")
    if format in _PLAIN_READERS:
        return _PLAIN_READERS[format](opened)
    if opened.file.is_workbook:
        raise InputError(f"{opened.name} is an xlsx workbook, which cannot be read as {format}")
    marked = next(each for each in formats.FORMATS if each.key == format)
    edges: EdgeList = marked.read("a graph", opened)
    return edges


def _counted(edges: EdgeList, column: str, name: str) -> EdgeList:
    """`column` is a name, in any case, or the number of an unnamed column."""
    if edges.counts is not None:
        raise InputError(f"the entries of {name} are counts already; leave out {option('counts')}")
    alike = [
        title for title in edges.columns if title.lower() in (column.lower(), f"column{column}")
    ]
    if column not in edges.columns and len(alike) != 1:
        others = shown(*edges.columns) if edges.columns else "none"
        raise InputError(
            f"{name} has no column {shown(column)} for {option('counts')}; "
            f"besides the ends, it has {others}"
        )
    cells = edges.columns[column if column in edges.columns else alike[0]]
    return attrs.evolve(edges, counts=parse_counts(edges.texts, cells, edges.lines, name))


def _note_unused_counts(edges: EdgeList, name: str) -> None:
    for title, cells in edges.columns.items():
        if title.lower() in _COUNT_NAMES and (cells != edges.texts.find("1")).any():
            message = f"read as one edge; {option('counts', title)} reads it as that many"
            note_line(name, edges.lines[(cells != edges.texts.find("1")).argmax()], message)
            return
