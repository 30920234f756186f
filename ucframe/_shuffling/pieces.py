"""Shuffles many pieces of one array of letters, building each piece's graph on the spot.

A piece is an Euler trail through its own (k-1)-lets, so a uniform trail is a uniform shuffle.
One kernel takes a range of pieces through a range of stages: short pieces go through all stages
in one call, and a long piece through one stage a call, so that each can be reported.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._engine import steps
from ucframe._engine.circuits import order_edges
from ucframe._engine.table import require_storable
from ucframe._engine.table_view import TableView, new_view, record_type
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer, beyond
from ucframe._random import KEY_WORDS, below, new_state, open_stream
from ucframe._runtime import memory
from ucframe._runtime.progress import report
from ucframe._shuffling import numbering, trails
from ucframe._shuffling.numbering import Numbering
from ucframe._shuffling.trails import Forks, Passes

_STAGES = "numbering the k-lets", "sorting the edges", "drawing the tree", "walking the trail"
_NUMBER, _LOAD, _ORDER, _WALK = range(len(_STAGES))

# The cells in which one stage leaves its findings for the next.
_KINDS, _VERTICES, _ROOT, _START, _STRETCHES = range(5)
_CELLS = 5

# Up to here, making buffers would take longer than the shuffle, so a set of them is kept.
# A vertex and a label of such a piece also fit one record of 31 bits, whatever its letters.
_SHORT_LETTERS = 1 << 14
# About a tenth of a second's work at worst: how much goes by between two reports.
_REPORTED_LETTERS = 1 << 20
# The peak of a workspace, with the letters and the result.
_BYTES_PER_LETTER, _BYTES_PER_VERTEX = 20, 48


class Pieces(NamedTuple):
    """Piece i is `letters[bounds[i]:bounds[i + 1]]`."""

    letters: Any  # Bytes, or int32 codes that count from 0 without wide gaps.
    bounds: Any  # int64, like the next two.
    circles: Any  # By piece: 1 if its k-lets run around its end.
    streams: Any  # By piece: the number of its random stream,
    keys: Any  # and the KEY_WORDS words of that stream's key.


class _Workspace(NamedTuple):
    pieces: Pieces  # Shuffled in place.
    fixed: Any  # By piece: 1 if it has only one arrangement.
    numbering: Numbering
    forks: Forks
    passes: Passes
    graph: TableView
    state: Buffer  # Of the random stream.
    cursor: Buffer  # For the engine's steps.
    cells: Buffer


def shuffle_pieces(pieces: Pieces, longest: int, k: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The shuffled letters, and for each piece whether it has only one arrangement.

    No piece has over `longest` letters.
    """
    # No k-let longer than a piece tells more than the whole piece does.
    width = max(0, min(k, longest) - 1)
    letters, count = pieces.letters, len(pieces.streams)
    are_bytes = letters.dtype == np.uint8
    if are_bytes and max(len(letters) + width, count) <= _SHORT_LETTERS:
        return _shuffle_short(pieces, count, width)
    length = longest + width if pieces.circles.any() else longest
    require_storable(length)
    # Counting the kinds of bytes costs a pass, which only a long piece's smaller buffers repay.
    kinds = 256 if are_bytes and length <= _SHORT_LETTERS else max(1, numbering.kinds_of(letters))
    vertices = numbering.most_vertices(length, kinds, width)
    needed = length * _BYTES_PER_LETTER + vertices * _BYTES_PER_VERTEX + 2 * letters.nbytes
    memory.require(needed, f"shuffling {len(letters):,} letters")
    work = _new_workspace(pieces._replace(letters=letters.copy()), length, kinds, width)
    _shuffle_reporting(work, width)
    return work.pieces.letters, work.fixed


def _new_workspace(pieces: Pieces, length: int, kinds: int, width: int) -> _Workspace:
    vertices = numbering.most_vertices(length, kinds, width)
    head_bits = (vertices - 1).bit_length()
    stretches = min(length, 2 * vertices) + 1
    records = np.empty(length, record_type(head_bits, max(kinds, stretches)))
    return _Workspace(
        pieces,
        np.zeros(len(pieces.streams), np.uint8),
        numbering.new_numbering(length, kinds, width, pieces.letters.dtype),
        trails.new_forks(stretches, vertices),
        trails.new_passes(length, vertices),
        new_view(np.zeros(vertices + 1, np.int32), records, head_bits),
        new_state(),
        np.zeros(steps.CURSOR_CELLS, np.int64),
        np.zeros(_CELLS, np.int64),
    )


_idle: list[tuple[_Workspace, Any]] = []


def _shuffle_short(pieces: Pieces, count: int, width: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Borrow a workspace, so that no two threads share one and none is reused half done."""
    try:
        work, run = _idle.pop()
    except IndexError:
        room = Pieces(
            np.empty(_SHORT_LETTERS, np.uint8),
            np.empty(_SHORT_LETTERS + 1, np.int64),
            *np.empty((2, _SHORT_LETTERS), np.int64),
            np.empty(_SHORT_LETTERS * KEY_WORDS, np.uint64),
        )
        work = _new_workspace(room, _SHORT_LETTERS, 256, _SHORT_LETTERS)
        run = _run_stages.bound(work)
    for buffer, values in zip(work.pieces, pieces, strict=True):
        buffer[: len(values)] = values
    length = len(pieces.letters)
    run(width, 0, count, _NUMBER, _WALK, work=length)
    results = work.pieces.letters[:length].copy(), work.fixed[:count].copy()
    _idle.append((work, run))
    return results


def _shuffle_reporting(work: _Workspace, width: int) -> None:
    bounds = work.pieces.bounds
    total = int(bounds[-1])
    first = 0
    while first < len(bounds) - 1:
        stop = int(bounds.searchsorted(bounds[first] + _REPORTED_LETTERS, "right")) - 1
        if stop > first:
            report("shuffling", int(bounds[first]), total if total > _REPORTED_LETTERS else 0)
            _run_stages(work, width, first, stop, _NUMBER, _WALK, work=total)
        else:
            stop = first + 1
            for stage, name in enumerate(_STAGES):
                report(name, stage, len(_STAGES))
                _run_stages(work, width, first, stop, stage, stage, work=total)
        first = stop


@Kernel
def _run_stages(
    work: _Workspace, width: int, first: int, stop: int, first_stage: int, last_stage: int
) -> int:
    """Edge i is the k-let at letter i, and leads from its first `width` letters to its last.

    In a line, an edge is labelled with its last letter, and the opening `width` letters stay.
    A circle is read on past its end, and an edge is labelled with its first letter.
    """
    for piece in range(first, stop):
        begin, circle = work.pieces.bounds[piece], work.pieces.circles[piece]
        letters = beyond(work.pieces.letters, begin)
        length = work.pieces.bounds[piece + 1] - begin
        opening = 0 if circle else width
        edges = length - opening
        labels, result = beyond(work.numbering.codes, opening), beyond(letters, opening)
        if edges < 2:
            work.fixed[piece] = 1
            continue
        for stage in range(first_stage, last_stage + 1):
            if stage == _NUMBER:
                _number(work, letters, length, edges, width)
            elif stage == _LOAD:
                open_stream(work.state, work.pieces.keys, piece, work.pieces.streams[piece])
                _load(work, labels, edges, circle)
            elif stage == _ORDER:
                order_edges(work.graph, work.cells[_ROOT], 0, work.state, work.cursor)
            else:
                _walk(work, labels, result, edges)
                work.fixed[piece] = _is_fixed(work, labels, result, edges, opening)
                for i in range(edges):
                    result[i] = work.numbering.alphabet[result[i]]
    return 0


def _number(work: _Workspace, letters: Buffer, length: int, edges: int, width: int) -> None:
    codes = work.numbering.codes
    kinds = numbering.encode(work.numbering, letters, length)
    for i in range(length, edges + width):
        codes[i] = codes[i - length]
    work.cells[_KINDS] = kinds
    work.cells[_VERTICES] = numbering.number_windows(work.numbering, edges + width, kinds, width)


def _load(work: _Workspace, labels: Buffer, edges: int, circle: int) -> None:
    """Choose the root, which is step 1 of Algorithm R, and build the graph."""
    path, visits, forks = work.numbering.path, work.numbering.visits, work.forks
    vertices = work.cells[_VERTICES]
    root = path[below(work.state, edges)] if circle else path[edges]
    start = root if circle else path[0]
    stretches = 0
    # Where many vertices offer no choice, the stretches between the others serve as edges.
    # The two graphs use a stream differently, so this bound is part of what a seed gives.
    if 2 * vertices > edges:
        vertices, stretches = trails.keep_forks(forks, path, edges, visits, vertices, root)
        root, start = forks.numbers[root], forks.numbers[start]
        trails.load_path(work.graph, forks.path, forks.labels, stretches, visits, vertices)
    else:
        trails.load_path(work.graph, path, labels, edges, visits, vertices)
    work.cells[_ROOT], work.cells[_START], work.cells[_STRETCHES] = root, start, stretches


def _walk(work: _Workspace, labels: Buffer, result: Buffer, edges: int) -> None:
    """Write the codes along the new trail to `result`."""
    start, stretches = work.cells[_START], work.cells[_STRETCHES]
    if stretches:
        steps.traverse(work.graph, start, work.forks.order, stretches)
        trails.spell_stretches(work.forks, stretches, labels, result)
    else:
        steps.traverse(work.graph, start, result, edges)


def _is_fixed(work: _Workspace, labels: Buffer, result: Buffer, edges: int, opening: int) -> bool:
    # A circle's rotations are arrangements too, and with k = 1 every order is one.
    if opening == 0:
        return work.cells[_KINDS] == 1
    if work.cells[_VERTICES] > edges:  # No vertex comes twice.
        return True
    for i in range(edges):
        if result[i] != labels[i]:
            return False
    return trails.is_only_trail(work.passes, work.numbering.path, edges)
