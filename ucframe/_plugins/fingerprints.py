"""The ways in which stored files answer "Is this the same set?", from the cheapest to the surest.

| function       | stored in              | what it looks at              | what it misses         |
| -------------- | ---------------------- | ----------------------------- | ---------------------- |
| `identity`     | a checkpoint's header  | name, parameters, input files | edited code            |
| `outline`      | a pickle               | word length and size          | other words, as many   |
| `sampled_name` | a checkpoint's header  | size and 256 random words     | a few other words      |
| `fingerprint`  | a pickle               | the edges, or 256 words       | a few, if it samples   |
| `cycle_digest` | a checkpoint's blocks  | a whole cycle                 | nothing                |

The first four need no graph. `sampled_name` stands in for `identity` where a family has no name.
Only `outline` is sure to stay the same when a plugin builds the same set by other code.
Released files hold all five, so none may ever change its result. `write_cycles` only asks
whether two families in memory are one, so it compares their `repr`s and stores no answer.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ucframe._family import members, sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import Labels, spell
from ucframe._plugins import parameters, path_parameters
from ucframe._random import Random

# Listing more edges than this takes over a second, and memory that a computed graph never needs.
_MOST_LISTED_EDGES = 1 << 20
# Enough to tell sets apart that differ in a few words in a hundred.
_SAMPLED_WORDS = 256
_NAME_DIGITS, _DIGEST_DIGITS = 16, 32


def identity(name: str, values: Mapping[str, Any], file_digests: Iterable[str]) -> str:
    """Such as `debruijn n=4 k=2`. A file counts by its content, so that it may move."""
    without_paths = {
        key: value for key, value in values.items() if not path_parameters.has_path(value)
    }
    return " ".join([name, parameters.as_text(without_paths), *file_digests])


def outline(family: Family) -> tuple[int, int | None]:
    """The word length and the size, which depend on the set alone and not on its code."""
    is_runnable = sizes.log10_size(family) <= sizes.RUNNABLE_DIGITS
    return int(family.word_length), int(family.size) if is_runnable else None


def sampled_name(family: Family) -> str:
    """The size, and a digest of some random words."""
    rng = Random(0)
    words = [spell(family.random_edge(rng)) for _ in range(_SAMPLED_WORDS)]
    return f"{family.size} words, {hashlib.sha256(str(words).encode()).hexdigest()[:_NAME_DIGITS]}"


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


def cycle_digest(family: Family, cycle: Iterable[Labels]) -> str:
    """A digest of the symbols and of a universal cycle, in chunks, which holds every word."""
    shape = [int(family.word_length), [str(symbol) for symbol in family.symbols]]
    digest = hashlib.sha256(json.dumps(shape).encode())
    for labels in cycle:
        digest.update(labels.astype("<u4").tobytes())
    return digest.hexdigest()[:_DIGEST_DIGITS]
