"""`euler`."""

from contextlib import nullcontext
from typing import Annotated, Any, get_args

from typer import Argument, Option

from ucframe._cli import interrupts, options, terminal
from ucframe._cycles.counting import format_count
from ucframe._errors import InputError
from ucframe._graphs.files.detection import GraphFormat
from ucframe._graphs.files.reading import read_graph
from ucframe._graphs.files.walk_writing import Format, WalkWriter
from ucframe._graphs.walks import EulerGraph, parts_of
from ucframe._io.provenance import versions
from ucframe._random import resolve_seed
from ucframe._runtime.options import option


def euler_command(
    file: Annotated[str, Argument(metavar="FILE", help="The graph, or - for standard input.")],
    seed: options.Seed = None,
    samples: options.Samples = 1,
    start: Annotated[str | None, Option(metavar="V", help="Begin at this vertex.")] = None,
    trail: Annotated[bool, Option("--trail", help="Allow the walk to end elsewhere.")] = False,
    both_ways: Annotated[
        bool, Option("--both-ways", help="Take every edge once in each direction.")
    ] = False,
    balance: Annotated[
        bool,
        Option(
            "--balance",
            help="Repeat edges at the least total cost, so that the walk takes each at least once."
            " The draw is uniform over the walks with that one set of repeats.",
        ),
    ] = False,
    cost: Annotated[
        str | None,
        Option(metavar="COLUMN", help="Balance by the costs in this column, instead of 1 an edge."),
    ] = None,
    reset: Annotated[
        float | None,
        Option(
            metavar="COST",
            help="Balance, and let the walk jump back to --start at this cost. The start defaults"
            " to the one vertex that no edge enters.",
        ),
    ] = None,
    format: Annotated[
        Format | None, Option(help="The format of the output.  [default: text]")
    ] = None,
    output: options.Output = None,
    raw_names: options.RawNames = False,
    count: Annotated[
        bool, Option("--count", help="Print the number of walks, and draw none.")
    ] = False,
    log10: options.Log10 = False,
    input_format: Annotated[
        GraphFormat, Option(help="The format of FILE. By default it is detected.")
    ] = "auto",
    source: Annotated[
        str | None,
        Option(metavar="COLUMN", help="The column in which edges start, by name or number from 1."),
    ] = None,
    target: Annotated[
        str | None, Option(metavar="COLUMN", help="The column in which edges end.")
    ] = None,
    counts: Annotated[
        str | None,
        Option(metavar="COLUMN", help="Each row stands for as many edges as this column says."),
    ] = None,
    labels: Annotated[
        str | None,
        Option(metavar="KEY", help="Name the vertices of GraphML or DOT by this attribute."),
    ] = None,
    header: Annotated[
        bool | None,
        Option(
            "--header/--no-header",
            help="Whether the first row is a header. By default this is guessed.",
        ),
    ] = None,
    delimiter: Annotated[
        str | None,
        Option(metavar="C", help="The character between the columns. By default it is detected."),
    ] = None,
    encoding: options.Encoding = None,
    verbatim: options.Verbatim = False,
) -> None:
    """Draw uniform Euler circuits of your own directed graph.

    An Euler circuit takes every edge exactly once, and ends where it began. FILE may hold an edge
    list (as text or xlsx), adjacency lines such as `0 -> 3,5`, a matrix of counts, Matrix Market,
    GraphML, DOT or a word list. Vertices without edges are ignored. If the graph has no circuit,
    --balance draws a shortest tour of its edges.
    """
    is_balancing = balance or cost is not None or reset is not None
    start_decides_repeats = reset is not None or (is_balancing and trail)
    if start is not None and (count or log10) and not start_decides_repeats:
        raise InputError(
            f"{option('count')} counts circuits up to rotation, so it takes no {option('start')}"
        )
    listed = read_graph(
        file,
        input_format=input_format,
        header=header,
        delimiter=delimiter,
        encoding=encoding,
        source=source,
        target=target,
        counts=counts,
        labels=labels,
        both_ways=both_ways,
        verbatim=verbatim,
    )
    with interrupts.killable() if is_balancing else nullcontext():
        graph = EulerGraph(
            listed, start=start, trail=trail, balance=balance, cost=cost, reset=reset
        )
    if count or log10:
        with interrupts.killable():
            total = format_count(graph.count(log10=log10))
        terminal.emit_lines([total], output)
        _summarize_tour(graph)
        return
    used = resolve_seed(seed)
    walks, writer = graph.iter_samples(samples, used), WalkWriter(listed, graph)
    if format == "json":
        if start is not None or reset is not None:  # As the file spells it.
            edges, _, number = parts_of(graph)
            start = edges.nodes[number]
        replay: dict[str, Any] = {"seed": used, "samples": samples, "start": start, "trail": trail}
        reading = {"both_ways": both_ways, "counts": counts, "labels": labels}
        reading |= {"source": source, "target": target, "verbatim": verbatim}
        replay |= {key: value for key, value in reading.items() if value}
        if is_balancing:
            replay |= {"balance": True, "cost": cost, "reset": reset}
        parts = writer.json(walks, replay | {"versions": versions()})
    elif format == "csv":
        parts = writer.csv(walks, raw_names=raw_names)
    else:
        parts = writer.text(walks)
    terminal.emit(
        output, terminal.announcing(seed, used, parts), format or "text", get_args(Format)
    )
    _summarize_tour(graph)


def _summarize_tour(graph: EulerGraph) -> None:
    if graph.total_cost is not None:
        repeats = f"{graph.repeats:,} repeat{'' if graph.repeats == 1 else 's'}"
        resets = f"{graph.resets:,} reset{'' if graph.resets == 1 else 's'}"
        terminal.say(f"{repeats}, {resets}, total cost {graph.total_cost:,.15g}")
