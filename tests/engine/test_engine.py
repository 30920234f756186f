"""The paper's examples, and the agreement of all paths on one seed."""

import numpy as np
import pytest
from hypothesis import given

import ucframe
from tests.definitions import SMALL, assert_uniform, is_universal, label, rows, words_of
from ucframe import _reference, testing
from ucframe._engine import circuits, computed, family_graph, plan, steps, trees
from ucframe._family import codes
from ucframe._native.kernel import Kernel, compiling
from ucframe._native.primitives import random_32
from ucframe._random import below, state_of

PAPER_LISTS = {
    "00000": "1", "00001": "10", "00010": "01", "00100": "10", "01000": "10", "10000": "10",
    "00011": "0", "00101": "0", "00110": "0", "01001": "0", "01010": "0", "01100": "0",
    "10001": "0", "10010": "0", "10100": "0", "11000": "0",
}  # fmt: skip
PAPER_CYCLE = "010001010000110000010"
MEDIUM = [
    ("debruijn", {"n": 5, "k": 3}),
    ("debruijn", {"n": 3, "k": 7}),
    ("debruijn", {"n": 2, "k": 15}),
    ("weak-orders", {"n": 5}),
    ("orientable", {"n": 5, "k": 3}),
    ("weight-range", {"n": 4, "k": 5, "lower": 3, "upper": 9}),
]


def test_worked_example_in_the_readable_version():
    lists = {tuple(vertex): labels for vertex, labels in PAPER_LISTS.items()}
    assert "".join(_reference.traverse(lists, tuple("00010"))) == PAPER_CYCLE


def test_worked_example_in_the_kernel(machine_code):
    graph = family_graph.load(ucframe.family("weight-range", n=6, lower=1, upper=2))
    view = graph.graph.view(backward=False)
    for vertex, labels in PAPER_LISTS.items():
        # With at most two exits, the last one fixes the list.
        number = graph.stored.number(tuple(map(int, vertex)))
        view.set_last_exit(number, sorted(labels).index(labels[-1]))
    Kernel(steps.arrange)(view, state_of(ucframe.Random(0)), work=0)
    cycle = np.zeros(21, np.uint8)
    Kernel(steps.traverse)(view, graph.stored.number((0, 0, 0, 1, 0)), cycle, 21, work=0)
    assert "".join(map(str, cycle)) == PAPER_CYCLE


@pytest.mark.parametrize("cycle", ["1113213122123", "1113212213123"])
def test_published_weak_order_cycles(cycle):
    assert ucframe.verify(ucframe.family("weak-orders", n=3), cycle)


@pytest.mark.parametrize("method", ["wilson", "walk"])
@pytest.mark.parametrize("case", SMALL + MEDIUM, ids=lambda case: label(*case))
def test_all_paths_give_the_readable_versions_cycle(case, method, as_if_large, monkeypatch):
    family = ucframe.family(case[0], **case[1])
    expected = [tuple(_reference.algorithm_r(family, ucframe.Random(9, i), method)) for i in (0, 1)]
    assert is_universal(expected[0], words_of(case[0], **case[1]))
    # A tiny chunk makes every kernel stop and resume.
    monkeypatch.setattr(circuits, "CHUNK", 7)
    monkeypatch.setattr(trees, "_ROUND", 7)
    for stored, plain, native in [(0, 0, 1), (0, 0, 0), (999, 0, 1), (999, 999, 1), (999, 999, 0)]:
        monkeypatch.setattr(plan, "STORED_EDGES", stored)
        monkeypatch.setattr(plan, "PLAIN_EDGES", plain)
        with compiling(bool(native)):
            assert rows(ucframe.sample_many(family, 2, 9, method=method)) == expected


@given(testing.eulerian_families(), testing.seeds())
def test_batches_single_samples_and_streams_agree(family, seed):
    with compiling(True):
        batch = ucframe.sample_many(family, 5, seed)
    with compiling(False):
        assert rows(ucframe.sample_many(family, 4, seed)) == rows(batch[:4])
        assert ucframe.sample(family, seed).symbols.tolist() == batch[0].tolist()
        assert np.concatenate(list(ucframe.stream(family, seed))).tolist() == batch[0].tolist()
    assert all(ucframe.verify(family, cycle) for cycle in batch)


def test_the_generator_is_numpys_sfc64():
    state = state_of(ucframe.Random(1))
    theirs = np.random.SFC64()
    theirs.state = {**theirs.state, "state": {"state": state.copy()}}
    expected = (theirs.random_raw(20) >> np.uint64(32)).tolist()
    draw = Kernel(lambda state: random_32(state, 1))
    for native in (False, True):
        with compiling(native):
            copy = state.copy()
            assert [draw(copy, work=0) for _ in expected] == expected


@pytest.mark.parametrize("native", [False, True])
def test_bounded_integers_have_no_modulo_bias(native):
    """Without rejection, the remainders of this bound would come in the ratio 3:3:2."""
    state, draw = state_of(ucframe.Random(2)), Kernel(below)
    with compiling(native):
        assert_uniform([draw(state, 3 << 29, work=0) % 3 for _ in range(6000)], range(3))


def test_huge_integers_are_uniform_at_both_ends():
    rng, bound = ucframe.Random(3), 3 * 7**40
    draws = [rng.below(bound) for _ in range(6000)]
    assert_uniform([(draw * 3 // bound, draw % 7) for draw in draws], np.ndindex(3, 7))


@pytest.mark.parametrize(("k", "length"), [(3, 30), (5, 19), (9, 14), (62, 9), (4, 30)])
def test_default_operations_on_the_longest_codes(k, length, machine_code):
    digits = [(7 * i + 1) % k for i in range(length - 2)] + [k - 1, k - 1]
    bits, data = codes.symbol_bits(k), np.zeros(1, np.int64)
    value = sum(digit * k**place for place, digit in enumerate(reversed(digits)))
    rank, following = Kernel(codes.positional_rank(k)), Kernel(codes.increment(k))
    code = codes.pack(digits, bits)
    assert rank(data, code, work=0) == value
    assert rank(data, following(data, code, work=0), work=0) == value + 1


def test_two_samplers_with_one_seed_do_not_interfere(monkeypatch):
    monkeypatch.setattr(circuits, "CHUNK", 16)
    family = ucframe.family("debruijn", n=8)
    pairs = list(zip(ucframe.stream(family, 7), ucframe.stream(family, 7), strict=True))
    assert len(pairs) == 16
    assert all(np.array_equal(a, b) for a, b in pairs)


def test_unseeded_runs_differ_and_can_be_replayed():
    family = ucframe.family("debruijn", n=8)
    samples = [ucframe.sample(family) for _ in range(20)]
    assert len({sample.symbols.tobytes() for sample in samples}) == 20
    assert np.array_equal(ucframe.sample(family, samples[0].seed).symbols, samples[0].symbols)


def test_a_generator_is_advanced():
    family = ucframe.family("debruijn", n=8)
    first, second = np.random.default_rng(1), np.random.default_rng(1)
    draws = [ucframe.sample(family, rng).symbols.tobytes() for rng in (first, first, second)]
    assert draws[0] == draws[2] != draws[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rng": -1}, "seed"),
        ({"rng": "x"}, "rng"),
        ({"method": "x"}, "method"),
        ({"repeats": 0}, "repeats"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(ucframe.InputError, match=cause):
        ucframe.sample(ucframe.family("debruijn", n=2), **arguments)


def test_a_long_cycle_holds_every_window():
    symbols = ucframe.sample(ucframe.family("debruijn", n=21), 1).symbols.astype(np.int32)
    windows = sum(np.roll(symbols, -place) << place for place in range(21))
    assert np.array_equal(np.sort(windows), np.arange(2**21))


@pytest.mark.parametrize(
    ("symbols", "ranking", "code"),
    [
        (2, {"rank": lambda data, code: code << 40, "rank_bound": 8}, 0b001),
        (2, {"rank": lambda data, code: -code, "rank_bound": 8}, 0b001),
        (2, {"rank_bound": 7}, 0b111),
        (3, {}, 0b11_11_11),
    ],
)
def test_a_rank_out_of_range_never_indexes_the_state(symbols, ranking, code):
    operations = ucframe.Compiled(exits=lambda data, code, rank: 3, max_degree=2, **ranking)
    graph = computed.Computed(operations, symbols, word_length=4)
    assert graph.reader().locate(code)[0] in range(graph.rank_bound)
    assert not graph.has_vertex(code)


def test_a_large_set_gives_the_readable_versions_cycle_with_nothing_patched():
    family = ucframe.family("debruijn", n=5, k=10)
    expected = _reference.algorithm_r(family, ucframe.Random(4))
    assert ucframe.sample(family, 4).symbols.tolist() == expected
