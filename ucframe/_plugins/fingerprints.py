"""Tells sets of words apart by what they hold, whatever they are called."""

import hashlib

import numpy as np

from ucframe._family import members, sizes
from ucframe._family.protocol import Family
from ucframe._random import Random

# Listing more edges than this takes over a second, and memory that a computed graph never needs.
_MOST_LISTED_EDGES = 1 << 20
# Enough to tell sets apart that differ in a few words in a hundred. Pickles depend on it.
_SAMPLED_WORDS = 256


def outline(family: Family) -> tuple[int, int | None]:
    """The word length and the size, which depend on the set alone and not on its code."""
    is_runnable = sizes.log10_size(family) <= sizes.RUNNABLE_DIGITS
    return int(family.word_length), int(family.size) if is_runnable else None


def is_cheap(family: Family) -> bool:
    """Whether `fingerprint` takes a moment at most."""
    _, size = outline(family)
    is_listed = hasattr(family, "edge_table") and not hasattr(family, "compiled")
    return size is None or size <= _MOST_LISTED_EDGES or not is_listed


def fingerprint(family: Family) -> str:
    """A digest of the whole graph where that is cheap, and otherwise of the size and some words."""
    if not 0 <= sizes.log10_size(family) <= sizes.RUNNABLE_DIGITS or family.size < 1:
        return "beyond any job"
    digest = hashlib.sha256(f"{family.size} {family.word_length}".encode())
    # Without compiled operations, every job lists the edges anyway.
    may_list = family.size <= _MOST_LISTED_EDGES or not hasattr(family, "compiled")
    if may_list and (table := members.optional(family, "edge_table")):
        digest.update(str([*map(str, family.symbols)]).encode())
        for column in table.tails, table.heads, table.labels:
            digest.update(np.ascontiguousarray(column, "<i8").data)
    else:
        rng = Random(0)
        for _ in range(_SAMPLED_WORDS):
            digest.update(str([*map(str, family.random_edge(rng))]).encode())
    return digest.hexdigest()
