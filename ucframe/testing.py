"""Testing a family from pytest. The strategies need Hypothesis (the `testing` extra)."""

from typing import TYPE_CHECKING

from ucframe._builders.words import from_words
from ucframe._conformance.kit import check
from ucframe._family.protocol import Family, Word
from ucframe._random import Random

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_conforms", "eulerian_families", "eulerian_graphs", "seeds", "words"]


def assert_conforms(family: Family) -> None:
    """Fail, showing each smallest counterexample, unless `family` passes `ucframe.check`."""
    __tracebackhide__ = True
    if not (report := check(family)):
        raise AssertionError(f"{family!r} breaks the Family protocol:\n{report}")


def seeds() -> "SearchStrategy[int]":
    """Values for `rng`."""
    from hypothesis import strategies

    return strategies.integers(0, 2**64)


def words(family: Family) -> "SearchStrategy[Word]":
    """Words of `family` from its own sampler, so the set may be far too large to list."""
    return seeds().map(lambda seed: family.random_edge(Random(seed)))


def eulerian_graphs(
    max_vertices: int = 6, max_edges: int = 12
) -> "SearchStrategy[list[tuple[int, int]]]":
    """Edge lists of Eulerian multigraphs, loops included, in any order."""
    from hypothesis import strategies

    walks = _closed_walks(max_vertices, max_edges)
    edges = walks.map(lambda walk: list(zip(walk, walk[1:] + walk[:1], strict=True)))
    return edges.flatmap(strategies.permutations)


def eulerian_families(
    max_symbols: int = 3, max_length: int = 4, max_size: int = 12
) -> "SearchStrategy[Family]":
    """Families that have a universal cycle, most of them irregular and some with repeats."""
    from hypothesis import strategies

    def windows(cycle: list[int], n: int) -> Family:
        return from_words((cycle * (n + 1))[start : start + n] for start in range(len(cycle)))

    lengths = strategies.integers(1, max_length)
    return strategies.builds(windows, _closed_walks(max_symbols, max_size), lengths)


def _closed_walks(values: int, longest: int) -> "SearchStrategy[list[int]]":
    from hypothesis import strategies

    return strategies.lists(strategies.integers(0, values - 1), min_size=1, max_size=longest)
