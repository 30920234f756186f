"""The four steps of the interleaved method, for one long cycle or for many short ones.

`_reference_interleaved` has the same steps in plain Python, and docs/architecture.md the proof.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ucframe._engine.circuits import CHUNK
from ucframe._engine.interleaved import binary, joining, pages, trails, view
from ucframe._engine.interleaved.hub import Shape
from ucframe._engine.interleaved.joining import SmallGraph
from ucframe._engine.interleaved.pages import Pages
from ucframe._engine.interleaved.trails import Lanes
from ucframe._engine.interleaved.view import Strings
from ucframe._engine.steps import CURSOR_CELLS
from ucframe._family import codes
from ucframe._family.symbols import Labels, label_type
from ucframe._native.kernel import Constant, Kernel, interpreted
from ucframe._native.primitives import Buffer, beyond
from ucframe._random import Random, below, make_key, new_state, open_stream, state_of
from ucframe._runtime.progress import report

# The steps of the forest between two reports of progress: some milliseconds.
_BUDGET = 1 << 20
# The labels that are searched at a time for the first word.
_SEARCHED = 1 << 12
# The small graph, and the arrays of `Pages` that go with it.
_BYTES_A_HUB_EDGE = 48


class _Start(NamedTuple):
    """How the cycle is to begin: anywhere, or with the word of this code."""

    is_given: int  # A `Constant`.
    code: int
    bits: int  # Of a label in the code.
    shape: Shape
    size: int
    labels: Buffer  # Room for the search.


class _Work(NamedTuple):
    """All that one sample is drawn in."""

    graph: Strings
    small: SmallGraph
    lanes: Lanes
    pages: Pages
    cursor: Buffer


def draw(shape: Shape, seed: int, stream: int, *, start: list[int]) -> Iterator[Labels]:
    """A uniform cycle, as chunks of labels. It begins with the labels `start`, if there are any."""
    state, size = state_of(Random(seed, stream)), shape.size
    report("drawing the forest")
    graph, small, lanes, cycle, cursor = _new_work(shape)

    # 1. Draw a uniform forest into the hub.
    _start_forest(graph, small.vertices, small.vertex_count, state, cursor, work=size)
    while left := _grow_forest(graph, state, cursor, work=size):
        report("drawing the forest", shape.vertices - left, shape.vertices)

    # 2. At each vertex, put the forest's edge last and shuffle the others.
    report("ordering the edges")
    _arrange(graph, state, work=size)

    # 3. From each edge that leaves the hub, walk by first unused edges until the hub is reached.
    interpreted(trails.begin, lanes)
    while done := _walk(graph, small, lanes, cycle, work=size):
        report("walking the trails", min(done, size), size)

    # 4. Join the trails in the order of a uniform circuit, and begin at a uniform position.
    report("joining the trails")
    _draw_circuit(small, state, cycle.circuit, work=size)
    position = _choose_position(cycle, _new_start(shape, start), state, work=size if start else 1)
    _read(cycle, np.empty(0, label_type(shape.symbols)), position, True, work=size)

    for done in range(0, size, CHUNK):
        report("writing the cycle", done, size)
        labels = np.empty(min(CHUNK, size - done), label_type(shape.symbols))
        _read(cycle, labels, len(labels), False, work=size)
        yield labels


def draw_rows(shape: Shape, seed: int, streams: range, *, start: list[int]) -> Labels:
    """One row for each stream, as `draw` would give it, without returning to Python between."""
    rows = np.empty((len(streams), shape.size), label_type(shape.symbols))
    if len(streams) == 1:  # It may be long, so it reports its progress.
        filled = 0
        for labels in draw(shape, seed, streams.start, start=start):
            rows[0, filled : filled + len(labels)] = labels
            filled += len(labels)
        return rows
    job = _new_work(shape), _new_start(shape, start), make_key(seed), new_state()
    _draw_rows(*job, streams.start, streams.stop, rows, work=rows.size)
    return rows


@Kernel
def _draw_rows(
    work: _Work, start: _Start, key: Buffer, state: Buffer, first: int, stop: int, rows: Buffer
) -> int:
    graph, small, cycle = work.graph, work.small, work.pages
    for stream in range(first, stop):
        open_stream(state, key, 0, stream)
        graph.start_forest(small.vertices, small.vertex_count, state, work.cursor)
        while graph.grow_forest(state, work.cursor, _BUDGET):
            pass
        graph.arrange(state)
        trails.begin(work.lanes)
        while trails.walk(graph, small, work.lanes, cycle):
            pass
        joining.draw_circuit(small, state, cycle.circuit)
        cycle.read(rows, _first_position(cycle, start, state), True)
        cycle.read(beyond(rows, (stream - first) * start.size), start.size, False)
    return 0


def _first_position(cycle: Pages, start: _Start, state: Buffer) -> int:
    """Choose a uniform position, or a uniform one of those where the given word begins.

    The cycle is left rewound.
    """
    shape = start.shape
    position = below(state, shape.repeats)
    if start.is_given:
        position = (_end_of_word(cycle, start, position) - shape.length) % start.size
    else:
        for _ in range(shape.length):  # A digit at a time, since `below` is for small bounds.
            position = position * shape.symbols + below(state, shape.symbols)
    cycle.rewind()
    return position


def _end_of_word(cycle: Pages, start: _Start, skipped: int) -> int:
    """The position after the word's first occurrence, once `skipped` others have been passed."""
    mask, count = (1 << (start.bits * start.shape.length)) - 1, min(start.size, _SEARCHED)
    code, position = 1, 0  # The circuit begins at the vertex 0...01.
    cycle.rewind()
    while True:
        cycle.read(start.labels, count, False)
        for i in range(count):
            code = ((code << start.bits) | start.labels[i]) & mask
            if code == start.code:
                if not skipped:
                    return position + i + 1
                skipped -= 1
        position += count


def bytes_needed(shape: Shape) -> int:
    """The memory in which one sample is drawn."""
    _, item_count, page_count = pages.dimensions(shape, trails.lane_count(shape))
    page_bytes = item_count * pages.ITEM_BITS // 8 + 8
    state_bytes = shape.vertices // 8 if _is_binary(shape) else view.layout_of(shape).size_bytes
    return state_bytes + page_count * page_bytes + shape.hub_edges * _BYTES_A_HUB_EDGE


def _is_binary(shape: Shape) -> bool:
    return shape.symbols == 2 and shape.repeats == 1


def _new_work(shape: Shape) -> _Work:
    small, lanes = joining.small_graph(shape), trails.new_lanes(shape)
    cycle = pages.new_pages(shape, lanes.width)
    graph: Strings
    if _is_binary(shape):
        graph = binary.binary_strings(shape.vertices, scratch=np.asarray(cycle.items))
    else:
        graph = view.any_strings(shape)
    cursor = np.zeros(CURSOR_CELLS, np.int64)
    return _Work(graph, small, lanes, cycle, cursor)


def _new_start(shape: Shape, labels: list[int]) -> _Start:
    bits = (shape.symbols - 1).bit_length()
    code = codes.pack(labels, bits)
    room = np.empty(_SEARCHED, label_type(shape.symbols))
    return _Start(Constant(bool(labels)), code, bits, shape, shape.size, room)


@Kernel
def _start_forest(graph: Strings, roots: Buffer, count: int, state: Buffer, cursor: Buffer) -> int:
    graph.start_forest(roots, count, state, cursor)
    return 0


@partial(Kernel, resumable=True)
def _grow_forest(graph: Strings, state: Buffer, cursor: Buffer) -> int:
    return graph.grow_forest(state, cursor, _BUDGET)


@Kernel
def _arrange(graph: Strings, state: Buffer) -> int:
    graph.arrange(state)
    return 0


@partial(Kernel, resumable=True)
def _read(cycle: Pages, labels: Buffer, count: int, is_skipped: int) -> int:
    cycle.read(labels, count, is_skipped)
    return 0


_walk = Kernel(trails.walk, resumable=True)
_draw_circuit = Kernel(joining.draw_circuit)
_choose_position = Kernel(_first_position)
