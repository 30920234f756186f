"""Turns the edge attributes of GraphML and DOT into columns."""

from collections.abc import Iterable, Sequence

import attrs

from ucframe._graphs.files.listed import EdgeList, unique_names
from ucframe._io.interning import Codes


def with_attributes(edges: EdgeList, columns: Sequence[tuple[str, Iterable[str]]]) -> EdgeList:
    """Each column is a title, and a value for each edge."""

    def encode(values: Iterable[str]) -> Codes:
        # A default stands once in the file, so it must not be spelled out again for every edge.
        distinct: dict[str, int] = {}
        places = [distinct.setdefault(value, len(distinct)) for value in values]
        return edges.texts.encode(distinct)[places]

    titles = unique_names(title for title, _ in columns)
    codes = [encode(values) for _, values in columns]
    return attrs.evolve(edges, columns=dict(zip(titles, codes, strict=True)))
