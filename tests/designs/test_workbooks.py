"""A cell keeps its type and its text on the way through `design`."""

import datetime
import tempfile
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

import ucframe

# A value, its format, and how CSV spells it.
CELLS = [
    (1, "General", "1"),
    (0.25, "0.00", "0.25"),
    (0.07, "0%", "7%"),
    (7, "000", "007"),
    (False, "General", "False"),
    (datetime.datetime(2024, 5, 31), "yyyy-mm-dd", "2024-05-31"),
    (datetime.time(9, 30), "h:mm", "09:30:00"),
    ("1", "@", "1"),
    ("=1+1", "@", "=1+1"),
    (" two  spaces ", "@", " two  spaces "),
    (" dot_x1024_y.png ", "@", " dot_x1024_y.png "),
]


def sheet_of(*rows):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


def written(path):
    """The cells of the trials, from the condition on."""
    return list(openpyxl.load_workbook(path).active.iter_rows(min_row=2, min_col=5))


def save_with_shared_string(path, sheet, stored):
    """As Excel does: each cell with the text SHARED points to the one string `stored`."""
    sheet.parent.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    listed = f'<Override PartName="/xl/strings.xml" ContentType="{kind}"/><Override'
    parts["xl/strings.xml"] = f'<sst xmlns="{main}"><si><t>{stored}</t></si></sst>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("<Override", listed, 1)
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace('inlineStr"><is><t>SHARED</t></is>', 's"><v>0</v>'))


@pytest.mark.parametrize(("value", "style", "spelled"), CELLS)
def test_a_cell_of_a_workbook(cli, tmp_path, value, style, spelled):
    sheet = sheet_of(["condition", "cell"], [1, value], ["2", "other"])
    sheet["B2"].number_format = style
    if isinstance(value, str):
        sheet["B2"].data_type = "s"
    sheet.parent.save(tmp_path / "in.xlsx")
    command = "design in.xlsx --order 1 --start 1 --seed 1"
    cli(f"{command} -o out.xlsx")
    (name, cell), (other_name, _) = written(tmp_path / "out.xlsx")
    assert (repr(cell.value), cell.number_format) == (repr(value), style)
    assert (name.value, other_name.value, cell.data_type != "f") == (1, "2", True)
    assert cli(f"{command} --raw-names").out.split("\n")[1] == f"1,1,1,0,1,{spelled}"
    assert repr(ucframe.design("in.xlsx", order=1, start=1).trials()[0]["cell"]) == repr(value)


def test_a_cell_of_csv_is_a_number_only_if_it_is_spelled_so(cli, tmp_path):
    numbers = {"1": 1, "0": 0, "-0.25": -0.25, "0.00001": 1e-5, "9" * 15: 10**15 - 1}
    texts = ["09", "1.10", "1.0", "+1", "-0", ".5", "1e3", "1_0", "nan", "\u0663", "9" * 16, "True"]
    table = "\n".join(["condition", *numbers, *texts])
    cli("design - --order 1 --seed 1 -o out.xlsx", stdin=table)
    found = {repr(name.value) for (name,) in written(tmp_path / "out.xlsx")}
    assert found == set(map(repr, [*numbers.values(), *texts]))


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ("dot_x005F_x0010_y.png", "dot_x0010_y.png"),
        ("dot_x005F_x1024_x005F_x005F_", "dot_x1024_x005F_"),
        ("bell_x0007_", "bell\a"),
    ],
)
def test_text_that_looks_like_an_escape(cli, tmp_path, stored, typed):
    sheet = sheet_of(["condition", "image"], ["a", "SHARED"], ["b", "plain"])
    save_with_shared_string(tmp_path / "in.xlsx", sheet, stored)
    cli("design in.xlsx --order 1 --start a --seed 1 -o out.xlsx")
    if typed.isprintable():
        assert written(tmp_path / "out.xlsx")[0][1].value == typed
    assert ucframe.design(tmp_path / "in.xlsx").conditions["a"] == {"image": typed}
    assert ucframe.read_words(tmp_path / "out.xlsx", header=True)[0][-1] == typed


def test_empty_cells_do_not_count_towards_the_limit(tmp_path):
    sheet = sheet_of(["condition", "weight"], *([f"c{number}", 1] for number in range(40)))
    for row in range(1, 42):
        sheet.cell(row, 16384).font = Font(bold=True)
    sheet.parent.save(tmp_path / "in.xlsx")
    assert len(ucframe.design(tmp_path / "in.xlsx", order=1).conditions) == 40


def test_a_shared_string_counts_each_time(tmp_path):
    sheet = sheet_of(["condition", "text"], *([number, "SHARED"] for number in range(300)))
    save_with_shared_string(tmp_path / "in.xlsx", sheet, "x" * 32_000)
    with pytest.raises(ucframe.TooLargeError, match="8,388,608 characters"):
        ucframe.design(tmp_path / "in.xlsx", order=1)


def test_a_comment_may_have_a_cell_of_several_lines(cli, tmp_path):
    sheet = sheet_of(["condition", "text"], ["# old", "one\ntwo"], ["a", "x\ny"], ["b", "z"])
    sheet.parent.save(tmp_path / "in.xlsx")
    assert cli("design in.xlsx --order 1").err.endswith("a 50%, b 50%\n")


def test_a_heading_that_is_merged_across_the_table_gets_a_note(cli, tmp_path):
    sheet = sheet_of(["condition", "weight"], ["Practice"], ["go", 3], ["stop", 1])
    sheet.merge_cells("A2:B2")
    sheet.parent.save(tmp_path / "in.xlsx")
    assert "line 2: kept 'Practice'" in cli("design in.xlsx --order 1").err


def test_no_temporary_file_exists_while_a_workbook_is_made(cli, tmp_path, monkeypatch):
    folder, seen, append = tmp_path / "temporary", [], WriteOnlyWorksheet.append
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))

    def watched(sheet, row):
        append(sheet, row)
        seen.append(list(folder.iterdir()))

    monkeypatch.setattr(WriteOnlyWorksheet, "append", watched)
    assert cli("design a,b --order 1 -o out.xlsx").status == 0
    assert seen == [[], [], []]
