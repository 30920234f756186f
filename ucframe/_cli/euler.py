"""`euler`."""

import unicodedata
from typing import Annotated

from typer import Argument, Option

from ucframe._cli import interrupts, options, terminal
from ucframe._cycles.counting import format_count
from ucframe._errors import InputError
from ucframe._graphs.edges import of_pairs
from ucframe._graphs.walks import EulerGraph
from ucframe._io.graphs import walk_writing
from ucframe._io.graphs.graph_file import GraphFormat, read_graph
from ucframe._io.provenance import versions
from ucframe._random import resolve_seed


def euler_command(
    file: Annotated[str, Argument(metavar="FILE", help="The graph, or - for standard input.")],
    seed: options.Seed = None,
    samples: options.Samples = 1,
    start: Annotated[str | None, Option(metavar="V", help="Begin at this vertex.")] = None,
    trail: Annotated[bool, Option("--trail", help="Allow the walk to end elsewhere.")] = False,
    format: Annotated[walk_writing.Format, Option(help="What to write.")] = "text",
    output: options.Output = None,
    count: Annotated[bool, Option("--count", help="Count the walks instead.")] = False,
    log10: options.Log10 = False,
    input_format: Annotated[GraphFormat, Option(help="How the file is written.")] = "auto",
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the first row is a header.")
    ] = None,
    delimiter: Annotated[str | None, Option(metavar="C", help="What separates columns.")] = None,
    encoding: options.Encoding = None,
) -> None:
    """Draw uniform Euler circuits of your own directed graph.

    Reads edge lists (CSV, TSV or spaces), adjacency lines such as `0 -> 3,5`, and GraphML.
    Isolated vertices are ignored.
    """
    if start is not None and (count or log10):
        raise InputError("--count counts circuits up to rotation, so it takes no --start")
    edges = read_graph(
        file, format=input_format, header=header, delimiter=delimiter, encoding=encoding
    )
    if start is not None and start not in edges.tails:
        start = unicodedata.normalize("NFC", start.strip())  # As the readers do with names.
    graph = EulerGraph(of_pairs(zip(edges.tails, edges.heads, strict=True)), start, trail=trail)
    if count or log10:
        with interrupts.killable():
            total = format_count(graph.count(log10=log10))
        terminal.emit_lines([total], output)
        return
    used = resolve_seed(seed)
    replay = {"seed": used, "samples": samples, "start": start, "trail": trail}
    walks = graph.walks(used, samples)
    parts = walk_writing.encode(format, walks, edges, replay | {"versions": versions()})
    terminal.emit(output, terminal.announcing(seed, used, parts))
