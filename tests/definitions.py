"""The truth for small cases, by brute force from the definitions. Nothing here uses ucframe."""

import itertools
import math
from collections import Counter

# Family, parameters, |S|, and the number of Euler circuits.
SMALL = [
    ("debruijn", {"n": 4}, 16, 16),
    ("debruijn", {"n": 2, "k": 3}, 9, 24),
    ("debruijn", {"n": 1, "k": 4}, 4, 6),
    ("permutations", {"n": 4}, 24, 384),
    ("subsets", {"n": 6, "k": 3}, 20, 12),
    ("multiset", {"items": (1, 1, 2, 3)}, 12, 8),
    ("weak-orders", {"n": 3}, 13, 4),
    ("weight-range", {"n": 6, "lower": 1, "upper": 2}, 21, 4),
    ("weight-range", {"n": 2, "k": 4, "lower": 0, "upper": 3}, 10, 36),
    ("forbidden-zeros", {"n": 6, "z": 2}, 18, 2),
    ("orientable", {"n": 8}, 48, 4),
    ("no-repeats", {"n": 3, "k": 3}, 12, 12),
]


def label(name, parameters, *rest):
    return name + "-" + "-".join(f"{key}{value}" for key, value in parameters.items())


def rotations(word):
    return [word[i:] + word[:i] for i in range(len(word))]


def avoiding(n, letters, patterns=(), max_run=None):
    def is_clean(word):
        text = "".join(word)
        longest_run = max(len(list(run)) for _, run in itertools.groupby(2 * text))
        has_pattern = any(r.startswith(pattern) for r in rotations(text) for pattern in patterns)
        return not has_pattern and (max_run is None or longest_run <= max_run)

    return list(filter(is_clean, itertools.product(letters, repeat=n)))


def words_of(name, n=None, k=2, items=None, lower=None, upper=None, z=None, **others):
    """The set, sorted."""
    if name == "avoid":
        return avoiding(n, **others)
    if name == "k-permutations":
        return list(itertools.permutations(range(1, n + 1), k))
    if name == "cayley-permutations":
        heights = itertools.product(range(1, n + 1), repeat=n)
        return [word for word in heights if set(word) == set(range(1, max(word) + 1))]
    if name in ("permutations", "subsets", "multiset"):
        if name != "multiset":
            items = range(1, n + 1) if name == "permutations" else [1] * k + [0] * (n - k)
        return sorted({order[:-1] for order in itertools.permutations(items)})
    if name == "weak-orders":
        scores = itertools.product(range(n), repeat=n)
        return sorted({tuple(1 + sorted(s).index(x) for x in s) for s in scores})
    belongs = {
        "debruijn": lambda w: True,
        "weight-range": lambda w: lower <= sum(w) <= upper,
        "forbidden-zeros": lambda w: all(r[:z] != (0,) * z for r in rotations(w)),
        "orientable": lambda w: min(rotations(w)) < min(rotations(w[::-1])),
        "no-repeats": lambda w: all(a != b for a, b in itertools.pairwise(w)),
    }[name]
    return list(filter(belongs, itertools.product(range(k), repeat=n)))


def cyclic_windows(cycle, n):
    repeated = tuple(cycle) * (n + 1)
    return [repeated[i : i + n] for i in range(len(cycle))]


def is_universal(cycle, words):
    return Counter(cyclic_windows(cycle, len(words[0]))) == Counter(words)


def spellings(words, first):
    """Every string that begins with `first` and has exactly `words` as its other windows."""
    n, found = len(words[0]), set()
    stack = [(tuple(first), Counter(words))]
    while stack:
        string, left = stack.pop()
        if not left:
            found.add(string)
        ending = string[len(string) - n + 1 :]
        stack += [((*string, w[-1]), left - Counter([w])) for w in left if w[:-1] == ending]
    return found


def universal_cycles(words):
    """Every universal cycle, in every rotation."""
    cycles = (string[: len(words)] for string in spellings(words, words[0][:-1]))
    return {turned for c in cycles if is_universal(c, words) for turned in rotations(c)}


def euler_walks(edges, start=None):
    """Every order of the edges' indices in which each edge begins where the last one ended."""
    orders = [(i,) for i, edge in enumerate(edges) if start in (None, edge[0])]
    for _ in edges[1:]:
        orders = [
            (*order, i)
            for order in orders
            for i, edge in enumerate(edges)
            if i not in order and edge[0] == edges[order[-1]][1]
        ]
    return set(orders)


def bias(draws, outcomes):
    """How many standard deviations Pearson's chi-square lies from what uniform draws give."""
    seen, outcomes = Counter(draws), set(outcomes)
    assert seen.keys() <= outcomes, f"impossible: {sorted(seen.keys() - outcomes)[:3]}"
    if len(outcomes) == 1:
        return 0.0
    share, freedom = seen.total() / len(outcomes), len(outcomes) - 1
    statistic = sum((seen[outcome] - share) ** 2 for outcome in outcomes) / share
    return abs(math.sqrt(2 * statistic) - math.sqrt(2 * freedom - 1))


def assert_uniform(draws, outcomes):
    assert bias(draws, outcomes) < 4.5


def rows(array):
    return [tuple(row) for row in array.tolist()]
