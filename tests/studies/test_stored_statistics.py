"""Checkpoints of users' statistics that 0.4.0 wrote. Their digests hold some private names."""

import shutil
import sys
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "stored" / "statistics-0.4.0"
NAMES = sorted(path.stem for path in STORED.glob("*.jsonl"))


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the digests are of 3.11's bytecode")
@pytest.mark.parametrize("name", NAMES)
def test_a_stored_checkpoint_resumes_without_a_note(cli, tmp_path, name):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    line = f"study debruijn --n 4 --statistic stats.py:{name} --seed 1 --format csv --trials 20"
    resumed = cli(line, "--checkpoint", f"{name}.jsonl")
    assert (resumed.status, resumed.err) == (0, "")
    assert resumed.out == cli(line).out
