"""The parts of the benchmark that time whole processes."""

import math
import os
import sys
import tempfile
from functools import partial
from itertools import product

import numpy as np

from tests.bench.measuring import Cost, in_turns, ucframe_process, whole_process
from tests.bench.tables import cells, compare, comparisons, row, table
from tests.bench.workloads import make_graph

METHODS = "interleaved", "wilson"
SMALL_JOBS = [
    "list",
    "--help",
    "run debruijn --n 12 --seed 1",
    "run permutations --n 7 --seed 1",
    "run weak-orders --n 6 --seed 1",
    "run orientable --n 13 --seed 1",
    "run subsets --n 100 --k 2 --seed 1",
]


def seeded(line, seed, python=sys.executable):
    return ucframe_process(f"{line} --seed {seed}", python=python, compile_at_once=seed == 0)


def run_and_verify(family, seed, folder, *more, env=None):
    file = folder / "cycle"
    made = ucframe_process(
        f"run {family} --seed {seed} -o", file, *more, env=env, compile_at_once=seed == 0
    )
    checked = ucframe_process(f"verify {family}", file, compile_at_once=seed == 0)
    file.unlink()
    return made, checked


def beside_baseline(work, line, options, seeds):
    if not options.baseline:
        row(work, *cells(*in_turns([partial(seeded, line)], seeds)))
        return
    jobs = partial(seeded, line), partial(seeded, line, python=options.baseline)
    compare(f"{work}, against the baseline", *in_turns(jobs, seeds))


def debruijn(options, folder):
    comparisons("Whole process, against rnd_dbseq")
    for k, n in [(2, 26), (2, 28), (4, 13), (3, 16)]:
        work, peer = f"debruijn --n {n} --k {k}", [options.rnd_dbseq_general, k, n]
        if k == 2:
            peer = [options.rnd_dbseq, n]
        if options.baseline:
            beside_baseline(work, f"run {work} -o {folder / 'cycle'}", options, 3 * options.seeds)
        if not peer[0]:
            row(work, "skipped: no path to this rnd_dbseq program")
            continue
        rounds = []
        for seed in range(1, options.seeds + 1):
            costs = [
                cost for method in METHODS for cost in first_and_later(work, method, seed, folder)
            ]
            rounds.append((*costs, whole_process(peer, folder / "peer")))
            (folder / "peer").unlink()
        *ours, theirs = map(Cost.median, zip(*rounds, strict=True))
        for (method, run), cost in zip(product(METHODS, ("first run", "later")), ours, strict=True):
            compare(f"{work}, {method}, {run}", cost, theirs)


def first_and_later(work, method, seed, folder):
    empty = os.environ | {"UCFRAME_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
    return [run_and_verify(work, seed, folder, "--method", method, env=empty)[0] for _ in range(2)]


def write_words(path, n):
    path.write_text("".join(f"{word:0{n}b}\n" for word in range(2**n)), encoding="utf-8")


def files(options, folder):
    comparisons("Reading large files, whole process")
    graph, words = folder / "graph.csv", folder / "words.txt"
    np.savetxt(graph, make_graph("walk 1000000"), "v%d", ",", header="source,target", comments="")
    write_words(words, 20)
    beside_baseline("euler, 1,000,000 edges", f"euler {graph}", options, options.seeds)
    beside_baseline("words, 2^20 words", f"run words --file {words}", options, options.seeds)


def startup(options, folder):
    table("Small jobs", "command", "ucframe s", "MB", "imports s", "MB", "times as long")
    bare = [sys.executable, "-c", "import numpy, typer, pluggy, attrs"]
    for job in SMALL_JOBS:
        jobs = lambda seed, job=job: ucframe_process(job), lambda seed: whole_process(bare)
        ours, imports = in_turns(jobs, 5 * options.seeds)
        row(job, *cells(ours), *cells(imports), f"{ours.seconds / imports.seconds:.2f}")


def verification(options, folder):
    table("`verify`, beside the run that made the file", "file", "s", "MB", "times its run")
    jobs = [("debruijn --n 26", form) for form in ("text", "bits", "npy", "json")]
    jobs += [("debruijn --n 22", "csv"), ("debruijn --n 24 --alphabet red,blue", "text")]
    jobs += [(f, "text") for f in ("permutations --n 10", "weak-orders --n 9", "orientable --n 24")]
    jobs += [("debruijn --n 22 --repeats 4", "text"), ("subsets --n 400 --k 2", "text")]
    jobs += [("debruijn --n 10", "text --samples 10000")]
    for work, form in jobs:
        seeds = range(options.seeds + 1)
        rounds = [run_and_verify(work, seed, folder, "--format", *form.split()) for seed in seeds]
        made, checked = map(Cost.median, zip(*rounds[1:], strict=True))
        row(f"{work}, {form}", *cells(checked), f"{checked.seconds / made.seconds:.2f}")


def scaling(options, folder):
    columns = "ns a symbol", "bytes a symbol", "verify s", "MB"
    table("Sizes, whole process, one seed", "work", "symbols", "run s", "MB", *columns)

    def as_bits(work, method, seed):
        return run_and_verify(work, seed, folder, "--format", "bits", "--method", method)

    # These compile what the others use.
    for method in METHODS:
        as_bits("debruijn --n 24", method, 0)
    as_bits("permutations --n 11", "wilson", 0)
    jobs = [(f"debruijn --n {n}", "interleaved", 2**n) for n in (30, 32)]
    jobs += [("debruijn --n 30", "wilson", 2**30)]
    jobs += [("permutations --n 11", "wilson", math.factorial(11))]
    for work, method, size in jobs:
        made, checked = as_bits(work, method, 1)
        rates = f"{made.seconds / size * 1e9:.0f}", f"{made.peak / size:.2f}"
        row(f"{work}, {method}", f"{size:,}", *cells(made), *rates, *cells(checked))
