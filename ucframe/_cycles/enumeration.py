"""Lists every universal cycle once up to rotation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import circuits
from ucframe._engine.family_graph import load_table
from ucframe._engine.table import Table
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import Labels, symbol_array
from ucframe._random import Random
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory

# The search keeps a few Python lists, dicts and sets with an entry for each step.
_SEARCH_BYTES_PER_EDGE = 400


def enumerate_cycles(family: Family, *, repeats: int = 1) -> Iterator[NDArray[Any]]:
    """Every universal cycle of `family`, in one of its rotations; there are `count(family)`.

    Section 2 of the paper notes that fixing the root still gives a cycle once for each edge out
    of it. Fixing the first edge removes those duplicates. Memory stays linear in the set's size.

    Args:
        family: The set of words.
        repeats: How often each word is to occur.

    Returns:
        An iterator of arrays of symbols, in an order that is always the same.

    Raises:
        NoCycleError: The set is empty, unbalanced or disconnected.
        TooLargeError: The search needs more memory than is at hand.

    Examples:
        >>> import ucframe
        >>> cycles = ucframe.enumerate_cycles(ucframe.family("debruijn", n=3))
        >>> sorted(cycle.tolist() for cycle in cycles)
        [[0, 1, 0, 1, 1, 1, 0, 0], [0, 1, 1, 1, 0, 1, 0, 0]]
    """
    rows = enumerate_labels(family, repeats)
    values = symbol_array(family.symbols)
    return (values[row] for row in rows)


def enumerate_labels(family: Family, repeats: int) -> Iterator[Labels]:
    _require_room_to_list(sizes.runnable_size(family) * whole_number("repeats", repeats, 1))
    return enumerate_table(load_table(family, repeats))


def enumerate_table(table: Table) -> Iterator[Labels]:
    _require_room_to_list(table.size)
    return (table.labels[walk].astype(table.label_type) for walk in _cycles(table))


def _require_room_to_list(edges: int) -> None:
    require_memory(edges * _SEARCH_BYTES_PER_EDGE, f"listing the cycles of {edges:,} edges")


def _cycles(table: Table) -> Iterator[list[int]]:
    """Circuits as lists of edges, in which alike edges all go by the first one's number."""
    words = table.tails.astype(np.int64) * table.label_bound + table.labels
    alike = np.searchsorted(words, words).astype(np.int32)
    numbered = Table(table.vertex_count, table.tails, table.heads, alike, table.size)
    walk = np.concatenate(
        list(circuits.draw(numbered, circuits.Endpoints(root=0), Random(0)))
    ).tolist()
    edges, copies = np.unique(alike, return_counts=True)
    rarest = int(edges[copies.argmin()])
    walk = min(_rotations(walk, rarest))
    for circuit in _circuits(walk, table.tails.tolist()):
        # If even the rarest word is repeated, a cycle turns up in several rotations.
        if copies.min() == 1 or all(circuit <= other for other in _rotations(circuit, rarest)):
            yield circuit


def _rotations(walk: list[int], first: int) -> Iterator[list[int]]:
    return (walk[i:] + walk[:i] for i, edge in enumerate(walk) if edge == first)


def _circuits(walk: list[int], tails: list[int]) -> Iterator[list[int]]:
    """Every circuit that begins like `walk`, by a depth-first search with no dead ends.

    The search backs up to the last step at which an untried edge can still lead to a whole
    circuit, and splices the rest of the walk to take that edge.
    """
    size = len(walk)
    tried: dict[int, set[int]] = {}
    while True:
        yield walk
        # The later steps at each vertex, last first. The circuit closes at step `size`.
        visits: dict[int, list[int]] = {tails[walk[0]]: [size]}
        for step in range(size - 1, 0, -1):
            taken = tried.pop(step, set()) | {walk[step]}
            later = visits.setdefault(tails[walk[step]], [])
            others = [other for other in later if other < size and walk[other] not in taken]
            later.append(step)
            splices = (_splice(walk, tails, visits, step, other) for other in others)
            if spliced := next(filter(None, splices), None):
                walk, tried[step] = spliced, taken
                break
        else:
            return


def _splice(
    walk: list[int], tails: list[int], visits: dict[int, list[int]], step: int, other: int
) -> list[int] | None:
    """The walk that takes the edge of step `other` at `step`, if that burns no bridge.

    The loop between the two steps must then be walked later, so the rest has to meet it again.
    """
    for meeting in range(step, other):
        again = visits[tails[walk[meeting]]][0]
        if again > other:
            loop = walk[meeting:other] + walk[step:meeting]
            return walk[:step] + walk[other:again] + loop + walk[again:]
    return None
