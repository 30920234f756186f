"""Finds the ends of many chains at once, by pointer jumping."""

import numpy as np

from ucframe._engine.table import Indices


def chain_ends(successors: Indices) -> Indices:
    """Where each item's chain of successors ends. An end is its own successor.

    Each round doubles the distance covered.
    """
    for _ in range(len(successors).bit_length()):
        further = successors[successors]
        if np.array_equal(further, successors):
            break
        successors = further
    return successors
