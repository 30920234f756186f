"""Finds what is installed without `importlib.metadata`, whose import is a tenth of a small run."""

import contextlib
import os
import re
import sys
from pathlib import Path


def record(distribution: str) -> Path | None:
    """The folder `NAME-VERSION.dist-info`, or None: then only `importlib.metadata` can tell."""
    pattern = re.compile(rf"{distribution}-\d.*\.dist-info")
    for folder in sys.path:
        with contextlib.suppress(OSError):
            for name in os.listdir(folder or os.curdir):  # noqa: PTH208
                if pattern.fullmatch(name):
                    return Path(folder, name)
    return None
