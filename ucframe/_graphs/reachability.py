"""Whether any walk can take every edge of a graph, if it may repeat them, and from where."""

import numpy as np

from ucframe._engine.table import Indices
from ucframe._errors import InputError, NoCycleError
from ucframe._graphs.components import strong_components
from ucframe._graphs.edges import Edges
from ucframe._runtime.options import option

_PROBLEM = "no walk can take every edge"


def default_start(edges: Edges) -> int:
    """A vertex that no other one leads to. If there are several, the graph has no tour."""
    is_entered = np.zeros(len(edges.nodes), bool)
    is_entered[edges.heads[edges.heads != edges.tails]] = True
    if is_entered.all():
        raise InputError(
            f"an edge enters every vertex, so {option('reset')} needs {option('start')} to say"
            " where a reset leads"
        )
    return int(is_entered.argmin())


def require_tour(
    edges: Edges, start: int, *, trail: bool, has_reset: bool, can_reset: bool
) -> None:
    """Refuse a graph whose edges no walk can all take, whatever it repeats."""
    components = strong_components(len(edges.nodes), edges.tails, edges.heads)
    if not components.any():
        return
    leaving, entering = components[edges.tails], components[edges.heads]
    origin = start if start >= 0 else int(components.argmin())
    is_entered = np.zeros(components.max() + 1, bool)
    is_entered[entering[entering != leaving]] = True
    is_apart = ~is_entered[components] & (components != components[origin])
    if is_apart.any():
        cause = _no_path(edges, origin, int(is_apart.argmax()))
        raise NoCycleError(f"{_PROBLEM}: {cause}{', or back' if start < 0 else ''}")
    if has_reset:
        return
    exclusive = _exclusive_edges(leaving, entering)
    advice = ""
    if can_reset:
        advice += f"; {option('reset', 1)} lets it jump back to its start at a cost of 1"
    if not trail:
        if not exclusive:
            advice += f"; {option('trail', True)} lets it end elsewhere"
        cause = _no_path(edges, int(components.argmax()), origin)
        raise NoCycleError(f"{_PROBLEM} and return: {cause}{advice}")
    if exclusive:
        (a, b), (c, d) = ((edges.tails[edge], edges.heads[edge]) for edge in exclusive)
        raise NoCycleError(
            f"{_PROBLEM}: after {edges.spell(a)} -> {edges.spell(b)} {_no_path(edges, b, c)}, and"
            f" after {edges.spell(c)} -> {edges.spell(d)} {_no_path(edges, d, a)}{advice}"
        )


def _no_path(edges: Edges, source: int, target: int) -> str:
    return f"no path leads from {edges.spell(source)} to {edges.spell(target)}"


def _exclusive_edges(leaving: Indices, entering: Indices) -> list[int]:
    """Two edges of which neither can follow the other, given their ends' components, or none.

    A walk passes the components in their order, so it must take the edges as they are sorted here.
    """
    order = np.lexsort((entering, leaving))
    gaps = np.flatnonzero(entering[order[:-1]] != leaving[order[1:]])
    return list(order[gaps[0] : gaps[0] + 2]) if len(gaps) else []
