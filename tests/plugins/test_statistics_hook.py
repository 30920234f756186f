"""Plugins that offer statistics."""

import json
import pickle

import pytest

import ucframe
from tests.plugins.conftest import FEW
from ucframe._parallel import pickling
from ucframe._plugins.registry import registry
from ucframe._studies.functions import find_statistic, statistics

BUILT_IN = ["cover-time", "discrepancy", "linear-complexity"]
HOOK = """
def first(cycle):
    "The first symbol."
    return cycle[0]

@ucframe.hookimpl
def ucframe_statistics():
    return {"first": first}
"""
STUDY = "study debruijn --n 3 --trials 9 --seed 1 --format json --statistic"


@pytest.fixture
def install(plugin, distribution):
    def write(edits=(), body=HOOK, module="outside"):
        plugin(edits, f"{module}.py", body)
        distribution(module)

    statistics.cache_clear()
    yield write
    statistics.cache_clear()


def listed(cli):
    return json.loads(cli("list --statistics --json").out)


def test_a_plugin_with_a_statistic_and_no_family(cli, install):
    install()
    assert "first  (outside 1.0)\n    The first symbol.\n" in cli("list --statistics").out
    assert [entry["name"] for entry in listed(cli)] == sorted([*BUILT_IN, "first"])
    assert "outside" not in cli("list").out
    firsts = ucframe.sample_many(ucframe.family("debruijn", n=3), 9, 1)[:, 0]
    record = json.loads(cli(STUDY, "first").out)
    assert (record["rows"][0]["mean"], record["versions"]["outside"]) == (firsts.mean(), "1.0")
    cli("run outside.py").refused("defines statistics, but no family")


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ({'"first":': '"discrepancy":'}, "the statistic name 'discrepancy' is taken by ucframe"),
        ({'"first":': '"linear-complexity":'}, "taken by ucframe"),
        ({'"first":': '"First One":'}, "lower-case"),
        ({": first}": ": 3}"}, "3 is not a function"),
        ({'{"first": first}': "[first]"}, "must return a dict from names to functions"),
        ({'{"first": first}': "None"}, "must return a dict"),
        ({": first}": ": absent}"}, "NameError"),
    ],
)
def test_a_faulty_statistic_harms_only_itself(cli, install, edits, cause):
    install(edits, FEW + HOOK)
    *working, fault = listed(cli)
    assert [(e["name"], e["distribution"]) for e in working] == [(n, "ucframe") for n in BUILT_IN]
    assert cause in fault["error"]
    assert cli("study few --trials 2 --statistic linear-complexity").status == 0
    cli(STUDY, "first").refused("first")


def test_of_two_outsiders_the_first_in_order_has_the_name(cli, install):
    install({"cycle[0]": "7"}, module="bbb")
    install({"cycle[0]": "5"}, module="aaa")
    assert json.loads(cli(STUDY, "first").out)["rows"][0]["mean"] == 5
    assert "taken by aaa" in listed(cli)[-1]["error"]


def test_a_worker_needs_the_same_version(install, distribution):
    install()
    sent = pickling.pack(find_statistic("first"))
    assert pickle.loads(sent).function("ab") == "a"
    distribution("outside", "2.0")
    statistics.cache_clear()
    with pytest.raises(ucframe.FamilyError, match=r"from outside 2\.0, not from outside 1\.0"):
        pickle.loads(sent)


def test_a_family_keeps_its_parameter_named_statistic(cli, plugin):
    plugin({"n: int = 4": "statistic: int", "given.n": "given.statistic"})
    line = "few.py --statistic 5 --trials 9 --seed 1"
    result = cli(f"discrepancy {line}")
    assert result.out.startswith("few statistic=5")
    assert cli(f"study {line} --ucframe-statistic discrepancy") == result


@pytest.mark.parametrize("name", ["ucframe_families", "Few"])
def test_an_entry_point_that_names_no_module(cli, install, tmp_path, name):
    install(body=FEW)
    points = f"[ucframe]\nfew = outside:{name}\n"
    (tmp_path / "outside.dist-info/entry_points.txt").write_text(points, encoding="utf-8")
    registry.cache_clear()
    cli("run few").refused('in place of the module that has the hook; write few = "outside"')
