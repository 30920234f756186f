import csv
import io
import sys
import time

import openpyxl
import pytest
from defusedxml import ElementTree

import ucframe
from ucframe._designs import xlsx_writer


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_command_writes_the_trials_that_python_gives(cli):
    result = cli("design go:3,stop:1 --participants 2 --blocks 3 --start stop --seed 4")
    drawn = ucframe.design("go:3,stop:1", 4, participants=2, blocks=3, start="stop")
    assert result.out.startswith("participant,block,trial,lead_in,condition\n1,1,1,1,stop\n")
    assert rows_of(result.out) == [{k: str(v) for k, v in row.items()} for row in drawn.trials()]
    assert result.err == (
        "ucframe: 19 trials a participant in 3 blocks (16 and 3 of lead-in): go 75%, stop 25%\n"
    )


def test_the_reported_seed_repeats_the_design(cli):
    first = cli("design a,b,c --order 3")
    assert cli("design a,b,c --order 3 --seed", first.err.split()[2]).out == first.out


def test_notes_on_dropped_runs_and_needless_trials(cli):
    dropped = cli("design go:3,stop:1 --max-run 1").err
    assert "dropped, and the shares no longer follow" in dropped
    assert "go 50%, stop 50%" in dropped
    assert "625 times fewer trials" in cli("design go:75,stop:25").err


def test_names_stay_text(cli):
    table = 'condition,cue\n-10dB,+\nNA,"a,""b"""\n'
    guarded, raw = (cli(f"design - {flag}", stdin=table) for flag in ("", "--raw-names"))
    cells = [{(r["condition"], r["cue"]) for r in rows_of(each.out)} for each in (guarded, raw)]
    assert cells == [{("'-10dB", "'+"), ("NA", 'a,"b"')}, {("-10dB", "+"), ("NA", 'a,"b"')}]
    assert ("apostrophe" in guarded.err, "apostrophe" in raw.err) == (True, False)
    assert "missing" in raw.err


def test_the_plot_counts_each_transition(cli, tmp_path):
    from matplotlib import rc_context

    with rc_context({"svg.fonttype": "none"}):
        result = cli("design $a$:7,_b:3 --repeats 3 --blocks 2 --plot p.svg -o t.csv")
    assert result.status == 0
    texts = [node.text for node in ElementTree.parse(tmp_path / "p.svg").iter()]
    assert [text for text in texts if text in ("147", "63", "27")] == ["147", "63", "63", "27"]
    assert (texts.count("$a$"), texts.count("_b")) == (3, 3)  # Two axes and the legend.


def test_the_plot_numbers_long_names_and_spells_them_out_once(cli, tmp_path):
    from matplotlib import rc_context

    names = [f"incongruent_cue_{side}_of_the_fixation_cross" for side in ("left", "right")]
    with rc_context({"svg.fonttype": "none"}):
        assert cli(f"design {','.join(names)} --plot p.svg -o t.csv").status == 0
    texts = [node.text or "" for node in ElementTree.parse(tmp_path / "p.svg").iter()]
    assert [text for text in texts if "cue" in text] == [f"1: {names[0]}", f"2: {names[1]}"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("go:3,stop:1 --max-run 3", "use --max-run 4"),
        ("go:3,stop:1 --order 3 --max-run 1", "use --max-run 2, or --order 2, or equal weights"),
        ("a:5,b --order 1 --max-run a:2,b:1 --start b", "use --max-run a:5,b:1"),
        ("a,b --max-run 0", "--max-run must be at least 1"),
        ("a,b --trials 6", "use --trials 4 or --trials 8"),
        ("a,b --start A", "'a'"),
        ("t.csv --by side", "--by names the column 'side'"),
        ("missing.csv", "cannot read missing.csv"),
        ("a,b --plot p.gif", ".png"),
        ("a,b --plot p.png -o p.png", "different files"),
        ("t.csv -o t.csv", "different files"),
    ],
)
def test_refusals_lose_nothing(cli, tmp_path, arguments, cause):
    (tmp_path / "t.csv").write_text("condition\na\nb\n", encoding="utf-8")
    cli(f"design {arguments}").refused(cause)
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == {
        "t.csv": "condition\na\nb\n"
    }


def test_a_workbook_without_openpyxl_names_the_extra(cli, tmp_path, monkeypatch):
    openpyxl.Workbook().save(tmp_path / "t.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    cli("design t.xlsx").refused("`xlsx` extra")
    cli("design missing.csv -o trials.xlsx").refused("`xlsx` extra")


def test_a_workbook_holds_the_trials_with_text_as_text(cli, tmp_path):
    table = "condition,cue\n007,=1+1\n1e3,#N/A\n+,\nTRUE,a_x000D_b\n"
    assert cli("design - --seed 1 --blocks 2 -o t.xlsx", stdin=table).status == 0
    header, *rows = openpyxl.load_workbook(tmp_path / "t.xlsx").active.iter_rows()
    expected = rows_of(cli("design - --seed 1 --blocks 2 --raw-names", stdin=table).out)
    assert [cell.value for cell in header] == list(expected[0])
    for row, trial in zip(rows, expected, strict=True):
        *place, name, cue = trial.values()
        assert [cell.value for cell in row[:4]] == list(map(int, place))
        assert [cell.value or "" for cell in row[4:]] == [name, cue]
        assert {cell.data_type for cell in row[4:] if cell.value} == {"s"}


def test_the_same_seed_gives_the_same_workbook_at_another_time(cli, tmp_path, monkeypatch):
    cli("design a,b --seed 1 -o first.xlsx")
    monkeypatch.setattr(time, "time", lambda: 2_000_000_000.0)
    cli("design a,b --seed 1 -o second.xlsx")
    assert (tmp_path / "first.xlsx").read_bytes() == (tmp_path / "second.xlsx").read_bytes()
    assert openpyxl.load_workbook(tmp_path / "first.xlsx").properties.modified.year == 1980


def test_what_a_workbook_cannot_hold_is_refused(cli, tmp_path, monkeypatch):
    cli("design - -o t.xlsx", stdin=f"condition,text\na,{'x' * 40_000}\nb,y\n").refused("32,767")
    monkeypatch.setattr(xlsx_writer, "_MAX_ROWS", 12)
    cli("design a,b --participants 2 --blocks 2 -o t.xlsx").refused("would have 13 ")
    assert not list(tmp_path.iterdir())


def test_the_options_for_tables_and_limits_mean_the_same_in_python(cli, tmp_path):
    (tmp_path / "t.txt").write_text("oak;tree\nelm;tree\ncod;fish\neel;fish\n", encoding="utf-8")
    result = cli(
        "design t.txt --no-header --delimiter ; --by column2 --order 1 --trials 12 --max-run 3"
        " --min-run tree:2 --blocks 2 --balance block --seed 1"
    )
    drawn = ucframe.design(
        tmp_path / "t.txt",
        1,
        header=False,
        delimiter=";",
        by="column2",
        order=1,
        trials=12,
        max_run=3,
        min_run={"tree": 2},
        blocks=2,
        balance="block",
    )
    assert rows_of(result.out) == [{k: str(v) for k, v in row.items()} for row in drawn.trials()]
    assert result.err.endswith("tree 50%, fish 50%; each of 4 items 6 times\n")


def test_a_control_character_in_a_name_gives_a_valid_picture(cli, tmp_path):
    assert cli("design a\x1bb,c\ufffe --seed 1 --plot p.svg").status == 0
    assert ElementTree.parse(tmp_path / "p.svg").getroot().tag.endswith("svg")


def test_a_wrong_choice_is_named_without_a_librarys_prefix(cli):
    cli("design a,b --balance zz").refused("'--balance': 'zz' is not one of 'participant', 'block'")
