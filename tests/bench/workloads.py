"""Work that is timed inside a warm process, once for each seed on standard input.

Each workload sets itself up, untimed, and returns the function of a seed that is timed.
"""

import json
import runpy
import sys
import time
import warnings
from collections import deque
from pathlib import Path

import numpy as np

import ucframe


def make_family(description):
    name, *settings = description.split()
    if name == "automaton":  # Ternary words of length 14 whose sum is no multiple of 5.
        return ucframe.from_automaton(14, 3, 0, lambda total, symbol: (total + symbol) % 5, bool)
    return ucframe.family(name, **dict(setting.split("=") for setting in settings))


def make_job(description):
    """The family, and the repeats that the description may end with."""
    family, _, repeats = description.partition(" repeats=")
    return make_family(family), int(repeats or 1)


def cycle(description):
    def run(seed):
        family, repeats = make_job(description)
        return ucframe.sample(family, seed, repeats=repeats)

    return run


def streamed(description, method="wilson"):
    def run(seed):
        family, repeats = make_job(description)
        deque(ucframe.stream(family, seed, repeats=repeats, method=method), maxlen=0)

    return run


def streamed_interleaved(description):
    return streamed(description, "interleaved")


def cycle_by_helioseq(argument):
    from helioseq.shuffle import shuffle

    text, k = _linear_cycle(argument)
    return lambda seed: shuffle(text, k, seed=seed)


def batch(description, jobs=1):
    return lambda seed: ucframe.sample_many(make_family(description), 10_000, seed, jobs=jobs)


def batch_on_two_threads(description):
    assert np.array_equal(batch(description)(0), batch(description, 2)(0))
    return batch(description, 2)


def batch_by_helioseq(argument):
    from helioseq.shuffle import shuffle_many

    text, k = _linear_cycle(argument)
    return lambda seed: shuffle_many(text, k, 10_000, seed=seed)


def _linear_cycle(description):
    family, repeats = make_job(description)
    _, labels = np.unique(ucframe.sample(family, 0, repeats=repeats).symbols, return_inverse=True)
    unrolled = np.concatenate([labels, labels[: family.word_length - 1]])
    return (unrolled + ord("A")).astype(np.uint8).tobytes(), family.word_length


def _dna(argument):
    count, length, k = map(int, argument.split())
    codes = np.random.default_rng(0).integers(0, 4, (count, length), dtype=np.uint8)
    return [row.tobytes().translate(b"ACGT".ljust(256)) for row in codes], k


def shuffles(argument):
    sequences, k = _dna(argument)
    return lambda seed: ucframe.shuffle_many(sequences, k, seed)


def shuffles_by_helioseq(argument):
    from helioseq.shuffle import shuffle_batch

    sequences, k = _dna(argument)
    return lambda seed: shuffle_batch(sequences, k, seed=seed, threads=1)


def make_graph(argument):
    """The edges of a random closed walk; or both ways, those of a path, a ring or a tree."""
    shape, size = argument.split()
    rng, size = np.random.default_rng(0), int(size)
    if shape == "walk":
        walk = rng.integers(0, size // 4, size)
        return rng.permutation(np.column_stack([walk, np.roll(walk, -1)]))
    children = np.arange(0 if shape == "ring" else 1, size)
    # Parents a few places back make a deep tree, on which walks are slow.
    back = rng.integers(1, np.minimum(children, 8) + 1) if shape == "tree" else 1
    links = np.column_stack([children, (children - back) % size])
    return np.vstack([links, links[:, ::-1]])


def circuit(argument):
    edges = make_graph(argument)
    return lambda seed: ucframe.random_euler_circuit(edges, seed).indices


def circuit_by_networkx(argument):
    import networkx

    graph = networkx.MultiDiGraph(make_graph(argument).tolist())
    return lambda seed: list(networkx.eulerian_circuit(graph))


def cover_steps(description):
    def run(seed):
        study = ucframe.cover_times(make_family(description), 64, seed)
        return float(study.values.sum() * study.edges)

    return run


def cover_steps_by_plain_loop(description):
    """One walk at a time over adjacency arrays, with a generator at least as quick as ours."""
    import numba

    @numba.njit
    def walk(offsets, sources, state):
        seen = np.zeros(len(offsets) - 1, np.uint8)
        vertex, left, steps = 0, len(seen) - 1, 0
        seen[0] = 1
        while left:
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            degree = offsets[vertex + 1] - offsets[vertex]
            vertex = sources[offsets[vertex] + (np.int64(state >> np.uint64(33)) * degree >> 31)]
            left -= 1 - seen[vertex]
            seen[vertex] = 1
            steps += 1
        return steps

    table = make_family(description).edge_table()
    sources = table.tails[np.argsort(table.heads, kind="stable")]
    offsets = np.append(0, np.cumsum(np.bincount(table.heads))).astype(np.int32)
    return lambda seed: float(sum(walk(offsets, sources, np.uint64(2 * seed + i)) for i in (0, 1)))


def _peak_bytes():
    """Unlike `ru_maxrss`, this does not start from the parent's size."""
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def main(name, argument):
    workloads = runpy.run_path(str(Path(__file__).with_name("shuffle_workloads.py"))) | globals()
    warnings.simplefilter("ignore", ucframe.Notice)
    run = None
    for line in sys.stdin:
        run = run or workloads[name](argument)
        start = time.perf_counter()
        result = None if line == "set up\n" else run(int(line))
        elapsed = time.perf_counter() - start
        # A walk's length is random, so walks are compared by the time of 10^8 steps.
        seconds = elapsed / result * 1e8 if isinstance(result, float) else elapsed
        del result
        print(json.dumps([seconds, _peak_bytes()]), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
