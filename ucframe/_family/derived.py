"""Compiled operations that ucframe derived itself, and which the engine need not validate."""

from collections.abc import Callable

import attrs
import numpy as np

from ucframe._family.protocol import Compiled

Shape = tuple[int, int, int]  # The number of words, their length, and the number of symbols.


@attrs.frozen(eq=False, kw_only=True)
class Derived(Compiled):
    """Operations that ucframe made itself. They are safe on any code, and their ranks have no gaps.

    `following` gives the very next vertex, and `proof(shape)` says whether the graph is balanced
    and of that shape. A changed copy, as `attrs.evolve` makes, has no proof and is not trusted.
    """

    proof: Callable[[Shape], bool] | None = attrs.field(default=None, init=False)

    def proven_by(self, proof: Callable[[Shape], bool]) -> "Derived":
        np.asarray(self.data).flags.writeable = False
        object.__setattr__(self, "proof", proof)
        return self
