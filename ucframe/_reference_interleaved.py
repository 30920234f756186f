"""The interleaved method, written to be read. docs/architecture.md proves that it is uniform.

The tests hold the engine to it: given the same stream, both give the same cycle.
"""

import math
from collections import deque
from itertools import product

from ucframe._family.protocol import Word
from ucframe._random import Random
from ucframe._reference import Tree, order_exits

# An edge is its head and the symbols that it writes. Vertices are in the order of their numbers.
Edge = tuple[Word, Word]
Graph = dict[Word, list[Edge]]

# These choose among exact ways of drawing. They decide a seed's cycle, but not the distribution.
LANES, PASSES, BLOCK = 128, 64, 16_384


def interleaved(k: int, n: int, repeats: int, rng: Random, start: Word = ()) -> Word:
    """A cycle of all strings of n symbols, uniform over all of them that begin with `start`."""
    graph: Graph = {
        vertex: [((*vertex, a)[1:], (a,)) for a in range(k) for _ in range(repeats)]
        for vertex in product(range(k), repeat=n - 1)
    }
    hub = hub_vertices(k, n, repeats)
    hub_edges = {vertex: list(graph[vertex]) for vertex in hub}

    # 1. A uniform forest leads into the hub.
    if (k, repeats) == (2, 1):
        forest = popped_forest(graph, hub, rng)
    else:
        forest = wilson_forest(graph, dict.fromkeys(hub, 0), rng)
    order_exits(graph, forest, rng)  # 2. Its edges go last; the others are shuffled.
    small = walk_trails(graph, hub_edges)  # 3. Each edge out of the hub grows into a trail.
    cycle = circuit(small, rng)  # 4. A uniform circuit joins the trails.

    position = rng.below(repeats)
    if start:
        # The windows in the order of their last symbols.
        firsts = [(last - n + 1) % len(cycle) for last in range(len(cycle))]
        around = cycle * (n + 1)
        position = [first for first in firsts if around[first : first + n] == start][position]
    else:
        for _ in range(n):
            position = position * k + rng.below(k)
    return cycle[position:] + cycle[:position]


def hub_vertices(k: int, n: int, repeats: int) -> list[Word]:
    """Those that contain 0...01, a word that is too long to fit in a vertex twice."""
    if k == 1 or n == 1:
        return [(0,) * (n - 1)]
    depth = 0
    while depth < n // 2 - 1 and k ** (depth + 1) * repeats < math.isqrt(k**n * repeats):
        depth += 1
    word = (0,) * (n - 2 - depth) + (1,)
    return [
        others[:place] + word + others[place:]
        for place in range(depth, -1, -1)
        for others in product(range(k), repeat=depth)
    ]


def wilson_forest(graph: Graph, roots: Tree, rng: Random) -> Tree:
    """Join each vertex to the forest by a loop-erased random walk (Wilson, 1996)."""
    forest = dict(roots)
    for start in graph:
        exits: Tree = {}
        vertex = start
        while vertex not in forest:
            exits[vertex] = rng.below(len(graph[vertex]))
            vertex = graph[vertex][exits[vertex]][0]
        vertex = start
        while vertex not in forest:
            forest[vertex] = exits[vertex]
            vertex = graph[vertex][exits[vertex]][0]
    return forest


def popped_forest(graph: Graph, roots: list[Word], rng: Random) -> Tree:
    """With two exits: draw one everywhere, and again on each cycle (Propp and Wilson, 1998)."""
    vertices = list(graph)
    exits: Tree = {}
    for first in range(0, len(vertices), 32):
        bits = rng.below(1 << 32)
        exits |= {vertex: (bits >> i) & 1 for i, vertex in enumerate(vertices[first : first + 32])}

    def head(vertex: Word) -> Word:
        return graph[vertex][exits[vertex]][0]

    # A vertex on a cycle always stays pending, since the one before it does.
    pending = set(vertices)
    for _ in range(PASSES if len(vertices) > 32 else 0):
        for first in range(0, len(vertices), BLOCK):
            pending -= set(vertices[first : first + BLOCK]) - set(map(head, pending))

    joined, visited = set(roots), set()
    pending -= joined
    while pending:
        for start in filter(pending.__contains__, vertices):
            vertex = start
            while vertex not in joined:
                if vertex in visited:  # Its exit was on a cycle.
                    exits[vertex] = rng.below(2)
                visited.add(vertex)
                pending.add(vertex)
                vertex = head(vertex)
            vertex = start
            while vertex not in joined:
                joined.add(vertex)
                pending.remove(vertex)
                vertex = head(vertex)
    return exits


def walk_trails(graph: Graph, hub_edges: Graph) -> Graph:
    """The small graph, in which each edge goes on by first unused edges until it is in the hub."""
    small = {vertex: list(edges) for vertex, edges in hub_edges.items()}
    waiting = deque(
        (tail, choice)
        for tail, edges in small.items()
        for choice, (head, _) in enumerate(edges)
        if head not in small
    )
    walking = deque(waiting.popleft() for _ in range(min(LANES, len(waiting))))
    while walking:
        tail, choice = walking.popleft()
        vertex, symbols = small[tail][choice]
        head, label = graph[vertex].pop(0)
        small[tail][choice] = head, symbols + label
        if head not in small:
            walking.append((tail, choice))
        elif waiting:
            walking.append(waiting.popleft())
    return small


def circuit(graph: Graph, rng: Random) -> Word:
    """The symbols of a uniform Euler circuit, by Algorithm R from the first vertex."""
    vertex = next(iter(graph))
    order_exits(graph, wilson_forest(graph, {vertex: rng.below(len(graph[vertex]))}, rng), rng)
    cycle: list[int] = []
    while graph[vertex]:
        vertex, symbols = graph[vertex].pop(0)
        cycle += symbols
    return tuple(cycle)
