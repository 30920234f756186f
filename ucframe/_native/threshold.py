"""Decides when a kernel that is not in the cache is worth compiling.

Compilation is lazy: work is interpreted until that would take as long as compiling. The time
spent in the interpreter is kept in the cache folder, so that a job which is run again and again
ends up compiled.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

# The seconds that it takes to import Numba and compile the kernels of a job.
USUAL_COMPILE_SECONDS = 1.5
# About what the interpreter takes for an edge, through all the kernels of a job.
_SECONDS_AN_EDGE = 4e-6
# A job that has come back is likely to come again, so the time of earlier runs counts for more.
_EARLIER_RUNS_WEIGHT = 3
# The file has a byte for each tick. Appending needs no lock, and no content can be invalid.
_TICK_SECONDS = 0.01


class InterpretedTime:
    """The time that this process has spent interpreting kernels.

    It is saved in the file of the first kernel that had to be interpreted. The next run of the
    job thus reads the time of all its kernels before it runs any.
    """

    def __init__(self) -> None:
        self._file: Path | None = None
        self._seconds = self._unsaved = 0.0

    def should_compile(self, work: int, compile_seconds: float, file: Path | None) -> bool:
        """Whether to compile for `work` more edges. `file` keeps that kernel's interpreted time."""
        if file and not self._file:
            self._file = file
            with contextlib.suppress(OSError):
                self._seconds += _EARLIER_RUNS_WEIGHT * file.stat().st_size * _TICK_SECONDS
        if self._seconds + work * _SECONDS_AN_EDGE < compile_seconds:
            return False
        if self._seconds < compile_seconds:
            # The job's other kernels follow suit, and on the next run its earlier ones.
            self._add(compile_seconds)
        return True

    @contextlib.contextmanager
    def measuring(self) -> Iterator[None]:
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


interpreted_time = InterpretedTime()
