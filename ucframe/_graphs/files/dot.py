"""Read a graph in Graphviz's DOT language."""

import html
import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import cache
from itertools import pairwise, product
from typing import Any

import attrs
from lark import Lark, Token, Tree, UnexpectedInput

from ucframe._errors import InputError, TooLargeError
from ucframe._graphs.files.listed import EdgeList, check_size, relabelled, undirected
from ucframe._graphs.files.source import Source
from ucframe._io.text import limit_text, notify, shown
from ucframe._runtime import memory
from ucframe._runtime.progress import report

# About a million edges. The parser keeps a tree of the whole file, which takes gigabytes here.
MAX_DOT_CHARACTERS = 1 << 24
# Well within Python's limit on recursion.
MAX_DOT_DEPTH = 100
# A token's share of the tree and of the edges made from it.
_BYTES_PER_TOKEN = 650
_ROUGH_TOKEN = re.compile(r'"[^"\n]*+"|\w++|->|\S')

_GRAMMAR = r"""
    start: graph+
    graph: [STRICT] (GRAPH | DIGRAPH) [id] block
    block: "{" (_statement ";"?)* "}"
    _statement: setting | defaults | chain
    setting: id "=" id
    defaults: (GRAPH | NODE | EDGE) attributes
    chain: _end (ARROW _end)* [attributes]
    _end: nodes | subgraph
    nodes: node ("," node)*
    node: id (":" id)~0..2
    subgraph: ["subgraph"i [id]] block
    attributes: ("[" (id "=" id (";" | ",")?)* "]")+
    ?id: NAME | NUMERAL | HTML | joined
    ?joined: STRING ("+" STRING)*

    STRICT: "strict"i
    GRAPH: "graph"i
    DIGRAPH: "digraph"i
    NODE: "node"i
    EDGE: "edge"i
    ARROW: "->" | "--"
    NAME: /(?![0-9])(?:\w|[^\x00-\x7f])++/
    NUMERAL: /-?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?+)(?![\w.])/
    STRING: /"(?:[^"\\]|\\.)*+"/s
    HTML: /<(?:[^<>]|<(?:[^<>]|<[^<>]*+>)*+>)*+>/
    COMMENT: /\/\*.*?\*\/|(?:\/\/|#)[^\n]*+/s
    SPACE: /[ \t\n\f\v]++/
    %ignore COMMENT
    %ignore SPACE
"""
_STRING_ESCAPE = re.compile(r"\\.", re.DOTALL)
_IN_STRINGS = {'\\"': '"', "\\\n": ""}

Attributes = dict[str, str]


def read_dot(source: Source) -> EdgeList:
    """Edge attributes, defaults included, become extra columns."""
    name = source.name
    graphs = _parse("".join(limit_text(source.blocks, name, MAX_DOT_CHARACTERS)), name).children
    if len(graphs) > 1:
        raise InputError(
            f"{name}, line {graphs[1].children[1].line}: a second graph; save one a file"
        )
    strict, kind, _, block = graphs[0].children
    is_directed = kind.type == "DIGRAPH"
    if not is_directed and not source.both_ways:
        raise undirected(f"{name}, line {kind.line}", "a 'graph', unlike a 'digraph',")
    graph = _Graph(name, is_directed, strict is not None)
    graph.read_block(block, _Scope(), depth=0)
    edges = graph.edge_list()
    redrawn = (edge for edge in graph.edges if edge.attributes.get("dir", "forward") != "forward")
    if not source.both_ways and (edge := next(redrawn, None)):
        notify(
            name, edge.line, "the attribute dir only draws arrows; a -> b is one edge from a to b"
        )
    if source.labels is None:
        return edges
    labels = {
        node: _label(node, given.get(source.labels, "")) for node, given in graph.nodes.items()
    }
    return relabelled(edges, labels, source.labels, name)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def _parse(text: str, name: str) -> Any:
    report("parsing DOT")
    tokens = sum(1 for _ in _ROUGH_TOKEN.finditer(text))
    memory.require(tokens * _BYTES_PER_TOKEN, f"reading {name}")
    parser: Any = _parser().parse_interactive(text)
    token = None
    try:
        for token in parser.iter_parse():
            if token.type == "ARROW":
                report("parsing DOT", token.start_pos or 0, len(text))
        return parser.feed_eof(token)
    except UnexpectedInput as error:
        if getattr(getattr(error, "token", None), "type", None) == "$END":
            raise InputError(f"{name}: not valid DOT: the file ends too early") from None
        rest = text[error.pos_in_stream :].partition("\n")[0]
        raise InputError(
            f"{name}, line {error.line}: not valid DOT at {shown(rest)}; "
            "a name such as a-b or 2x needs quotes"
        ) from None


@attrs.define
class _Scope:
    """A graph or subgraph: the defaults set in it, its nodes in order, and its named subgraphs."""

    parent: "_Scope | None" = None
    defaults: dict[str, Attributes] = attrs.Factory(dict)
    nodes: dict[str, None] = attrs.Factory(dict)
    subgraphs: dict[str, "_Scope"] = attrs.Factory(dict)

    def default(self, kind: str) -> Attributes:
        """The attributes that a new "NODE" or "EDGE" starts with."""
        inherited = self.parent.default(kind) if self.parent else {}
        return inherited | self.defaults.get(kind, {})


@attrs.define
class _Edge:
    tail: str
    head: str
    line: int
    attributes: Attributes


class _Graph:
    """Gathers the nodes and edges that the statements make."""

    def __init__(self, name: str, is_directed: bool, is_strict: bool) -> None:
        self._name, self._is_directed, self._is_strict = name, is_directed, is_strict
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[_Edge] = []
        self._identified: dict[tuple[str, ...], _Edge] = {}
        self._columns: dict[str, None] = {}
        self._stated_edges = 0

    def read_block(self, block: Any, scope: _Scope, depth: int) -> None:
        if depth > MAX_DOT_DEPTH:
            raise TooLargeError(f"{self._name}: past the limit of {MAX_DOT_DEPTH} nested subgraphs")
        for done, statement in enumerate(block.children):
            if depth == 0:
                report("gathering edges", done, len(block.children))
            if statement.data == "defaults":
                kind, attributes = statement.children
                scope.defaults.setdefault(kind.type, {}).update(_attributes(attributes))
            elif statement.data == "chain":
                self._read_chain(statement, scope, depth)

    def edge_list(self) -> EdgeList:
        def column(key: str) -> Iterable[str]:
            return (edge.attributes.get(key, "") for edge in self.edges)

        return EdgeList.of_names(
            (edge.tail for edge in self.edges),
            (edge.head for edge in self.edges),
            [edge.line for edge in self.edges],
            [(key, column(key)) for key in self._columns],
        )

    def _read_chain(self, statement: Any, scope: _Scope, depth: int) -> None:
        """`a -> {b c} -> d [key=value]`, or without an arrow, just nodes or a subgraph."""
        *parts, given = statement.children
        attributes = _attributes(given)
        ends = [self._read_end(end, scope, depth) for end in parts[::2]]
        if len(parts) == 1 and parts[0].data == "nodes":
            for node in ends[0]:
                self.nodes[node].update(attributes)
        for arrow, (tails, heads) in zip(parts[1::2], pairwise(ends), strict=True):
            place = f"{self._name}, line {arrow.line}"
            if (arrow == "->") != self._is_directed:
                raise InputError(f"{place}: not valid DOT: a digraph has ->, and a graph has --")
            defaults = scope.default("EDGE")
            self._columns.update(dict.fromkeys([*defaults, *attributes]))
            self._stated_edges += len(tails) * len(heads)
            check_size(place, self._stated_edges, len(self._columns))
            for tail, head in product(tails, heads):
                self._add_edge(_Edge(tail, head, arrow.line, defaults | attributes), attributes)

    def _read_end(self, end: Any, scope: _Scope, depth: int) -> Collection[str]:
        """Its nodes. A subgraph's may still grow, if the chain names it again."""
        if end.data == "nodes":
            # A port, after a colon, only says where to draw the arrow.
            nodes: Collection[str] = [_text(node.children[0]) for node in end.children]
            for node in nodes:
                if node not in self.nodes:
                    self.nodes[node] = scope.default("NODE")
        else:
            title, block = end.children
            inner = _Scope(scope)
            if title is not None:  # A subgraph that is named again is the same one.
                inner = scope.subgraphs.setdefault(_text(title), inner)
            self.read_block(block, inner, depth + 1)
            nodes = inner.nodes
        scope.nodes.update(dict.fromkeys(nodes))
        return nodes

    def _add_edge(self, edge: _Edge, given: Attributes) -> None:
        """An edge is stated again, not doubled, in a strict graph or if it has the same key."""
        if self._is_strict or "key" in given:
            ends = [edge.tail, edge.head] if self._is_directed else sorted([edge.tail, edge.head])
            identity = (*ends, "" if self._is_strict else given["key"])
            if (earlier := self._identified.setdefault(identity, edge)) is not edge:
                earlier.attributes.update(given)
                return
        self.edges.append(edge)


def _attributes(tree: Any) -> Attributes:
    texts = [] if tree is None else list(map(_text, tree.children))
    return dict(zip(texts[::2], texts[1::2], strict=True))


def _text(identifier: Token | Tree[Token]) -> str:
    if isinstance(identifier, Tree):
        return "".join(map(_text, identifier.children))
    text = str(identifier)
    if identifier.type == "STRING":
        text = _STRING_ESCAPE.sub(lambda escape: _IN_STRINGS.get(escape[0], escape[0]), text[1:-1])
    elif identifier.type == "HTML":
        text = text[1:-1]
    return unicodedata.normalize("NFC", text)


def _label(node: str, text: str) -> str:
    """A label as Graphviz would draw it, where \\N is the node's name."""
    escapes = {"\\N": node, "\\\\": "\\"}
    return html.unescape(_STRING_ESCAPE.sub(lambda match: escapes.get(match[0], match[0]), text))
