"""A family with nothing but the required members, for tests to use and to break."""

from tests.definitions import words_of


class Plain:
    def __init__(self, words=None):
        self.words = list(words or words_of("weight-range", n=4, lower=1, upper=2))
        self.symbols = sorted({symbol for word in self.words for symbol in word})
        self.word_length, self.size = len(self.words[0]), len(self.words)
        self.vertices = sorted({end for word in self.words for end in (word[:-1], word[1:])})
        self.rank_bound = 3 * len(self.vertices)

    def contains(self, word):
        return word in self.words

    def random_edge(self, rng):
        return self.words[rng.below(len(self.words))]

    def rank(self, vertex):
        return 3 * self.vertices.index(vertex) + 1

    def successors(self, vertex):
        return [word[-1] for word in reversed(self.words) if word[:-1] == vertex]

    def predecessors(self, vertex):
        return [word[0] for word in self.words if word[1:] == vertex]
