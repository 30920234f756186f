"""How a command and a family share one command line."""

from typing import Annotated

import attrs
import pytest
from typer import Option

import ucframe
from ucframe._cli.choice import Choice
from ucframe._cli.family_options import build_command


@attrs.frozen
class Clashing:
    n: int
    all: int = 0
    cache: bool = True


@pytest.fixture
def parse(fresh_registry):
    """What a command with an optional FAMILY, a FILE and two switches receives."""
    ucframe.register(ucframe.FamilySpec("clashing", Clashing))
    received = []

    def command(
        choice: Choice | None,
        file: str,
        everything: Annotated[bool, Option("--all")] = False,
        fresh: Annotated[bool, Option("--no-cache")] = False,
    ):
        received[:] = choice and choice.given, file, everything, fresh

    def call(line):
        built = build_command("try", command, line.split())
        built.invoke(built.make_context("try", line.split()))
        return tuple(received)

    return call


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("debruijn --n 3 --all f", ({"n": "3"}, "f", True, False)),
        ("--all --n=3 --no-cache debruijn f", ({"n": "3"}, "f", True, True)),
        ("--n 3 -- debruijn -f", ({"n": "3"}, "-f", False, False)),
        ("clashing --all 2 --no-cache f", ({"all": "2", "cache": False}, "f", False, False)),
        ("clashing --ucframe-all --ucframe-no-cache f", ({}, "f", True, True)),
        ("--all 2 clashing words", ({"all": "2"}, "words", False, False)),
        ("--cache clashing f", ({"cache": True}, "f", False, False)),
        ("--all f.json", (None, "f.json", True, False)),
        ("-", (None, "-", False, False)),
    ],
)
def test_each_option_reaches_its_owner(parse, line, expected):
    assert parse(line) == expected


def test_a_misspelt_family_is_not_taken_for_the_file(parse):
    with pytest.raises(ucframe.InputError, match="did you mean 'debruijn'"):
        parse("debrujin --n 3 f")


WORDS = """
@attrs.frozen
class Words:
    n: int = 2
    size: int = ucframe.parameter("Number of symbols.", default=2, counts_symbols=True)

def build(given):
    return ucframe.from_predicate(given.n, given.size, lambda word: True)

@ucframe.hookimpl
def ucframe_families():
    return [ucframe.FamilySpec("all", Words, build)]
"""


@pytest.mark.parametrize("edits", [{}, {"default=2, ": "", "n: int = 2": "", "given.n": "2"}])
@pytest.mark.parametrize("names", ["ACG", "red,green,blue", "red green blue"])
def test_the_alphabet_sets_the_number_of_symbols(cli, plugin, edits, names):
    plugin(edits, body=WORDS)
    for command in ("run --seed 1", "run --seed 1 --format json", "enumerate", "draw --seed 1"):
        implied = cli(f"{command} few.py --alphabet", names)
        assert implied.status == 0
        assert implied == cli(f"{command} few.py --size 3 --alphabet", names)
    cycle = cli("run few.py --alphabet", names).data
    assert cli("verify few.py - --alphabet", names, stdin=cycle).out == "valid: 1 universal cycle\n"
    cli("run few.py --size 2 --alphabet", names).refused("has 3 symbols, but the family has 2")


def test_the_alphabet_is_split_to_fit_the_default(cli, plugin):
    plugin(body=WORDS)
    assert set(cli("run few.py --alphabet", "on\toff").out.split()) == {"on", "off"}


def test_a_required_number_of_symbols_may_come_from_the_record(cli, plugin):
    plugin({"default=2, ": "", "n: int = 2": "", "given.n": "2"}, body=WORDS)
    cli("run few.py").refused("Missing option '--size'")
    record = cli("run few.py --alphabet abc --repeats 2 --format json").data
    assert cli("verify few.py - --alphabet abc", stdin=record).status == 0


@pytest.mark.parametrize(
    "edit",
    [
        {"size: int": "size: str"},
        {"int = 2": 'int = ucframe.parameter("", default=2, counts_symbols=True)'},
    ],
)
def test_one_integer_counts_the_symbols(cli, plugin, edit):
    plugin(edit, body=WORDS)
    cli("run few.py").refused("counts_symbols")


def test_a_family_that_declares_nothing_keeps_its_symbols(cli, plugin):
    plugin({", counts_symbols=True": ""}, body=WORDS)
    cli("run few.py --alphabet abc").refused("has 3 symbols, but the family has 2")


def test_the_help_has_the_whole_docstring(cli, plugin):
    plugin({'"Words with few ones."': '"""Words with few ones.\n\n    Mind the gap."""'})
    assert "Mind the gap." in cli("run few.py --help").out


@pytest.mark.parametrize("name", ["distinct", "either_direction", "verbatim", "wrapped"])
def test_a_parameter_keeps_the_name_of_a_newer_option(cli, plugin, name):
    plugin({"n: int = 4": f"{name}: int = 4", "given.n": f"given.{name}"})
    flag = "--" + name.replace("_", "-")
    for line in (f"verify few.py {flag} 2 -", f"verify {flag} 2 few.py -"):
        result = cli(line, stdin="Title\n0011")
        assert result.out == "valid: 1 universal cycle\n"
        assert ("--ucframe-verbatim" if name == "verbatim" else "--verbatim") in result.err
