"""Runs ucframe beside its peers, and prints the medians as Markdown tables. Needs Linux."""

import argparse
import tempfile
from pathlib import Path

from tests.bench import (
    balancing,
    cut_down,
    cycle_files,
    designs,
    dot,
    estimates,
    euler_graphs,
    first_runs,
    many_samples,
    processes,
    studies,
    warm_parts,
)
from tests.bench.sweep import sweep

PARTS = [
    processes.debruijn,
    warm_parts.methods,
    first_runs.first_runs,
    first_runs.turning_point,
    first_runs.again_and_again,
    warm_parts.families,
    warm_parts.families_against_baseline,
    sweep,
    warm_parts.batches,
    many_samples.many_samples,
    warm_parts.graphs,
    euler_graphs.euler_graphs,
    balancing.balancing,
    studies.studies,
    warm_parts.shuffles,
    processes.files,
    cut_down.cut_down,
    dot.dot_files,
    designs.designs,
    processes.startup,
    processes.verification,
    cycle_files.cycle_files,
    estimates.estimates,
    processes.scaling,
    warm_parts.scaling_in_memory,
]


def main():
    names = [part.__name__ for part in PARTS]
    parser = argparse.ArgumentParser(prog="nox -s bench --", description=__doc__)
    parser.add_argument("--rnd-dbseq", metavar="PATH", help="its program for two symbols")
    parser.add_argument("--rnd-dbseq-general", metavar="PATH", help="its program for any alphabet")
    parser.add_argument("--baseline", metavar="PATH", help="a Python with another ucframe in it")
    parser.add_argument("--plot", metavar="FILE", help="where to draw the sweep")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for part in PARTS:
            if part.__name__ in options.only:
                part(options, Path(folder))


main()
