"""How a command and a family share one command line."""

from typing import Annotated

import attrs
import pytest
from typer import Option

import ucframe
from ucframe._cli.family_options import Choice, build_command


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
