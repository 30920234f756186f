"""Allocates the buffers to shuffle segments of an array of letters, and drives the kernel."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._engine.table import require_storable
from ucframe._native.kernel import BoundKernel
from ucframe._random import KEY_WORDS
from ucframe._runtime.memory import require_memory
from ucframe._runtime.progress import report
from ucframe._shuffling.klets import BYTE_VALUES, alphabet_size_of, hashes, most_vertices
from ucframe._shuffling.long_segment import shuffle_by_shifts
from ucframe._shuffling.stages import (
    NUMBER,
    WALK,
    Segments,
    Workspace,
    new_lanes,
    report_stage,
    run_stages,
)

# For short segments, making a workspace would take much of the time, so they are pooled. Up to
# this length, a vertex and a label fit one record of 31 bits whatever the letters are.
_SHORT_SEGMENT = (1 << 15) - 1
# Room for a usual batch of those, in a few megabytes.
_POOLED_LETTERS, _POOLED_SEGMENTS = 1 << 19, 1 << 15
# About a tenth of a second's work at worst. A longer segment reports each of its stages.
_REPORTED_LETTERS = 1 << 20
# The peak of a lane, and what a window's key adds where keys are hashed.
_BYTES_PER_LETTER, _BYTES_PER_VERTEX, _BYTES_PER_KEY = 18, 36, 10

_pool: list[tuple[Workspace, BoundKernel[int, int, int, int, int]]] = []


def shuffle_segments(segments: Segments, longest: int, k: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The shuffled letters, and for each segment whether it has only one arrangement.

    No segment has over `longest` letters.
    """
    # No k-let longer than a segment tells more than the whole segment does.
    width = max(0, min(k, longest) - 1)
    letters, count = segments.letters, len(segments.streams)
    fits = longest + width <= _SHORT_SEGMENT and len(letters) <= _POOLED_LETTERS
    if fits and count <= _POOLED_SEGMENTS and letters.dtype == np.uint8:
        return _shuffle_in_pooled(segments, width)
    work = _fitted_workspace(segments, longest, width)
    _run_reporting(work, width)
    return work.segments.letters, work.fixed


def _shuffle_in_pooled(segments: Segments, width: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The workspace is borrowed, so no two threads share it and none is reused half done."""
    try:
        work, run = _pool.pop()
    except IndexError:
        work = _pooled_workspace()
        run = run_stages.bound(work)
    for buffer, values in zip(work.segments, segments, strict=True):
        buffer[: len(values)] = values
    length, count = len(segments.letters), len(segments.streams)
    run(width, 0, count, NUMBER, WALK, work=length)
    results = work.segments.letters[:length].copy(), work.fixed[:count].copy()
    _pool.append((work, run))
    return results


def _pooled_workspace() -> Workspace:
    room = Segments(
        letters=np.empty(_POOLED_LETTERS, np.uint8),
        bounds=np.empty(_POOLED_SEGMENTS + 1, np.int64),
        is_circular=np.empty(_POOLED_SEGMENTS, np.int64),
        streams=np.empty(_POOLED_SEGMENTS, np.int64),
        keys=np.empty(_POOLED_SEGMENTS * KEY_WORDS, np.uint64),
    )
    lanes = new_lanes(_SHORT_SEGMENT, _SHORT_SEGMENT, BYTE_VALUES, _SHORT_SEGMENT, np.uint8)
    return Workspace(room, np.empty(_POOLED_SEGMENTS, np.uint8), *lanes)


def _fitted_workspace(segments: Segments, longest: int, width: int) -> Workspace:
    letters, count = segments.letters, len(segments.streams)
    length = longest + width if segments.is_circular.any() else longest
    require_storable(length)
    # Knowing the alphabet makes buffers smaller. With k up to 2, only a long segment gains.
    as_bytes = letters.dtype == np.uint8 and width <= 1 and length <= _REPORTED_LETTERS
    alphabet_size = BYTE_VALUES if as_bytes else max(1, alphabet_size_of(letters))
    per_letter = _BYTES_PER_LETTER + (_BYTES_PER_KEY if hashes(length, alphabet_size, width) else 0)
    needed = length * per_letter + most_vertices(length, alphabet_size, width) * _BYTES_PER_VERTEX
    require_memory(needed + 2 * letters.nbytes, f"shuffling {len(letters):,} letters")
    # A segment that reports its stages runs alone, in the left lane.
    right_length = min(length, _REPORTED_LETTERS + width) if count > 1 else 0
    lanes = new_lanes(length, right_length, alphabet_size, width, letters.dtype)
    return Workspace(segments._replace(letters=letters.copy()), np.empty(count, np.uint8), *lanes)


def _run_reporting(work: Workspace, width: int) -> None:
    bounds = work.segments.bounds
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


def _run_long(work: Workspace, width: int, segment: int) -> None:
    segments = work.segments
    letters = segments.letters[segments.bounds[segment] : segments.bounds[segment + 1]]
    is_linear = not segments.is_circular[segment]
    if is_linear and shuffle_by_shifts(
        letters, width, segments.keys, segment, segments.streams[segment]
    ):
        work.fixed[segment] = 0
        return
    # A segment that came out unchanged does so again here, which finds whether it must.
    for stage in range(NUMBER, WALK + 1):
        report_stage(stage)
        run_stages(work, width, segment, segment + 1, stage, stage, work=len(letters))
