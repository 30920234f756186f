"""Reads a DataFrame with one edge a row, with the notes that such a table gets as a file."""

from collections.abc import Collection
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError, give_note
from ucframe._graphs.advice import graph_option, undirected_graph
from ucframe._graphs.columns import (
    COUNT_NAMES,
    UNDIRECTED_VALUES,
    WALK_NAMES,
    end_columns,
    is_head_before_tail,
    named_ends,
)
from ucframe._graphs.edges import Edges, objects, of_array, of_pairs

# Floats hold every integer below this exactly.
_EXACT_IN_FLOATS = 1 << 53


def of_edge_frame(frame: Any, both_ways: bool, *, has_counts: bool) -> Edges:
    names = _names(frame)
    if len(names) < 2:
        raise InputError("a DataFrame of edges needs a column of sources and one of targets")
    _note_guessed_ends(names)
    others = _other_columns(frame)
    if WALK_NAMES.issubset(others):
        if len(set(others["sample"].to_list())) > 1:
            give_note("the DataFrame holds several samples, and every row counts as an edge")
    elif not both_ways:
        _check_directed(frame)
    edges = _of_ends(_by_place(frame), end_columns(names))
    if edges.nodes.dtype.kind in "OU" and "" in edges.nodes.tolist():
        give_note("took the empty string as a vertex; drop its rows if they lack an end")
    if not has_counts:
        _note_unused_counts(frame)
    return edges


def undirected_rows(frame: Any, titles: Collection[str]) -> NDArray[np.bool_]:
    """The rows that are marked as undirected in a column with one of these titles."""
    is_marked = np.zeros(len(frame), bool)
    for title, column in _other_columns(frame).items():
        if title in titles:
            values = UNDIRECTED_VALUES[title]
            is_marked |= np.array([str(cell).lower() in values for cell in column.to_list()], bool)
    return is_marked


def _note_unused_counts(frame: Any) -> None:
    for title, column in _other_columns(frame).items():
        if title in COUNT_NAMES and set(map(str, column.to_list())) - {"1", "1.0"}:
            advice = f"{graph_option('counts', column.name)} reads it as that many"
            give_note(f"took each row as one edge; {advice}")
            return


def _names(frame: Any) -> list[str]:
    return [str(column) for column in frame.columns]


def _by_place(frame: Any) -> Any:
    return frame.iloc if hasattr(frame, "iloc") else frame


def _other_columns(frame: Any) -> dict[str, Any]:
    """The columns besides the ends, by their names in lower case."""
    names = _names(frame)
    ends = end_columns(names)
    return {
        name.lower(): _by_place(frame)[:, place]
        for place, name in enumerate(names)
        if place not in ends
    }


def _note_guessed_ends(names: list[str]) -> None:
    if is_head_before_tail(names):
        give_note(
            "took each edge to lead from its tail to its head; to say which way they lead, call"
            " the columns source and target"
        )
    tail, head = (names[end] for end in end_columns(names))
    # Numbered columns are like a file without a header, whose first two columns are the ends.
    if len(names) > 2 and not named_ends(names) and (tail, head) != ("0", "1"):
        give_note(
            f"took the columns {tail!r} and {head!r} as the ends; to say which they are, call them"
            " source and target"
        )


def _check_directed(frame: Any) -> None:
    if undirected_rows(frame, ["type"]).any():
        raise undirected_graph("adding the reversed rows, and dropping the column of types,")
    # A file is refused for this too, but programs rely on such a frame being walked.
    if (is_undirected := undirected_rows(frame, ["directed"])).any():
        give_note(
            f"took row {is_undirected.argmax()} as one-way, though it is marked as not directed;"
            f" {graph_option('both_ways', True)} takes such an edge once in each direction, and"
            " dropping the column confirms one way"
        )


def _of_ends(by_place: Any, ends: tuple[int, int]) -> Edges:
    array = np.asarray(by_place[:, list(ends)])
    has_one_type = all(np.asarray(by_place[:, end]).dtype == array.dtype for end in ends)
    if has_one_type and array.dtype.kind not in "mM":
        return of_array(array)
    # The array has changed the values' type, so the nodes come from the columns themselves.
    tails, heads = (objects(by_place[:, end].to_list()) for end in ends)
    if array.dtype.kind == "f" and (np.abs(array) >= _EXACT_IN_FLOATS).any():
        return of_pairs(zip(tails, heads, strict=True))
    edges = of_array(array)
    nodes = np.empty(len(edges.nodes), object)
    nodes[edges.heads], nodes[edges.tails] = heads, tails
    return attrs.evolve(edges, nodes=nodes)
