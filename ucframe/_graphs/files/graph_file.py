"""The former interface of `reading`, until its last importer has moved."""

from typing import Any

from ucframe._graphs.files import reading


def read_graph(path: Any, *, format: Any = "auto", **options: Any) -> Any:
    return reading.read_graph(path, input_format=format, **options)._listed
