"""Finds the room to shuffle pieces of one array of letters, and drives the kernel over them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import require_storable
from ucframe._native.kernel import BoundKernel
from ucframe._random import KEY_WORDS
from ucframe._runtime.memory import require_memory
from ucframe._runtime.progress import report
from ucframe._shuffling.numbering import BYTE_KINDS, hashes, kinds_of, most_vertices
from ucframe._shuffling.shifting import shuffle_by_shifts
from ucframe._shuffling.stages import (
    NUMBER,
    WALK,
    Pieces,
    Workspace,
    new_lanes,
    report_stage,
    run_stages,
)

# For short pieces, making a workspace would take much of the time, so one is kept. Up to this
# length, a vertex and a label fit one record of 31 bits whatever the letters are.
_SHORT_PIECE = (1 << 15) - 1
# Room for a usual batch of those, in a few megabytes.
_KEPT_LETTERS, _KEPT_PIECES = 1 << 19, 1 << 15
# About a tenth of a second's work at worst. A longer piece reports each of its stages.
_REPORTED_LETTERS = 1 << 20
# The peak of a lane, and what a window's key adds where keys are hashed.
_BYTES_PER_LETTER, _BYTES_PER_VERTEX, _BYTES_PER_KEY = 18, 36, 10

_idle: list[tuple[Workspace, BoundKernel[int, int, int, int, int]]] = []


def shuffle_pieces(pieces: Pieces, longest: int, k: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The shuffled letters, and for each piece whether it has only one arrangement.

    No piece has over `longest` letters.
    """
    # No k-let longer than a piece tells more than the whole piece does.
    width = max(0, min(k, longest) - 1)
    letters, count = pieces.letters, len(pieces.streams)
    fits = longest + width <= _SHORT_PIECE and len(letters) <= _KEPT_LETTERS
    if fits and count <= _KEPT_PIECES and letters.dtype == np.uint8:
        return _shuffle_in_kept(pieces, width)
    work = _fitted_workspace(pieces, longest, width)
    _run_reporting(work, width)
    return work.pieces.letters, work.fixed


def _shuffle_in_kept(pieces: Pieces, width: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The workspace is borrowed, so no two threads share it and none is reused half done."""
    try:
        work, run = _idle.pop()
    except IndexError:
        work = _kept_workspace()
        run = run_stages.bound(work)
    for buffer, values in zip(work.pieces, pieces, strict=True):
        buffer[: len(values)] = values
    length, count = len(pieces.letters), len(pieces.streams)
    run(width, 0, count, NUMBER, WALK, work=length)
    results = work.pieces.letters[:length].copy(), work.fixed[:count].copy()
    _idle.append((work, run))
    return results


def _kept_workspace() -> Workspace:
    room = Pieces(
        letters=np.empty(_KEPT_LETTERS, np.uint8),
        bounds=np.empty(_KEPT_PIECES + 1, np.int64),
        circles=np.empty(_KEPT_PIECES, np.int64),
        streams=np.empty(_KEPT_PIECES, np.int64),
        keys=np.empty(_KEPT_PIECES * KEY_WORDS, np.uint64),
    )
    lanes = new_lanes(_SHORT_PIECE, _SHORT_PIECE, BYTE_KINDS, _SHORT_PIECE, np.uint8)
    return Workspace(room, np.empty(_KEPT_PIECES, np.uint8), *lanes)


def _fitted_workspace(pieces: Pieces, longest: int, width: int) -> Workspace:
    letters, count = pieces.letters, len(pieces.streams)
    length = longest + width if pieces.circles.any() else longest
    require_storable(length)
    # Knowing the kinds makes buffers smaller, which with k up to 2 only a long piece gains by.
    as_bytes = letters.dtype == np.uint8 and width <= 1 and length <= _REPORTED_LETTERS
    kinds = BYTE_KINDS if as_bytes else max(1, kinds_of(letters))
    per_letter = _BYTES_PER_LETTER + (_BYTES_PER_KEY if hashes(length, kinds, width) else 0)
    needed = length * per_letter + most_vertices(length, kinds, width) * _BYTES_PER_VERTEX
    require_memory(needed + 2 * letters.nbytes, f"shuffling {len(letters):,} letters")
    # A piece that reports its stages runs alone, in the left lane.
    paired = min(length, _REPORTED_LETTERS + width) if count > 1 else 0
    lanes = new_lanes(length, paired, kinds, width, letters.dtype)
    return Workspace(pieces._replace(letters=letters.copy()), np.empty(count, np.uint8), *lanes)


def _run_reporting(work: Workspace, width: int) -> None:
    bounds = work.pieces.bounds
    total = int(bounds[-1])
    first = 0
    while first < len(bounds) - 1:
        stop = int(bounds.searchsorted(bounds[first] + _REPORTED_LETTERS, "right")) - 1
        if stop > first:
            report("shuffling", int(bounds[first]), total if total > _REPORTED_LETTERS else 0)
            run_stages(work, width, first, stop, NUMBER, WALK, work=total)
        else:
            stop = first + 1
            _run_long(work, width, first)
        first = stop


def _run_long(work: Workspace, width: int, piece: int) -> None:
    pieces = work.pieces
    letters = pieces.letters[pieces.bounds[piece] : pieces.bounds[piece + 1]]
    is_line = not pieces.circles[piece]
    if is_line and shuffle_by_shifts(letters, width, pieces.keys, piece, pieces.streams[piece]):
        work.fixed[piece] = 0
        return
    # A line that came out unchanged does so again here, where its arrangements are looked into.
    for stage in range(NUMBER, WALK + 1):
        report_stage(stage)
        run_stages(work, width, piece, piece + 1, stage, stage, work=len(letters))
