"""A named family is the same set in a pickle and on a worker, or else is refused."""

import hashlib
import io
import multiprocessing
import os
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import attrs
import pytest

import ucframe
from ucframe._parallel import pickling
from ucframe._plugins.registry import registry

STORED = Path(__file__).parents[1] / "stored" / "named-family-1.pickle"
WORDS, OTHER_WORDS = b"001\n010\n100\n", b"011\n110\n101\n"


@attrs.frozen
class Length:
    n: int = attrs.field(default=3, converter=lambda n: n + 1)


def register(most):
    def build(given):
        return ucframe.from_predicate(given.n, 2, lambda word: sum(word) <= most)

    ucframe.register(ucframe.FamilySpec("local", Length, build))


@pytest.fixture
def words(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "words.txt").write_bytes(WORDS)
    return tmp_path / "words.txt"


def test_identity_is_what_was_read(words):
    family = ucframe.family("words", file="words.txt")
    words.write_bytes(OTHER_WORDS)
    assert family.identity == f"words  {hashlib.sha256(WORDS).hexdigest()}"


@pytest.mark.parametrize("pool", ["spawn", "dask"])
def test_a_worker_samples_the_set_that_was_made(pool, words, plugin, monkeypatch, fresh_registry):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(WORDS), encoding="utf-8"))
    register(2)
    families = [
        ucframe.family("words", file="words.txt"),
        ucframe.family("words", file="-"),
        ucframe.family("local", n=4),
        ucframe.family(plugin().name),
    ]
    words.write_bytes(OTHER_WORDS)
    register(1)
    plugin().unlink()
    monkeypatch.chdir(words.parent.parent)

    def compare(executor):
        for family in families:
            remote = ucframe.sample_many(family, 3, 1, executor=executor)
            assert remote.tolist() == ucframe.sample_many(family, 3, 1).tolist()

    if pool == "spawn":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
            compare(executor)
        return
    import distributed

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=1, local_directory=words.parent, **local) as cluster,
        cluster.get_client() as client,
    ):
        compare(client.get_executor(pure=False))


def test_a_pickle_finds_its_file_or_is_refused(words, monkeypatch):
    kept = pickle.dumps(ucframe.family("words", file="words.txt"))
    (words.parent / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    Path("words.txt").write_bytes(OTHER_WORDS)
    assert pickle.loads(kept).contains(tuple("001"))
    words.unlink()
    with pytest.raises(ucframe.InputError, match="differ"):
        pickle.loads(kept)
    Path("words.txt").write_bytes(WORDS)
    assert pickle.loads(kept).contains(tuple("001"))


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_a_pickle_holds_what_came_through_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, WORDS)
    os.close(writer)
    family = ucframe.family("words", file=f"/dev/fd/{reader}")
    os.close(reader)
    assert pickle.loads(pickle.dumps(family)).contains(tuple("001"))


def test_a_pickle_keeps_its_registration(fresh_registry):
    register(2)
    kept = pickle.dumps(ucframe.family("local", n=3))
    register(1)
    assert (pickle.loads(kept).size, ucframe.family("local", n=3).size) == (11, 5)


def test_another_version_is_refused_on_a_worker_only(plugin, distribution):
    plugin(name="outside.py")
    distribution("outside", "1.0")
    family = ucframe.family("few")
    sent, kept = pickling.pack(family), pickle.dumps(family)
    distribution("outside", "2.0")
    registry.cache_clear()
    with pytest.raises(ucframe.FamilyError, match=r"from outside 2\.0, not from outside 1\.0"):
        pickle.loads(sent)
    assert pickle.loads(kept).size == 11


def test_other_code_of_the_same_version_is_refused(plugin, distribution, monkeypatch):
    plugin(name="outside.py")
    distribution("outside")
    sent = pickling.pack(ucframe.family("few"))
    monkeypatch.setattr(sys.modules["outside"], "contains", lambda word: sum(word) >= 2)
    with pytest.raises(ucframe.FamilyError, match="another set"):
        pickle.loads(sent)


def test_an_error_on_arrival_names_its_line(plugin):
    path = plugin({"given.n": "4 // pathlib.Path(__file__).exists()"})
    sent = pickling.pack(ucframe.family(path))
    path.unlink()
    with pytest.raises(ucframe.FamilyError, match=r"few\.py, line 13, in build"):
        pickle.loads(sent)


def test_pickles_name_only_public_paths(words, plugin):
    named = set()

    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    families = [ucframe.family("debruijn", n=3), ucframe.family("words", file=words)]
    Watching(io.BytesIO(pickle.dumps([*families, ucframe.family(plugin())]))).load()
    assert {name for name in named if "ucframe" in name} == {"ucframe"}


def test_a_pickle_holds_no_path_of_one_system(words, fresh_registry):
    folder = words.parent
    spec = ucframe.FamilySpec("plain", Length, cover_times=words)
    ucframe.register(
        ucframe.FamilySpec("local", Length, lambda _: ucframe.from_word_file(folder / "words.txt"))
    )
    kept = pickle.dumps([spec, ucframe.family("local"), ucframe.family("words", file=words)])
    assert type(words).__name__.encode() not in kept
    registry.cache_clear()
    opened, local, listed = pickle.loads(kept)
    assert (opened, local.size, listed.parameters["file"]) == (spec, 3, words)


def test_a_stored_pickle_opens():
    family = pickle.loads(STORED.read_bytes())
    assert (family.name, family.parameters, family.size) == ("subsets", {"n": 6, "k": 3}, 20)
