"""A `Sample` as a Python value."""

import copy
import inspect
import pickle
from pathlib import Path

import numpy as np
import pytest

import ucframe
from tests.definitions import cyclic_windows, words_of

CYCLE = [2, 3, 1, 1, 1, 3, 1, 2, 2, 1, 3, 2, 1]


def stored(sample):
    return pickle.loads(pickle.dumps(sample))


def test_it_is_a_sequence_of_plain_symbols():
    sample = ucframe.sample(ucframe.family("weak-orders", n=3), 42)
    assert (len(sample), list(sample), list(reversed(sample))) == (13, CYCLE, CYCLE[::-1])
    assert (sample[-2] * 200, sample[2:5].tolist()) == (400, CYCLE[2:5])
    assert np.asarray(sample) is sample.symbols
    assert np.asarray(sample, float).tolist() == CYCLE
    assert not np.shares_memory(np.array(sample), sample.symbols)


def test_it_compares_and_hashes_by_content():
    family = ucframe.family("debruijn", n=2)
    assert len({ucframe.sample(family, seed) for seed in range(40)}) == 4
    narrow, wide = ucframe.Sample(np.uint8(CYCLE), 1), ucframe.Sample(CYCLE, 2)
    assert (narrow, hash(narrow)) == (wide, hash(wide))
    assert narrow == CYCLE
    assert narrow != CYCLE[1:] + CYCLE[:1]
    assert narrow != ucframe.Sample(np.array(list(map(str, CYCLE))), 1)


def test_it_prints_as_its_cycle(cli):
    for k in 2, 11:
        sample = ucframe.sample(ucframe.family("debruijn", n=2, k=k), 1)
        assert f"{sample}\n" == cli(f"run debruijn --n 2 --k {k} --seed 1").out
    text = cli("run debruijn --n 10 --seed 1").out.strip()
    sample = ucframe.sample(ucframe.family("debruijn", n=10), 1)
    assert str(sample) == text
    assert repr(sample) == f"Sample('{text[:24]}...{text[-24:]}', length=1024, seed=1)"


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("weak-orders", {"n": 3}), ("debruijn", {"n": 1, "k": 3}), ("no-repeats", {"n": 6, "k": 2})],
)
def test_its_linear_form_and_windows(cli, name, parameters):
    sample, n = ucframe.sample(ucframe.family(name, **parameters), 3), parameters["n"]
    for each in sample, stored(sample):
        assert list(each.windows()) == list(each.objects()) == cyclic_windows(sample, n)
        assert sorted(each.windows()) == words_of(name, **parameters)
        assert each.linear().tolist() == (list(sample) * n)[: len(sample) + n - 1]


def test_its_objects_are_those_that_run_writes(cli):
    sample = ucframe.sample(ucframe.family("subsets", n=5, k=2), 3)
    lines = cli("run subsets --n 5 --k 2 --seed 3 --format objects").out.split()
    written = [set(map(int, line.strip("{}").split(","))) for line in lines]
    assert list(sample.objects()) == list(stored(stored(sample)).objects()) == written


def test_it_knows_its_family():
    family = ucframe.family("subsets", n=5, k=2)
    sample = ucframe.sample(family, 3)
    assert sample.family is family
    assert stored(sample).family.parameters == {"n": 5, "k": 2}
    with pytest.raises(ucframe.InputError, match="family=family"):
        _ = ucframe.Sample(sample.symbols, 3).family


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy])
def test_a_copy_keeps_its_family_and_job(cli, copied):
    family = ucframe.family("debruijn", n=3)
    sample = next(ucframe.iter_samples(family, 1, 3, first=2))
    other = copied(sample)
    assert (other, other.family, other.number) == (sample, family, 2)
    assert np.shares_memory(other.symbols, sample.symbols) == (copied is copy.copy)
    ucframe.write_cycles("file", other, "json")
    assert cli("replay file").out == f"{sample}\n"


def test_a_long_one_prints_whole_with_its_separator():
    symbols = [0] * 70_000 + [10]
    assert str(ucframe.Sample(np.array(symbols), 1)) == " ".join(map(str, symbols))


def test_an_old_pickle_is_a_sequence_that_asks_for_its_family():
    objects = pickle.loads((Path(__file__).parents[1] / "stored/objects-0.1.0.pickle").read_bytes())
    assert objects["sample"] == CYCLE
    with pytest.raises(ucframe.InputError, match="family=family"):
        objects["sample"].windows()


def test_it_pickles_when_its_family_cannot():
    class Local:
        word_length = 2

        def describe(self, word):
            return sum(word)

    sample = ucframe.Sample(np.array([0, 0, 1, 1]), 5, family=Local())
    assert list(sample.objects()) == [0, 1, 2, 1]
    loaded = stored(sample)
    assert (loaded, loaded.seed, list(loaded.windows())) == (sample, 5, list(sample.windows()))
    with pytest.raises(ucframe.InputError, match="could not be pickled"):
        list(loaded.objects())


class Absent:
    word_length = 2

    def describe(self, word):
        return sum(word)


def test_its_pickle_opens_where_the_plugin_is_absent(monkeypatch):
    data = pickle.dumps(ucframe.Sample(np.array([0, 0, 1, 1]), 5, family=Absent()))
    monkeypatch.delitem(globals(), "Absent")
    loaded = pickle.loads(data)
    assert loaded.linear().tolist() == [0, 0, 1, 1, 0]
    with pytest.raises(ucframe.InputError, match="cannot be made here"):
        list(loaded.objects())


def test_a_sample_without_its_family_can_be_inspected():
    sample = ucframe.Sample(np.array([0, 1]), 1)
    assert "seed" in dict(inspect.getmembers(sample))
    assert not hasattr(sample, "family")
