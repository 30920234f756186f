"""Read a graph in Graphviz's DOT language, in one pass that keeps only the edges.

graph       [strict] (graph | digraph) [ID] block
block       { (statement [;])* }
statement   (graph | node | edge) attributes  |  ID = ID  |  end (arrow end)* [attributes]
end         node (, node)*  |  [subgraph [ID]] block
node        ID (: ID)*
attributes  ([ (ID = ID [; | ,])* ])+
"""

import html
from collections.abc import Collection, Iterable

import attrs

from ucframe._errors import InputError
from ucframe._graphs.files.dot_tokens import END, ESCAPE, ID, Tokens
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import EdgeList, check_size, relabelled, undirected
from ucframe._io.notes import note_lines
from ucframe._runtime.checks import require_within
from ucframe._runtime.memory import require_memory
from ucframe._runtime.progress import report

# Well within Python's limit on recursion.
MAX_DOT_DEPTH = 100
# The densest text is like a->b[x=1], which takes a dictionary for nine characters.
_BYTES_PER_CHARACTER = 32
_STATEMENTS_PER_REPORT = 1 << 14

Attributes = dict[str, str]


def read_dot(opened: GraphInput) -> EdgeList:
    """Edge attributes, defaults included, become extra columns."""
    require_memory(sum(map(len, opened.blocks)) * _BYTES_PER_CHARACTER, f"reading {opened.name}")
    parser = _Parser(opened)
    edges = parser.read_graph()
    if not opened.both_ways and (lines := edges.redrawn_lines()):
        message = "the attribute dir only draws arrows; a -> b is one edge from a to b"
        note_lines(opened.name, lines, message)
    if opened.labels is None:
        return edges.edge_list()
    labels = {node: _as_drawn(label, node) for node, label in parser.labels.items()}
    return relabelled(edges.edge_list(), labels, opened.labels, opened.name)


class _StatedEdges:
    """The edges so far. Several may share their attributes, so those are never changed in place."""

    def __init__(self, name: str, *, is_directed: bool, is_strict: bool) -> None:
        self._name, self._is_directed, self._is_strict = name, is_directed, is_strict
        self._tails: list[str] = []
        self._heads: list[str] = []
        self._lines: list[int] = []
        self._attributes: list[Attributes] = []
        self._columns: Attributes = {}  # Only the keys matter.
        self._places: dict[tuple[str, str, str], int] = {}  # of edges that can be stated again
        self._count = 0  # An edge counts each time that it is stated, since each takes time.

    def add(
        self,
        tails: Collection[str],
        heads: Collection[str],
        line: int,
        defaults: Attributes,
        given: Attributes,
    ) -> None:
        """An edge from each tail to each head."""
        attributes = (defaults | given) if given else defaults
        self._columns.update(attributes)
        self._count += len(tails) * len(heads)
        check_size(f"{self._name}, line {line}", self._count, len(self._columns))
        if not heads:  # Going through the tails would take time that no edge accounts for.
            return
        # In a strict graph, or with the same key, an edge is stated again and not doubled.
        key = "" if self._is_strict else given.get("key")
        for tail in tails:
            for head in heads:
                if key is None or not self._restate(tail, head, key, given):
                    self._tails.append(tail)
                    self._heads.append(head)
                    self._lines.append(line)
                    self._attributes.append(attributes)

    def redrawn_lines(self) -> list[int]:
        """The lines with an edge whose arrow is not drawn from its tail to its head."""
        stated = zip(self._lines, self._attributes, strict=True)
        return sorted({line for line, given in stated if given.get("dir", "forward") != "forward"})

    def edge_list(self) -> EdgeList:
        def column(key: str) -> Iterable[str]:
            return (attributes.get(key, "") for attributes in self._attributes)

        columns = [(key, column(key)) for key in self._columns]
        return EdgeList.of_names(self._tails, self._heads, self._lines, columns)

    def _restate(self, tail: str, head: str, key: str, given: Attributes) -> bool:
        """Update the edge if it is known. If it is not, it will be added next."""
        if not self._is_directed and head < tail:
            tail, head = head, tail
        place = self._places.setdefault((tail, head, key), len(self._tails))
        if place == len(self._tails):
            return False
        self._attributes[place] = self._attributes[place] | given
        return True


@attrs.define
class _Scope:
    """The graph or a subgraph. A subgraph that is named again is the same one, and goes on."""

    parent: "_Scope | None" = None
    subgraphs: dict[str, "_Scope"] = attrs.Factory(dict)
    # The defaults by their keyword: those set here, and a cache of those with the inherited ones.
    _own_defaults: dict[str, Attributes] = attrs.Factory(dict)
    _all_defaults: dict[str, Attributes] = attrs.Factory(dict)
    # Few subgraphs are the end of an edge, so their nodes are gathered only on demand.
    _nodes: dict[str, None] = attrs.Factory(dict)
    _pending_mentions: list[slice] = attrs.Factory(list)

    def set_defaults(self, keyword: str, attributes: Attributes) -> None:
        self._own_defaults.setdefault(keyword, {}).update(attributes)
        self._all_defaults.pop(keyword, None)

    def defaults(self, keyword: str) -> Attributes:
        """The attributes that a new "node" or "edge" starts with."""
        if keyword not in self._all_defaults:
            inherited = self.parent.defaults(keyword) if self.parent else {}
            own = self._own_defaults.get(keyword)
            self._all_defaults[keyword] = (inherited | own) if own else inherited
        return self._all_defaults[keyword]

    def close(self, mentioned: slice) -> None:
        """End a block, which made this part of the file's mentions of nodes."""
        self._pending_mentions.append(mentioned)
        self._all_defaults.clear()  # The parent's may change before the next block.

    def nodes(self, mentions: list[str]) -> Collection[str]:
        """In the order of their first mention in this subgraph, or in one inside it."""
        for mentioned in self._pending_mentions:
            self._nodes.update(dict.fromkeys(mentions[mentioned]))
        self._pending_mentions.clear()
        return self._nodes


class _Parser:
    """Has a method for each rule of the grammar.

    Attributes:
        labels: Each node's value of the attribute that `opened.labels` names, if it names one.
    """

    def __init__(self, opened: GraphInput) -> None:
        text = "".join(opened.blocks)
        self._input, self._length = opened, len(text)
        self._tokens = Tokens(text, opened.name)
        self.labels: dict[str, str] = {}
        self._mentions: list[str] = []  # Every node inside a subgraph, each time that it is named.
        self._statements = self._depth = 0

    def read_graph(self) -> _StatedEdges:
        tokens = self._tokens
        is_strict = tokens.take("strict")
        if tokens.kind == "graph" and not self._input.both_ways:
            raise undirected(self._place(), "a 'graph', unlike a 'digraph',")
        is_directed = not tokens.take("graph")
        if is_directed:
            tokens.expect("digraph")
        tokens.take(ID)
        self._arrow = "->" if is_directed else "--"
        self._edges = _StatedEdges(self._input.name, is_directed=is_directed, is_strict=is_strict)
        self._read_block(_Scope())
        if tokens.kind in ("strict", "graph", "digraph"):
            raise InputError(f"{self._place()}: a second graph; save each in a file of its own")
        if tokens.kind != END:
            raise tokens.unexpected()
        return self._edges

    def _read_block(self, scope: _Scope) -> None:
        tokens = self._tokens
        tokens.expect("{")
        while tokens.kind != "}":
            if self._statements % _STATEMENTS_PER_REPORT == 0:
                report("parsing DOT", tokens.offset(), self._length)
            self._statements += 1
            self._read_statement(scope)
            tokens.take(";")
        tokens.advance()

    def _read_statement(self, scope: _Scope) -> None:
        tokens = self._tokens
        if tokens.kind == ID:
            name = tokens.identifier()
            if tokens.take("="):  # An attribute of the graph, which only affects the drawing.
                tokens.expect(ID)
            else:
                self._read_chain(self._read_nodes(name, scope), scope)
        elif tokens.kind in ("graph", "node", "edge"):
            self._read_defaults(scope)
        else:
            self._read_chain(self._read_subgraph(scope), scope)

    def _read_defaults(self, scope: _Scope) -> None:
        keyword = self._tokens.kind
        self._tokens.advance()
        if self._tokens.kind != "[":
            raise self._tokens.unexpected()
        attributes = self._tokens.attributes()
        if keyword == "edge":
            scope.set_defaults("edge", attributes)
        elif keyword == "node" and (key := self._input.labels) in attributes:
            scope.set_defaults("node", {key: attributes[key]})

    def _read_chain(self, first: list[str] | _Scope, scope: _Scope) -> None:
        """The rest of `a -> {b c} -> d [key=value]`, which may also have no arrow."""
        tokens = self._tokens
        steps = []
        while tokens.kind == self._arrow:
            line = tokens.line()
            tokens.advance()
            if tokens.kind == ID:
                end: list[str] | _Scope = self._read_nodes(tokens.identifier(), scope)
            else:
                end = self._read_subgraph(scope)
            steps.append((line, end))
        if tokens.kind in ("->", "--"):
            raise InputError(
                f"{self._place()}: not valid DOT: a digraph has ->, and a graph has --"
            )
        given = tokens.attributes()
        if not steps:
            if isinstance(first, list) and (key := self._input.labels) in given:
                self.labels.update(dict.fromkeys(first, given[key]))
            return
        # A subgraph's nodes are known only now, since the chain may have named it twice.
        tails, defaults = self._nodes_of(first), scope.defaults("edge")
        for line, end in steps:
            heads = self._nodes_of(end)
            self._edges.add(tails, heads, line, defaults, given)
            tails = heads

    def _read_nodes(self, first: str, scope: _Scope) -> list[str]:
        """The rest of `a:port, b`, whose first name has been read."""
        tokens = self._tokens
        nodes = [first]
        while tokens.kind in (",", ":"):
            if tokens.take(","):
                nodes.append(tokens.identifier())
            else:  # A port, or a side of one, only says where to draw the arrow.
                tokens.advance()
                tokens.expect(ID)
        if self._depth:
            self._mentions += nodes
        if (key := self._input.labels) is not None:
            for node in nodes:
                self.labels.setdefault(node, scope.defaults("node").get(key, ""))
        return nodes

    def _read_subgraph(self, parent: _Scope) -> _Scope:
        scope = _Scope(parent)
        if self._tokens.take("subgraph") and self._tokens.kind == ID:
            scope = parent.subgraphs.setdefault(self._tokens.identifier(), scope)
        if self._tokens.kind == "{":
            require_within(self._depth + 1, MAX_DOT_DEPTH, "nested subgraphs", self._place())
        first_mention = len(self._mentions)
        self._depth += 1
        self._read_block(scope)
        self._depth -= 1
        scope.close(slice(first_mention, len(self._mentions)))
        return scope

    def _nodes_of(self, end: list[str] | _Scope) -> Collection[str]:
        return end if isinstance(end, list) else end.nodes(self._mentions)

    def _place(self) -> str:
        return f"{self._input.name}, line {self._tokens.line()}"


def _as_drawn(label: str, node: str) -> str:
    """A label as Graphviz would draw it, where \\N is the node's name."""
    escapes = {"\\N": node, "\\\\": "\\"}
    return html.unescape(ESCAPE.sub(lambda match: escapes.get(match[0], match[0]), label))
