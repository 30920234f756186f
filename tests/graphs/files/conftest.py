from typing import NamedTuple

import pytest

from ucframe._graphs.files.reading import read_graph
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

    def read(content=None, format="auto", **options):
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with spelled_as_flags():
            graph = read_graph(path, input_format=format, **options)
        return Graph("|".join(map(">".join, graph)), graph.columns)

    return read
