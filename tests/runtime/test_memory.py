import subprocess
import sys

import pytest

import ucframe
from ucframe._runtime import memory


@pytest.mark.parametrize(
    ("membership", "folder", "limit", "usage", "prefix"),
    [
        ("0::/", "", "memory.max", "memory.current", ""),
        ("4:memory:/", "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    ],
)
def test_a_containers_cached_files_are_room(tmp_path, membership, folder, limit, usage, prefix):
    statistics = f"{prefix}active_anon 7\n{prefix}inactive_file 50\n{prefix}active_file 600\n"
    group = tmp_path / "sys/fs/cgroup" / folder
    files = {group / limit: "1000", group / usage: "900", group / "memory.stat": statistics}
    for path, text in (files | {tmp_path / "proc/self/cgroup": membership}).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    assert list(memory.container_room(tmp_path)) == [100 + 50 + 600]


def test_a_need_past_all_floats_is_refused():
    with pytest.raises(ucframe.TooLargeError, match=r"needs about 10\^400 bytes of memory"):
        ucframe.require_memory(10**400, "the table")


EARLIER_PEAK = """
import numpy, ucframe
families = [ucframe.family("debruijn", n=n) for n in (4, 22)]
for _ in range(2):
    print(*(ucframe.Info(family).memory_bytes for family in families))
    numpy.ones(300_000_000, numpy.uint8)
"""


def test_what_a_program_once_held_is_no_need_of_the_job():
    figures = list(map(int, subprocess.check_output([sys.executable, "-c", EARLIER_PEAK]).split()))
    assert figures[2:] == pytest.approx(figures[:2], abs=20_000_000)
