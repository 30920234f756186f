"""Finds what is installed without `importlib.metadata`, whose import is a tenth of a small run."""

import contextlib
import importlib
import os
import re
import sys
from pathlib import Path

from ucframe._errors import InputError

# For each extra, its library's name and module.
_EXTRAS = {
    "balance": ("OR-Tools", "ortools.graph.python.min_cost_flow"),
    "dask": ("Dask", "distributed"),
    "plot": ("matplotlib", "matplotlib"),
    "xlsx": ("openpyxl", "openpyxl"),
}


def record(distribution: str) -> Path | None:
    """The folder `NAME-VERSION.dist-info`, or None: then only `importlib.metadata` can tell."""
    pattern = re.compile(rf"{distribution}-\d.*\.dist-info")
    for folder in sys.path:
        with contextlib.suppress(OSError):
            for name in os.listdir(folder or os.curdir):  # noqa: PTH208
                if pattern.fullmatch(name):
                    return Path(folder, name)
    return None


def require_extra(extra: str, job: str, alternative: str = "") -> None:
    library, module = _EXTRAS[extra]
    try:
        importlib.import_module(module)
    except ImportError:
        message = f"{job} needs {library}: install ucframe's `{extra}` extra"
        raise InputError(f"{message}, or {alternative}" if alternative else message) from None
