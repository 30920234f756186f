"""A plugin's file as FAMILY, and what its author is told."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

import ucframe
from ucframe._plugins.registry import registry

TWO = {"Few, build)]": 'Few, build), ucframe.FamilySpec("debruijn", Few, build)]'}
SAME = "weight-range --n 4 --lower 0 --upper 2"
PLAIN = """
@attrs.frozen
class Plain:
    symbols, word_length, rank_bound = (0, 1), 2, 2
    size = 4
    def contains(self, word): return True
    def random_edge(self, rng): return rng.below(2), rng.below(2)
    def rank(self, vertex): return vertex[0]
    def successors(self, vertex): return [0, 1]
    def predecessors(self, vertex): return [0, 1]

@ucframe.hookimpl
def ucframe_families():
    return [ucframe.FamilySpec("plain", Plain)]
"""


@pytest.mark.parametrize("command", ["run {} --seed 1", "count {}", "enumerate {}"])
def test_a_file_is_a_family(cli, plugin, command):
    plugin()
    assert cli(command.format("./few.py")) == cli(command.format(SAME))


def test_a_file_with_several_families(cli, plugin):
    path = plugin(TWO)
    cli("run few.py").refused("choose from few.py:few, few.py:debruijn")
    cli("run few.py:many").refused("no family 'many'")
    cli("run none.py").refused("cannot read none.py")
    assert ucframe.family(f"{path}:debruijn").size == 11
    assert ucframe.family("debruijn", n=4).size == 16


def test_an_edited_file_is_read_again(plugin):
    assert ucframe.family(plugin()).size == 11
    assert ucframe.family(plugin({"<= 2": "<= 1"})).size == 5


def test_a_name_from_a_data_file_runs_nothing(plugin):
    path = plugin({"def build": "pathlib.Path(__file__).unlink()\ndef build"})
    with pytest.raises(ucframe.InputError, match="unknown family"):
        registry().find(str(path))
    assert path.exists()


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        (
            {"<= 2": "<= 2 // (1 - word[3])"},
            "few.py, line 10, in contains(word=(0, 0, 0, 1)): Zero",
        ),
        ({"return sum": "raise SystemExit(0)#"}, "line 10, in contains(word=(0, 0, 0, 0)): System"),
        (
            {"contains": "fits", "(word):": "(word, more):"},
            "few.py, line 9: TypeError: fits() missing",
        ),
        ({"given.n": "given.m"}, "few.py, line 13, in build(given=Few(n=4)): AttributeError"),
        ({"import enum": "import absent"}, "few.py, line 1, at import: ModuleNotFoundError"),
        ({"def build": "def build("}, "few.py, line 12: SyntaxError"),
        ({"n: int": "n: dict"}, "unsupported type dict; the types are int, float, str"),
    ],
)
def test_errors_name_the_authors_line(cli, plugin, edits, message):
    plugin(edits)
    cli("run few.py").refused(message)


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"size = 4": "size = 8 / 2"}, "size must be an int, not the float 4.0"),
        ({"size = 4": "def size(self): return 4"}, "size is a method"),
        (
            {"return [0, 1]": "return (vertex[a] for a in (0, 1))"},
            "line 11, in successors(vertex=(",
        ),
    ],
)
@pytest.mark.parametrize("command", ["run", "info"])
def test_members_of_the_wrong_kind(cli, plugin, command, edits, message):
    plugin(edits, body=PLAIN)
    cli(command, "few.py").refused(message)


def test_a_print_never_reaches_the_output(cli, process, plugin):
    edits = {
        "    return sum": "    print('testing')\n    return sum",
        "def build": "print('importing')\nimport atexit\natexit.register(print, 'bye')\ndef build",
    }
    plugin(edits)
    result = process("run few.py --seed 1")
    assert result.data == cli(f"run {SAME} --seed 1").data
    assert set(result.err.split()) == {"importing", "testing", "bye"}


def test_a_built_in_family_loads_no_outside_plugin(cli, plugin, distribution):
    plugin(name="aaa_slow.py")
    distribution("aaa_slow")
    assert cli("run --n 3 weak-orders --format json -o cycle.json").status == 0
    assert cli("verify weak-orders --n 3 cycle.json").status == 0
    assert "aaa_slow" not in sys.modules
    assert ucframe.family("few").size == 11


@pytest.mark.parametrize("imported_first", [False, True])
def test_a_plugin_may_use_families_at_import(plugin, distribution, imported_first):
    uses = 'ALL, FEW = ucframe.family("debruijn", n=2), ucframe.family("few")\ndef contains'
    plugin({"def contains": uses, '"few", Few': '"user", Few'}, name="aaa_user.py")
    plugin(name="bbb_few.py")
    distribution("aaa_user")
    distribution("bbb_few")
    if imported_first:
        __import__("aaa_user")
    assert ucframe.family("user").size == 11
    assert not registry().faults


def test_an_unknown_family_names_the_plugins_that_failed(cli, plugin, distribution):
    plugin({"import enum": "import absent"}, name="broken.py")
    distribution("broken")
    cli("run few").refused("plugins that failed to load: broken")
    assert json.loads(cli("list --json").out)[-1]["error"].startswith(
        "broken.py, line 1, at import"
    )


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_completion_in_bash(plugin, tmp_path):
    plugin(TWO | {"n: int = 4": "side: typing.Literal['left', 'right']"})
    offers = {
        "ru": "run",
        "count weig": "weight-range",
        "run weight-range --up": "--upper",
        "run few.py : few --side l": "left",
        "run nonsense --see": "--seed",
    }
    script = 'eval "$(_UCFRAME_COMPLETE=source_bash ucframe)"\n'
    for line in offers:
        script += f"COMP_WORDS=(ucframe {line}); COMP_CWORD={len(line.split())}\n"
        script += '_ucframe_completion ucframe; echo "${COMPREPLY[*]}"\n'
    env = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(["bash", "-c", script], cwd=tmp_path, env=env, capture_output=True)
    assert done.stdout.decode().splitlines() == list(offers.values())
