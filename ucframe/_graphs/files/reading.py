"""Read a graph file in whichever format it has."""

import os
from typing import get_args

from ucframe._errors import InputError
from ucframe._graphs.columns import COUNT_NAMES
from ucframe._graphs.files.adjacency import read_adjacency
from ucframe._graphs.files.detection import GraphFormat, detect_format, is_also_a_table
from ucframe._graphs.files.edge_list import read_edge_list
from ucframe._graphs.files.graph_input import Ends, GraphInput
from ucframe._graphs.files.listed import EdgeList, GraphFile
from ucframe._graphs.files.matrix import read_matrix
from ucframe._graphs.files.words import read_word_graph
from ucframe._io import formats
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.text import InputFile, input_name, open_input
from ucframe._runtime.options import option

_PLAIN_READERS = {
    "edges": read_edge_list,
    "adjacency": read_adjacency,
    "matrix": read_matrix,
    "words": read_word_graph,
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    input_format: GraphFormat = "auto",
    source: str | int | None = None,
    target: str | int | None = None,
    counts: str | int | None = None,
    both_ways: bool = False,
    labels: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    verbatim: bool = False,
) -> GraphFile:
    """Read a directed graph as the command `euler` does. Each guess gives a `Notice`.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        input_format: "edges", "adjacency", "matrix", "mtx", "graphml", "dot" or "words".
        source, target: The columns in which the edges start and end, by name or number from 1.
        counts: The column or attribute that says how many edges each row or word stands for.
        both_ways: Take every edge once in each direction. An undirected file needs this.
        labels: The attribute that names the vertices of GraphML or DOT.
        header: Whether the first row is a header. By default this is guessed.
        delimiter: The character between the columns. By default it is detected.
        encoding: The encoding of the text. By default it is detected.
        verbatim: Take no row for a comment, title or total, rewrite no cell, and do not take a
            table for another format.

    Returns:
        A graph for `EulerGraph` and the functions beside it. Its vertices are strings.

    Raises:
        InputError: The file cannot be read, is not valid, or holds no edges.
        TooLargeError: The file is past a limit.

    >>> import pathlib, tempfile, ucframe
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "steps.csv")
    ...     _ = path.write_text("from,to,n\\ngo,go,2\\ngo,stop,1", encoding="utf-8")
    ...     steps = ucframe.read_graph(path, counts="n")
    >>> ucframe.random_euler_trail(steps).vertices
    ['go', 'go', 'go', 'stop']
    """
    if input_format not in get_args(GraphFormat):
        known = ", ".join(get_args(GraphFormat))
        raise InputError(f"{option('input_format')} must be one of {known}, not {input_format!r}")
    path = os.fspath(path)
    name, ends, detected = input_name(path), Ends.of_options(source, target), input_format == "auto"
    with open_input(path) as stream:
        opened = GraphInput(
            file=InputFile(stream, name, encoding),
            detected=detected,
            header=header,
            delimiter=delimiter,
            ends=ends,
            counts=None if counts is None else str(counts),
            labels=labels,
            both_ways=both_ways,
            verbatim=verbatim,
        )
        if by_signature := formats.recognise(
            opened.file, "a graph", lambda _: not detected, verbatim=verbatim
        ):
            edges = _read(opened, by_signature.key)
        else:
            edges = _read_detected(opened) if detected else _read(opened, input_format)
    if not len(edges.tails):
        raise InputError(f"{name} holds no edges")
    if counts is not None and edges.word_separator is None:  # Words were read with their counts.
        edges = edges.counted(str(counts), name)
    elif detected:
        _note_unused_counts(edges, name)
    return GraphFile(edges, name, both_ways)


def _read_detected(opened: GraphInput) -> EdgeList:
    format = detect_format(opened)
    try:
        return _read(opened, format)
    except InputError as error:
        # Names with arrows or colons in them make an edge list look like adjacency lines.
        if format != "adjacency" or not is_also_a_table(opened):
            raise
        raise type(error)(f"{error}; {verbatim_advice('takes each row as an edge')}") from None


def _read(opened: GraphInput, format: str) -> EdgeList:
    read_as = f"but {opened.name} is read as {format}"
    if opened.labels is not None and format not in ("graphml", "dot"):
        raise InputError(f"{option('labels')} is for GraphML and DOT, {read_as}")
    if opened.ends.given and format != "edges":
        raise InputError(f"{option('source')} and {option('target')} are for edge lists, {read_as}")
    if format in _PLAIN_READERS:
        return _PLAIN_READERS[format](opened)
    if opened.file.is_workbook:
        raise InputError(f"{opened.name} is an xlsx workbook, which cannot be read as {format}")
    entry = next(each for each in formats.FORMATS if each.key == format)
    edges: EdgeList = entry.read("a graph", opened)
    return edges


def _note_unused_counts(edges: EdgeList, name: str) -> None:
    for title, cells in edges.columns.items():
        if title.lower() in COUNT_NAMES and (is_other := cells != edges.texts.find("1")).any():
            advice = f"{option('counts', title)} reads it as that many"
            note_lines(name, edges.lines[is_other], "read as one edge", advice)
            return
