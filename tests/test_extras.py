"""One short use of each extra. `nox -s oldest` runs these with the oldest versions allowed."""

import hashlib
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


def test_balance_chooses_the_same_repeats_with_any_version():
    """The graph has a great many cheapest sets of repeats, so a solver's own choice would show."""
    rng = ucframe.Random(1)
    edges = [(v, (v + 1) % 300) for v in range(300)]
    edges += [(rng.below(300), rng.below(300)) for _ in range(900)]
    tenths = [rng.below(4) / 10 for _ in edges]
    digests = []
    for options in {}, {"trail": True}, {"cost": tenths}, {"reset": 1, "start": 0, "trail": True}:
        walk = ucframe.EulerGraph(edges, balance=True, **options).sample(1)
        digests.append(hashlib.sha256(repr(list(walk)).encode()).hexdigest()[:8])
    assert digests == ["671b560e", "eb5ff803", "017ded33", "d0540b7c"]


@settings(max_examples=3)
@given(testing.eulerian_families(), testing.seeds())
def test_testing(family, seed):
    assert ucframe.verify(family, ucframe.sample(family, seed))
