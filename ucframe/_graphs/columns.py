"""What the columns of a table of edges mean. Files and DataFrames share these rules."""

import re
from collections.abc import Sequence

# In order of preference: next to "source", a column "start" is more likely a time.
_TAIL_NAMES = ("source", "from", "src", "tail", "origin", "node1", "vertex1", "v1", "u", "start")
_HEAD_NAMES = (
    *("target", "to", "dst", "dest", "destination", "head"),
    *("node2", "vertex2", "v2", "v", "end"),
)
# The columns and values that declare an edge undirected, in Gephi's files and in GMNS.
UNDIRECTED_VALUES = {"type": ("undirected",), "directed": ("false", "f", "no", "0")}
# Unlike a weight, which may be a length, a column with such a name can hardly mean anything else.
COUNT_NAMES = {"count", "counts", "multiplicity", "freq", "frequency"}
# With both of these, the table is a walk that `euler` wrote, whose every step leads one way.
WALK_NAMES = {"sample", "step"}
_PUNCTUATION = re.compile(r"[\W_]")
# What people add to a name, as in NodeFrom, SourceID and to_vertex_name.
_AFFIXES = re.compile(r"^(?:node|vertex)(?=\D)|(?:node|vertex)?(?:id|name)?$")


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns with a usual name for the source and for the target, if there are both."""
    keys = list(map(_key, names))
    tails = [keys.index(key) for key in _TAIL_NAMES if key in keys]
    heads = [keys.index(key) for key in _HEAD_NAMES if key in keys]
    return (tails[0], heads[0]) if tails and heads else None


def end_columns(names: Sequence[str]) -> tuple[int, int]:
    """The named ends, or else the first two columns that hold data."""
    # An unnamed first column is the row index that pandas and R write.
    has_index = len(names) > 2 and names[0] in ("", "Unnamed: 0")
    return named_ends(names) or ((1, 2) if has_index else (0, 1))


def is_head_before_tail(names: Sequence[str]) -> bool:
    """An edge leads from its tail to its head, but knowledge graphs mean the opposite."""
    source, target = end_columns(names)
    return target < source and (_key(names[source]), _key(names[target])) == ("tail", "head")


def _key(name: str) -> str:
    return _AFFIXES.sub("", _PUNCTUATION.sub("", name.lower()))
