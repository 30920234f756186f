"""Makes large sets of words that meet the constraints, and that have a universal cycle.

The *differences* of a word are those between its neighbouring symbols, modulo k. A word has a run
longer than R if they have R zeros in a row, and its reversal has them negated and backwards. So
the work is done on the n - 1 differences, each string of which stands for k words.

1. A shift register gives each string of differences one successor, and so splits them into cycles.
   Any choice of whole cycles is a balanced graph. Those with a long run are dropped.
2. To be read in either direction, only one is kept of each cycle and its reversal.
3. A cycle that is its own reversal cannot be kept whole. A greedy search makes new cycles of its
   words, with at most one of each word and its reversal.
4. The set is the largest component of the words kept.

Attempts take turns with two registers, since each has the fewer symmetric cycles for some n and k.
Every third attempt has none, and leaves all to step 3, which reaches the odd corners of small
graphs. People store seeds, so every constant, order and tie-break here must stay as it is.
"""

import hashlib
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ucframe
from ucframe_cut_down._forests import Numbers, components
from ucframe_cut_down._values import rows_of, values_of

# With many symbols there are far more words than are needed, so only some cycles are kept. That
# leaves enough words for each position to choose from, and for each vertex to stay connected.
_WORDS_PER_POSITION = 2
_WORDS_PER_VERTEX = 2
_FEWEST_WORDS = 4096
_FEWEST_DIFFERENCES = 8
# What a string of differences and a word of the set take at the peak, by measurement.
_BYTES_PER_DIFFERENCES = 150
_BYTES_PER_WORD = 200


class Request(NamedTuple):
    length: int
    k: int
    max_run: int | None
    either_direction: bool

    @property
    def directions(self) -> int:
        return 2 if self.either_direction else 1


class Differences(NamedTuple):
    """The strings of differences of all words of `n` symbols without a long run.

    Attributes:
        values: Their values, in order.
        reversals: For each, the value of the differences of the reversed word.
        sums: The sum of each, modulo k.
    """

    n: int
    values: Numbers
    reversals: Numbers
    sums: Numbers

    @classmethod
    def of_one_symbol(cls) -> "Differences":
        empty_string = np.zeros(1, np.int64)
        return cls(1, empty_string, empty_string, empty_string)

    def lengthened(self, request: Request) -> "Differences":
        k = request.k
        _require_memory(k * len(self.values) * _BYTES_PER_DIFFERENCES, request)
        last = np.arange(k, dtype=np.int64)
        values = np.add.outer(self.values * k, last)
        reversals = np.add.outer(self.reversals, (-last % k) * k ** (self.n - 1))
        sums = np.add.outer(self.sums, last) % k
        is_allowed = np.ones(values.shape, bool)
        if request.max_run is not None and self.n >= request.max_run:
            is_allowed = values % k**request.max_run != 0
        return Differences(self.n + 1, values[is_allowed], reversals[is_allowed], sums[is_allowed])


def eulerian_set(request: Request, differences: Differences, attempt: int) -> Numbers:
    """The values of the words of one attempt's set. It may be too small, and even empty."""
    k, n = request.k, differences.n
    whole, spare = _split(request, differences, attempt)
    _require_memory(k * (len(whole) + len(spare)) * _BYTES_PER_WORD, request)
    spare_words = _words(spare, k, n)
    shuffled = spare_words[_random_keys(len(spare_words), attempt).argsort(kind="stable")]
    # In one direction the search would take the same words every time, unless some are left out.
    left_out = 0 if request.either_direction else attempt // 3 % 4
    words = np.concatenate([_words(whole, k, n), _greedy_cycles(shuffled[left_out:], request, n)])
    if len(words) < request.length:
        return words[:0]
    return _largest_component(np.sort(words), k, n)


def _split(request: Request, differences: Differences, attempt: int) -> tuple[Numbers, Numbers]:
    """The differences in the cycles that are kept whole, and those for the greedy search."""
    k, values = request.k, differences.values
    if attempt % 3 == 2:
        cycle = np.arange(len(values))
        is_whole, is_spare = np.zeros(len(values), bool), np.ones(len(values), bool)
    else:
        cycle, is_closed = _register_cycles(differences, k, rotates_words=attempt % 3 == 1)
        is_whole, is_spare = is_closed, np.zeros(len(values), bool)
        if request.either_direction:
            reversed_cycle = cycle[values.searchsorted(differences.reversals)]
            is_whole = is_closed & (cycle < reversed_cycle)
            is_spare = is_closed & (cycle == reversed_cycle)

    # There are about as many vertices as strings of differences.
    words = max(_WORDS_PER_POSITION * request.length, _WORDS_PER_VERTEX * len(values))
    enough = max(words // k, _FEWEST_WORDS // k, _FEWEST_DIFFERENCES)
    is_kept = is_whole | is_spare
    if np.count_nonzero(is_kept) > enough:
        keys = _random_keys(int(cycle.max()) + 1, attempt)[cycle]
        is_kept &= keys <= np.sort(keys[is_kept])[enough - 1]
    return values[is_whole & is_kept], values[is_spare & is_kept]


def _register_cycles(
    differences: Differences, k: int, *, rotates_words: bool
) -> tuple[Numbers, NDArray[np.bool_]]:
    """The number of each string's cycle, and whether all of that cycle is without a long run.

    One register rotates the differences. The other rotates the words, so its next difference
    leads back to the first symbol.
    """
    values = differences.values
    first, rest = np.divmod(values * k, k ** (differences.n - 1))
    successors = rest + (-differences.sums % k if rotates_words else first)
    indices = values.searchsorted(successors) % len(values)
    has_successor = values[indices] == successors
    cycle = components(np.flatnonzero(has_successor), indices[has_successor], len(values))
    return cycle, ~np.isin(cycle, cycle[~has_successor])


def _words(differences: Numbers, k: int, n: int) -> Numbers:
    """The values of the words that have these differences, for every first symbol."""
    symbols = np.repeat(np.arange(k, dtype=np.int64), len(differences)).reshape(k, -1)
    words = symbols
    for column in rows_of(differences, k, n - 1).T:
        symbols = (symbols + column) % k
        words = words * k + symbols
    return words.ravel()


def _greedy_cycles(words: Numbers, request: Request, n: int) -> Numbers:
    """The words of the cycles that a depth-first search closes, trying each word once."""
    k, vertex_bound = request.k, request.k ** (n - 1)
    reversal: dict[int, int] = {}
    if request.either_direction:
        reversals = values_of(rows_of(words, k, n)[:, ::-1], k)
        reversal = dict(zip(words.tolist(), reversals.tolist(), strict=True))
        words = words[words != reversals]
    untried = defaultdict(list)
    for word in words.tolist():
        untried[word // k].append(word)

    taken: set[int] = set()  # The words on the path, and those in closed cycles.
    for start in list(untried):
        path: list[int] = []
        depth = {start: 0}
        vertex = start
        while path or untried[start]:
            if not untried[vertex]:  # A dead end.
                del depth[vertex]
                taken.remove(path[-1])
                vertex = path.pop() // k
                continue
            word = untried[vertex].pop()
            if reversal.get(word) in taken:
                continue
            taken.add(word)
            vertex = word % vertex_bound
            if vertex in depth:
                while len(path) > depth[vertex]:
                    del depth[path.pop() % vertex_bound]
            else:
                path.append(word)
                depth[vertex] = len(path)
    return np.array(sorted(taken), np.int64)


def _largest_component(words: Numbers, k: int, n: int) -> Numbers:
    """Of sorted words whose graph is balanced. A tie goes to the component of the least word."""
    vertices, tails = np.unique(words // k, return_inverse=True)
    heads = vertices.searchsorted(words % k ** (n - 1))
    component = components(tails, heads, len(vertices))[tails]
    largest: Numbers = words[component == np.bincount(component).argmax()]
    return largest


def _random_keys(count: int, attempt: int) -> Numbers:
    """Numbers that look random, and are the same everywhere."""
    return np.frombuffer(hashlib.shake_128(b"%d" % attempt).digest(8 * count), "<i8")


def _require_memory(size: int, request: Request) -> None:
    ucframe.require_memory(size, f"the search for a cycle of {request.length:,} symbols")
