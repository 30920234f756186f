"""What JSON output records about the software that made it."""

import platform

import numpy as np

from ucframe._version import __version__


def versions() -> dict[str, str]:
    return {"ucframe": __version__, "numpy": np.__version__, "python": platform.python_version()}
