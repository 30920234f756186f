import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from tests.definitions import cyclic_windows


@given(st.text("ab", min_size=1, max_size=20), st.text("abc", min_size=1, max_size=4))
def test_index_and_command_find_every_occurrence(cli, cycle, window):
    expected = [
        (position, forward)
        for position, found in enumerate(cyclic_windows(cycle, len(window)))
        for forward in (True, False)
        if "".join(found) == (window if forward else window[::-1])
    ]
    index = ucframe.WindowIndex(cycle, len(window))
    assert index.locate(window, either_direction=True) == expected
    assert index.locate(window) == [place for place in expected if place[1]]
    lines = [f"{window}\t{p}\t{'forward' if forward else 'reverse'}" for p, forward in expected]
    result = cli("locate - --either-direction", window, stdin=cycle)
    assert result.out.splitlines() == (lines or [f"{window}\tnot found"])
    assert result.status == (0 if expected else 1)


def test_an_orientable_window_has_one_place_and_direction():
    cycle = ucframe.sample(ucframe.family("orientable", n=10), 1)
    index = ucframe.WindowIndex(cycle, 10)
    for position, window in enumerate(cyclic_windows(cycle.symbols.tolist(), 10)):
        assert index.locate(window[::-1], either_direction=True) == [(position, False)]


@pytest.mark.parametrize("form", ["text", "json", "csv", "npy", "bits"])
@pytest.mark.parametrize("k", [3, 300])
def test_every_format(cli, form, k):
    cycle = ucframe.sample_many(ucframe.family("debruijn", n=2, k=k), 2, 1)[1].tolist()
    data = cli(f"run debruijn --n 2 --k {k} --seed 1 --samples 2 --format {form}").data
    window = f"{cycle[-1]},{cycle[0]}"
    assert cli("locate - --sample 1", window, stdin=data).out == f"{window}\t{k * k - 1}\n"
    cli("locate -", window, stdin=data).refused("--sample")


@pytest.mark.parametrize(
    ("content", "more", "answer"),
    [
        ("Track seven\r\n# note\r\n00010\r\n111\r\n", ["101"], "3"),
        ("0001\n0111\n", ["101", "--wrapped"], "3"),
        ("position,symbol\n0,0.0\n1,1.0\n2,1.0", ["1,1"], "1"),
        ("0001011100", ["000", "--linear"], "0"),
        ("red green green red blue", ["red blue"], "3"),
        ('"high load" low low', ["low,high load"], "2"),
        ("a|bb|a|c", ["a|c", "--sep", "|"], "2"),
    ],
)
def test_text_without_a_family(cli, content, more, answer):
    assert cli("locate -", *more, stdin=content).out == f"{more[0]}\t{answer}\n"


def test_refusals(cli):
    cli("locate - 01", stdin="").refused("no cycle")
    cli("locate - 01", stdin="0001\n0111").refused("--wrapped")
    cli("locate - 01 --sample 3", stdin="0011").refused("no sample 3")
    with pytest.raises(ucframe.InputError, match="windows of 2"):
        ucframe.WindowIndex("0011", 2).locate("001")
