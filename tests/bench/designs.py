"""The part of the benchmark that times `design`, as whole processes."""

from functools import partial

from tests.bench.first_runs import first_run
from tests.bench.measuring import in_turns
from tests.bench.processes import seeded
from tests.bench.tables import cells, row, table

TEN = ",".join("abcdefghij")
ODDBALL = "usual:4,rare:1 --order 1 --max-run rare:1 --min-run usual:2"

# Each for 30 participants, with about 500 trials.
STUDIES = [
    "go:3,stop:1 --trials 512 --max-run 5",
    "left,right --repeats 125 --max-run 3",
    "a,b,c --order 3 --trials 486 --max-run 3",
    f"{ODDBALL} --trials 500",
    "go:3,stop:1 --trials 512 --max-run 12",
    "a,b,c,d --order 1 --trials 500 --max-run 2",
    f"{TEN} --order 1 --trials 500 --max-run 1",
    "go:3,stop:1 --trials 128 --max-run 5 --blocks 4 --balance block",
    # Rejection draws these, with one order in about 50 and in about 3,000 accepted.
    "left,right --repeats 125 --max-run 6",
    "left,right --repeats 125 --max-run 5",
]
# Each for one participant.
LONG_ORDERS = [
    "left,right --trials 5000 --max-run 3",
    "go:3,stop:1 --trials 5008 --max-run 5",
    "go:3,stop:1 --trials 20000 --max-run 5",
    f"{ODDBALL} --trials 5000",
    "a,b,c,d --order 1 --trials 5000 --max-run 2",
]


def designs(options, folder):
    table("`design`, whole process", "request", "first run s", "MB", "later s", "MB")
    for line in [f"{line} --participants 30" for line in STUDIES] + LONG_ORDERS:
        jobs = partial(first_run, ["design", *line.split()]), partial(seeded, f"design {line}")
        first, later = in_turns(jobs, options.seeds)
        row(line, *cells(first), *cells(later))
