"""How much memory is available, and the refusal of jobs that need more."""

import contextlib
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ucframe._errors import TooLargeError
from ucframe._runtime.options import is_command

# The interpreter, NumPy, LLVM's loader and the output buffers.
BASE_BYTES = 100 << 20
# Of that, what a process holds before it makes a family.
IDLE_BYTES = 40 << 20
# What Numba and LLVM keep once they have compiled a job's kernels.
COMPILER_BYTES = 130 << 20
# A job is refused unless it leaves this much for loading machine code and writing.
_HEADROOM = 100 << 20
# Asking the system costs more than a job this small.
_ALWAYS_FITS = 16 << 20
_CACHE_LINE = 64
_HUGE_PAGE = 1 << 21
_ZETTABYTE = 10**21

# For each cgroup version: the folder, the limit, the usage, and the prefix of its statistics.
_CGROUP_V2 = "", "memory.max", "memory.current", ""
_CGROUP_V1 = "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
# The kernel reclaims cached pages of files, used lately or not, before it kills a process.
_RECLAIMABLE = "inactive_file", "active_file"


def require_memory(needed: int, job: str) -> None:
    """Refuse a job that would not fit, as a family should before it builds a large table.

    Args:
        needed: The bytes that the job will take, beyond those that the process holds now.
        job: What the message calls the job.

    Raises:
        TooLargeError: Less memory is available, within a container's limit and `ulimit -v`.

    >>> import ucframe
    >>> ucframe.require_memory(8 * 10**17, "the table")  # doctest: +IGNORE_EXCEPTION_DETAIL
    Traceback (most recent call last):
    ucframe.TooLargeError: the table needs about ... of memory, but only ... is available
    """
    if needed <= _ALWAYS_FITS:
        return
    needed += _HEADROOM
    if needed > (free := available()):
        raise TooLargeError(
            f"{job} needs about {format_bytes(needed)} of memory,"
            f" but only {format_bytes(free)} is available"
        )


def available() -> int:
    """The bytes that this process can still take, within container and `ulimit -v` limits."""
    import psutil

    room = [psutil.virtual_memory().available, *container_room(Path("/"))]
    if sys.platform != "win32":
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if limit != resource.RLIM_INFINITY:
            room.append(limit - psutil.Process().memory_info().vms)
    return max(0, int(min(room)))


def in_use() -> int:
    """The bytes that this process holds now."""
    import psutil

    return int(psutil.Process().memory_info().rss)


def peak() -> int:
    """The most bytes that a command has held, which shows what making its family took.

    The peak of a user's program may come from any earlier work, so there it is the bytes in use.
    """
    if not is_command():
        return in_use()
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    # On Linux, `ru_maxrss` starts from the size of the parent.
    with contextlib.suppress(OSError, IndexError):
        status = Path("/proc/self/status").read_bytes()
        return 1024 * int(status.partition(b"VmHWM:")[2].split()[0])
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def container_room(root: Path) -> Iterator[int]:
    """What each memory cgroup around this process has left."""
    try:
        memberships = os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, usage, prefix = _CGROUP_V1 if controllers else _CGROUP_V2
        inner = Path(group.lstrip("/"))
        for level in (inner, *inner.parents):
            folder = root / "sys/fs/cgroup" / mount / level
            # A level may be hidden from a container, or say "max" for no limit.
            with contextlib.suppress(OSError, ValueError):
                room = int((folder / limit).read_bytes()) - int((folder / usage).read_bytes())
                with contextlib.suppress(OSError, ValueError):
                    statistics = (folder / "memory.stat").read_text(encoding="ascii").split()
                    for name in _RECLAIMABLE:
                        room += int(statistics[statistics.index(prefix + name) + 1])
                yield room


def format_bytes(count: int) -> str:
    if count >= _ZETTABYTE:
        return f"10^{math.log10(count):.0f} bytes"
    amount = float(count)
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if amount < 999.5:
            return f"{amount:.3g} {unit}"
        amount /= 1000
    return f"{amount:.3g} EB"


def aligned_zeros(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros for random access: aligned for prefetching, and if large, to NumPy's huge pages."""
    size = count * np.dtype(dtype).itemsize
    alignment = _HUGE_PAGE if size >= _HUGE_PAGE // 4 else _CACHE_LINE
    raw = np.empty(size + 2 * alignment, np.uint8)
    offset = -raw.ctypes.data % alignment
    raw[offset : offset + size] = 0
    return raw[offset : offset + size].view(dtype)
