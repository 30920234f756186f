"""The manual's recipe for a look-up table, from the wheel to a position decoded in C."""

import re
import shutil
import subprocess

import pytest

from tests.test_docs import ROOT, blocks

PAGE = ROOT / "docs/position-codes.md"
COMPILER = shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")
PRINT_EACH_POSITION = r"""
#include <stdio.h>
int main(void) {
    for (int mark; (mark = getchar()) != EOF;) printf("%d\n", decode(mark - '0'));
    return 0;
}
"""


@pytest.fixture
def marks(cli):
    """The wheel that the command writes, with the recipe's header beside it."""
    exec(blocks(PAGE, "python")[0], {})
    return cli("run cut-down --length 360 --seed 1").out.strip()


def test_the_header_holds_each_windows_position(marks, tmp_path):
    header = (tmp_path / "wheel.h").read_text("ascii")
    table = [int(cell) for cell in re.search(r"\{(.*)\}", header)[1].split(",")]
    assert table == [(marks + marks[:8]).find(f"{window:09b}") for window in range(512)]


@pytest.mark.skipif(not COMPILER, reason="needs a C compiler")
def test_the_decoder_follows_a_whole_turn(marks, tmp_path):
    (tmp_path / "decode.c").write_text(blocks(PAGE, "c")[0] + PRINT_EACH_POSITION, "ascii")
    subprocess.run([COMPILER, "-Wall", "-Werror", "decode.c", "-o", "decode"], check=True)
    turn = (marks + marks[:8]).encode()
    done = subprocess.run([tmp_path / "decode"], input=turn, capture_output=True, check=True)
    assert list(map(int, done.stdout.split()[8:])) == list(range(360))
