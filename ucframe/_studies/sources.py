"""What a study needs to know of a family, or of a user's graph."""

import hashlib
import json

from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.table import Table
from ucframe._family.protocol import Family
from ucframe._family.symbols import spell
from ucframe._graphs.walks import EulerGraph, parts_of
from ucframe._plugins.named import NamedFamily
from ucframe._random import Random
from ucframe._runtime.progress import interlude
from ucframe._studies import digests

Source = Family | EulerGraph
Graph = FamilyGraph | EulerGraph

# Stored checkpoints depend on these three.
_SAMPLED_WORDS = 256
_NAME_DIGITS = 16
_DIGEST_DIGITS = 32


def measures(graph: Graph) -> tuple[int, int]:
    """The numbers of edges and of vertices."""
    if isinstance(graph, FamilyGraph):
        return graph.size, graph.graph.vertex_count
    table = parts_of(graph).table
    return table.size, table.vertex_count


def table_of(graph: Graph) -> Table:
    """A family's graph must have been stored."""
    if isinstance(graph, FamilyGraph):
        assert isinstance(graph.graph, Table)
        return graph.graph
    return parts_of(graph).table


def header_name(source: Source) -> str:
    """What a checkpoint's header calls it, which catches most slips before any graph is built."""
    if isinstance(source, NamedFamily):
        return source.identity
    if isinstance(source, EulerGraph):
        return f"a graph of {measures(source)[0]} edges"
    rng = Random(0)
    words = [spell(source.random_edge(rng)) for _ in range(_SAMPLED_WORDS)]
    return f"{source.size} words, {hashlib.sha256(str(words).encode()).hexdigest()[:_NAME_DIGITS]}"


def digest(graph: Graph) -> str:
    """A digest of the whole graph. A family's is that of seed 0's cycle, which holds every word."""
    if isinstance(graph, EulerGraph):
        edges, _, start = parts_of(graph)
        columns = [edges.nodes, edges.tails, edges.heads, edges.keys]
        return digests.digest([start, *(c if c is None else c.tolist() for c in columns)])
    family = graph.family
    shape = [int(family.word_length), [str(symbol) for symbol in family.symbols]]
    whole = hashlib.sha256(json.dumps(shape).encode())
    with interlude("taking the set's digest"):
        for labels in graph.draw(0, 0, backward=False):
            whole.update(labels.astype("<u4").tobytes())
    return whole.hexdigest()[:_DIGEST_DIGITS]
