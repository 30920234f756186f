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
    """Fail a test unless `family` passes `ucframe.check`.

    Args:
        family: The family to test.

    Raises:
        AssertionError: With the report, which shows each smallest counterexample.

    Examples:
        >>> import ucframe.testing
        >>> ucframe.testing.assert_conforms(ucframe.from_words(["00", "11"]))  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        AssertionError: ...
        FAIL  connectivity: no path joins '0' and '1'
        ...
    """
    __tracebackhide__ = True
    if not (report := check(family)):
        raise AssertionError(f"{family!r} breaks the Family protocol:\n{report}")


def seeds() -> "SearchStrategy[int]":
    """Values for `rng`.

    Returns:
        A Hypothesis strategy for integers from 0 to 2^64.

    Examples:
        >>> import hypothesis, ucframe.testing
        >>> hypothesis.find(ucframe.testing.seeds(), lambda seed: seed > 5)
        6
    """
    from hypothesis import strategies

    return strategies.integers(0, 2**64)


def words(family: Family) -> "SearchStrategy[Word]":
    """Words of `family` from its own sampler, so the set may be far too large to list.

    Args:
        family: The family whose `random_edge` gives the words.

    Returns:
        A Hypothesis strategy for tuples of symbols.

    Examples:
        >>> import hypothesis, ucframe.testing
        >>> words = ucframe.testing.words(ucframe.family("permutations", n=4))
        >>> hypothesis.find(words, lambda word: word[:2] == (3, 1) and 4 in word)
        (3, 1, 4)
    """
    return seeds().map(lambda seed: family.random_edge(Random(seed)))


def eulerian_graphs(
    max_vertices: int = 6, max_edges: int = 12
) -> "SearchStrategy[list[tuple[int, int]]]":
    """Edge lists of Eulerian multigraphs, loops included, in any order.

    Args:
        max_vertices: The vertices are integers below this.
        max_edges: The most edges in a graph.

    Returns:
        A Hypothesis strategy for lists of (tail, head).

    Examples:
        >>> import hypothesis, ucframe.testing
        >>> graphs = ucframe.testing.eulerian_graphs(max_vertices=2, max_edges=2)
        >>> sorted(hypothesis.find(graphs, lambda edges: (0, 1) in edges))
        [(0, 1), (1, 0)]
    """
    from hypothesis import strategies

    walks = _closed_walks(max_vertices, max_edges)
    edges = walks.map(lambda walk: list(zip(walk, walk[1:] + walk[:1], strict=True)))
    return edges.flatmap(strategies.permutations)


def eulerian_families(
    max_symbols: int = 3, max_length: int = 4, max_size: int = 12
) -> "SearchStrategy[Family]":
    """Families that have a universal cycle, most of them irregular and some with repeats.

    Args:
        max_symbols: The symbols are integers below this.
        max_length: The longest word length.
        max_size: The most words in a family, repeats included.

    Returns:
        A Hypothesis strategy for families.

    Examples:
        >>> import hypothesis, ucframe.testing
        >>> hypothesis.find(ucframe.testing.eulerian_families(), lambda found: found.size > 2).size
        3
    """
    from hypothesis import strategies

    def windows(cycle: list[int], n: int) -> Family:
        return from_words((cycle * (n + 1))[start : start + n] for start in range(len(cycle)))

    lengths = strategies.integers(1, max_length)
    return strategies.builds(windows, _closed_walks(max_symbols, max_size), lengths)


def _closed_walks(values: int, longest: int) -> "SearchStrategy[list[int]]":
    from hypothesis import strategies

    return strategies.lists(strategies.integers(0, values - 1), min_size=1, max_size=longest)
