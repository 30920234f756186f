"""Users' statistics, each with a checkpoint that 0.4.0 wrote on Python 3.11. Do not edit them."""

import collections
import functools
import math
from typing import NamedTuple

import numpy as np
import scoring

import ucframe

NAMED = ucframe.family("debruijn", n=4)
LISTED = ucframe.from_words(["00", "01", "10", "11"])
ACCEPTED = ucframe.from_predicate(2, 2, any)
AUTOMATON = ucframe.from_automaton(2, 2, 0, max)
REFERENCE = ucframe.sample(NAMED, 5)
INDEX = ucframe.WindowIndex(REFERENCE, 4)
GRAPH = ucframe.EulerGraph([("a", "b"), ("b", "a")], counts=[2, 2])
WALK = GRAPH.sample(1)
WEIGHTS = np.arange(16)


class Head(NamedTuple):
    length: int

    def ones(self, cycle):
        return sum(map(int, cycle[: self.length]))


HEAD = Head(5)


def plain(cycle):
    return sum(map(int, cycle[:7]))


def with_a_module(cycle):
    return scoring.score(cycle) + math.floor(scoring.BONUS)


def with_libraries(cycle):
    return float(np.dot(WEIGHTS, cycle.symbols)) + collections.Counter(cycle[:5])[0]


def with_our_functions(cycle):
    is_valid = bool(ucframe.verify(NAMED, cycle)) and bool(ucframe.verify_distinct(cycle, 4))
    return ucframe.discrepancy(cycle) + is_valid + cycle[0]


def with_our_families(cycle):
    return sum(
        family.contains(tuple(map(int, cycle[:2]))) for family in (LISTED, ACCEPTED, AUTOMATON)
    )


def with_our_objects(cycle):
    agreeing = int((cycle.symbols == REFERENCE.symbols).sum())
    return agreeing + INDEX.locate(cycle[:4])[0].position + len(WALK) + len(GRAPH.sample(1))


def with_a_tuple(cycle):
    return HEAD.ones(cycle)


def _scaled(factor, cycle):
    return factor * plain(cycle)


partly_applied = functools.partial(_scaled, 0.5)
