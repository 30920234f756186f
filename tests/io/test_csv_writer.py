import csv
import io

import pandas as pd
import pytest

from ucframe._errors import Notice
from ucframe._io.csv_writer import CsvWriter


def test_every_cell_reads_back():
    rows = [["a\rb", "c\nd", 'e"', "f,g", " h"], [""], ["", ""]]
    text = CsvWriter().lines(rows)
    assert text.startswith('"a\rb",')
    assert list(csv.reader(io.StringIO(text, newline=""))) == rows


@pytest.mark.parametrize("name", ["NA", "None", "null", "n/a", "nan", "#N/A"])
def test_names_that_pandas_loses_get_one_notice(name):
    with pytest.warns(Notice, match="PsychoPy") as notices:
        text = CsvWriter().lines([["name", "n"], [name, 1], [name, 2]])
    assert len(notices) == 1
    assert pd.read_csv(io.StringIO(text))["name"].isna().all()
