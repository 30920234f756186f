"""A user's edges between numbered nodes.

How the nodes are numbered decides which walk a seed gives, so each function here says how.
"""

import reprlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import Indices, require_room, require_storable
from ucframe._errors import InputError
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option

# Integer nodes below this many times the number of ends are numbered by a table, not a sort.
_DENSE_IDS = 4
# The peak from counted edges to a written walk, the engine's table included.
_BYTES_PER_COUNTED_EDGE = 80


@attrs.frozen(eq=False)
class Edges:
    """Edges in the user's order, between numbered nodes. No node is isolated."""

    nodes: NDArray[Any]
    tails: Indices
    heads: Indices
    keys: NDArray[Any] | None = None  # None means each edge's own index.
    keyed: bool = True

    def named(self, numbers: NDArray[Any]) -> list[Any]:
        return list(self.nodes[numbers].tolist())

    def spell(self, number: int) -> str:
        return repr(self.nodes[[number]].tolist()[0])

    def number(self, node: Hashable) -> int:
        try:
            return int(self.nodes.tolist().index(node))
        except ValueError:
            raise InputError(
                f"the start {node!r} is not a vertex with an edge;"
                f" one such vertex is {self.spell(0)}"
            ) from None

    def items(self, indices: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
        columns = [self.named(self.tails[indices]), self.named(self.heads[indices])]
        if self.keyed:
            columns.append((indices if self.keys is None else self.keys[indices]).tolist())
        return zip(*columns, strict=True)


def of_pairs(pairs: Iterable[Any]) -> Edges:
    """Nodes are numbered as they first appear."""
    numbers: dict[Hashable, int] = {}
    ends: list[int] = []
    for pair in pairs:
        try:
            tail, head = pair
            ends += numbers.setdefault(tail, len(numbers)), numbers.setdefault(head, len(numbers))
        except (TypeError, ValueError):
            raise _not_a_pair(len(ends) // 2, pair) from None
    for node, number in numbers.items():
        if is_missing(node):
            raise _missing_value(ends.index(number) // 2, repr(node))
    return _numbered(objects(list(numbers)), np.array(ends, np.int32).reshape(-1, 2))


def of_codes(names: NDArray[Any], ends: NDArray[Any]) -> Edges:
    """`of_pairs(names[ends])` for distinct names, without an object for each edge."""
    flat = ends.ravel()
    first_seen = np.full(len(names), len(flat), np.int64)
    np.minimum.at(first_seen, flat, np.arange(len(flat), dtype=np.int64))
    in_order = flat[np.sort(first_seen[first_seen < len(flat)])]
    numbers = np.zeros(len(names), np.int32)
    numbers[in_order] = np.arange(len(in_order), dtype=np.int32)
    return _numbered(names[in_order], numbers[ends])


def of_array(ends: NDArray[Any]) -> Edges:
    """An (m, 2) array. Nodes are numbered in sorted order, unless they are Python objects."""
    kind = ends.dtype.kind
    if kind == "O" or not ends.size:
        return of_pairs(ends.tolist())
    if kind in "fcmM" and (has_nan := np.isnan(ends).any(axis=1)).any():
        raise _missing_value(int(has_nan.argmax()), "NaT" if kind in "mM" else "NaN")
    if kind in "iu" and ends.min() >= 0 and (highest := int(ends.max())) < _DENSE_IDS * ends.size:
        present = np.zeros(highest + 1, bool)
        present[ends] = True
        numbers = np.cumsum(present, dtype=np.int32) - 1
        return _numbered(np.flatnonzero(present), numbers[ends])
    nodes, places = np.unique(ends, return_inverse=True)
    if kind in "mM" and isinstance(nodes[0].item(), int):
        nodes = objects(list(nodes))  # Python has no type for nanoseconds, so NumPy's are kept.
    return _numbered(nodes, places.reshape(-1, 2))


def of_entries(rows: NDArray[Any], columns: NDArray[Any], counts: NDArray[Any]) -> Edges:
    """The entries of a matrix of counts. An edge's key is which copy of its entry it is."""
    try:
        values = counts.astype(np.complex128 if counts.dtype.kind == "c" else np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            "a matrix of counts must hold numbers, with 0 where there is no edge"
        ) from None
    repeats = whole_counts(values, lambda place: f"entry ({rows[place]}, {columns[place]})")
    edges = of_array(np.repeat(np.column_stack([rows, columns]), repeats, axis=0))
    first_copies = np.cumsum(repeats, dtype=np.int64) - repeats
    copies = np.arange(len(edges.tails), dtype=np.int64) - np.repeat(first_copies, repeats)
    return attrs.evolve(edges, keys=copies)


def whole_counts(values: NDArray[Any], describe: Callable[[int], str]) -> NDArray[np.intp]:
    """Floats as numbers of edges. `describe` names the value at an index, for a message."""
    is_wrong = ~np.isfinite(values) | (values != np.abs(np.round(values)))
    if is_wrong.any():
        wrong = int(is_wrong.argmax())
        raise InputError(
            f"{describe(wrong)} is {values[wrong]}, but it counts edges, so it must be a whole"
            " number, at least 0"
        )
    # Capped, so that the sum of huge entries stays finite.
    total = int(values.real.clip(max=np.iinfo(np.int64).max).sum())
    require_room(total, f"a graph of {total:,} edges")
    return values.real.astype(np.intp)


def multiplied(
    ends: NDArray[Any], counts: NDArray[Any] | None, two_way: NDArray[np.bool_] | None
) -> tuple[NDArray[Any], Indices]:
    """A pair of ends for each count and direction, and the row of `ends` that each comes from."""
    counts = np.ones(len(ends), np.int64) if counts is None else counts
    total = int(counts.sum()) + (0 if two_way is None else int(counts[two_way].sum()))
    require_storable(total)
    require_memory(total * _BYTES_PER_COUNTED_EDGE, f"a graph of {total:,} edges")
    places: Indices = np.arange(len(ends), dtype=np.int32).repeat(counts)
    ends = ends[places]
    if two_way is None:
        return ends, places
    # Each edge, and then its reverse if it has one.
    kept = np.column_stack([np.ones(len(places), bool), two_way[places]]).ravel()
    ends, places = np.hstack([ends, ends[:, ::-1]]).reshape(-1, 2), places.repeat(2)
    return (ends, places) if two_way.all() else (ends[kept], places[kept])


def objects(items: Sequence[Any]) -> NDArray[Any]:
    """Unlike `np.array`, this keeps a tuple as one item."""
    return np.fromiter(items, object, len(items))


def _not_a_pair(edge: int, given: object) -> InputError:
    problem = f"edge {edge} must be a pair (source, target), not {reprlib.repr(given)}"
    if not isinstance(given, tuple | list):
        return InputError(problem)
    if len(given) == 2:
        return InputError(
            f"edge {edge} is {reprlib.repr(given)}, but a vertex must be hashable, as numbers,"
            " strings and tuples are"
        )
    if len(given) > 2:
        problem += (
            f"; leave out keys and weights, or give {option('matrix', True)} if these are the rows"
            " of a matrix of counts"
        )
    return InputError(problem)


def _missing_value(edge: int, value: str) -> InputError:
    return InputError(f"edge {edge} has the missing value {value} for a vertex; drop or fill it")


def is_missing(node: Any) -> bool:
    try:
        return node is None or bool(node != node)  # NaN and NaT differ from themselves.
    except TypeError:  # pandas.NA refuses to say.
        return True


def _numbered(nodes: NDArray[Any], ends: NDArray[Any]) -> Edges:
    require_room(len(ends), f"a graph of {len(ends):,} edges")
    return Edges(nodes, ends[:, 0].astype(np.int32), ends[:, 1].astype(np.int32))
