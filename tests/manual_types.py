"""Runs pyright on the manual's Python examples, as on a user's code.

Start it as `python -m tests.manual_types`. Each page becomes a module with the page's own line
numbers, so that a finding names its place.
"""

import doctest
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import ucframe

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SETTINGS = {
    "typeCheckingMode": "standard",
    # An example shows a value by naming it.
    "reportUnusedExpression": False,
    # An example may call another library, with names that it leaves to the reader.
    "reportMissingImports": False,
    "reportUndefinedVariable": False,
    # An `ignore` then asserts that its line is refused.
    "reportUnnecessaryTypeIgnoreComment": True,
}
# What the examples would pass without, since pyright accepts anything for a type it does not know.
PROMISES = """\
# pyright: strict, reportUnusedExpression=false
from typing import assert_type

import ucframe

family = ucframe.family("debruijn", n=3)
assert_type(ucframe.count(family), int)
assert_type(ucframe.count(family, log10=True), float)
assert_type(ucframe.count_shuffles("GATTACA"), int)
assert_type(ucframe.count_euler_circuits([(0, 0)]), int)
assert_type(ucframe.count_euler_circuits([(0, 0)], log10=True), float)
assert_type(ucframe.EulerGraph([(0, 0)]).count(), int)
assert_type(ucframe.study(family, lambda cycle: len(cycle), 2), ucframe.Study)
assert_type(ucframe.study(family, lambda cycle: {"a": 1}, 2), dict[str, ucframe.Study])
assert_type(ucframe.study(family, {"a": len, "b": "discrepancy"}, 2), dict[str, ucframe.Study])
ucframe.sample(family, rng="seed")  # pyright: ignore[reportArgumentType]
"""


def module_of(page):
    """The code of a page's `python` and `pycon` blocks, less the examples that are to fail."""
    text = page.read_text("utf-8")
    lines = [""] * (text.count("\n") + 1)
    for block in re.finditer(r"^```(python|pycon)\n(.*?)^```", text, re.M | re.S):
        language, code = block.groups()
        pieces = [(0, code)]
        if language == "pycon":
            examples = doctest.DocTestParser().get_examples(code)
            pieces = [(each.lineno, each.source) for each in examples if not each.exc_msg]
        for offset, source in pieces:
            first = text.count("\n", 0, block.start(2)) + offset
            for number, line in enumerate(source.splitlines(), first):
                lines[number] = line
    return "\n".join(lines)


def docstring_examples(name):
    """The examples that the API reference shows for a public name and its methods."""
    found = doctest.DocTestFinder().find(getattr(ucframe, name), name, module=False, globs={})
    return "".join(each.source for test in found for each in test.examples if not each.exc_msg)


def findings(modules):
    """What pyright says of `modules`, which maps names to sources."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "pyrightconfig.json").write_text(json.dumps(SETTINGS), "utf-8")
        names = {f"page_{number}.py": name for number, name in enumerate(modules)}
        for file, name in names.items():
            (folder / file).write_text(modules[name], "utf-8")
        command = sys.executable, "-m", "pyright", "--outputjson", "--pythonpath", sys.executable
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False)
    report = json.loads(done.stdout)
    assert report["summary"]["filesAnalyzed"] == len(modules)
    for each in report["generalDiagnostics"]:
        name, line = names[Path(each["file"]).name], each["range"]["start"]["line"]
        yield f"{name}:{line + 1}: {modules[name].splitlines()[line].strip()}\n  {each['message']}"


def main():
    modules = {str(page.relative_to(ROOT)): module_of(page) for page in PAGES}
    modules |= {f"ucframe.{name}": docstring_examples(name) for name in ucframe.__all__}
    # Strict mode refuses a name whose type is partly unknown.
    every_name = "".join(f"ucframe.{name}\n" for name in ucframe.__all__)
    modules["PROMISES"] = PROMISES + every_name
    sys.exit("\n".join(findings(modules)) or None)


if __name__ == "__main__":
    main()
