"""A drawn cycle as a Python value."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._runtime.public import public


@public
@attrs.frozen(eq=False)
class Sample:
    """One universal cycle.

    Attributes:
        symbols: The cycle, in the narrowest type that holds the family's symbols.
        seed: The integer that draws this cycle again as `rng`.
    """

    symbols: NDArray[Any]
    seed: int


def as_sequence(cycle: Any) -> NDArray[Any]:
    """A `Sample`, a string or any sequence of symbols, as a one-dimensional array."""
    if isinstance(cycle, Sample):
        return cycle.symbols
    try:
        symbols = cycle if isinstance(cycle, np.ndarray) else np.array(list(cycle))
    except (TypeError, ValueError):
        symbols = np.array(None)
    if symbols.ndim != 1:
        raise InputError("a cycle must be one flat sequence of symbols")
    return symbols
