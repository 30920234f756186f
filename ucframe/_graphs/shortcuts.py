"""Functions that draw or count the walks of a graph in one call, without an `EulerGraph`."""

from collections.abc import Hashable
from typing import Any, Literal, overload

from ucframe._graphs.walks import EulerGraph, EulerWalk
from ucframe._random import SeedLike


def random_euler_circuit(
    graph: Any, rng: SeedLike = None, start: Hashable = None, *, matrix: bool | None = None
) -> EulerWalk:
    """An Euler circuit of a directed multigraph, uniform over all of them.

    Circuits that begin with different edges count as different, as do those that swap parallel
    edges. Loops are fine, and isolated vertices are ignored.

    A seed promises one walk for one order of the edges. A set, and a networkx view made from one,
    has no fixed order; sort such edges first.

    Args:
        graph: Pairs of hashable nodes; an (m, 2) array; a DataFrame with a source and a target
            column; a square array, DataFrame or SciPy sparse matrix that counts the edges; a
            directed graph of networkx, igraph or rustworkx; or the result of `read_graph`.
        rng: An integer seed; a NumPy Generator, BitGenerator or SeedSequence; or None for a seed
            from the operating system.
        start: If given, the circuit is uniform over those that begin at this vertex.
        matrix: Whether an array, DataFrame or list of lists is a matrix of counts rather than
            a list of edges. By default a square array is, and so is a DataFrame whose index has
            its columns' labels. A 2 by 2 array is then two edges, with a `Notice`.

    Returns:
        The edges in the order walked.

    Raises:
        NoCycleError: The graph is empty, unbalanced or disconnected.
        InputError: The graph is undirected, has missing values or is of no known kind, or `start`
            is not in it.
        TooLargeError: The graph needs more memory than is available.

    >>> import ucframe
    >>> ucframe.random_euler_circuit([("a", "b"), ("b", "c"), ("c", "a")], start="b").vertices
    ['b', 'c', 'a', 'b']
    """
    return EulerGraph(graph, start=start, matrix=matrix).sample(rng)


def random_euler_trail(
    graph: Any, rng: SeedLike = None, start: Hashable = None, *, matrix: bool | None = None
) -> EulerWalk:
    """Like `random_euler_circuit`, but the walk may end elsewhere than it begins.

    A seed promises one walk for one order of the edges.

    Args:
        graph: A directed multigraph, of any kind that `random_euler_circuit` takes.
        rng: A seed, as for `random_euler_circuit`.
        start: If given, the walk is uniform over those that begin at this vertex.
        matrix: Whether an array or DataFrame is a matrix, as for `random_euler_circuit`.

    Returns:
        The edges in the order walked: a circuit if the graph is balanced.

    Raises:
        NoCycleError: The graph is empty, disconnected, or too unbalanced for a trail.
        InputError: The graph is not valid, or no trail begins at `start`.
        TooLargeError: The graph needs more memory than is available.

    >>> import ucframe
    >>> ucframe.random_euler_trail([("b", "c"), ("a", "b")]).vertices
    ['a', 'b', 'c']
    """
    return EulerGraph(graph, start=start, trail=True, matrix=matrix).sample(rng)


@overload
def count_euler_circuits(
    graph: Any, *, trail: bool = False, log10: Literal[False] = False, matrix: bool | None = None
) -> int: ...
@overload
def count_euler_circuits(
    graph: Any, *, trail: bool = False, log10: Literal[True], matrix: bool | None = None
) -> float: ...
@overload
def count_euler_circuits(
    graph: Any, *, trail: bool = False, log10: bool, matrix: bool | None = None
) -> int | float: ...
def count_euler_circuits(
    graph: Any, *, trail: bool = False, log10: bool = False, matrix: bool | None = None
) -> int | float:
    """The number of Euler circuits up to rotation, by the BEST theorem.

    Parallel edges are told apart.

    Args:
        graph: A directed multigraph, of any kind that `random_euler_circuit` takes.
        trail: Whether a graph with no circuit has its trails counted.
        log10: Whether to give the number's logarithm, which works for larger graphs.
        matrix: Whether an array or DataFrame is a matrix, as for `random_euler_circuit`.

    Returns:
        The exact number, or with `log10` a float.

    Raises:
        NoCycleError: The graph is empty, unbalanced or disconnected.
        InputError: The graph is not valid.
        TooLargeError: The graph is past the limits of counting.

    >>> import ucframe
    >>> ucframe.count_euler_circuits([("a", "b"), ("a", "b"), ("b", "a"), ("b", "a")])
    2
    """
    return EulerGraph(graph, trail=trail, matrix=matrix).count(log10)
