"""Pickles of public objects: old ones open, and new ones name only public paths."""

import io
import pickle
from pathlib import Path

import pytest

import ucframe

STORED = Path(__file__).with_name("stored") / "objects-0.1.0.pickle"
CYCLE = [2, 3, 1, 1, 1, 3, 1, 2, 2, 1, 3, 2, 1]


@pytest.fixture
def old():
    return pickle.loads(STORED.read_bytes())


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
