"""The types of parameters, sweeps over them, and how a named family shows itself."""

import enum
import json
import pickle
from typing import Literal

import attrs
import pytest

import ucframe


class Speed(enum.Enum):
    SLOW = 1
    FAST = 2


class Strand(enum.StrEnum):
    PLUS = "+"
    BOTH = "both"


@attrs.frozen
class Rich(ucframe.AutomatonFamily):
    """Strings <all>."""

    side: Literal["left", "right"] = "left"
    word_length: Literal[2, 3] = 2
    speed: Speed = Speed.SLOW
    strands: list[Strand] = attrs.Factory(list)
    weights: tuple[float, ...] = (0.5, 1.5)
    limit_to: int | None = 3

    symbols, start = ("<", ">"), 0

    def step(self, state, symbol):
        return 0


@pytest.fixture(autouse=True)
def rich(fresh_registry):
    ucframe.register(ucframe.FamilySpec("rich", Rich))


def test_choices_and_lists_arrive_typed_and_survive_json(cli):
    line = "run rich --side right --word-length 3 --speed FAST --strands +,BOTH --weights 2"
    recorded = json.loads(cli(line, "--format", "json").out)["parameters"]
    assert (recorded["speed"], recorded["strands"]) == ("FAST", ["+", "both"])
    made = ucframe.family("rich", **recorded)
    assert (made.side, made.size, made.speed, made.weights) == ("right", 8, Speed.FAST, (2.0,))
    assert [type(strand) for strand in made.strands] == [Strand, Strand]


def test_python_takes_members_and_none():
    made = ucframe.family("rich", speed=Speed.FAST, strands=[Strand.PLUS], limit_to=None)
    again = pickle.loads(pickle.dumps(made))
    assert (again.speed, again.strands, again.limit_to) == (Speed.FAST, [Strand.PLUS], None)


def test_the_choices_are_shown(cli):
    cli("run rich --side up").refused("side must be one of left, right, not 'up'")
    cli("run rich --strands +,-").refused("each one of +, both")
    assert "--speed SLOW|FAST" in cli("run rich --help").out
    assert "[--speed SLOW] [--strands STRANDS] [--weights 0.5,1.5]" in cli("list").out


def test_a_sweep_skips_what_is_invalid_or_empty(cli):
    result = cli("cover-time subsets --n 2..3 --k 3..4 --trials 2 --seed 1 --format json")
    assert [row["parameters"] for row in json.loads(result.out)["rows"]] == [{"n": 3, "k": 3}]
    assert result.err.count("k must be at most n") == 3
    assert "skipped n=5 (the set is empty" in cli("discrepancy orientable --n 5..6 --trials 2").err
    cli("cover-time subsets --n 2..3 --k 4").refused("k must be at most n")


def test_a_family_in_a_notebook():
    shown = ucframe.family("rich")._repr_html_()
    assert "Strings &lt;all&gt;." in shown
    assert "<td>&lt;, &gt;</td>" in shown
    assert "<th>words</th><td>4</td>" in shown
    huge = ucframe.family("permutations", n=1000)._repr_html_()
    assert "(1,000 in all)" in huge
    assert "about 10^2567.6" in huge
