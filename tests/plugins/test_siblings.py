"""A family's file has the modules beside it to itself, and its pickle keeps them."""

import os
import pickle
import runpy
import shutil
import sys
from types import ModuleType

import pytest

import ucframe
from ucframe._parallel import pickling
from ucframe._plugins import family_file
from ucframe._plugins.siblings import Siblings

# The number of binary words of length 4 with at most this many ones.
SIZE = {1: 5, 2: 11, 3: 15}
# Ways to get `most`: code at the top of the file, code inside `contains`, and further files.
IMPORTS = {
    "plain": ("import rules", "most = rules.MOST", {}),
    "late": ("", "from rules import MOST as most", {}),
    "indirect": ("from middle import MOST as most", "", {"middle.py": "from rules import *"}),
    "package": (
        "import kit.inner",
        "most = kit.inner.MOST",
        {"kit/__init__.py": "from rules import MOST", "kit/inner.py": "from . import MOST"},
    ),
    "folder": (
        "from kit import inner",
        "most = inner.MOST",
        {"kit/inner.py": "from rules import *"},
    ),
    "by name": ("import importlib.util", "most = importlib.import_module('rules').MOST", {}),
    "own path": (
        "import sys; sys.path.insert(0, str(pathlib.Path(__file__).parent)); import rules",
        "most = rules.MOST",
        {},
    ),
}


@pytest.fixture
def write(plugin, tmp_path):
    def write(folder, most, way="plain"):
        top, inside, files = IMPORTS[way]
        for name, text in (files | {"rules.py": f"MOST = {most}"}).items():
            path = tmp_path / folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
            os.utime(path, (0, 0))  # An edit that Python's cached bytecode would miss.
        edits = {
            "def contains(word):": f"{top}\ndef contains(word):\n    {inside}",
            "<= 2": "<= most",
        }
        return plugin(edits, f"{folder}/few.py")

    return write


def as_a_new_process():
    family_file._loaded.clear()
    sys.meta_path[:] = [f for f in sys.meta_path if not isinstance(f, Siblings)]
    for name in [name for name in sys.modules if name.startswith("ucframe_file_")]:
        del sys.modules[name]


@pytest.mark.parametrize("way", IMPORTS)
def test_each_file_gets_the_modules_beside_it_as_they_are_now(write, way):
    one, two = write("one", 1, way), write("two", 2, way)
    assert [ucframe.family(path).size for path in (one, two, one)] == [SIZE[1], SIZE[2], SIZE[1]]
    before = ucframe.family(one)
    assert ucframe.family(write("one", 3, way)).size == SIZE[3]
    assert before.replace(n=4).size == SIZE[1]


@pytest.mark.parametrize("way", IMPORTS)
@pytest.mark.parametrize("pack", [pickle.dumps, pickling.pack])
def test_a_pickle_holds_them(write, way, pack):
    kept = pack(ucframe.family(write("one", 1, way)))
    path = write("one", 2, way)
    as_a_new_process()
    assert (ucframe.family(path).size, pickle.loads(kept).size) == (SIZE[2], SIZE[1])
    shutil.rmtree(path.parent)
    as_a_new_process()
    assert pickle.loads(kept).size == SIZE[1]


def test_the_programs_own_module_of_that_name_stays_its_own(write, monkeypatch):
    monkeypatch.syspath_prepend(write("program", 3).parent)
    monkeypatch.setitem(sys.modules, "rules", own := ModuleType("rules"))
    assert ucframe.family(write("one", 1)).size == SIZE[1]
    assert sys.modules["rules"] is own


def test_a_file_never_gets_the_module_of_another(write):
    ucframe.family(write("one", 1))
    two = write("two", 2)
    two.with_name("rules.py").unlink()
    with pytest.raises(ucframe.FamilyError, match="No module named 'rules'"):
        ucframe.family(two)
    assert ucframe.family(write("two", 2)).size == SIZE[2]


def test_a_sibling_hides_nothing_that_is_installed(plugin):
    for name in "attrs.py", "enum.py", "ucframe.py":
        plugin(name=name, body="raise SystemExit")
    assert ucframe.family(plugin()).size == SIZE[2]


def test_a_file_runs_once_while_nothing_changes(write, capsys):
    path = write("one", "1; print('ran')")
    pickle.loads(pickle.dumps([ucframe.family(path, n=n) for n in (3, 4)]))
    assert capsys.readouterr().out == "ran\n"


def test_a_pickle_is_refused_if_other_data_changes_the_set(plugin, tmp_path):
    path = plugin({"sum(word) <= 2": "set(word) != {int(open(__file__ + '.bit', 'rb').read())}"})
    (tmp_path / "few.py.bit").write_text("0", encoding="utf-8")
    kept = pickle.dumps(ucframe.family(path))
    (tmp_path / "few.py.bit").write_text("1", encoding="utf-8")
    with pytest.raises(ucframe.FamilyError, match="another set"):
        pickle.loads(kept)


def test_a_pickle_is_refused_if_an_installed_plugin_has_another_set(plugin, distribution):
    plugin(name="outside.py")
    distribution("outside")
    kept = pickle.dumps(ucframe.family("few"))
    sys.modules["outside"].contains = any
    with pytest.raises(ucframe.FamilyError, match="another set"):
        pickle.loads(kept)


def test_a_worker_gets_a_built_family_whose_class_lies_beside_the_file(plugin, tmp_path):
    plugin(
        name="kinds.py", body="from tests.pickled_objects import FewOnes\nclass Own(FewOnes): ..."
    )
    edits = {
        "n: int = 4": "read: pathlib.Path",
        "return ucframe.from_predicate(given.n, 2, contains)": "import kinds; return kinds.Own()",
    }
    sent = pickling.pack(ucframe.family(plugin(edits), read=tmp_path / "kinds.py"))
    (tmp_path / "kinds.py").unlink()
    as_a_new_process()
    assert pickle.loads(sent).size == SIZE[2]


def test_numbas_cache_of_a_sibling_serves_every_program(tmp_path):
    """Numba imports the module that an entry names, and ours has another name after each edit."""
    fast = "import numba\n@numba.njit(cache=True)\ndef twice(x): return 2 * x\n"
    (tmp_path / "fast.py").write_text(fast, encoding="utf-8")
    modules = []
    for number, comment in enumerate(["", "# A comment.", ""]):
        as_a_new_process()
        modules.append(
            family_file.on_disk(tmp_path / "s.py", f"import fast {comment}".encode()).run()
        )
        assert modules[-1].fast.twice(number) == 2 * number
    assert [len(module.fast.twice.stats.cache_hits) for module in modules] == [0, 0, 1]
    as_a_new_process()
    own = runpy.run_path(str(tmp_path / "fast.py"), run_name="__main__")["twice"]
    assert (own(4), len(own.stats.cache_hits)) == (8, 0)

    shutil.rmtree(tmp_path)
    sent = family_file.from_pickle(
        "sent", tmp_path / "s.py", b"import fast", {"fast.py": fast.encode()}
    )
    assert sent.run().fast.twice.py_func(4) == 8
