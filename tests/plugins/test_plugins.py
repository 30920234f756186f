"""Plugins as outsiders install them: a module, and metadata with an entry point."""

import json
import re
import sys
from importlib import metadata
from types import SimpleNamespace

import attrs
import pytest

import ucframe
from ucframe._runtime import installed

POINTS = metadata.distribution("ucframe").entry_points.select(group="ucframe")
BUILT_IN = sorted(POINTS.names - {"linear-complexity"})
PLUGIN = """
import attrs, ucframe
{prelude}

@attrs.frozen
class Parameters:
    "Everything."
    {field}: int = 3

@ucframe.hookimpl
def {hook}({arguments}):
    build = lambda p: ucframe.from_predicate(3, 2, lambda word: True)
    return [ucframe.FamilySpec("{name}", Parameters, build{extra})]
"""
DEFAULTS = {"prelude": "", "field": "n", "hook": "ucframe_families", "arguments": "", "extra": ""}


@pytest.fixture
def install(tmp_path, monkeypatch, fresh_registry):
    def write(**changes):
        (tmp_path / "outside.py").write_text(
            PLUGIN.format(**DEFAULTS | {"name": "mine"} | changes), encoding="utf-8"
        )
        record = tmp_path / "aaa_outside-2.0.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(
            "Metadata-Version: 2.1\nName: aaa-outside\nVersion: 2.0\n", encoding="utf-8"
        )
        (record / "entry_points.txt").write_text("[ucframe]\nmine = outside\n", encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)

    yield write
    sys.modules.pop("outside", None)


def test_list_shows_every_family(cli):
    listed = json.loads(cli("list --json").out)
    assert [family["name"] for family in listed] == BUILT_IN == ucframe.families()
    assert {family["distribution"] for family in listed} == {"ucframe"}
    assert [
        (p["name"], p.get("default")) for p in listed[BUILT_IN.index("debruijn")]["parameters"]
    ] == [
        ("n", None),
        ("k", 2),
    ]
    assert "debruijn --n N [--k 2]" in cli("list").out


def test_an_installation_without_a_plain_record(monkeypatch, fresh_registry):
    monkeypatch.setattr(installed, "record", lambda name: None)
    assert ucframe.families() == BUILT_IN


def test_named_families_are_families():
    family = ucframe.family("subsets", n=4, k=2)
    assert isinstance(family, ucframe.Family)
    assert (family.name, family.parameters) == ("subsets", {"n": 4, "k": 2})


def test_an_outside_plugin(cli, install):
    install(prelude="print('chatter')")
    cycle = cli("run mine --seed 1").out
    assert cli("verify debruijn --n 3 -", stdin=cycle).status == 0
    assert "mine [--n 3]  (aaa-outside 2.0)" in cli("list").out
    assert json.loads(cli("run mine --format json").out)["versions"]["aaa-outside"] == "2.0"


def test_loading_a_plugin_leaves_a_programs_output_alone(install, capsys):
    install(prelude="print('chatter')")
    ucframe.family("mine")
    assert capsys.readouterr() == ("chatter\n", "")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"prelude": "import missing_library"}, "missing_library"),
        ({"prelude": "raise SystemExit(3)"}, "SystemExit"),
        ({"prelude": "def ("}, "SyntaxError"),
        ({"hook": "ucframe_familes"}, "ucframe_familes"),
        ({"arguments": "future"}, "future"),
        ({"name": "debruijn"}, "taken by ucframe"),
        ({"name": "My Family"}, "lower-case"),
        ({"field": "seed"}, "'seed' is named like a common option"),
        ({"extra": ", requires_api=99"}, "plugin API 99"),
        ({"extra": ", 1 / 0"}, "ZeroDivisionError"),
    ],
)
def test_a_faulty_plugin_harms_only_itself(cli, install, fault, cause):
    install(**fault)
    listing = cli("list")
    assert listing.status == 0
    assert cause in listing.out.partition("FAULTY")[2]
    assert cause in json.loads(cli("list --json").out)[-1]["error"]
    assert ucframe.families() == BUILT_IN
    result = cli("run debruijn --n 4 --seed 1")
    assert (result.status, len(result.out), result.err) == (0, 17, "")
    if "name" not in fault:
        cli("run mine").refused(cause)


def test_registering_in_process(cli, fresh_registry):
    @attrs.frozen
    class Options:
        n: int = attrs.field(validator=attrs.validators.ge(2))
        skip_zeros: bool = False
        letters: tuple[str, ...] = ("a", "b")

    def build(options):
        return ucframe.from_predicate(
            options.n, options.letters, lambda w: not options.skip_zeros or "b" in w
        )

    for _ in range(2):
        ucframe.register(ucframe.FamilySpec("local", Options, build))
    assert ucframe.family("local", n=3, letters="b,c,d").size == 27
    assert len(cli("run local --n 3 --skip-zeros --seed 1").out) == 8
    cli("run local --n 1").refused("'n' must be >= 2")
    with pytest.raises(ucframe.FamilyError, match="taken"):
        ucframe.register(ucframe.FamilySpec("debruijn", Options, build))


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("debrujin", {"n": 3}, "did you mean 'debruijn'"),
        ("debruijn", {}, "missing parameter: n"),
        ("debruijn", {"n": 3, "z": 1}, "unknown parameter 'z'"),
        ("debruijn", {"n": 2.5}, "whole number"),
        ("debruijn", {"n": True}, "whole number"),
    ],
)
def test_bad_parameters(name, parameters, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.family(name, **parameters)


def test_every_public_name_exists():
    assert all(hasattr(ucframe, name) for name in ucframe.__all__)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("debruijn", "not the text 'debruijn'; call ucframe.family('debruijn', ...)"),
        (["01", "10"], "type list; make one with ucframe.from_words(words)"),
        (None, "not None; make one with ucframe.family(name, ...)"),
        (ucframe.AutomatonFamily, "not the class AutomatonFamily; make an instance"),
        (SimpleNamespace(symbols="ab", word_length=2), "it lacks contains, predecessors"),
    ],
)
def test_what_is_no_family_gets_advice(given, advice):
    with pytest.raises(ucframe.FamilyError, match=re.escape(advice)):
        ucframe.sample(given)


def test_an_option_is_named_as_the_caller_writes_it(cli):
    cli("run debruijn --n 0").refused("--n must be at least 1, not 0")
    cli("run debruijn --n 2 --k 2 --alphabet abc").refused("--alphabet has 3 symbols")
    cli("run debruijn --n 2 --jobs 2000").refused("--jobs must be at most 1,024")
    cli("run debruijn --n 2 --seed 1.5").refused("--seed must be a whole number, not '1.5'")
    with pytest.raises(ucframe.InputError, match=r"^alphabet has 3 symbols"):
        ucframe.draw(ucframe.family("debruijn", n=2, k=2), alphabet="abc")


def test_help_shows_no_ranges(cli):
    assert "<=" not in cli("enumerate --help").out
