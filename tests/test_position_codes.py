"""The manual's recipe for a look-up table, from the wheel to a position decoded in C."""

import itertools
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
    for (int mark; (mark = getchar()) != EOF;) {
        Place place = decode(mark - '0');
        printf("%d %d\n", place.position, place.direction);
    }
    return 0;
}
"""


@pytest.fixture
def marks(cli):
    """The wheel that the command writes, with the recipe's header beside it."""
    exec(blocks(PAGE, "python")[0], {})
    return cli("run cut-down --length 1000 --either-direction --seed 1").out.strip()


def test_the_header_holds_each_windows_place(marks, tmp_path):
    header = (tmp_path / "wheel.h").read_text("ascii")
    table = [tuple(map(int, cell)) for cell in re.findall(r"\{(\d+), (-?\d)\}", header)]
    expected = [(0, 0)] * 4096
    for position, direction in itertools.product(range(1000), (1, -1)):
        read = "".join(marks[(position - direction * ago) % 1000] for ago in reversed(range(12)))
        expected[int(read, 2)] = position, direction
    assert table == expected
    assert table.count((0, 0)) == 4096 - 2000


@pytest.mark.skipif(not COMPILER, reason="needs a C compiler")
def test_the_decoder_follows_a_whole_turn_either_way(marks, tmp_path):
    (tmp_path / "decode.c").write_text(blocks(PAGE, "c")[0] + PRINT_EACH_POSITION, "ascii")
    subprocess.run([COMPILER, "-Wall", "-Werror", "decode.c", "-o", "decode"], check=True)
    for direction in 1, -1:
        positions = [direction * step % 1000 for step in range(1011)]
        turn = "".join(marks[position] for position in positions).encode()
        done = subprocess.run([tmp_path / "decode"], input=turn, capture_output=True, check=True)
        decoded = done.stdout.decode().splitlines()
        assert decoded[11:] == [f"{position} {direction}" for position in positions[11:]]
