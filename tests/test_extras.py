"""One short use of each extra. `nox -s oldest` runs these with the oldest versions allowed."""

from pathlib import Path

import distributed
import openpyxl
import pytest
from hypothesis import given, settings
from openpyxl.worksheet.filters import CustomFilter, CustomFilters, FilterColumn

import ucframe
from ucframe import testing


@pytest.mark.parametrize("line", ["design go,stop", "cover-time debruijn --n 2..3 --trials 5"])
def test_plot(cli, line):
    assert cli(line, "--plot", "plot.png").status == 0
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


def test_xlsx_with_a_filter_on_text(cli):
    book = openpyxl.Workbook()
    for row in ["condition", "weight"], ["go", 2], ["stop", 1]:
        book.active.append(row)
    unequal = CustomFilters(customFilter=[CustomFilter("notEqual", "practice")])
    book.active.auto_filter.ref = "A1:B3"
    book.active.auto_filter.filterColumn.append(FilterColumn(0, customFilters=unequal))
    book.save("table.xlsx")
    assert cli("design table.xlsx --seed 1").out == cli("design go:2,stop:1 --seed 1").out != ""


def test_dask(tmp_path):
    family = ucframe.family("debruijn", n=3)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        distributed.LocalCluster(
            n_workers=1, processes=False, local_directory=tmp_path, **local
        ) as cluster,
        cluster.get_client() as client,
    ):
        remote = ucframe.sample_many(family, 3, 1, executor=client.get_executor(pure=False))
    assert remote.tolist() == ucframe.sample_many(family, 3, 1).tolist()


@settings(max_examples=3)
@given(testing.eulerian_families(), testing.seeds())
def test_testing(family, seed):
    assert ucframe.verify(family, ucframe.sample(family, seed))
