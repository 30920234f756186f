"""What a study needs to know of a family, or of a user's graph."""

import copy
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import attrs

from ucframe._cycles import sampling
from ucframe._cycles.sample import Sample
from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.interleaved import drawing as interleaved
from ucframe._engine.interleaved.plan import InterleavedPlan, needs_every_string
from ucframe._engine.table import Table
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._graphs.walks import EulerGraph, EulerWalk, parts_of
from ucframe._plugins import fingerprints
from ucframe._plugins.named import NamedFamily
from ucframe._runtime.progress import substage
from ucframe._studies import digests

Source = Family | EulerGraph
Graph = FamilyGraph | InterleavedPlan | EulerGraph

DEFAULT_METHOD: sampling.Method = "wilson"


def require_drawable(source: Source, method: str, jobs: int) -> None:
    if not isinstance(source, EulerGraph):
        plan = sampling.plan_for(source, method, 1)
        plan.require_room(jobs, sampling.held_bytes(plan, jobs))
    elif method == "interleaved":
        raise needs_every_string("a graph")
    elif method != DEFAULT_METHOD:
        raise InputError(f"a graph's walks are drawn by the method wilson, not {method!r}")


def load_samples(
    source: Source, method: str, seed: int, kept: int
) -> tuple[Graph, Callable[[range], Iterator[Any]]]:
    """The graph, and what draws a range of its samples. `kept` of them must fit in memory."""
    if isinstance(source, EulerGraph):
        return source, partial(_walks, source, seed)
    sampler = sampling.Sampler(source, seed, method, 1, kept_samples=kept)
    return sampler.graph, sampler.samples


def _walks(graph: EulerGraph, seed: int, numbers: range) -> Iterator[EulerWalk]:
    return graph.iter_samples(len(numbers), seed, first=numbers.start)


def copy_of(sample: Sample | EulerWalk) -> Sample | EulerWalk:
    """The same sample in an array of its own."""
    if isinstance(sample, Sample):
        return attrs.evolve(sample, symbols=sample.symbols.copy())
    walk = copy.copy(sample)
    walk.indices = sample.indices.copy()
    return walk


def measures(graph: Graph) -> tuple[int, int]:
    """The numbers of edges and of vertices."""
    if isinstance(graph, FamilyGraph):
        return graph.size, graph.graph.vertex_count
    if isinstance(graph, InterleavedPlan):
        return graph.size, graph.shape.vertices
    table = parts_of(graph).table
    return table.size, table.vertex_count


def table_of(graph: FamilyGraph | EulerGraph) -> Table:
    """A family's graph must have been stored."""
    if isinstance(graph, FamilyGraph):
        assert isinstance(graph.graph, Table)
        return graph.graph
    return parts_of(graph).table


def method_field(method: str) -> dict[str, str]:
    """A file leaves out the default, and so stays as earlier releases wrote it."""
    return {} if method == DEFAULT_METHOD else {"method": method}


def header_name(source: Source) -> str:
    """What a checkpoint's header calls it, which catches most slips before any graph is built."""
    if isinstance(source, NamedFamily):
        return source.identity
    if isinstance(source, EulerGraph):
        return f"a graph of {measures(source)[0]} edges"
    return fingerprints.sampled_name(source)


def digest(graph: Graph) -> str:
    """A digest of the whole graph. `fingerprints` compares it with the other checks of a set."""
    if isinstance(graph, EulerGraph):
        edges, _, start = parts_of(graph)
        columns = [edges.nodes, edges.tails, edges.heads, edges.keys]
        return digests.digest([start, *(c if c is None else c.tolist() for c in columns)])
    with substage("taking the set's digest"):
        if isinstance(graph, InterleavedPlan):
            cycle = interleaved.draw(graph.shape, 0, 0, start=[])
        else:
            cycle = graph.draw(0, 0, backward=False)
        return fingerprints.cycle_digest(graph.family, cycle)
