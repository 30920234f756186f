"""The parts of the benchmark that time whole processes with an empty kernel cache."""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from tests.bench.measuring import Cost, in_turns, ucframe_process
from tests.bench.processes import write_words
from tests.bench.tables import cells, compare, comparisons, row, table
from tests.bench.workloads import make_graph

DESIGN = "design a,b,c,d --repeats 10 --participants"
MEDIUM = ["shuffle 30000.fa", "euler 30000.csv", f"{DESIGN} 200", "run debruijn --n 15"]
LARGE = [
    "run debruijn --n 26",
    "run permutations --n 10",
    "run subsets --n 24 --k 12",
    "run multiset --items 1,1,1,2,2,2,3,3,3,4,4,5",
    "run weak-orders --n 9",
    "run weight-range --n 24 --lower 5 --upper 10",
    "run forbidden-zeros --n 26 --z 3",
    "run orientable --n 23",
    "run no-repeats --n 5 --k 24",
    "run k-permutations --n 13 --k 7",
    "run cayley-permutations --n 9",
    "run avoid --n 11 --letters ACGT --patterns GAATTC --max-run 3",
    "run words --file 2097152.txt",
    "run cut-down --length 2000000",
    "shuffle 4000000.fa",
    "shuffle 4000000.fa --k 6",
]
# Sizes on both sides of the point where compiling starts to pay.
AROUND_THE_TURN = [
    *(f"run debruijn --n {n}" for n in (16, 17, 18)),
    *(f"shuffle {letters}.fa" for letters in (300_000, 700_000, 1_000_000)),
    *(f"euler {edges}.csv" for edges in (100_000, 150_000, 300_000)),
    *(f"{DESIGN} {participants}" for participants in (2000, 3000, 6000)),
    *(f"verify debruijn --n {n} {n}.cycle" for n in (19, 21, 23)),
]
_RUNS_IN_A_ROW = 10


def arguments(line, folder):
    """The words of `line`, with each file made in `folder`. A file's name gives its size."""
    words = line.split()
    for place, word in enumerate(words):
        size, _, kind = word.partition(".")
        if kind:
            words[place] = folder / word
            if not words[place].exists():
                make_file(words[place], int(size), kind)
    return words


def make_file(path, size, kind):
    if kind == "fa":
        letters = np.random.default_rng(0).choice(list("ACGT"), size)
        path.write_text(">genome\n" + "".join(letters) + "\n", encoding="utf-8")
    elif kind == "csv":
        edges = make_graph(f"walk {size}")
        np.savetxt(path, edges, "v%d", ",", header="source,target", comments="")
    elif kind == "txt":
        write_words(path, size.bit_length() - 1)
    else:
        ucframe_process(f"run debruijn --n {size} --seed 0 -o", path)


def with_cache(cache, words, seed, settings=None, **options):
    seeding = [] if words[0] == "verify" else ["--seed", seed]
    environment = os.environ | (settings or {}) | {"UCFRAME_CACHE_DIR": str(cache)}
    return ucframe_process("", *words, *seeding, env=environment, **options)


def first_run(words, seed, **options):
    with tempfile.TemporaryDirectory() as cache:
        return with_cache(cache, words, seed, **options)


def first_runs(options, folder):
    comparisons("First runs, against the baseline")
    for line in MEDIUM + LARGE:
        ours = partial(first_run, arguments(line, folder))
        if options.baseline:
            theirs = partial(ours, python=options.baseline)
            compare(line, *in_turns([ours, theirs], options.seeds, warm_up=False))
        else:
            row(line, *cells(*in_turns([ours], options.seeds, warm_up=False)))


def turning_point(options, folder):
    columns = "first run s", "only interpreting s", "compiling at once s", "times the better"
    table("First runs, beside the two ways that they choose from", "work", *columns)
    for line in AROUND_THE_TURN:
        job = partial(first_run, arguments(line, folder))
        interpreting = partial(job, settings={"NUMBA_DISABLE_JIT": "1"})
        ways = interpreting, partial(job, compile_at_once=True)
        costs = in_turns([job, *ways], options.seeds, warm_up=False)
        chosen, *others = (cost.seconds for cost in costs)
        row(line, *(f"{time:.3g}" for time in (chosen, *others)), f"{chosen / min(others):.2f}")


def again_and_again(options, folder):
    columns = "first run s", "the run that compiles", "its s", "later s"
    table("Medium jobs, run again and again", "work", *columns)
    for line in MEDIUM:
        words, costs = arguments(line, folder), []
        with tempfile.TemporaryDirectory() as cache:
            while not any(Path(cache).glob("*.kernel")):
                costs.append(with_cache(cache, words, len(costs)))
            later = Cost.median([with_cache(cache, words, seed) for seed in range(_RUNS_IN_A_ROW)])
        first, compiling, later = (f"{cost.seconds:.3g}" for cost in (costs[0], costs[-1], later))
        row(line, first, len(costs), compiling, later)
