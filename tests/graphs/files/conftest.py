from typing import NamedTuple

import pytest

from ucframe._graphs.files.graph_file import read_graph
from ucframe._runtime.options import spelled_as_flags


class Graph(NamedTuple):
    """What a file holds: its edges as "a>b|b>c", a counted one repeated, and its other columns."""

    pairs: str
    columns: dict


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("graphs") / "graph"


@pytest.fixture(scope="module")
def read(path):
    """Reads text or bytes, or without either, what a library has written to `path`."""

    def read(content=None, **options):
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with spelled_as_flags():  # Only the command reads graph files.
            listed = read_graph(path, **options)
        graph = listed.graph(both_ways=options.get("both_ways", False))
        ends = zip(graph.named(graph.tails), graph.named(graph.heads), strict=True)
        columns = {title: listed.texts.decode(codes) for title, codes in listed.columns.items()}
        return Graph("|".join(map(">".join, ends)), columns)

    return read
