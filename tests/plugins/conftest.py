import sys
import textwrap

import pytest

HEAD = """\
import enum, pathlib, typing
import attrs, ucframe
"""
FEW = """
@attrs.frozen
class Few:
    "Words with few ones."
    n: int = 4

def contains(word):
    return sum(word) <= 2

def build(given):
    return ucframe.from_predicate(given.n, 2, contains)

@ucframe.hookimpl
def ucframe_families():
    return [ucframe.FamilySpec("few", Few, build)]
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Writes a plugin's file, with each key of `edits` replaced by its value."""
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write(edits=(), name="few.py", body=FEW):
        text = HEAD + textwrap.dedent(body)
        for old, new in dict(edits).items():
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def distribution(tmp_path, monkeypatch, fresh_registry):
    """Installs a module of the temporary folder as pip would: with an entry point."""
    modules = []

    def install(module, version="1.0"):
        record = tmp_path / f"{module}.dist-info"
        record.mkdir(exist_ok=True)
        (record / "METADATA").write_text(f"Name: {module}\nVersion: {version}\n", encoding="utf-8")
        (record / "entry_points.txt").write_text(
            f"[ucframe]\n{module} = {module}\n", encoding="utf-8"
        )
        monkeypatch.syspath_prepend(tmp_path)
        modules.append(module)

    yield install
    for module in modules:
        sys.modules.pop(module, None)
