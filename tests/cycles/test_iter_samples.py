"""`iter_samples`, and the refusal of samples that do not fit in memory."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest

import ucframe
from tests.definitions import assert_uniform, universal_cycles, words_of
from ucframe._cycles import sampling
from ucframe._cycles.sample import family_of, job_of
from ucframe._cycles.sampling import iter_samples
from ucframe._engine import circuits
from ucframe._runtime import memory

IRREGULAR = {"n": 3, "k": 3, "lower": 2, "upper": 3}


@pytest.fixture
def family():
    return ucframe.family("weight-range", **IRREGULAR)


@pytest.fixture
def in_chunks(monkeypatch):
    """Even a short cycle then comes in several chunks."""
    for module in sampling, circuits:
        monkeypatch.setattr(module, "CHUNK", 5)


@pytest.mark.parametrize("method", ["wilson", "walk"])
def test_batches_are_uniform(family, method, machine_code):
    outputs = universal_cycles(words_of("weight-range", **IRREGULAR))
    samples = iter_samples(family, 30 * len(outputs), 1, first=10**15, method=method)
    assert_uniform(map(tuple, samples), outputs)


def test_long_cycles_are_uniform(family, as_if_large, in_chunks):
    outputs = universal_cycles(words_of("weight-range", **IRREGULAR))
    assert_uniform(map(tuple, iter_samples(family, 8 * len(outputs), 2, first=7)), outputs)


@pytest.mark.parametrize(
    "options", [{}, {"method": "walk"}, {"repeats": 2, "start": "011"}, {"jobs": 2}], ids=str
)
@pytest.mark.parametrize("is_long", [False, True])
def test_sample_i_is_row_i(family, options, is_long, request):
    rows = ucframe.sample_many(family, 9, 5, **options)
    if is_long:
        request.getfixturevalue("in_chunks")
    for first, count in (0, 9), (4, 5), (8, 1), (3, 0):
        samples = list(iter_samples(family, count, 5, first=first, **options))
        assert samples == rows[first : first + count].tolist()
        assert [sample.number for sample in samples] == list(range(first, first + count))
        assert all(sample.symbols.dtype == rows.dtype for sample in samples)


def test_an_executor_draws_the_same(family):
    with ThreadPoolExecutor(2) as pool:
        samples = list(iter_samples(family, 4, 5, first=2, executor=pool))
    assert samples == ucframe.sample_many(family, 6, 5)[2:].tolist()


def test_a_sample_knows_how_to_draw_it_again(family):
    *_, last = iter_samples(family, 3, np.random.default_rng(1), repeats=2, start="011")
    for each in last, pickle.loads(pickle.dumps(last)):
        options = job_of(each)._asdict()
        assert options.pop("seed") == each.seed
        assert options == {"method": "wilson", "repeats": 2, "start": (0, 1, 1)}
        assert list(iter_samples(family, 1, each.seed, first=each.number, **options)) == [last]
    assert family_of(last) is family


def test_memory_does_not_grow_with_the_count(monkeypatch, machine_code):
    monkeypatch.setattr(sampling, "CHUNK", 1 << 16)
    samples = iter_samples(ucframe.family("debruijn", n=10), 10**30, 1)
    next(samples)
    tracemalloc.start()
    try:
        kept = list(islice(samples, 0, 6400, 64))  # One from each of 100 batches.
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(kept) == 100
    assert peak < 1_000_000  # All the samples would take 6.5 MB.


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"count": -1}, "count must be at least 0"),
        ({"count": 1e3}, "count must be a whole number"),
        ({"first": -1}, "first must be at least 0"),
        ({"first": 1 << 63}, "first must be at most"),
        ({"rng": "seed"}, "rng must be"),
        ({"method": "quick"}, "method must be"),
        ({"start": "000"}, "outside the set"),
        ({"jobs": 0}, "jobs must be at least 1"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(family, wrong, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        iter_samples(family, **{"count": 3} | wrong)


def test_a_refusal_names_what_does_not_fit(family, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(ucframe.TooLargeError, match=r"of 1,000,000,000 samples .* iter_samples"):
        ucframe.sample_many(family, 10**9)
    with pytest.raises(ucframe.TooLargeError, match=r"cycles of 1,073,741,824 .* ucframe.stream"):
        ucframe.sample(ucframe.family("debruijn", n=30))
    with pytest.raises(ucframe.TooLargeError, match="a graph of 1,099,511,627,776 edges"):
        ucframe.sample_many(ucframe.family("debruijn", n=40), 5)
