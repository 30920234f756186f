"""A parameter's converter is never applied to its own result."""

import json
import pickle
from pathlib import Path

import pytest

import ucframe

# Declarations of `n`, and how to get the word length from it. Each makes 3 into 4, and 4 into 5.
FIELDS = [
    ("attrs.field(default=3, converter=lambda n: n + 1)", "given.n"),
    ("attrs.field(factory=lambda: 3, converter=lambda n: n + 1)", "given.n"),
    ("attrs.field(default=3, converter=lambda n: frozenset(range(n + 1)))", "len(given.n)"),
    ("attrs.field(default=3, converter=lambda n: {(0, 1): n + 1})", "given.n[0, 1]"),
    ("3\n    def __attrs_post_init__(self): object.__setattr__(self, 'n', self.n + 1)", "given.n"),
    ("3", "given.n + 1"),
]


@pytest.fixture(params=FIELDS)
def converting(plugin, request):
    field, length = request.param
    return plugin({"int = 4": f"int = {field}", "given.n": length})


@pytest.mark.parametrize(("options", "size"), [("", 11), ("--n 4", 16)])
def test_its_own_json_passes(cli, converting, options, size):
    cli(f"run few.py {options} --seed 1 --format json -o own.json")
    [cycle] = json.loads(Path("own.json").read_text(encoding="utf-8"))["cycles"]
    assert len(cycle) == size
    assert cli("verify few.py own.json").out == "valid: 1 universal cycle\n"
    assert cli("replay few.py own.json --format json").out == Path("own.json").read_text(
        encoding="utf-8"
    )


def test_a_default_is_converted_once(converting):
    family = ucframe.family(converting)
    again = pickle.loads(pickle.dumps(family)), family.replace(), eval(repr(family))
    assert [each.word_length for each in again] == [4, 4, 4]


def test_json_records_only_the_parameters_where_they_will_do(cli, plugin):
    plugin({"int = 4": "int = attrs.field(converter=abs)"})
    written = json.loads(cli("run few.py --n -4 --seed 1 --format json").out)
    assert (written["parameters"], "given" in written) == ({"n": 4}, False)


def test_typed_options_are_checked_in_place_of_the_recorded(cli, plugin):
    plugin()
    cli("run few.py --n 5 --format json -o own.json")
    assert cli("verify few.py --n 4 own.json").status == 1
    assert cli("verify few.py -", stdin=cli("run few.py").data).status == 0
