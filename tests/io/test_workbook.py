"""A workbook's cell is what a person sees in it, or the file is refused with the cell's name."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from ucframe._errors import InputError, Notice
from ucframe._io.dialect import TableKind
from ucframe._io.table import InputTable
from ucframe._io.text import InputFile

pytestmark = pytest.mark.filterwarnings("error::ucframe._errors.Notice")


def sheet_of(*rows):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


def read(sheet, *replacements):
    """The rows by their numbers. The replacements in the XML imitate other programs."""
    saved, edited = io.BytesIO(), io.BytesIO()
    sheet.parent.save(saved)
    with zipfile.ZipFile(saved) as before, zipfile.ZipFile(edited, "w") as after:
        for name in before.namelist():
            part = before.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            for old, new in replacements:
                part = part.replace(old, new)
            after.writestr(name, part)
    file = InputFile(io.BufferedReader(io.BytesIO(edited.getvalue())), "book")
    return {number: cells for number, cells, _ in InputTable(file, TableKind()).records()}


@pytest.mark.parametrize(
    ("value", "style", "seen"),
    [
        (0.1 + 0.2, "General", "0.3"),
        (7, "000", "007"),
        (-7, "000", "-007"),
        (7.5, "0000", "7.5"),
        (0.07, "0%", "7%"),
        (datetime.datetime(2024, 5, 1), "yyyy-mm-dd", "2024-05-01"),
        ("stop_x000D_", "General", "stop"),
        ("Press_x000D_\nnow", "General", "Press\nnow"),
        ("left_x000d_right", "General", "left\nright"),
        ("a_X000D_b", "General", "a_X000D_b"),
        ('"Stop"\tnow', "General", '"Stop"\tnow'),
    ],
)
def test_cells(value, style, seen):
    sheet = sheet_of([value, "x"], ["y", "z"])
    sheet["A1"].number_format = style
    assert read(sheet) == {1: [seen, "x"], 2: ["y", "z"]}


@pytest.mark.parametrize(
    ("value", "stored", "cause"),
    [("=1+2", b"<v/>", "no saved"), ("=1+2", b"<v>0</v>", "no saved"), ("#N/A", b"", "error #N/A")],
)
def test_a_cell_without_a_value_is_named(value, stored, cause):
    with pytest.raises(InputError, match=f"cell B2: .*{cause}"):
        read(sheet_of(["a", "b"], ["c", value]), (b"<v/>", stored))


@pytest.mark.parametrize("stored", [b"7.0", b"7E0", b"0.7e+1"])
def test_a_whole_number_is_padded_however_it_is_stored(stored):
    sheet = sheet_of([7, "x"])
    sheet["A1"].number_format = "000"
    assert read(sheet, (b"<v>7<", b"<v>" + stored + b"<")) == {1: ["007", "x"]}


@pytest.mark.parametrize(
    ("format_id", "value", "seen"),
    [
        *[(format_id, 45443, "2024-05-31") for format_id in (27, 31, 36, 50, 55, 58, 71, 81)],
        (55, 0.5, "12:00:00"),
        (77, 45443.25, "2024-05-31 06:00:00"),
        (79, 1.5, "1 day, 12:00:00"),
        (67, 0.07, "7%"),
        (59, 45443, "45443"),
    ],
)
def test_the_built_in_formats_of_asian_locales(format_id, value, seen):
    sheet = sheet_of([value, "x"])
    sheet["A1"].number_format = "0.00"  # The built-in format 2.
    assert read(sheet, (b'numFmtId="2"', b'numFmtId="%d"' % format_id)) == {1: [seen, "x"]}


def test_a_formula_of_text_may_give_an_empty_text_but_must_give_one():
    sheet, as_text = sheet_of(["a", '=""', "c"]), (b'<c r="B1"', b'<c r="B1" t="str"')
    assert read(sheet, as_text) == {1: ["a", "c"]}
    with pytest.raises(InputError, match="cell B1: the formula has no saved result"):
        read(sheet, as_text, (b"<v/>", b""))


def test_calculated_formulas_give_their_results():
    sheet = sheet_of(["a", "=1-1"])
    assert read(sheet, (b"<v/>", b"<v>5</v>")) == {1: ["a", "5"]}
    assert read(sheet, (b"<v/>", b"<v>0</v>"), (b'fullCalcOnLoad="1"', b"")) == {1: ["a", "0"]}


def test_a_merged_cell_is_in_all_that_it_covers_unless_it_is_a_title():
    sheet = sheet_of(["Title"], ["a", "b", "c"], ["left", 3, "green"], ["right"], ["stop", 1])
    for cells in "A1:C1", "B3:B4", "C3:C4", "B5:C5":
        sheet.merge_cells(cells)
    assert list(read(sheet).values()) == [
        ["Title", "", ""],
        ["a", "b", "c"],
        ["left", "3", "green"],
        ["right", "3", "green"],
        ["stop", "1", "1"],
    ]


def test_a_hidden_sheet_is_passed_over_and_hidden_rows_get_a_note():
    old = sheet_of(["old", "x"])
    current = old.parent.create_sheet()
    current.append(["new", "y"])
    old.parent.active, old.sheet_state = current, "hidden"
    assert read(current) == {1: ["new", "y"]}
    current.row_dimensions[1].hidden = True
    with pytest.warns(Notice, match="hidden rows"):
        assert read(current) == {1: ["new", "y"]}
