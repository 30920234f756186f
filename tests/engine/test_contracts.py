"""mypy holds a view to its protocol at the calls by which the engine runs a kernel."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("mypy")

PACKAGE = Path(__file__).parents[2] / "ucframe"
# The modules that the calls pass through. mypy skips all others, NumPy too, to be quick.
MODULES = (
    "_native/kernel",
    "_native/primitives",
    "_engine/view",
    "_engine/steps",
    "_engine/circuits",
)

USER = """
from table_view import TableView
from ucframe._engine import circuits, steps
from ucframe._native.kernel import Kernel, interpreted
from ucframe._native.primitives import Buffer

def use(view: TableView, b: Buffer) -> None:
    circuits._traverse(view, 0, b, 1, work=1)
    interpreted(steps.arrange, view, b)
    Kernel(steps.traverse).bound(view)
    circuits._rows_by_wilson[0](view, b, circuits.FREE, b, b, b, b, 0, 0, 1, b, work=1)
"""
TRAVERSE, INTERPRETED, BOUND, BATCH = range(8, 12)  # The lines of those calls.

# A member to take out of the table's view, and the calls that must then be refused.
REFUSED = {
    "nothing": set(),
    "prefetch_exits": {TRAVERSE, INTERPRETED, BOUND, BATCH},
    "lane": {BATCH},
    "clear_tree": {BATCH},
    "leave_in_cache": {BATCH},
}


def test_a_view_that_lacks_a_member_is_refused(tmp_path):
    source = (PACKAGE / "_engine/table_view.py").read_text(encoding="utf-8")
    for member in REFUSED:
        files = {
            f"without_{member}.py": source.replace(f"def {member}(", "def renamed("),
            f"use_{member}.py": USER.replace("table_view", f"without_{member}"),
        }
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
    options = "--config-file= --follow-imports=skip --no-site-packages --ignore-missing-imports"
    paths = [*tmp_path.iterdir(), *(PACKAGE / f"{module}.py" for module in MODULES)]
    command = [sys.executable, "-m", "mypy", *options.split(), *paths]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8").stdout

    for member, lines in REFUSED.items():
        refused = re.findall(rf"use_{member}\.py:(\d+): error: Argument", report)
        assert set(map(int, refused)) == lines, report
        assert bool(re.search(rf"note: +{member}\n", report)) == bool(lines), report
