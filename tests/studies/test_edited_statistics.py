"""A checkpoint of a user's statistic: what it keeps, and what it refuses to be resumed with."""

import gzip
import json
import lzma
import os
import random
import shutil
import subprocess
import sys
from functools import partial, update_wrapper
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

import ucframe

STATS = """
import abc, dataclasses, enum, functools, logging, os, re, threading
import attrs, numpy as np, ucframe
import rules
from rules import shifted

LIMIT = 3
WEIGHTS = {0: 1.0, 1: 2.0}
TABLE = np.arange(4)
NAMES = frozenset(["a", "b", "c", "d"])
PAIRS = frozenset(map(frozenset, ["AT", "CG", "GU", "AC"]))
BONDS = frozenset((1, frozenset(pair)) for pair in zip("abcdefgh", "stuvwxyz"))
PATTERN, LOCK, LOG = re.compile("1+"), threading.Lock(), logging.getLogger("stats")

class Side(enum.Enum):
    LEFT = 1

@attrs.frozen
class Scale(abc.ABC):
    factor: int

    @property
    def twice(self):
        return 2 * self.factor

    @staticmethod
    def offset():
        return 11

@dataclasses.dataclass
class Head:
    length: int = 6

    def __call__(self, cycle):
        return list(cycle[: self.length])

head = Head(5)

@functools.cache
def cached(n):
    return 0 if n < 1 else cached(n - 1) + 13

def measure(cycle, power=1):
    class Local:
        pairs: int = len(PAIRS)

    with LOCK:
        LOG.debug(os.environ.get("PYTHONHASHSEED"))
    parts = [sum(WEIGHTS[s] for s in head(cycle)), TABLE[2], cached(LIMIT), Scale(2).twice]
    parts += [Scale.offset(), rules.bonus(), shifted(1), "x" in {"p", "q", "r"}, "a" in NAMES]
    parts += [Local.pairs, len(BONDS)]
    parts += [Side.LEFT.value, ucframe.discrepancy(cycle), len(PATTERN.findall(str(cycle)))]
    return float(np.sum(parts)) ** power / 3
"""
RULES = "def bonus():\n    return 17\n\ndef shifted(n):\n    return n + 19\n"
LINE = "study debruijn --n 4 --statistic stats.py:measure --seed 1 --format csv --trials"


@pytest.fixture
def write(tmp_path):
    def edited(old="", new=""):
        assert old in STATS + RULES
        for name, text in ("stats.py", STATS), ("rules.py", RULES):
            (tmp_path / name).write_text(text.replace(old, new), encoding="utf-8")

    edited()
    return edited


@pytest.fixture
def family():
    return ucframe.family("debruijn", n=4)


def saved_values(path):
    blocks = map(json.loads, path.read_bytes().splitlines()[1:])
    return {b["first"] + i: value for b in blocks for i, value in enumerate(b["values"])}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("/ 3", "/ 4"),
        ('"r"}', '"x"}'),
        ('["a"', '["e"'),
        ("power=1", "power=2"),
        ("LIMIT = 3", "LIMIT = 4"),
        ("1: 2.0", "1: 2.5"),
        ("arange(4)", "arange(1, 5)"),
        ('"1+"', '"1"'),
        ("2 * self", "3 * self"),
        ("return 11", "return 12"),
        ("Head(5)", "Head(4)"),
        ("[: self", "[1 : self"),
        ("+ 13", "+ 14"),
        ("return 17", "return 18"),
        ("+ 19", "+ 20"),
        ("LEFT = 1", "LEFT = 2"),
    ],
)
def test_an_edit_of_what_it_uses_is_refused(cli, write, tmp_path, old, new):
    assert cli(LINE, 5, "--checkpoint", "study").status == 0
    before = (tmp_path / "study").read_bytes()
    write(old, new)
    cli(LINE, 9, "--checkpoint", "study").refused("has been edited")
    assert (tmp_path / "study").read_bytes() == before


def test_another_process_resumes_after_a_comment(cli, process, write):
    first = process(LINE, 5, "--checkpoint", "study", env={"PYTHONHASHSEED": 1})
    assert first.status == 0
    write("LIMIT = 3", "# A comment.\ndef other(cycle):\n    return 0\n\nLIMIT = 3")
    assert process(LINE, 9, "--checkpoint", "study", env={"PYTHONHASHSEED": 2}) == cli(LINE, 9)


def test_a_script_resumes_its_lambda(tmp_path):
    """Like a notebook's, its functions have no source file."""
    script = """
import os, ucframe
def head(cycle):
    return sum(cycle[:LENGTH].astype(int))
LENGTH = int(os.environ["LENGTH"])
ucframe.study(ucframe.family("debruijn", n=4), lambda c: head(c), 4 + int(os.environ["FIRST"]),
              1, checkpoint="study")
"""

    def run(first, length):
        env = os.environ | {"FIRST": str(first), "LENGTH": str(length)}
        command = [sys.executable, "-c", script]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True).stderr

    assert run(0, 5) == run(4, 5) == b""
    assert len(saved_values(tmp_path / "study")) == 8
    assert b"has been edited" in run(8, 6)


def head_of(length):
    return lambda cycle: sum(cycle[:length])


def head(cycle, length):
    return sum(cycle[:length])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (head_of(5), head_of(6)),
        (partial(head, length=5), partial(head, length=6)),
        (len, sum),
        ("discrepancy", "linear-complexity"),
    ],
)
def test_another_statistic_is_refused(family, tmp_path, first, second):
    for trials in 3, 4:
        ucframe.study(family, first, trials, 1, checkpoint=tmp_path / "study")
    with pytest.raises(ucframe.InputError, match="another study"):
        ucframe.study(family, second, 5, 1, checkpoint=tmp_path / "study")


def test_an_edited_function_of_an_installed_package_is_refused(family, tmp_path):
    def installed(length):
        module = {"__name__": "numpy"}
        exec(f"def head(cycle): return sum(cycle[:{length}])", module)
        return module["head"]

    ucframe.study(family, installed(5), 9, 1, checkpoint=tmp_path / "study")
    with pytest.raises(ucframe.InputError, match="edited"):
        ucframe.study(family, installed(6), 10, checkpoint=tmp_path / "study")


def compressed_by(module):
    compress = module.compress
    return lambda cycle: len(compress(cycle.symbols.tobytes()))


def with_a_named_tuple(length):
    class Head(NamedTuple):
        def ones(self, cycle):
            return head(cycle, length)

    counter = Head()
    return lambda cycle: counter.ones(cycle)


def with_an_attribute(length):
    def ones(cycle):
        return head(cycle, ones.length)

    ones.length = length
    return ones


@pytest.mark.parametrize(
    ("make", "old", "new"),
    [
        (compressed_by, gzip, lzma),
        (with_a_named_tuple, 5, 6),
        (lambda length: update_wrapper(partial(head, length=length), head), 5, 6),
        (with_an_attribute, 5, 6),
    ],
)
@pytest.mark.parametrize("trials", [20, 30])
def test_an_edit_that_no_digest_sees_is_refused(family, tmp_path, make, old, new, trials):
    path = tmp_path / "study"
    ucframe.study(family, make(old), 20, 1, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ucframe.InputError, match=r"sample \d+ gave \d+ and now gives \d+"):
        ucframe.study(family, make(new), trials, checkpoint=path)
    assert path.read_bytes() == before


def test_an_edit_that_changes_no_value_costs_one_full_check(cli, write):
    cli(LINE, 5, "--checkpoint", "study")
    write("power=1", "power=1.0")
    assert "the 5 trials in study were run again" in cli(LINE, 5, "--checkpoint", "study").err
    assert cli(LINE, 9, "--checkpoint", "study") == cli(LINE, 9)


@pytest.mark.parametrize(("seconds", "repeated"), [(0, 32), (0.3, 4), (5, 1)])
def test_a_resume_repeats_a_few_trials(family, tmp_path, monkeypatch, capsys, seconds, repeated):
    printed = []

    def monotonic():
        printed.extend(capsys.readouterr().out.split())
        return seconds * len(printed)

    def loud(cycle):
        print(cycle.number)
        return cycle[0]

    ucframe.study(family, loud, 320, 1, checkpoint=tmp_path / "study")
    capsys.readouterr()
    monkeypatch.setattr("ucframe._studies.resuming.time", SimpleNamespace(monotonic=monotonic))
    ucframe.study(family, loud, 320, checkpoint=tmp_path / "study")
    assert printed == [str(10 * i) for i in range(repeated)]


def coin(draw, odds=0.5):
    return lambda cycle: int(draw() < odds)


@pytest.mark.parametrize("generator", [random.Random, np.random.default_rng])
@pytest.mark.parametrize("odds", [0.5, 0.05])
def test_a_random_statistic_resumes_with_a_note(family, tmp_path, generator, odds):
    path = tmp_path / "study"
    first = ucframe.study(family, coin(generator(1).random, odds), 200, 1, checkpoint=path)
    with pytest.warns(ucframe.Notice, match="randomness of its own"):
        resumed = ucframe.study(family, coin(generator(2).random, odds), 210, checkpoint=path)
    assert resumed.values[:200].tolist() == first.values.tolist()
    with pytest.raises(ucframe.InputError, match="edited"):
        ucframe.study(family, coin(generator(3).random, 0.9), 220, checkpoint=path)


def test_a_random_value_does_not_excuse_the_others(family, tmp_path):
    def study(length):
        both = {"coin": coin(random.Random(length).random), "ones": with_an_attribute(length)}
        ucframe.study(family, both, 20, 1, checkpoint=tmp_path / "study")

    study(5)
    with pytest.raises(ucframe.InputError, match="gave ones="):
        study(6)


@pytest.mark.filterwarnings("ignore::ucframe.Notice")
def test_the_order_of_a_sum_is_no_edit(family, tmp_path):
    """The order of a set of strings changes with the hash seed."""

    def summing(terms):
        return lambda cycle: float(np.cumsum(terms)[-1]) - 0.6 * cycle[0]

    first = ucframe.study(family, summing([0.1, 0.2, 0.3]), 9, 1, checkpoint=tmp_path / "study")
    other = summing([0.3, 0.2, 0.1])
    assert (ucframe.study(family, other, 9, 1).values != first.values).all()
    resumed = ucframe.study(family, other, 9, checkpoint=tmp_path / "study")
    assert resumed.values.tolist() == first.values.tolist()


def test_a_cache_that_has_filled_up_is_no_edit(family, tmp_path):
    cache = {}

    def remembering(cycle):
        return cache.setdefault(cycle, sum(cycle[:5]))

    ucframe.study(family, remembering, 50, 1, checkpoint=tmp_path / "study")
    with pytest.warns(ucframe.Notice, match="the 50 trials in .* were run again"):
        resumed = ucframe.study(family, remembering, 60, checkpoint=tmp_path / "study")
    assert resumed.values.tolist() == ucframe.sample_many(family, 60, 1)[:, :5].sum(1).tolist()


def test_an_edited_list_is_found_by_a_rare_value(family, tmp_path):
    rare = []
    ucframe.study(family, lambda c: c.number in rare, 200, 1, checkpoint=tmp_path / "study")
    rare.append(78)
    with pytest.raises(ucframe.InputError, match="edited"):
        ucframe.study(family, lambda c: c.number in rare, 300, checkpoint=tmp_path / "study")


@pytest.mark.parametrize("numbers", [(0.1 + 0.2, -0.0, 5e-324, 1e308, 2.0), (2**53 + 1, -(7**90))])
def test_values_are_kept_exactly(family, tmp_path, numbers):
    def listed(cycle):
        return numbers[cycle.number]

    ucframe.study(family, listed, len(numbers), checkpoint=tmp_path / "study")
    resumed = ucframe.study(family, listed, len(numbers), checkpoint=tmp_path / "study")
    assert repr(tuple(resumed.values.tolist())) == repr(numbers)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_trials_before_a_failure_are_kept(family, tmp_path, monkeypatch, jobs):
    def fragile(cycle):
        if cycle.number in range(*map(int, os.environ["FAILING"].split())):
            sys.exit("out of paper")
        return sum(cycle[:5]) / 3

    path, expected = tmp_path / "study", ucframe.sample_many(family, 200, 1)[:, :5].sum(1) / 3
    monkeypatch.setenv("FAILING", "137 200")
    with pytest.raises(ucframe.InputError, match=r"sample 137 .* out of paper"):
        ucframe.study(family, fragile, 200, 1, jobs=jobs, checkpoint=path)
    assert saved_values(path) == dict(enumerate(expected[:137]))
    monkeypatch.setenv("FAILING", "0 0")
    assert ucframe.study(family, fragile, 200, checkpoint=path).values.tolist() == [*expected]


@pytest.mark.parametrize(("seconds", "lengths"), [(1, [1] * 20), (1e-6, [1, 8, 11])])
def test_only_quick_trials_share_a_block(family, tmp_path, monkeypatch, seconds, lengths):
    clock = SimpleNamespace(now=0)
    clock.perf_counter = lambda: clock.now
    monkeypatch.setattr("ucframe._studies.blocks.time", clock)

    def taking_time(cycle):
        clock.now += seconds
        return 0

    ucframe.study(family, taking_time, 20, 1, checkpoint=tmp_path / "study")
    blocks = map(json.loads, (tmp_path / "study").read_bytes().splitlines()[1:])
    assert [len(block["values"]) for block in blocks] == lengths


def test_a_statistic_that_never_gave_a_value_may_be_mended(cli, write):
    write("/ 3", "/ 0")
    cli(LINE, 5, "--checkpoint", "study").refused("sample 0")
    write()
    assert cli(LINE, 5, "--checkpoint", "study") == cli(LINE, 5)


@pytest.mark.parametrize(
    ("edges", "start"), [("ab bc ca aa", "a"), ("ab bc ca bb", None), ("ab bd da aa", None)]
)
def test_another_graph_is_refused(tmp_path, edges, start):
    def study(edges, start, trials):
        graph = ucframe.EulerGraph([*map(tuple, edges.split())], start=start)
        return ucframe.study(graph, len, trials, checkpoint=tmp_path / "study")

    assert study("ab bc ca aa", None, 2).seed == study("ab bc ca aa", None, 3).seed
    with pytest.raises(ucframe.InputError, match="other words or edges"):
        study(edges, start, 4)


def stored_statistic(walk):
    return walk.indices[0] / 3


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the digest is that of its bytecode")
def test_a_stored_checkpoint_of_version_2_resumes(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "checkpoint-2.jsonl"
    path = Path(shutil.copy(stored, tmp_path))
    graph = ucframe.EulerGraph([("a", "b"), ("b", "a"), ("a", "a")])
    resumed = ucframe.study(graph, stored_statistic, 9, checkpoint=path)
    assert resumed.values.tolist() == (graph.sample_many(9, 1)[:, 0] / 3).tolist()
    added = path.read_bytes().removeprefix(stored.read_bytes())
    assert json.loads(added.splitlines()[0])["first"] == 6
