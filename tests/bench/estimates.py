"""What `info` says of memory beside the peak of the run, for each way of holding a graph."""

import os
import re

from tests.bench.measuring import ucframe_process
from tests.bench.processes import write_words
from tests.bench.tables import row, table

JOBS = [
    ("Two bits a vertex", "debruijn --n 27"),
    ("Two bits a vertex, an automaton", "permutations --n 10"),
    ("Queues", "debruijn --n 22 --repeats 4"),
    ("Lists", "debruijn --n 6 --k 16"),
    ("Lists", "no-repeats --n 5 --k 24"),
    ("A table", "debruijn --n 3 --k 256"),
    ("A table, long words", "subsets --n 125 --k 4"),
    ("A table, many symbols", "debruijn --n 1 --k 3000000"),
    ("A word list", "words --file {words}"),
    ("Interleaved", "debruijn --n 28 --method interleaved"),
    ("Two threads", "debruijn --n 25 --jobs 2"),
]
_UNITS = {"MB": 1, "GB": 1000}


def estimates(options, folder):
    columns = "estimate", "peak", "first run: estimate", "peak"
    table("Memory in MB, as estimated and as taken", "held as", "work", *columns)
    write_words(folder / "words.txt", 21)
    for number, (way, job) in enumerate(JOBS):
        line = job.format(words=folder / "words.txt")
        env = os.environ | {"UCFRAME_CACHE_DIR": str(folder / f"cache-{number}")}
        samples = 6 if "--jobs" in job else 1
        first, later = (
            ucframe_process(f"run {line} --seed 1 --samples {samples}", env=env) for _ in range(2)
        )
        ucframe_process(f"info {line}", stdout=folder / "info", env=env)
        amounts = re.findall(r"([\d.]+) ([MG]B)", (folder / "info").read_text(encoding="utf-8"))
        warm, cold = (round(float(amount) * _UNITS[unit]) for amount, unit in amounts[:2])
        row(way, job, warm, round(later.peak / 1e6), cold, round(first.peak / 1e6))
