"""The balanced construction of `cut-down`, with tuples and loops. Nothing here uses ucframe.

`plugins/ucframe_cut_down/_balanced.py` explains the method.
"""

import itertools
from collections import Counter, defaultdict


def balanced_words(length, k, n):
    """The words in dictionary order, each as often as it occurs."""
    counts = Counter((card % k,) for card in range(length))
    for size in range(2, n + 1):
        counts = lengthened(counts)
        if len(counts) < k**size:
            counts = Counter(joined(list(counts.elements())))
    return sorted(counts.elements())


def lengthened(counts):
    """Each word aw deals out its count over the words wb. The result is in the order dealt."""
    entering, leaving = defaultdict(list), defaultdict(list)
    for word in sorted(counts):
        entering[word[1:]].append(word)
        leaving[word[:-1]].append(word)
    longer = Counter()
    for middle in sorted(entering):
        receivers = itertools.cycle(sorted(leaving[middle], key=lambda word: -counts[word]))
        for dealer in entering[middle]:
            for _ in range(counts[dealer]):
                longer[dealer + next(receivers)[-1:]] += 1
    return longer


def joined(words):
    """Neighbours with the same middle exchange their last symbols, to make the graph connected."""
    edges = {word: (word[:-1], word[1:]) for word in words}
    component, _ = spanning_forest({word[:-1] for word in words}, edges)
    candidates = {
        i: (component[word[:-1]], component[following[:-1]])
        for i, (word, following) in enumerate(itertools.pairwise(words))
        if word[1:-1] == following[1:-1]
    }
    _, swaps = spanning_forest(set(component.values()), candidates)
    for i in sorted(swaps):
        word, following = words[i], words[i + 1]
        words[i], words[i + 1] = word[:-1] + following[-1:], following[:-1] + word[-1:]
    return words


def spanning_forest(vertices, edges):
    """The lowest vertex of each vertex's tree, and the keys of the edges in the forest.

    In each round, every tree that has lower neighbours takes the first edge to the lowest.
    """
    root = {vertex: vertex for vertex in vertices}
    taken = []
    while True:
        choices = defaultdict(list)
        for key, ends in edges.items():
            lower, higher = sorted(root[end] for end in ends)
            if lower != higher:
                choices[higher].append((lower, key))
        if not choices:
            return root, taken
        parent = {}
        for higher, options in choices.items():
            parent[higher], key = min(options)
            taken.append(key)
        for vertex in vertices:
            while root[vertex] in parent:
                root[vertex] = parent[root[vertex]]
