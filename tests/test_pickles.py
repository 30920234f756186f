"""Pickles of public objects: old ones open, and new ones name only public paths."""

import copy
import io
import pickle
import subprocess
import sys
from itertools import permutations, product
from pathlib import Path

import pytest

import ucframe
from tests import pickled_objects
from ucframe._cycles.sample import job_of

STORED = Path(__file__).with_name("stored")
# All but the first, whose objects are others.
pytestmark = pytest.mark.filterwarnings("ignore:.*only one cycle")
RELEASES = sorted(path.name for path in STORED.glob("objects-*.pickle"))[1:]
CYCLE = [2, 3, 1, 1, 1, 3, 1, 2, 2, 1, 3, 2, 1]


@pytest.fixture
def old():
    return pickle.loads((STORED / "objects-0.1.0.pickle").read_bytes())


def assert_whole(objects):
    assert (objects["sample"].symbols.tolist(), objects["sample"].seed) == (CYCLE, 42)
    study = objects["study"]
    assert (study.values * 13).round().tolist() == [17, 18, 10, 12, 17]
    assert (study.seed, study.edges, study.vertices) == (1, 13, 8)
    assert list(objects["walk"]) == [("a", "b", 0), ("b", "a", 2), ("a", "b", 1), ("b", "a", 3)]
    assert objects["walk"].vertices == list("ababa")
    assert objects["verdict"] == ucframe.Verdict("window '213' at position 9 is repeated", 9)
    assert objects["location"] == ucframe.Location(3, False)
    assert ucframe.sample(objects["family"], 42).symbols.tolist() == CYCLE
    assert objects["index"].locate("10100") == [ucframe.Location(3, True)]
    assert "FAIL  connectivity: no path joins '0' and '1'" in str(objects["report"])
    assert sorted(ucframe.sample(objects["words"], 1).symbols) == ["0", "0", "1"]
    assert ucframe.verify(objects["automaton"], ucframe.sample(objects["automaton"], 1))
    assert objects["table"].heads == [0]
    assert isinstance(objects["error"], ucframe.NoCycleError)
    assert objects["function"] is ucframe.count


def test_the_pickles_of_0_1_0_open(old):
    assert_whole(old)


def test_they_can_be_stored_again(old):
    assert_whole(pickle.loads(pickle.dumps(old)))


def test_the_functions_of_0_1_0_open_and_its_caches_are_not_trusted():
    stored = pickle.loads((STORED / "names-0.1.0.pickle").read_bytes())
    assert_current(stored["names"])
    assert stored["subclass"].successors((0, 1, 1)) == [0]
    assert len(ucframe.sample(stored["subclass"], 1)) == 11


def assert_current(names):
    assert len(names) > 40
    for name, value in names.items():
        assert name in ("hookimpl", "PLUGIN_API") or value == getattr(ucframe, name)


@pytest.fixture
def their_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pickled_objects.write_files()


@pytest.mark.parametrize(
    ("release", "made"),
    [
        *product(RELEASES, ["then", "then, and stored again"]),
        (RELEASES[-1], "now"),
        (RELEASES[-1], "as copies"),
    ],
)
def test_every_kind_of_object_opens_whole(release, made, their_files):
    objects = pickle.loads((STORED / release).read_bytes())
    cycles = objects["cycles"]
    if made == "as copies":
        objects = copy.deepcopy(objects)
    elif made != "then":
        objects = pickle.loads(pickle.dumps(pickled_objects.make() if made == "now" else objects))

    assert_current(objects["names"])
    for name, error in objects["errors"].items():
        assert (type(error), str(error)) == (getattr(ucframe, name), "the cause")
    sizes = {name: size for name, (_, size) in pickled_objects.BUILT_IN.items()}
    sizes |= {"from_words": 4, "from_word_file": 3, "from_predicate": 7, "from_automaton": 7}
    sizes |= {"subclass": 11, "file": 15}
    families = objects["families"]
    assert {name: family.size for name, family in families.items()} == sizes
    assert {name: list(ucframe.sample(family, 1)) for name, family in families.items()} == cycles

    sample = objects["sample"]
    assert (list(sample), sample.seed) == (cycles["permutations"], 1)
    assert sorted(sample.objects()) == list(permutations([1, 2, 3, 4]))
    assert objects["index"].locate("10100") == [ucframe.Location(3, True)]
    assert (objects["location"].position, objects["location"].forward) == (3, False)
    walk = objects["walk"]
    assert (list(walk), walk.vertices, walk.seed) == ([("a", "b", 1), ("b", "c", 0)], [*"abc"], 5)
    design = ucframe.design({"go": 3, "stop": 1}, rng=1, participants=2, blocks=2)
    assert (objects["design"].trials(), repr(objects["design"])) == (design.trials(), repr(design))
    assert (objects["study"].values * 13).round().tolist() == [17, 18, 10, 12, 17]
    assert "FAIL  connectivity: no path joins '0' and '1'" in str(objects["report"])
    assert objects["verdict"] == ucframe.Verdict("window '000' at position 1 is repeated", 1)
    assert (objects["drawing"].dot.count(" -> "), objects["drawing"].seed) == (8, 1)
    assert objects["spec"] == ucframe.FamilySpec("plain", pickled_objects.FewOnes)
    assert (objects["table"].labels, objects["table"].vertex(0)) == ([1], "0")
    assert (objects["compiled"].exits(1, 2), objects["compiled"].max_degree) == (3, 2)


def test_the_objects_that_came_after_0_3_0_open_whole(their_files):
    made = pickled_objects.make()
    later = [pickle.loads((STORED / name).read_bytes()) for name in RELEASES[2:]]
    for objects in pickle.loads(pickle.dumps(made)), *later:
        graph, file = objects["graph"], objects["graph file"]
        assert (graph.count(), graph.sample(1).vertices) == (2, [*"ababa"])
        assert graph.sample_many(3, 1).tolist() == made["graph"].sample_many(3, 1).tolist()
        assert (list(file), file.columns) == (list(made["graph file"]), made["graph file"].columns)
        assert (objects["info"].edges, objects["info"].vertices) == (8, 4)
        assert (objects["cut-down"].size, objects["cut-down"].word_length) == (11, 4)


def test_the_objects_that_came_after_0_4_0_open_whole(their_files):
    made = pickled_objects.make()
    later = [pickle.loads((STORED / name).read_bytes()) for name in RELEASES[3:]]
    for objects in pickle.loads(pickle.dumps(made)), *later:
        tour = objects["tour"]
        assert (tour.repeats, tour.resets, tour.total_cost) == (1, 1, 9)
        assert tour.sample(1) == made["tour"].sample(1)
        assert ucframe.sample(objects["wheel"], 1) == ucframe.sample(made["wheel"], 1)
        assert objects["interleaved"] == made["interleaved"]
        assert job_of(objects["interleaved"]).method == "interleaved"


def test_no_pickle_names_a_class_of_path(their_files):
    """`PosixPath` cannot be made on Windows, nor `WindowsPath` elsewhere."""
    objects = pickled_objects.make()
    assert b"pathlib" not in pickle.dumps(objects)
    words = pickle.loads(pickle.dumps(objects["families"]["words"]))
    assert words.parameters["file"] == Path("words.txt")


def test_they_open_in_a_process_that_has_not_imported_ucframe():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).__name__)"
    old = b"cucframe._io.designs.source\ndesign\n."
    done = subprocess.run([sys.executable, "-c", script], input=old, capture_output=True)
    assert done.stdout.split() == [b"design"]


@pytest.mark.parametrize(
    "name", ["sample", "study", "verdict", "location", "report", "table", "walk", "family"]
)
def test_new_pickles_name_public_paths(old, name):
    modules = set()

    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    Watching(io.BytesIO(pickle.dumps(old[name]))).load()
    assert {module for module in modules if module.startswith("ucframe")} == {"ucframe"}
