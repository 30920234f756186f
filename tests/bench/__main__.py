"""Runs ucframe beside its peers, and prints the medians as Markdown tables. Needs Linux."""

import argparse
import math
import sys
import tempfile
from pathlib import Path

from tests.bench.measuring import Cost, ucframe_process, warm, whole_process

FAMILIES = [
    "permutations n=10",
    "subsets n=26 k=13",
    "weak-orders n=9",
    "multiset items=1,1,1,2,2,2,3,3,3,4,4,5,5",
    "weight-range n=24 lower=5 upper=10",
    "forbidden-zeros n=26 z=3",
    "orientable n=24",
]
SMALL_JOBS = [
    "list",
    "--help",
    "run debruijn --n 12",
    "run permutations --n 7",
    "run weak-orders --n 6",
    "run orientable --n 13",
    "run subsets --n 100 --k 2",
]
COMPARISON = "work", "ucframe s", "MB", "peer s", "MB", "ratio", "target", "met"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def cells(cost):
    return f"{cost.seconds:.3g}", round(cost.peak / 1e6)


def compare(work, ours, theirs, target, slower=False):
    """The ratio is how many times faster ucframe is, or with `slower`, how many times slower."""
    ratio = ours.seconds / theirs.seconds if slower else theirs.seconds / ours.seconds
    met = "yes" if (ratio <= target if slower else ratio >= target) else "**no**"
    bound = f"{'at most ' * slower}{target}"
    row(work, *cells(ours), *cells(theirs), f"{ratio:.3g}", bound, met)


def run_and_verify(family, seed, folder, *more):
    file = folder / "cycle"
    made = ucframe_process(f"run {family} --seed {seed} -o", file, *more)
    checked = ucframe_process(f"verify {family}", file)
    file.unlink()
    return made, checked


def debruijn(options, folder):
    table("Whole process, against rnd_dbseq", *COMPARISON)
    for k, n, target in [(2, 26, 10), (2, 28, 10), (4, 13, 5), (3, 16, 5)]:
        work, peer = f"debruijn --n {n} --k {k}", [options.rnd_dbseq_general, k, n]
        if k == 2:
            peer = [options.rnd_dbseq, n]
        if not peer[0]:
            row(work, "skipped: no path to this rnd_dbseq program")
            continue
        run_and_verify(work, 0, folder)
        rounds = [
            (run_and_verify(work, seed, folder)[0], whole_process(peer, folder / "peer"))
            for seed in range(1, options.seeds + 1)
        ]
        compare(work, *map(Cost.median, zip(*rounds, strict=True)), target)


def families(options, folder):
    table("One cycle in a warm process, against helioseq", *COMPARISON)
    for work in [*FAMILIES, "automaton"]:
        costs = warm(["cycle", "cycle_by_helioseq"], work, options.seeds)
        compare(work, *costs, 2 if work == "automaton" else 5)


def batches(options, folder):
    table("10,000 samples, against helioseq; and two threads against one", *COMPARISON)
    for work in ("debruijn n=10", "permutations n=6"):
        names = "batch", "batch_by_helioseq", "batch_on_two_threads"
        one, theirs, two = warm(names, work, 9 * options.seeds)
        compare(work, one, theirs, 1.5)
        compare(f"{work}, jobs=2", two, one, 1.7)


def shuffles(options, folder):
    table("Shuffles of DNA, against helioseq", *COMPARISON)
    for count, length in ((20_000, 200), (1, 10_000_000)):
        for k in (2, 6):
            names = "shuffles", "shuffles_by_helioseq"
            costs = warm(names, f"{count} {length} {k}", 3 * options.seeds)
            compare(f"{count:,} of {length:,} letters, k={k}", *costs, 2)


def graphs(options, folder):
    table("A circuit against networkx, and cover times against a plain loop", *COMPARISON)
    costs = warm(["circuit", "circuit_by_networkx"], "1000000", options.seeds)
    compare("1,000,000 edges as an array", *costs, 50)
    costs = warm(["cover_steps", "cover_steps_by_plain_loop"], "permutations n=10", options.seeds)
    compare("10^8 steps on permutations n=10", *costs, 4)


def startup(options, folder):
    table("Small jobs, as a multiple of importing the dependencies", *COMPARISON)
    bare = [sys.executable, "-c", "import numpy, typer, pluggy, attrs"]
    for job in SMALL_JOBS:
        rounds = [
            (ucframe_process(job + f" --seed {seed}" * job.startswith("run")), whole_process(bare))
            for seed in range(4 * options.seeds)
        ]
        compare(job, *map(Cost.median, zip(*rounds, strict=True)), 2, slower=True)


def verification(options, folder):
    table("`verify`, as a multiple of the run that made the file", *COMPARISON)
    jobs = [("debruijn --n 26", form) for form in ("text", "bits", "npy", "json")]
    jobs += [("debruijn --n 22", "csv"), ("debruijn --n 24 --alphabet red,blue", "text")]
    jobs += [(f, "text") for f in ("permutations --n 10", "weak-orders --n 9", "orientable --n 24")]
    jobs += [("debruijn --n 10", "text --samples 10000")]
    for work, form in jobs:
        seeds = range(options.seeds + 1)
        rounds = [run_and_verify(work, seed, folder, "--format", *form.split()) for seed in seeds]
        made, checked = map(Cost.median, zip(*rounds[1:], strict=True))
        compare(f"{work}, {form}", checked, made, 2, slower=True)


def scaling(options, folder):
    columns = "ns a symbol", "bytes a symbol", "verify s", "MB"
    table("Sizes, whole process, one seed", "work", "symbols", "run s", "MB", *columns)
    jobs = [(f"debruijn --n {n}", 2**n, "text") for n in (24, 26, 28, 30)]
    jobs += [("debruijn --n 32", 2**32, "bits")]
    jobs += [(f"permutations --n {n}", math.factorial(n), "bits") for n in (10, 11, 12)]
    for work, size, form in jobs:
        if size < 10**8:  # Compiles what the larger ones use too.
            run_and_verify(work, 0, folder, "--format", form)
        made, checked = run_and_verify(work, 1, folder, "--format", form)
        rates = f"{made.seconds / size * 1e9:.0f}", f"{made.peak / size:.2f}"
        row(f"{work}, {form}", f"{size:,}", *cells(made), *rates, *cells(checked))


def memory(options, folder):
    table("Ten times the input, in a warm process", "work", "s", "MB")
    for edges in (10**6, 10**7):
        row(f"circuit of {edges:,} edges", *cells(*warm(["circuit"], f"{edges}", 1)))
    for length in (10**7, 10**8):
        row(f"shuffle of {length:,} letters", *cells(*warm(["shuffles"], f"1 {length} 2", 1)))


def main():
    parts = [debruijn, families, batches, shuffles, graphs, startup, verification, scaling, memory]
    names = [part.__name__ for part in parts]
    parser = argparse.ArgumentParser(prog="nox -s bench --", description=__doc__)
    parser.add_argument("--rnd-dbseq", metavar="PATH", help="its program for two symbols")
    parser.add_argument("--rnd-dbseq-general", metavar="PATH", help="its program for any alphabet")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for part in parts:
            if part.__name__ in options.only:
                part(options, Path(folder))


main()
