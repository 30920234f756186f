"""GraphML: several keys of one name, and what the parser copies into every element."""

import networkx as nx
import pytest

from ucframe._errors import TooLargeError


def test_an_attribute_of_two_types_is_one_column(read, path):
    graph = nx.DiGraph()
    graph.add_edge("a", "b", weight=2)
    graph.add_edge("b", "a", weight=1.0)
    graph.add_edge("b", "b", weight="0")
    nx.write_graphml(graph, path)
    assert read().columns == {"weight": ["2", "1.0", "0"]}
    assert read(counts="weight").pairs == "a>b|a>b|b>a"


@pytest.mark.parametrize(
    ("defaults", "data", "expected"),
    [
        (["7", "7"], ["x", "y", ""], {"w": ["x", "y", "7"]}),
        (["", "7"], ["x", "y", ""], {"w": ["x", "y", "7"]}),
        (["7", "8"], ["x", "y"], {"w": ["x", "7"], "w_2": ["8", "y"]}),
        (["", ""], ["xy", "y"], {"w": ["x", ""], "w_2": ["y", "y"]}),
    ],
)
def test_keys_are_joined_unless_a_value_would_be_lost(read, defaults, data, expected):
    """`data` lists the keys for which each edge has a value, which is the key's id."""
    text = "<graphml>"
    for key, default in zip("xy", defaults, strict=True):
        text += f'<key id="{key}" for="edge" attr.name="w"><default>{default}</default></key>'
    text += '<graph edgedefault="directed">'
    for keys in data:
        values = "".join(f'<data key="{key}">{key}</data>' for key in keys)
        text += f'<edge source="a" target="a">{values}</edge>'
    assert read(text + "</graph></graphml>").columns == expected


@pytest.mark.parametrize(
    "opening",
    ['<graphml xmlns="{}">', '<!DOCTYPE graphml [<!ATTLIST edge note CDATA "{}">]><graphml>'],
)
def test_what_every_element_repeats_has_a_limit(read, opening):
    text = opening + '<graph edgedefault="directed"><edge source="a" target="a"/></graph></graphml>'
    assert read(text.format("x" * 2000)).pairs == "a>a"
    with pytest.raises(TooLargeError, match="limit of 2,048 characters"):
        read(text.format("x" * 3000))
