"""Searches for a cycle of a given length, with short runs or to be read in either direction.

If a cycle visits a vertex at two places that are L apart, the L symbols between them are a cycle
too, whose windows are among the longer one's. So the search makes a large set of words that meet
the constraints, and draws cycles of it until one has such a pair. Most draws do.

People store seeds, so the constants and the order of the search must stay as they are.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import ucframe
from ucframe_cut_down._eulerian_sets import Differences, Request, eulerian_set
from ucframe_cut_down._forests import Numbers
from ucframe_cut_down._values import cyclic_windows, rows_of, values_of

# Before n is raised, the attempts may make about this many positions in all. Small sets differ
# most from one attempt to the next, and cost least.
_POSITIONS_TO_TRY = 100_000
_FEWEST_ATTEMPTS = 2
_MOST_ATTEMPTS = 300
# A set gets fewer draws where many others may follow it.
_DRAWS_IN_ALL = 64
_FEWEST_DRAWS = 8


def constrained_cycle(request: Request) -> tuple[NDArray[Any], int] | None:
    """A cycle over the first few symbols, and the least n for which the search finds one.

    The length and k are at least 2. The tests show that None means that there is no such cycle.
    """
    length, k = request.length, request.k
    if k == 2 and request.max_run == 1 and length > 2:
        return None  # The symbols must alternate, which makes only two windows.
    attempts = min(max(_POSITIONS_TO_TRY // length, _FEWEST_ATTEMPTS), _MOST_ATTEMPTS)
    draws = max(_DRAWS_IN_ALL // attempts, _FEWEST_DRAWS)
    differences = Differences.of_one_symbol()
    # A window that is longer than the cycle tells no more than the whole cycle does.
    for n in range(1, length + 1):
        if k * len(differences.values) >= request.directions * length:
            for attempt in range(attempts):
                words = eulerian_set(request, differences, attempt)
                cycle = _shorter_cycle(words, request, n, draws, seed=attempt)
                if cycle is not None:
                    _, renumbered = np.unique(cycle, return_inverse=True)
                    return renumbered.astype(np.min_scalar_type(k - 1)), n
        differences = differences.lengthened(request)
    return None


def _shorter_cycle(
    words: Numbers, request: Request, n: int, draws: int, seed: int
) -> NDArray[Any] | None:
    length, k = request.length, request.k
    if len(words) < length:
        return None
    family = ucframe.from_words(rows_of(words, k, n))
    for drawn in ucframe.iter_samples(family, draws, seed, method="wilson"):
        vertices = values_of(cyclic_windows(drawn.symbols, n - 1), k)
        starts = np.flatnonzero(vertices == np.roll(vertices, -length))
        if len(starts):
            return np.roll(drawn.symbols, -starts[0])[:length]
    return None
