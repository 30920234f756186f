"""The parts of the benchmark that time calls in a warm process."""

from tests.bench.measuring import warm
from tests.bench.tables import cells, compare, comparisons, row, table

FAMILIES = [
    "permutations n=10",
    "subsets n=26 k=13",
    "weak-orders n=9",
    "multiset items=1,1,1,2,2,2,3,3,3,4,4,5,5",
    "weight-range n=24 lower=5 upper=10",
    "forbidden-zeros n=26 z=3",
    "orientable n=24",
    "no-repeats n=5 k=24",
    "k-permutations n=13 k=7",
    "k-permutations n=27 k=5",
    "k-permutations n=58 k=4",
    "cayley-permutations n=9",
    "avoid n=12 letters=ACGT patterns=GAATTC,GGATCC max_run=3",
    "automaton",
    "debruijn n=6 k=20",
    "permutations n=10 repeats=3",
    "weak-orders n=8 repeats=20",
    "subsets n=100 k=3",
    "subsets n=400 k=2",
    "subsets n=1000 k=2",
    "weight-range n=64 lower=1 upper=4",
]
# These would take helioseq minutes.
LARGE_FAMILIES = [
    "permutations n=11",
    "subsets n=28 k=14",
    "weak-orders n=10",
    "multiset items=1,1,1,2,2,2,3,3,3,4,4,4,5,5",
    "weight-range n=26 lower=6 upper=13",
    "forbidden-zeros n=28 z=3",
    "orientable n=26",
    "debruijn n=25",
    "debruijn n=3 k=256",
]
METHODS = [
    *(f"n={n}" for n in (16, 20, 24, 26, 28, 30)),
    *("n=16 k=3", "n=13 k=4", "n=11 k=5", "n=8 k=10", "n=6 k=20", "n=3 k=256"),
    *("n=24 repeats=4", "n=20 repeats=64", "n=10 repeats=65536"),
]


def methods(options, folder):
    comparisons("`stream` in a warm process: the interleaved method against the default")
    for work in METHODS:
        names = "streamed_interleaved", "streamed"
        compare(work, *warm(names, f"debruijn {work}", options.seeds))


def families(options, folder):
    comparisons("One cycle in a warm process, against helioseq")
    for work in FAMILIES:
        compare(work, *warm(["cycle", "cycle_by_helioseq"], work, options.seeds))


def families_against_baseline(options, folder):
    if options.baseline:
        comparisons("One cycle in a warm process, against the baseline")
        for work in LARGE_FAMILIES + FAMILIES:
            compare(work, *warm(["cycle", ("cycle", options.baseline)], work, options.seeds))


def batches(options, folder):
    comparisons("10,000 samples, against helioseq; and two threads against one")
    for work in ("debruijn n=10", "debruijn n=4 k=4", "permutations n=6", "weak-orders n=5"):
        names = "batch", "batch_by_helioseq", "batch_on_two_threads"
        one, theirs, two = warm(names, work, 9 * options.seeds)
        compare(work, one, theirs)
        compare(f"{work}, jobs=2", two, one)


def graphs(options, folder):
    comparisons("Circuits against networkx, and cover times against a plain loop")
    for graph in ("walk 1000000", "path 200000", "tree 200000", "ring 200000"):
        compare(graph, *warm(["circuit", "circuit_by_networkx"], graph, options.seeds))
    costs = warm(["cover_steps", "cover_steps_by_plain_loop"], "permutations n=10", options.seeds)
    compare("10^8 steps on permutations n=10", *costs)


def shuffles(options, folder):
    comparisons("Shuffles of DNA, against helioseq")
    for count, length, ks in ((20_000, 200, (2, 6)), (1, 10_000_000, (2, 6, 10, 12))):
        for k in ks:
            names = "shuffles", "shuffles_by_helioseq"
            costs = warm(names, f"{count} {length} {k}", 2 * options.seeds)
            compare(f"{count:,} of {length:,} letters, k={k}", *costs)
    costs = warm(["shuffle_calls", "shuffle_calls_by_helioseq"], "2000 200 2", 3 * options.seeds)
    compare("2,000 calls on 200 letters, k=2", *costs)

    comparisons("2,000 sequences of 2,114 letters, k=2, against seqpro and dinuc-shuf")
    for ours, peers in (("letter_rows", ["seqpro"]), ("one_hot", ["seqpro", "dinuc_shuf"])):
        names = [ours, *(f"{ours}_by_{peer}" for peer in peers)]
        cost, *others = warm(names, "2000 2114 2", 5 * options.seeds)
        for name, other in zip(names[1:], others, strict=True):
            compare(name, cost, other)


def scaling_in_memory(options, folder):
    table("Ten times the input, in a warm process", "work", "s", "MB")
    for graph in ("walk 10000000", "ring 2000000"):
        row(f"circuit of a {graph}", *cells(*warm(["circuit"], graph, 1)))
    row("shuffle of 100,000,000 letters", *cells(*warm(["shuffles"], "1 100000000 2", 1)))
