"""Skips for what some systems lack."""

import contextlib
import tempfile
from pathlib import Path

import pytest


def _can_link():
    """Windows wants a privilege for it, and Wine reports success without making a link."""
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder, "link")
        with contextlib.suppress(OSError):
            link.symlink_to("target")
        return link.is_symlink()


needs_symlinks = pytest.mark.skipif(not _can_link(), reason="needs symbolic links")
