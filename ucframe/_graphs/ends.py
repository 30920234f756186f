"""Checks that a graph has an Euler walk, and finds where that must begin and end."""

import numpy as np

from ucframe._engine.table import Table
from ucframe._errors import InputError, NoCycleError
from ucframe._graphs.advice import graph_option
from ucframe._graphs.edges import Edges
from ucframe._runtime.options import is_command


def checked_ends(
    edges: Edges, table: Table, start: int, *, trail: bool, can_go_both_ways: bool
) -> tuple[int, int]:
    """The vertices at which every walk begins and ends, or -1 if free, as `start` may be."""
    problem = f"the graph has no Euler {'trail' if trail else 'circuit'}"
    surplus = table.surplus()
    is_open = np.abs(surplus).sum(dtype=np.int64) == 2
    or_balance = f"{graph_option('balance', True)} repeats edges as needed"
    if surplus.any() and not is_open:
        advice = "a circuit needs as many edges into each vertex as out of it"
        if trail:
            advice = "only a trail's first and last vertex may be unbalanced, by one edge each"
        if _is_connected(table):
            advice += f"; {or_balance}"
            if can_go_both_ways and not _has_reverse_edges(edges):
                advice += (
                    f"; each edge is one-way, and {graph_option('both_ways', True)} takes it once"
                    " in each direction"
                )
        table.require_balanced(edges.spell, problem, advice)
    table.require_connected(edges.spell, problem)
    if not is_open:
        return start, start
    if not trail:
        advice = f"{graph_option('trail', True)} allows it, and {or_balance}"
        if not is_command():
            advice = f"random_euler_trail or {advice}"
        table.require_balanced(edges.spell, f"{problem}, only a trail", advice)
    first, last = int(surplus.argmax()), int(surplus.argmin())
    if start not in (-1, first):
        raise InputError(
            f"every Euler trail starts at {edges.spell(first)}, not {edges.spell(start)}"
        )
    return first, last


def _is_connected(table: Table) -> bool:
    try:
        table.require_connected(str, "")
    except NoCycleError:
        return False
    return True


def _has_reverse_edges(edges: Edges) -> bool:
    """A list with none may be meant as undirected."""
    tails, heads = edges.tails.astype(np.int64), edges.heads.astype(np.int64)
    count = len(edges.nodes)
    has_reverse = np.isin(heads * count + tails, tails * count + heads)
    return bool((has_reverse & (tails != heads)).any())
