import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ucframe._errors import InputError, TooLargeError
from ucframe._io import lines, splitting
from ucframe._io.interning import Texts
from ucframe._runtime import memory

PLAIN = ["a", "b", "07", "", '"a"', '""']
ODD = [
    "é",
    " a",
    "a b",
    "a\t",
    "\u2003",
    "#",
    "a#",
    "% x",
    "//",
    '"#"',
    '"',
    '"a,\nb"',
    'a"b"',
    "\x1c",
]


def numbered(text):
    return lines.collect_lines(lines.line_blocks_of([text]), "f")


def split(text, delimiter):
    try:
        table, comments = splitting.split_rows(numbered(text), "f", delimiter)
    except InputError as error:
        return str(error)
    return list(table), comments


@settings(max_examples=250)
@given(
    st.lists(st.lists(st.sampled_from(PLAIN * 8 + ODD), max_size=4), max_size=6),
    st.sampled_from([",", "\t", " ", "", "/", "§"]),
    st.sampled_from([1, 8, 1000]),
)
def test_blocks_split_at_once_as_they_do_by_record(table, delimiter, line_block):
    text = "\n".join(map(delimiter.join, table))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(splitting, "_split_vectorized", lambda *_, **__: None)
        careful = split(text, delimiter)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lines, "LINE_BLOCK_CHARACTERS", line_block)
        assert split(text, delimiter) == careful


@pytest.mark.parametrize(
    ("text", "delimiter"), [("a,b\n", ","), ('"a";"b";\n', ";"), ("a b\n", " "), ("ab\n\n", "")]
)
def test_clean_files_need_no_care(monkeypatch, text, delimiter):
    monkeypatch.delattr(splitting, "_split_by_record")
    assert split(text, delimiter) == ([(1, ("a", "b"))], [])


def test_texts_are_numbered_as_a_dictionary_would(machine_code):
    cells = [
        f"é{n}" * (n % 3) for n in np.random.default_rng(1).integers(0, 30_000, 50_000).tolist()
    ]
    codes = {"": 0}
    expected = [codes.setdefault(cell, len(codes)) for cell in cells]
    texts = Texts()
    assert texts.encode(cells).tolist() == expected
    assert texts.by_code == list(codes)
    assert (texts.find(cells[-1]), texts.find("é"), len(texts)) == (expected[-1], -1, len(codes))


@pytest.mark.parametrize(
    ("text", "delimiter"), [('a,"b,c"\n', ","), ("a   b\n", " "), ("ab\n", "")]
)
def test_too_many_cells_are_refused_before_any_is_split(monkeypatch, text, delimiter):
    monkeypatch.setattr(splitting, "MAX_CELLS", 4)
    assert len(split(text * 2, delimiter)[0]) == 2
    monkeypatch.delattr(splitting, "Texts")
    assert "past the limit of 4 " in split(text * 3, delimiter)


def test_more_distinct_texts_than_memory_holds_are_refused_early(monkeypatch):
    monkeypatch.setattr(splitting, "_MANY_TEXTS", 100)
    monkeypatch.setattr(lines, "LINE_BLOCK_CHARACTERS", 1000)
    monkeypatch.setattr(memory, "available", lambda: 0)
    numbers = numbered("\n".join(map(str, range(300_000))))
    with pytest.raises(TooLargeError, match="reading f needs about"):
        splitting.split_rows(numbers, "f", ",")
