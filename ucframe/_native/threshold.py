"""Decides when a kernel that is not in the cache is worth compiling.

Work is interpreted until that would cost as much as compiling, which is the *price*. The time
spent is the *debt*. It is kept in the cache folder, so that a job which is run again and again
ends up compiled.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

# The seconds that it takes to import Numba and compile the kernels of a job.
USUAL_PRICE = 1.5
# About what the interpreter takes for an edge, through all the kernels of a job.
_SECONDS_AN_EDGE = 4e-6
# A job that has come back is likely to come again, so the debt of earlier runs counts for more.
_INTEREST = 3
# The file has a byte for each tick. Appending needs no lock, and no content can be invalid.
_TICK_SECONDS = 0.01


class Debt:
    """The debt of this process. Its file is that of the first kernel that it had to interpret.

    The next run of the job thus meets the debt of all its kernels before it runs any.
    """

    def __init__(self) -> None:
        self._file: Path | None = None
        self._seconds = self._unsaved = 0.0

    def is_due(self, work: int, price: float, file: Path | None) -> bool:
        """Whether to compile for `work` more edges. `file` is where that kernel's debt belongs."""
        if file and not self._file:
            self._file = file
            with contextlib.suppress(OSError):
                self._seconds += _INTEREST * file.stat().st_size * _TICK_SECONDS
        if self._seconds + work * _SECONDS_AN_EDGE < price:
            return False
        if self._seconds < price:
            # The job's other kernels follow suit, and on the next run its earlier ones.
            self._add(price)
        return True

    @contextlib.contextmanager
    def growing(self) -> Iterator[None]:
        """The time within the block is added."""
        start = perf_counter()
        yield
        self._add(perf_counter() - start)

    def _add(self, seconds: float) -> None:
        self._seconds += seconds
        ticks, self._unsaved = divmod(self._unsaved + seconds, _TICK_SECONDS)
        if ticks and self._file:
            with contextlib.suppress(OSError):
                self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                with self._file.open("ab") as file:
                    file.write(bytes(int(ticks)))


debt = Debt()
