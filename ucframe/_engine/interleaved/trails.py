"""Walks the trails in turns, so that their waits for memory overlap, and keeps their labels."""

from typing import NamedTuple

import numpy as np

from ucframe._engine.interleaved.hub import Shape
from ucframe._engine.interleaved.joining import SmallGraph
from ucframe._engine.interleaved.pages import ITEM_BITS, Pages
from ucframe._engine.interleaved.view import Strings
from ucframe._native.primitives import Buffer, beyond

# The trails that take turns: a power of two. Seeded output depends on this.
LANES = 128
# So many lanes go through each part of a step together.
_GROUP = 32

# Each of these begins a row of `Lanes.cells`, which has a cell for each lane.
_TRAIL, _VERTEX, _SLOT, _LABEL, _PAGE, _ITEM = range(0, 6 * LANES, LANES)
# Single cells follow the rows.
_ACTIVE = 6 * LANES  # How many lanes have a trail.
_WAITING = _ACTIVE + 1  # The next trail to begin.
_TURNS = _ACTIVE + 2  # The turns that each active lane had before its present page.
_USED_PAGES = _ACTIVE + 3

_NO_TRAIL = -1


class Lanes(NamedTuple):
    """A *lane* walks one trail after another, and writes their labels to pages of its own.

    A trail is named by the edge of the hub that it begins with, whose label is not written.
    """

    width: int
    first_trail: int
    word: int  # A trail ends at a vertex that leaves this remainder on division by `word_bound`.
    word_bound: int
    cells: Buffer  # One array takes one register, where six would not fit.


def lane_count(shape: Shape) -> int:
    return min(LANES, shape.trail_count)


def new_lanes(shape: Shape) -> Lanes:
    first_trail, cells = shape.hub_edges - shape.trail_count, np.zeros(_USED_PAGES + 1, np.int64)
    return Lanes(lane_count(shape), first_trail, shape.word, shape.word_bound, cells)


def begin(lanes: Lanes) -> int:
    """Leave each lane as if a trail had just ended in it."""
    cells = lanes.cells
    for lane in range(lanes.width):
        cells[_TRAIL + lane], cells[_VERTEX + lane] = _NO_TRAIL, lanes.word
    cells[_ACTIVE], cells[_WAITING] = lanes.width, lanes.first_trail
    cells[_TURNS] = cells[_USED_PAGES] = 0
    return 0


def walk(graph: Strings, small: SmallGraph, lanes: Lanes, pages: Pages) -> int:
    """Fill a page in each lane. Return about how many steps are done, or 0 once all are.

    Each trail that ends gives its edge of the `small` graph a head.
    """
    cells, may_have_ended = lanes.cells, True
    _begin_pages(lanes, pages)
    for turn in range(pages.length):
        index, shift = divmod(turn * pages.bits, ITEM_BITS)
        if may_have_ended:
            _replace_ended(graph, small, lanes, pages, turn)
            if not cells[_ACTIVE]:
                return 0
        may_have_ended = _take_turn(graph, lanes, shift)
        if shift + pages.bits == ITEM_BITS:
            for lane in range(cells[_ACTIVE]):
                pages.items[cells[_PAGE + lane] * pages.item_count + index] = cells[_ITEM + lane]
                cells[_ITEM + lane] = 0
    cells[_TURNS] += pages.length
    return cells[_USED_PAGES] * pages.length


def _take_turn(graph: Strings, lanes: Lanes, shift: int) -> bool:
    """Take a step in each lane, and return whether any has reached the hub.

    The work on memory has one loop and the arithmetic another, which can then be vector code.
    """
    active, has_ended = lanes.cells[_ACTIVE], False
    for first in range(0, active, _GROUP):
        group, count = beyond(lanes.cells, first), min(_GROUP, active - first)
        previous = beyond(lanes.cells, (first - _GROUP) & (LANES - 1))
        for i in range(count):
            group[_LABEL + i] = graph.next_label(group[_SLOT + i])
            graph.prefetch_slot(previous[_SLOT + i])
        for i in range(count):
            vertex = graph.shifted(group[_VERTEX + i], group[_LABEL + i])
            group[_VERTEX + i], group[_SLOT + i] = vertex, graph.slot(vertex)
            group[_ITEM + i] |= group[_LABEL + i] << shift
            has_ended |= graph.remainder(vertex, lanes.word_bound) == lanes.word
    return has_ended


def _begin_pages(lanes: Lanes, pages: Pages) -> None:
    """Give each active lane an empty page."""
    cells = lanes.cells
    for lane in range(cells[_ACTIVE]):
        if cells[_TURNS]:
            pages.following[cells[_PAGE + lane]] = cells[_USED_PAGES]
        cells[_PAGE + lane], cells[_ITEM + lane] = cells[_USED_PAGES], 0
        cells[_USED_PAGES] += 1


def _replace_ended(
    graph: Strings, small: SmallGraph, lanes: Lanes, pages: Pages, turn: int
) -> None:
    """A lane whose trail has ended takes the next one. If there is none, later lanes move up."""
    cells = lanes.cells
    turns, kept = cells[_TURNS] + turn, 0
    for lane in range(cells[_ACTIVE]):
        trail, vertex = cells[_TRAIL + lane], cells[_VERTEX + lane]
        place = cells[_PAGE + lane] * pages.length + turn
        while trail < pages.hub_edges and graph.remainder(vertex, lanes.word_bound) == lanes.word:
            if trail != _NO_TRAIL:
                pages.lengths[trail] += turns
                # The symbols before the word give a vertex its place in the first layer.
                small.heads[trail] = vertex // lanes.word_bound
            trail = cells[_WAITING]
            cells[_WAITING] += 1
            if trail < pages.hub_edges:
                vertex = graph.shifted(
                    small.vertices[trail // pages.degree], pages.first_label(trail)
                )
                pages.places[trail], pages.lengths[trail] = place, -turns
        if trail < pages.hub_edges:
            cells[_TRAIL + kept], cells[_VERTEX + kept] = trail, vertex
            cells[_SLOT + kept] = graph.slot(vertex)
            cells[_PAGE + kept], cells[_ITEM + kept] = cells[_PAGE + lane], cells[_ITEM + lane]
            kept += 1
        else:
            pages.items[place * pages.bits // ITEM_BITS] = cells[_ITEM + lane]
    cells[_ACTIVE] = kept
