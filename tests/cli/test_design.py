import csv
import io
import sys

import pytest
from defusedxml import ElementTree

import ucframe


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


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("go:3,stop:1 --max-run 3", "use --max-run 4"),
        ("go:3,stop:1 --order 3 --max-run 1", "equal weights, --order 2 or --max-run 2"),
        ("a,b --start A", "'a'"),
        ("missing.csv", "cannot read missing.csv"),
        ("a,b --plot p.gif", ".png"),
        ("a,b --plot p.png -o p.png", "different files"),
        ("t.csv -o t.csv", "different files"),
    ],
)
def test_refusals_lose_nothing(cli, tmp_path, arguments, cause):
    (tmp_path / "t.csv").write_text("condition\na\nb\n")
    cli(f"design {arguments}").refused(cause)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "t.csv": "condition\na\nb\n"
    }


def test_a_workbook_without_openpyxl_names_the_extra(cli, tmp_path, monkeypatch):
    import openpyxl

    openpyxl.Workbook().save(tmp_path / "t.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    cli("design t.xlsx").refused("`xlsx` extra")
