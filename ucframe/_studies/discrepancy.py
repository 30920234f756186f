"""Discrepancy: the largest difference between two symbols' counts in any cyclic substring."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from ucframe._cycles.sample import as_sequence
from ucframe._cycles.sampling import Sampler, plan_for
from ucframe._engine.circuits import CHUNK
from ucframe._errors import InputError, TooLargeError
from ucframe._family.symbols import Labels
from ucframe._family.vocabulary import Vocabulary
from ucframe._graphs.walks import EulerGraph
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._studies.sources import Graph, Source
from ucframe._studies.statistic import Statistic, Task

# Two tables hold 8 bytes for each pair of symbols: 64 MB at this size.
MAX_DISCREPANCY_SYMBOLS = 2048


def discrepancy(cycle: Any, symbols: Iterable[Any] = ()) -> int:
    """The largest difference between two symbols' counts in any cyclic substring of `cycle`.

    It takes time in proportion to the cycle's length times its alphabet.

    Args:
        cycle: A `Sample`, a string, or a sequence of symbols.
        symbols: The alphabet, if it has symbols that the cycle lacks.

    Returns:
        The discrepancy.

    Raises:
        TooLargeError: There are more than 2,048 symbols.

    Examples:
        >>> import ucframe
        >>> ucframe.discrepancy("00010111")
        3
    """
    vocabulary = Vocabulary(map(str, symbols))
    labels = vocabulary.of_array(as_sequence(cycle))
    _require_small_alphabet(len(vocabulary.names))
    return _of_chunks([labels], len(vocabulary.names))


class Discrepancy(Statistic):
    """The largest difference between two symbols' counts in any substring."""

    axis_label = "discrepancy"

    def check(self, source: Source, method: str, jobs: int) -> None:
        if isinstance(source, EulerGraph):
            raise InputError("discrepancy needs a family, since a graph's walks have no symbols")
        plan = plan_for(source, method, 1)
        _require_small_alphabet(len(source.symbols))
        plan.require_room(jobs)

    def load(self, source: Source, method: str, seed: int) -> tuple[Graph, Task]:
        assert not isinstance(source, EulerGraph)
        sampler = Sampler(source, seed, method, 1)
        return sampler.graph, partial(_of_samples, sampler)

    def measure(self) -> Callable[[Any], int]:
        return lambda sample: discrepancy(sample, sample.family.symbols)


def _require_small_alphabet(symbol_count: int) -> None:
    if symbol_count > MAX_DISCREPANCY_SYMBOLS:
        raise TooLargeError(
            f"discrepancy takes {MAX_DISCREPANCY_SYMBOLS:,} symbols, not {symbol_count:,}"
        )


def _of_samples(sampler: Sampler, trials: range) -> list[int]:
    """Trial i measures sample i. A long cycle is never held whole."""
    k = len(sampler.family.symbols)
    chunks = sampler.chunks(len(trials), first=trials.start)
    if sampler.size > CHUNK:
        cycles = groupby(chunks, lambda chunk: chunk.sample)
        return [_of_chunks((chunk.labels[0] for chunk in cycle), k) for _, cycle in cycles]
    return [_of_chunks([row], k) for chunk in chunks for row in chunk.labels]


def _of_chunks(chunks: Iterable[Labels], k: int) -> int:
    counts, peaks, rises = np.zeros(k, np.int64), *np.zeros((2, k, k), np.int64)
    for chunk in chunks:
        _track(chunk, len(chunk), k, counts, peaks, rises, work=len(chunk) * k)
    # A substring over the end is the whole cycle less one that is not.
    wrapped = counts[:, None] - counts + rises.T
    return int(np.maximum(rises, wrapped).max(initial=0))


@Kernel
def _track(labels: Buffer, count: int, k: int, counts: Buffer, peaks: Buffer, rises: Buffer) -> int:
    """Read `labels`, keeping three tables from one chunk to the next.

    `counts[a]` is how often a has come. At `a * k + b`, `peaks` has the most that a has led b by
    in any prefix, and `rises` in any substring. The best substring that ends here starts where
    a's lead was least, which is where b's was at its peak.
    """
    for i in range(count):
        a = labels[i]
        counts[a] += 1
        for b in range(k):
            lead = counts[a] - counts[b]
            peaks[a * k + b] = max(peaks[a * k + b], lead)
            rises[a * k + b] = max(rises[a * k + b], lead + peaks[b * k + a])
    return 0
