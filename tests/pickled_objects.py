"""One public object of each kind, for the pickles in `stored`.

To store those of a release, run `python -m tests.pickled_objects` where it is installed.
"""

import contextlib
import operator
import pickle
import tempfile
from pathlib import Path

import ucframe

# Each built-in family's parameters, and its size by its definition.
BUILT_IN = {
    "avoid": ({"n": 3, "letters": "AB", "max_run": 2}, 6),
    "cayley-permutations": ({"n": 3}, 13),
    "debruijn": ({"n": 3}, 8),
    "forbidden-zeros": ({"n": 6, "z": 2}, 18),
    "k-permutations": ({"n": 4, "k": 2}, 12),
    "multiset": ({"items": "1,1,2,3"}, 12),
    "no-repeats": ({"n": 3, "k": 3}, 12),
    "orientable": ({"n": 8}, 48),
    "permutations": ({"n": 4}, 24),
    "subsets": ({"n": 6, "k": 3}, 20),
    "weak-orders": ({"n": 3}, 13),
    "weight-range": ({"n": 6, "lower": 1, "upper": 2}, 21),
    "words": ({"file": "words.txt"}, 3),
}
ERRORS = "UcframeError", "InputError", "NoCycleError", "TooLargeError", "FamilyError", "Notice"
FILES = {
    "words.txt": "001\n010\n100\n",
    "edges.csv": "from,to\na,b\nb,a\n",
    "nonzero.py": """
import attrs, ucframe

@attrs.frozen
class Length:
    n: int

@ucframe.hookimpl
def ucframe_families():
    build = lambda given: ucframe.from_predicate(given.n, 2, any)
    return [ucframe.FamilySpec("nonzero", Length, build)]
""",
}


class FewOnes(ucframe.AutomatonFamily):
    symbols, word_length, start = range(2), 4, 0

    def step(self, ones, bit):
        return ones + bit if ones + bit <= 2 else None


def write_files():
    for name, text in FILES.items():
        Path(name).write_bytes(text.encode())  # A pickle holds their digests, line ends and all.


def make():
    """Needs the FILES in the current folder."""
    families = {name: ucframe.family(name, **given) for name, (given, _) in BUILT_IN.items()}
    families |= {
        "from_words": ucframe.from_words(["ab", "ba", "aa", "aa"]),
        "from_word_file": ucframe.from_word_file("words.txt"),
        "from_predicate": ucframe.from_predicate(3, 2, any),
        "from_automaton": ucframe.from_automaton(3, 2, 0, operator.add, bool),
        "subclass": FewOnes(),
        "file": ucframe.family("nonzero.py", n=4),
    }
    # Sampling also fills whatever a family caches.
    cycles = {name: ucframe.sample(family, 1).symbols.tolist() for name, family in families.items()}
    weak_orders = families["weak-orders"]
    return {
        "names": {name: getattr(ucframe, name) for name in ucframe.__all__ if name[0] != "_"},
        "errors": {name: getattr(ucframe, name)("the cause") for name in ERRORS},
        "families": families,
        "cycles": cycles,
        "sample": ucframe.sample(families["permutations"], 1),
        "index": ucframe.WindowIndex("001101", 5),
        "location": ucframe.Location(3, False),
        "walk": ucframe.random_euler_trail([("b", "c"), ("a", "b")], rng=5),
        "graph": ucframe.EulerGraph([("a", "b"), ("b", "a")], counts=[2, 2], start="a"),
        "graph file": ucframe.read_graph("edges.csv"),
        "cut-down": ucframe.family("cut-down", length=11),
        "wheel": ucframe.family("cut-down", length=100, max_run=3, either_direction=True),
        "tour": ucframe.EulerGraph([("a", "b"), ("b", "c"), ("b", "d")], reset=5, trail=True),
        "interleaved": ucframe.sample(families["debruijn"], 1, method="interleaved"),
        "info": ucframe.Info(families["debruijn"]),
        "design": ucframe.design({"go": 3, "stop": 1}, rng=1, participants=2, blocks=2),
        "study": ucframe.cover_times(weak_orders, 5, 1),
        "report": ucframe.check(ucframe.from_words(["00", "11"])),
        "verdict": ucframe.verify(families["debruijn"], "00000000"),
        "drawing": ucframe.draw(families["debruijn"], 1),
        "spec": ucframe.FamilySpec("plain", FewOnes, requires_api=1),
        "table": ucframe.EdgeTable([0], [0], [1], str),
        "compiled": ucframe.Compiled(exits=operator.add, max_degree=2),
    }


if __name__ == "__main__":
    from tests import pickled_objects  # So that the pickle does not name `__main__`.

    stored = Path(__file__).with_name("stored").absolute()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_files()
        content = pickle.dumps(pickled_objects.make())
    (stored / f"objects-{ucframe.__version__}.pickle").write_bytes(content)
