"""What a study needs to know of a family, or of a user's graph."""

import copy
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import attrs

from ucframe._cycles import sampling
from ucframe._cycles.sample import Sample
from ucframe._engine.family_graph import FamilyGraph
from ucframe._engine.plan import Plan
from ucframe._engine.table import Table
from ucframe._family.protocol import Family
from ucframe._graphs.walks import EulerGraph, EulerWalk, parts_of
from ucframe._plugins import fingerprints
from ucframe._plugins.named import NamedFamily
from ucframe._runtime.progress import interlude
from ucframe._studies import digests

Source = Family | EulerGraph
Graph = FamilyGraph | EulerGraph


def require_room_for_samples(source: Source, jobs: int) -> None:
    if not isinstance(source, EulerGraph):
        plan = Plan(source)
        plan.require_room(jobs, sampling.held_bytes(plan, jobs))


def load_samples(
    source: Source, seed: int, kept: int
) -> tuple[Graph, Callable[[range], Iterator[Any]]]:
    """The graph, and what draws a range of its samples. `kept` of them must fit in memory."""
    if isinstance(source, EulerGraph):
        return source, partial(_walks, source, seed)
    sampler = sampling.Sampler(source, seed, "wilson", 1, kept_samples=kept)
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
    return fingerprints.sampled_name(source)


def digest(graph: Graph) -> str:
    """A digest of the whole graph. `fingerprints` compares it with the other checks of a set."""
    if isinstance(graph, EulerGraph):
        edges, _, start = parts_of(graph)
        columns = [edges.nodes, edges.tails, edges.heads, edges.keys]
        return digests.digest([start, *(c if c is None else c.tolist() for c in columns)])
    with interlude("taking the set's digest"):
        return fingerprints.cycle_digest(graph.family, graph.draw(0, 0, backward=False))
