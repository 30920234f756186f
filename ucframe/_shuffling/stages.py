"""The kernel that shuffles segments, building each segment's graph on the spot.

A segment is an Euler trail through its own (k-1)-lets, so a uniform trail is a uniform shuffle.
Edge i is the k-let at letter i, and leads from its first `width` = k - 1 letters to its last.
In a linear segment, an edge is labelled with its last letter, and a prefix of `width` letters
stays. A circular one is read on past its end, and an edge is labelled with its first. With k = 3:

    linear GATC      edges GAT ATC            prefix GA    labels T C
    circular GATC    edges GAT ATC TCG CGA    no prefix    labels G A T C
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ucframe._engine import steps
from ucframe._engine.steps import UNLIMITED
from ucframe._engine.table_view import TableView, new_view, record_type
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond
from ucframe._native.threshold import USUAL_COMPILE_SECONDS
from ucframe._random import below, new_state, open_stream
from ucframe._runtime.progress import report
from ucframe._shuffling import klets, trails
from ucframe._shuffling.klets import BYTE_VALUES, Numbering
from ucframe._shuffling.trails import CompactedPath, VisitTimes

STAGES = "numbering the k-lets", "sorting the edges", "drawing the tree", "walking the trail"
NUMBER, LOAD, ORDER, WALK = range(len(STAGES))

# The cells in which one stage leaves its findings for the next.
_VERTICES = 0  # How many the whole path has.
_ROOT = 1
_AT = 2  # Where the walk stands.
_UNITIGS = 3  # How many edges the graph has if they stand for unitigs, or else 0.
_UNWALKED = 4  # Otherwise, how many edges are still to be walked.
_CELLS = 5

# Codes make a window's key short, which that of so few bytes is already.
_PLAIN_WIDTH = 2


class Segments(NamedTuple):
    """Segment i is `letters[bounds[i]:bounds[i + 1]]`."""

    letters: Any  # Bytes, or int32 codes that count from 0 without wide gaps.
    bounds: Any  # int64, like the next two.
    is_circular: Any  # By segment: 1 if its k-lets run around its end.
    streams: Any  # By segment: the number of its random stream,
    keys: Any  # and the KEY_WORDS words of that stream's key.


class Lane(NamedTuple):
    """All the buffers that one segment at a time needs."""

    takes_bytes: int  # Whether any byte will do as a code.
    numbering: Numbering
    compacted: CompactedPath
    visit_times: VisitTimes
    graph: TableView
    state: Buffer  # Of the segment's random stream.
    cursor: Buffer  # For the engine's steps.
    cells: Buffer


class Workspace(NamedTuple):
    segments: Segments  # Shuffled in place.
    fixed: Any  # By segment: 1 if it has only one arrangement.
    left: Lane  # Segments go through the stages in pairs.
    right: Lane


def new_lanes(
    left: int, right: int, alphabet_size: int, width: int, dtype: DTypeLike
) -> list[Lane]:
    """Lanes for up to `left` >= `right` letters, a circular segment's overlap included."""
    lanes: list[Lane] = []
    for length in (left, right):
        vertices = klets.most_vertices(length, alphabet_size, width)
        unitigs = min(length, 2 * vertices) + 1
        if not lanes:  # The kernel needs records of one type in both.
            head_bits = (vertices - 1).bit_length()
            records = record_type(head_bits, max(alphabet_size, unitigs))
        lane = Lane(
            alphabet_size == BYTE_VALUES,
            klets.new_numbering(length, alphabet_size, width, dtype),
            trails.new_compacted_path(unitigs, vertices),
            trails.new_visit_times(length, vertices),
            new_view(np.zeros(vertices + 1, np.int32), np.empty(length, records), head_bits),
            new_state(),
            np.zeros(steps.CURSOR_CELLS, np.int64),
            np.zeros(_CELLS, np.int64),
        )
        lanes.append(lane)
    return lanes


def report_stage(stage: int) -> None:
    report(STAGES[stage], stage, len(STAGES))


def uses_unitigs(vertices: int, edges: int) -> bool:
    """Where many vertices offer no choice, the unitigs between the others serve as edges."""
    return 2 * vertices > edges


def _run_stages(
    work: Workspace, width: int, first: int, stop: int, first_stage: int, last_stage: int
) -> int:
    """Take the segments from `first` to before `stop` through the given stages, inclusive."""
    for pair in range(first, stop, 2):
        pair_stop = min(pair + 2, stop)
        for stage in range(first_stage, last_stage + 1):
            if stage == WALK and pair + 1 < stop:
                _walk_together(work, pair)
            for segment in range(pair, pair_stop):
                _run_stage(
                    work, work.left if segment == pair else work.right, segment, width, stage
                )
    return 0


# One kernel holds every stage, so it is twice the usual work to compile.
run_stages = Kernel(_run_stages, compile_seconds=2 * USUAL_COMPILE_SECONDS)


def _run_stage(work: Workspace, lane: Lane, segment: int, width: int, stage: int) -> None:
    segments = work.segments
    letters = beyond(segments.letters, segments.bounds[segment])
    length = segments.bounds[segment + 1] - segments.bounds[segment]
    prefix = 0 if segments.is_circular[segment] else width
    edges = length - prefix
    if edges < 2:
        lane.cells[_UNWALKED], work.fixed[segment] = 0, 1
        return
    labels, result = beyond(lane.numbering.codes, prefix), beyond(letters, prefix)
    recoded = width > _PLAIN_WIDTH or not lane.takes_bytes
    if stage == NUMBER:
        _number(lane, letters, length, edges, width, recoded)
    elif stage == LOAD:
        open_stream(lane.state, segments.keys, segment, segments.streams[segment])
        _load(lane, labels, edges, segments.is_circular[segment])
    elif stage == ORDER:
        _order(lane)
    else:
        _walk(lane, labels, result, edges)
        work.fixed[segment] = _is_fixed(lane, labels, result, edges, prefix)
        if recoded:
            for i in range(edges):
                result[i] = lane.numbering.alphabet[result[i]]


def _number(
    lane: Lane, letters: Buffer, length: int, edges: int, width: int, recoded: bool
) -> None:
    codes = lane.numbering.codes
    if recoded:
        alphabet_size = klets.encode(lane.numbering, letters, length)
    else:
        alphabet_size = BYTE_VALUES
        for i in range(length):
            codes[i] = letters[i]
    for i in range(length, edges + width):  # A circular segment's overlap.
        codes[i] = codes[i - length]
    lane.cells[_VERTICES] = klets.number_windows(
        lane.numbering, edges + width, alphabet_size, width
    )


def _load(lane: Lane, labels: Buffer, edges: int, is_circular: int) -> None:
    """Choose the root, which is step 1 of Algorithm R, and build the graph."""
    path, visits, compacted, cells = (
        lane.numbering.path,
        lane.numbering.visits,
        lane.compacted,
        lane.cells,
    )
    vertices = cells[_VERTICES]
    root = path[below(lane.state, edges)] if is_circular else path[edges]
    start = root if is_circular else path[0]
    if uses_unitigs(vertices, edges):
        count, unitigs = trails.compact_path(compacted, path, edges, visits, vertices, root)
        trails.load_path(lane.graph, compacted.path, compacted.labels, unitigs, visits, count)
        cells[_ROOT], cells[_AT] = compacted.numbers[root], compacted.numbers[start]
        cells[_UNITIGS], cells[_UNWALKED] = unitigs, 0
    else:
        trails.load_path(lane.graph, path, labels, edges, visits, vertices)
        cells[_ROOT], cells[_AT] = root, start
        cells[_UNITIGS], cells[_UNWALKED] = 0, edges


def _order(lane: Lane) -> None:
    """Steps 2 and 3. Wilson's method never gives up here."""
    graph, root, state = lane.graph, lane.cells[_ROOT], lane.state
    graph.clear_tree()
    steps.grow_tree(graph, steps.wilson, root, graph.vertex_count[0], state, lane.cursor, UNLIMITED)
    graph.arrange(state)


def _walk_together(work: Workspace, pair: int) -> None:
    """Each step of a walk waits for the one before, so two take turns until either ends."""
    left, right = work.left, work.right
    letters, bounds = work.segments.letters, work.segments.bounds
    left_result = beyond(letters, bounds[pair + 1] - left.cells[_UNWALKED])
    right_result = beyond(letters, bounds[pair + 2] - right.cells[_UNWALKED])
    count = min(left.cells[_UNWALKED], right.cells[_UNWALKED])
    u, v = left.cells[_AT], right.cells[_AT]
    for i in range(count):
        u, left_result[i] = left.graph.leave(u)
        v, right_result[i] = right.graph.leave(v)
    left.cells[_AT], right.cells[_AT] = u, v
    left.cells[_UNWALKED] -= count
    right.cells[_UNWALKED] -= count


def _walk(lane: Lane, labels: Buffer, result: Buffer, edges: int) -> None:
    """Write the codes along the rest of the new trail to `result`."""
    vertex, unitigs, rest = lane.cells[_AT], lane.cells[_UNITIGS], lane.cells[_UNWALKED]
    if unitigs:
        steps.traverse(lane.graph, vertex, lane.compacted.order, unitigs)
        trails.spell_unitigs(lane.compacted, unitigs, labels, result)
    else:
        steps.traverse(lane.graph, vertex, beyond(result, edges - rest), rest)


def _is_fixed(lane: Lane, labels: Buffer, result: Buffer, edges: int, prefix: int) -> bool:
    if prefix == 0:  # A circular segment can rotate, and with k = 1 every order will do.
        return _agree(labels, beyond(labels, 1), edges - 1)
    if lane.cells[_VERTICES] > edges:  # No vertex comes twice.
        return True
    if not _agree(labels, result, edges):
        return False
    return trails.is_only_trail(lane.visit_times, lane.numbering.path, edges)


def _agree(first: Buffer, second: Buffer, count: int) -> bool:
    i = 0
    while i < count and first[i] == second[i]:
        i += 1
    return i == count
