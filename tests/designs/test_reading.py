"""Tables of conditions, as people save them."""

import contextlib
import gzip
import warnings

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucframe
from ucframe._designs import file_input
from ucframe._io import workbook

CLEAN = "colour,condition,weight,key\n#00ff00,gó,3,space\n#ff0000,stop,1,\n"
EXPECTED = [
    ("gó", 3, {"colour": "#00ff00", "key": "space"}),
    ("stop", 1, {"colour": "#ff0000", "key": None}),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "conditions"


def read(path, content=None, **options):
    """The conditions, and the notices as one text."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = file_input.read_conditions(path, **options).conditions()
    notes = "\n".join(str(warning.message) for warning in caught)
    return [(each.name, each.weight, each.shared_cells) for each in found], notes


FORMS = {
    "clean": (CLEAN, ""),
    "excel": (CLEAN.replace("\n", "\r\n").encode("utf-8-sig"), ""),
    "unicode text": (CLEAN.replace(",", "\t").encode("utf-16"), ""),
    "code page": (CLEAN.encode("cp1252"), "Windows-1252"),
    "semicolons": ("sep=;\n" + CLEAN.replace(",", ";").replace(";3;", ";3,00;"), ""),
    "padded": (CLEAN.replace(",", " , ").replace("\n", ",,\n,,,,,\n"), ""),
    "capitals": (CLEAN.replace("condition,weight", "Condition,WEIGHT"), ""),
    "short row": (CLEAN.replace(",1,\n", ""), ""),
    "gzip": (gzip.compress(CLEAN.encode(), mtime=0), ""),
    "title": ("Study 1, pilot\n\n" + CLEAN, "title"),
    "comment": (CLEAN + "# blue,wait,1,\n", "comment"),
    "fenced": (f"```csv\n{CLEAN}```\n", "comment"),
    "total": (CLEAN + ",Total,4,\n", "left out the total"),
    "grouped columns": ("look,look,share,share\n" + CLEAN, "title"),
    "two rows of header": ("look,name,share,answer\n" + CLEAN, "title"),
    "pivot table": (CLEAN + ",Grand Total,4,\n", "verbatim=True"),
    "joined": (CLEAN.replace("#ff", "colour,condition,weight,key\n#ff"), "skipped the header"),
    "prose": (CLEAN + "# red, green, blue, grey\n", "comment"),
    "unused row": (CLEAN + "blue,wait,0,\n", "weight is 0"),
    "repeated row": (CLEAN.replace(",3,", ",2,") + "#00ff00,gó,,space\n", "added"),
    "pandas index": ("".join(map("{},{}\n".format, ["", 0, 1], CLEAN.split())), "no name"),
}


@pytest.mark.parametrize("form", FORMS)
def test_text(path, form):
    content, note = FORMS[form]
    found, notes = read(path, content)
    assert found == EXPECTED
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("word,ink,key\nred,red,r\nred,blue,b\n", ["red_red", "red_blue"]),
        ("Stroop\nword;soa\nred;0,5\nblue;1,5\n", ["red", "blue"]),
        ("word\nmass\nweight\ncondition\n", ["mass", "weight", "condition"]),
        ("My study\ncondition;\nred light;\n####;\n", ["red light", "####"]),
        ("a,b\nx_y,z\nx,y_z\nx,\n", ["row1", "row2", "row3"]),
    ],
)
def test_names(path, content, names):
    found, notes = read(path, content)
    assert [name for name, _, _ in found] == names
    assert notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n,,\n", "is empty"),
        ("go,3\nstop,1\nwait,1\n", "line 1: 'go, 3' is no header"),
        ("condition weight\ngo 3\nstop 1\n", "not spaces"),
        ("condition,weight\ngo,1.000\n", "line 2: the weight"),
        ("condition,word\n,a\n", "line 2: the condition has no name"),
        ("condition,text\ngo,one, two\n", "line 2: 3 cells"),
        ('condition,text\ngo,"one\nstop,two\n', "line 2: a quote"),
        ("sentence\nWell, the cat sat\nNo, it left\n", "cannot tell whether the commas"),
        ("100\n200\n", "header=True or header=False"),
        ("condition,key,key\ngo,a,b\n", "2 columns called 'key'"),
        ("condition,block\ngo,1\n", "column 'block'"),
        (b"PK\x03\x04 xl/ and no more", "damaged"),
    ],
)
def test_refusals(path, content, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        read(path, content)


def test_decimal_commas_become_points(path):
    found, notes = read(path, "condition;soa;keys\ngo;0,5;1,2\nstop;2;f,j\n")
    assert [copied for _, _, copied in found] == [
        {"soa": "0.5", "keys": "1,2"},
        {"soa": "2", "keys": "f,j"},
    ]
    assert "column 'soa'" in notes


@pytest.mark.parametrize(
    ("content", "options", "names", "note"),
    [
        ("red\ngreen\nblue", {}, "green blue", "took 'red' as the header; header=False"),
        ("red\ngreen\nblue", {"header": False}, "red green blue", ""),
        ("oak,tree\ncod,fish", {"header": False}, "oak cod", "column1"),
        ("condition,count\ngo,3\nstop,1", {}, "go stop", "only a column called 'weight'"),
        ("word,2020\na,x\nb,y", {"header": True}, "a b", "'word'"),
        ("Row Labels,n\ngo,3\nstop,1\nGrand Total,4", {}, "go stop", "left out the total"),
        ("condition,weight\na,1\nb,1\nsum,2", {}, "a b", "verbatim=True reads every row"),
        ("condition,weight\nsum,2\na,1\nb,1", {}, "sum a b", "kept 'sum, 2'"),
        ("condition,weight\nsome,1\nnone,1\nall,2", {}, "some none all", "kept 'all, 2'"),
        ("Stroop\nword, ink\nred, blue\nblue, red", {}, "red blue", "title"),
        ("text\nNo, it left\nYes, he is", {"delimiter": "tab"}, "No, it left Yes, he is", "header"),
    ],
)
def test_headers_and_totals(path, content, options, names, note):
    found, notes = read(path, content, **options)
    assert " ".join(name for name, _, _ in found) == names
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["500", "25,000"], ["500", "25,000"]),
        (["0,125", "1,250"], ["0.125", "1.250"]),
        (['"""Go"" now"', '"Stop" now'], ['"Go" now', '"Stop" now']),
        (['"a\tb" ', '"a" or "b"'], ["a\tb", '"a" or "b"']),
    ],
)
def test_cells_keep_their_meaning(path, cells, expected):
    found, _ = read(path, "condition\tx\na\t{}\nb\t{}".format(*cells))
    assert [copied["x"] for _, _, copied in found] == expected


@pytest.mark.parametrize(
    ("content", "names", "note"),
    [
        ("condition,weight\ngo,3\nstop,1\n# catch,1", "go|stop", "line 4: skipped the comment"),
        ("condition,key\ngo,a\n// left,c\nstop,b", "go|// left|stop", "line 3: kept '// left"),
        ("condition,key\ngo,a\n// new, untried\nstop,b", "go|stop", "line 3: skipped the comment"),
        ("condition,key\n#1,f\n# 2,j", "#1|# 2", "line 3: kept '# 2, j'"),
        ("| condition |\n|---|\n| a |\n| b |", "| a ||| b |", "line 2: skipped"),
        ("condition,x\n---,---\na,1\nb,2", "---|a|b", "line 2: kept '---, ---'"),
        ("condition,key\ngo,a\n#catch,c", "go|#catch", "line 3: kept '#catch, c'"),
        ("condition\n# of tones\n#1\n#fade00", "# of tones|#1|#fade00", "line 2: kept '# of"),
        ('condition,key\n"# catch",a\n#1,b', "# catch|#1", ""),
        ("condition,trigger\nnone,1\npartial,2\ntotal,3", "none|partial|total", "line 4: kept"),
        ("condition,ms\nNone,100\nHalf,200\nTotal,300", "None|Half|Total", "line 4: kept"),
        ("condition,ms\ngo,300\nstop,500\nTotal,800", "go|stop", "line 4: left out"),
        ("condition,n\ngo,1\nstop,2\nTotal,3", "go|stop", "line 4: left out"),
        ("condition,s\ngo,0.5\nstop,1.5\nGrand Total,2.0", "go|stop", "line 4: left out"),
        ("condition,s\ngo,0.5\nstop,1.5\nTotal,2.0", "go|stop|Total", "line 4: kept 'Total"),
        ("condition,share\na,75%\nb,25%\nTotal,100%", "a|b|Total", "line 4: kept 'Total"),
        ("condition,weight\ngo,3\nstop,1\n\nNote: pilot", "go|stop|Note: pilot", "line 5: kept"),
        ("condition\ngo\nstop\n\nFrom the pilot", "go|stop|From the pilot", "line 5: kept"),
        ("condition,weight\nPractice\ngo,3\nstop,1", "Practice|go|stop", "line 2: kept"),
        ("condition,key\ngo,space\nnogo,", "go|nogo", ""),
        ("condition\nnoon\n5 pm onwards\n6 pm sharp", "noon|5 pm onwards|6 pm sharp", ""),
        ("condition\ntable {n}\ngraph {n}", "table {n}|graph {n}", ""),
        ("condition\n|---|\n|-----|\n|-|", "|---|||-----|||-|", ""),
        ("| condition | key |\n|---|---|\n| a | f |\n| b | j |", "a|b", "line 2: skipped"),
        ("condition;isi\na;1,250\nb;2,500", "a|b", "may be decimal points"),
    ],
)
def test_a_doubtful_row_gets_a_note_that_names_verbatim(path, content, names, note):
    found, notes = read(path, content)
    assert "|".join(name for name, _, _ in found) == names
    assert (note in notes and "verbatim=True" in notes) if note else not notes
    # Each line below the header is then a condition.
    found, notes = read(path, content, verbatim=True)
    assert len(found) == len(list(filter(None, content.split("\n")))) - 1
    assert "verbatim=True" not in notes


def test_verbatim_rewrites_no_cell(path):
    table = 'condition;soa;text\ne\u0301;0,5;" a\xa0b "\n\xe9;1,5;x\ncondition;soa;text'
    assert read(path, table, verbatim=True) == (
        [
            ("e\u0301", 1, {"soa": "0,5", "text": " a\xa0b "}),
            ("\xe9", 1, {"soa": "1,5", "text": "x"}),
            ("condition", 1, {"soa": "soa", "text": "text"}),
        ],
        "",
    )
    assert ucframe.design(path, verbatim=True, start="e\u0301").orders[0][0] == "e\u0301"


def test_verbatim_takes_a_table_for_no_other_format(path):
    with pytest.raises(ucframe.InputError, match=r"a Pajek file.*verbatim=True"):
        read(path, "*edges\n*faces", header=False)
    assert len(read(path, header=False, verbatim=True)[0]) == 2


def test_a_stray_quote_gets_a_note_with_the_lines_that_it_spans(path):
    _, notes = read(path, 'condition\ttext\na\t"Stop now\nb\tplain\nc\tsize 5"\nd\tx')
    assert "line 2: a cell in quotes runs on to line 4" in notes
    assert not read(path, 'condition\ttext\na\t"Stop\nnow"\nb\t"""Stop now"')[1]


def test_notes_of_one_kind_are_one(path):
    _, notes = read(path, "condition,weight\n" + "go,1\nstop,1\nwait,0\n# checked\n" * 10)
    counts = [note.partition("(")[2].split(" in all")[0] for note in notes.split("\n")]
    assert counts == ["10", "10", "18"]


def test_a_column_of_blocks_gets_a_note(path):
    assert "column 'Block': it is copied" in read(path, "condition,Block\na,1\nb,2")[1]


def test_comments_are_alike_in_text_and_workbooks(path):
    rows = [["condition", "key"], ["go", "a"], ["# added in May"], ["# of dots", "b"]]
    as_text = read(path, "\n".join(map(",".join, rows)))
    assert as_text[0] == [("go", 1, {"key": "a"}), ("# of dots", 1, {"key": "b"})]
    save_workbook(path, rows)
    assert read(path) == as_text


def test_a_stimulus_in_a_workbook_keeps_its_no_break_space(path):
    save_workbook(path, [["condition", "text"], ["stop", "Halte\xa0!"]])
    assert read(path) == ([("stop", 1, {"text": "Halte\xa0!"})], "")


def test_short_rows_count_towards_the_limit(path, monkeypatch):
    monkeypatch.setattr(file_input, "MAX_TABLE_CHARACTERS", 40)
    with pytest.raises(ucframe.TooLargeError, match="40 cells"):
        read(path, "condition,a,b,c,d,e,f\n" + "\n".join("uvwxyz"))


def test_a_workbook_from_pandas(path):
    path.write_text(CLEAN, "utf-8")
    with pd.ExcelWriter(path.with_suffix(".xlsx")) as book:
        pd.read_csv(path).to_excel(book, sheet_name="main", index=False, startrow=2, startcol=1)
        pd.DataFrame({"notes": ["none"]}).to_excel(book, sheet_name="notes")
    found, notes = read(path.with_suffix(".xlsx"))
    assert found == EXPECTED
    assert "read the first, 'main'" in notes


def save_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize("limit", ["MAX_WORKBOOK_BYTES", "MAX_SHEET_CELLS"])
def test_limits_of_workbooks(path, monkeypatch, limit):
    save_workbook(path, [["condition", "soa"], [1, 0.1 + 0.2], [2, 2.0]])
    assert read(path)[0] == [("1", 1, {"soa": "0.3"}), ("2", 1, {"soa": "2"})]
    monkeypatch.setattr(workbook, limit, path.stat().st_size if "BYTES" in limit else 5)
    with pytest.raises(ucframe.TooLargeError):
        read(path)


PIECES = [*'\n\n\n,,;\t"# a1', "condition", "weight", "sep=", "0", "\r", "\0", "é"]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_text_is_read_or_refused(path, content):
    with contextlib.suppress(ucframe.InputError):
        found, _ = read(path, content)
        assert all(name and weight > 0 for name, weight, _ in found)
