"""How many distinct strings the walks through a list of words spell."""

import math

import numpy as np

from ucframe._cycles.counting import count_table
from ucframe._engine.table import Indices, Table
from ucframe._errors import give_note

# A note gives a larger number as a power of ten.
_LARGEST_IN_FULL = 10**18


def note_distinct_strings(closed: Table, last_symbols: Indices, *, log10: bool) -> None:
    """Give a note if a word repeats, since walks that swap its copies spell the same string.

    `last_symbols` has a code for each edge, but not for one that was added to close a trail.
    """
    is_circuit, closing = len(last_symbols) == closed.size, int(last_symbols.max()) + 1
    labels = np.append(last_symbols, closing).astype(np.int32)[closed.labels]
    order = np.lexsort((labels, closed.tails))
    labels = labels[order]
    if not ((np.diff(closed.tails) == 0) & (np.diff(labels) == 0)).any():
        return
    words = Table(closed.vertex_count, closed.tails, closed.heads[order], labels, closing + 1)
    total = count_table(words, log10=log10)
    if log10 or total > _LARGEST_IN_FULL:
        strings = f"about 10^{total if log10 else math.log10(total):.2f} distinct strings"
    else:
        strings = f"{total:,} distinct string{'' if total == 1 else 's'}"
    rotation = ", up to rotation" if is_circuit else ""
    give_note(f"the count tells the copies of a word apart; the walks spell {strings}{rotation}")
