"""Read a list of words as a graph, in which the word GAT is an edge from GA to AT."""

from collections.abc import Iterator

import attrs
import numpy as np

from ucframe._builders.word_file import parse_words
from ucframe._graphs.files.counted_words import read_counted_words
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import EdgeList
from ucframe._graphs.files.walk_writing import spell
from ucframe._io.interning import Codes
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

# Words are spelled this many at a time, which bounds the lists in between.
_BATCH = 1 << 14
# A vertex in the hash table and as a string, without its characters.
_BYTES_PER_VERTEX = 120


def read_word_graph(opened: GraphInput) -> EdgeList:
    if opened.counts is None:
        words = parse_words(opened.file, opened.delimiter, opened.header, verbatim=opened.verbatim)
        counts = None
    else:
        words, counts = read_counted_words(opened, opened.counts)
    require_memory(
        len(words.rows) * _BYTES_PER_VERTEX + 3 * words.rows.size, f"reading {opened.name}"
    )
    run_together = not words.separator or all(len(symbol) == 1 for symbol in words.symbols)
    separator = "" if run_together else " "
    symbols = np.array(words.symbols if run_together else list(map(spell, words.symbols)), object)

    def spelled(rows: Codes) -> Iterator[str]:
        for start in range(0, len(rows), _BATCH):
            report("joining words", start, len(rows))
            yield from map(separator.join, symbols[rows[start : start + _BATCH]].tolist())

    tails, heads = spelled(words.rows[:, :-1]), spelled(words.rows[:, 1:])
    edges = EdgeList.of_names(tails, heads, words.lines)
    last_symbols = edges.texts.encode(symbols)[words.rows[:, -1]]
    guess = "" if run_together else f"took each line as one word of {words.rows.shape[1]} symbols"
    if guess and counts is None:
        guess += f"; if one is a count, name its column with {option('counts')}"
    columns = {"symbol": last_symbols}
    return attrs.evolve(
        edges, columns=columns, counts=counts, word_separator=separator, guess=guess
    )
