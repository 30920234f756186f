"""Shuffles one long linear segment on a `ShiftView`, where that is faster than a table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import steps
from ucframe._engine.steps import UNLIMITED
from ucframe._engine.table_view import new_view
from ucframe._family.vocabulary import distinct_bytes
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, prefetch
from ucframe._random import Key, new_state, open_stream
from ucframe._shuffling.klets import STEPS_AHEAD, key_at
from ucframe._shuffling.shift_view import ShiftView, shifted
from ucframe._shuffling.stages import LOAD, NUMBER, ORDER, WALK, report_stage, uses_unitigs
from ucframe._shuffling.trails import offsets_from_counts

# With more letters, a cache line holds the keys of too few steps ahead.
_LARGEST_ALPHABET = 4
# With fewer keys, a table's state stays in cache.
_FEWEST_KEYS = 1 << 16

_traverse = Kernel(steps.traverse)


def shuffle_by_shifts(
    letters: NDArray[Any], width: int, keys: Key, segment: int, stream: int
) -> bool:
    """Shuffle a segment in place if it suits the view, and return whether that changed it."""
    if letters.dtype != np.uint8:
        return False
    report_stage(NUMBER)
    alphabet = distinct_bytes(letters.tobytes())
    bits = (len(alphabet) - 1).bit_length()
    edges = len(letters) - width
    key_count = 1 << min(bits * width, edges.bit_length())
    if len(alphabet) > _LARGEST_ALPHABET or not _FEWEST_KEYS <= key_count <= edges:
        return False
    codes = np.zeros(len(letters) + STEPS_AHEAD, np.uint8)
    codes[: len(letters)] = _translated(letters, alphabet, bytes(range(len(alphabet))))
    table = new_view(np.zeros(key_count + 1, np.int32), np.empty(edges, np.uint8), 0)
    by_rank = np.zeros(key_count + STEPS_AHEAD, np.int32)
    graph = ShiftView(
        table, bits, key_count - 1, by_rank, np.zeros(1, np.int64), table.has_two_exits
    )
    root = _count_exits(graph, codes, edges, width, work=edges)
    if uses_unitigs(graph.vertex_count[0], edges):
        return False
    report_stage(LOAD)
    _load(graph, codes[width:], edges, work=edges)
    report_stage(ORDER)
    cursor = np.zeros(steps.CURSOR_CELLS, np.int64)
    _order(graph, root, keys, segment, stream, new_state(), cursor, work=edges)
    report_stage(WALK)
    labels = np.empty(edges, np.uint8)
    _traverse(graph, graph.first(), labels, edges, work=edges)
    letters[width:] = _translated(labels, bytes(range(len(alphabet))), alphabet)
    return not np.array_equal(labels, codes[width : width + edges])


def _translated(values: NDArray[Any], old: bytes, new: bytes) -> NDArray[np.uint8]:
    """`bytes.translate` is several times faster than NumPy's indexing."""
    return np.frombuffer(values.tobytes().translate(bytes.maketrans(old, new)), np.uint8)


@Kernel
def _count_exits(graph: ShiftView, codes: Buffer, edges: int, width: int) -> int:
    """Count each key's exits in `edge_index`, and rank the keys. Return the last window's key."""
    exits = graph.table.edge_index
    key = key_at(codes, 0, width, graph.bits)
    far = vertices = 0
    for i in range(width, width + edges):
        far = shifted(graph, far, codes[i + STEPS_AHEAD])
        prefetch(exits, far)
        graph.keys[vertices] = key  # Overwritten next time, unless it is new.
        vertices += exits[key] == 0
        exits[key] += 1
        key = shifted(graph, key, codes[i])
    graph.keys[vertices] = key
    graph.vertex_count[0] = vertices + (exits[key] == 0)
    return key


@Kernel
def _load(graph: ShiftView, labels: Buffer, edges: int) -> int:
    """Sort the labels by tail, turning each count in `edge_index` into the next free place."""
    table, next_place = graph.table, graph.table.edge_index
    offsets_from_counts(table.offsets, next_place, graph.mask + 1)
    key = graph.keys[0]
    near = far = 0
    for i in range(edges):
        far = shifted(graph, far, labels[i + STEPS_AHEAD])
        near = shifted(graph, near, labels[i + STEPS_AHEAD // 2])
        prefetch(next_place, far)
        prefetch(table.records, next_place[near])
        table.records[next_place[key]] = labels[i]
        next_place[key] += 1
        key = shifted(graph, key, labels[i])
    return 0


@Kernel
def _order(
    graph: ShiftView,
    root: int,
    keys: Buffer,
    segment: int,
    stream: int,
    state: Buffer,
    cursor: Buffer,
) -> int:
    open_stream(state, keys, segment, stream)
    steps.grow_tree(graph, steps.wilson, root, graph.vertex_count[0], state, cursor, UNLIMITED)
    return steps.arrange(graph, state)
