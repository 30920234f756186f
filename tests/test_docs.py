"""Runs the examples in the README and docs/: `console` blocks in a shell, `pycon` by doctest."""

import doctest
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from ucframe._plugins.parameters import COMMON_OPTIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
END = "-- end of command --"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def environment(folder, with_tutorial):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    if not with_tutorial:
        return os.environ | {"PATH": path}
    # As pip would leave it; `nox -s package` does the real install.
    metadata = folder / "site/ucframe_few_changes-1.0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text(
        "Name: ucframe-few-changes\nVersion: 1.0\n", encoding="utf-8"
    )
    (metadata / "entry_points.txt").write_text(
        "[ucframe]\nfew-changes = ucframe_few_changes\n", encoding="utf-8"
    )
    module = blocks(ROOT / "docs/tutorial.md", "python")[0]
    for place in folder, metadata.parent:
        (place / "ucframe_few_changes.py").write_text(module, "utf-8")
    return os.environ | {"PATH": path, "PYTHONPATH": str(metadata.parent)}


def outputs(page, commands, folder):
    script = "".join(f"{{ {command}; }} 2>&1\necho '{END}'\n" for command in commands)
    env = environment(folder, page.name == "tutorial.md")
    done = subprocess.run(["bash", "-c", script], stdout=-1, cwd=folder, env=env, check=True)
    return done.stdout.decode().split(END + "\n")[:-1]


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pages_with("console")
def test_shell_examples(page, tmp_path):
    examples = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M)
    commands, expected = zip(*examples, strict=True)
    for want, got in zip(expected, outputs(page, commands, tmp_path), strict=True):
        assert doctest.OutputChecker().check_output(want, got, doctest.ELLIPSIS), (want, got)


@pages_with("pycon")
def test_python_examples(page, fresh_registry, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(page, "pycon"))
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "", "", 0))
    assert result.attempted
    assert not result.failed


def test_the_tutorials_code_passes_its_tests(tmp_path):
    """Both the page's own blocks, which a reader copies, and the finished package."""
    page = ROOT / "docs/tutorial.md"
    (tmp_path / "test_few_changes.py").write_text(blocks(page, "python")[-1], "utf-8")
    shutil.copytree(ROOT / "docs/tutorial", tmp_path / "finished")
    run_tests = "pytest -q --hypothesis-seed=1 test_few_changes.py"
    for report in outputs(page, [run_tests, f"cd finished && {run_tests}"], tmp_path):
        assert "2 passed" in report


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_reserved_names_are_documented():
    paragraph = (ROOT / "docs/plugins.md").read_text("utf-8").partition("No field may be called")[2]
    assert set(re.findall(r"`(\w+)`", paragraph.partition("\n\n")[0])) == COMMON_OPTIONS
