"""Workloads of shuffles, for ucframe and its peers, in the manner of `workloads`.

An argument is "COUNT LENGTH K": so many sequences of random DNA, each of that length.
"""

import os

import numpy as np

import ucframe

# seqpro would use every core. It reads this when it is first called.
os.environ["RAYON_NUM_THREADS"] = "1"


def _codes(argument):
    count, length, k = map(int, argument.split())
    return np.random.default_rng(0).integers(0, 4, (count, length), dtype=np.uint8), k


def _letters(argument):
    codes, k = _codes(argument)
    return np.frombuffer(b"ACGT", np.uint8)[codes], k


def _one_hot(argument):
    """As (B, L, 4) in uint8, which both peers take without converting."""
    codes, k = _codes(argument)
    return np.eye(4, dtype=np.uint8)[codes], k


def _strings(argument):
    letters, k = _letters(argument)
    return [row.tobytes().decode() for row in letters], k


def shuffle_calls(argument):
    """One call for each sequence."""
    texts, k = _strings(argument)
    return lambda seed: [ucframe.shuffle(text, k, seed + i) for i, text in enumerate(texts)]


def shuffle_calls_by_helioseq(argument):
    from helioseq.shuffle import shuffle

    texts, k = _strings(argument)
    return lambda seed: [shuffle(text, k, seed=seed + i) for i, text in enumerate(texts)]


def letter_rows(argument):
    letters, k = _letters(argument)
    sequences = [row.tobytes() for row in letters]
    return lambda seed: ucframe.shuffle_many(sequences, k, seed)


def letter_rows_by_seqpro(argument):
    import seqpro

    letters, k = _letters(argument)
    array = letters.view("S1")  # It would take uint8 for one-hot.
    return lambda seed: seqpro.k_shuffle(array, k, seqpro.DNA, length_axis=1, seed=seed)


def one_hot(argument):
    array, k = _one_hot(argument)
    return lambda seed: ucframe.shuffle_one_hot(array, k, seed)


def one_hot_by_seqpro(argument):
    import seqpro

    array, k = _one_hot(argument)
    return lambda seed: seqpro.k_shuffle(array, k, seqpro.DNA, length_axis=1, ohe_axis=2, seed=seed)


def one_hot_by_dinuc_shuf(argument):
    """By default it checks that the array is one-hot, as ucframe always does."""
    import dinuc_shuf

    array, k = _one_hot(argument)
    assert k == 2
    return lambda seed: dinuc_shuf.shuffle(array, np.random.default_rng(seed))
