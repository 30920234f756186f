"""The exact number of shuffles of a sequence."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._cycles import matrix_tree
from ucframe._engine.table import Table, require_room
from ucframe._errors import TooLargeError
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._runtime.checks import whole_number
from ucframe._shuffling import klets
from ucframe._shuffling.klets import Numbering
from ucframe._shuffling.packing import pack

# The determinant is simplified in plain Python, which for so many vertices takes many seconds.
_COUNTED_VERTICES = 200_000


def count_shuffles(sequence: Any, k: int = 2) -> int:
    """The exact number of distinct results of `shuffle(sequence, k)`, by Whittle's formula (1955).

    In the graph whose edges are the k-lets, a shuffle is a tree of last exits into the final
    (k-1)-let and an order of each vertex's other exits, in which equal k-lets are not told apart.

    Args:
        sequence: Anything that `shuffle` takes.
        k: The length of the substrings whose counts are kept.

    Returns:
        The count, which includes `sequence` itself.

    Raises:
        InputError: `shuffle` would refuse the arguments.
        TooLargeError: There are over 200,000 distinct (k-1)-lets, or over 1,500 are left after
            those that offer no choice are merged away.

    Examples:
        >>> import ucframe
        >>> ucframe.count_shuffles("ACCCACGATGATA", 2)
        72
    """
    width = whole_number("k", k, 1) - 1
    letters = pack([sequence], ())[0].letters
    edges = len(letters) - width
    if edges < 2:
        return 1
    require_room(len(letters), f"counting the shuffles of {len(letters):,} letters")
    alphabet_size = klets.alphabet_size_of(letters)
    buffers = klets.new_numbering(len(letters), alphabet_size, width, letters.dtype)
    vertices = _number(buffers, letters, len(letters), width, work=len(letters))
    if vertices > edges:  # No vertex comes twice.
        return 1
    path = np.asarray(buffers.path)[: edges + 1]
    tails, root = path[:-1], int(path[-1])
    other_exits = np.bincount(tails, minlength=vertices) - 1
    other_exits[root] += 1  # The root has no tree edge.
    _, copies = np.unique(tails.astype(np.int64) * 2**31 + letters[width:], return_counts=True)
    trails = _trees(path, vertices) * _product_of_factorials(other_exits)
    return int(trails // _product_of_factorials(copies))


@Kernel
def _number(buffers: Numbering, letters: Buffer, length: int, width: int) -> int:
    alphabet_size = klets.encode(buffers, letters, length)
    return klets.number_windows(buffers, length, alphabet_size, width)


def _trees(path: NDArray[np.int32], vertices: int) -> Any:
    """The number of trees that lead into the end of `path`."""
    problem = f"cannot count shuffles among {vertices:,} distinct (k-1)-lets"
    if vertices > _COUNTED_VERTICES:
        raise TooLargeError(f"{problem}: the limit is {_COUNTED_VERTICES:,}")
    import flint

    root_first = (path - path[-1]) % vertices
    try:
        factors = matrix_tree.tree_factors(
            Table.from_edges(vertices, root_first[:-1], root_first[1:])
        )
    except TooLargeError:
        raise TooLargeError(
            f"{problem}: the limit is {matrix_tree.EXACT_ROWS:,} that offer a choice"
        ) from None
    return math.prod(flint.fmpz(base) ** power for base, power in factors)


def _product_of_factorials(numbers: NDArray[Any]) -> Any:
    """By FLINT, since Python multiplies and divides millions of digits too slowly."""
    import flint

    distinct, powers = np.unique(numbers, return_counts=True)
    pairs = zip(distinct.tolist(), powers.tolist(), strict=True)
    factors = [flint.fmpz.fac_ui(number) ** power for number, power in pairs]
    # Multiplying in pairs keeps the operands of like size, which is what makes it fast.
    while len(factors) > 1:
        factors = [math.prod(factors[i : i + 2]) for i in range(0, len(factors), 2)]
    return factors[0]
