"""Read the edges of a GraphML file without building its tree."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import dropwhile
from typing import NoReturn

import attrs
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, XMLParser

from ucframe._errors import InputError
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import EdgeList, check_size, relabelled, undirected
from ucframe._io.text import shown
from ucframe._runtime.checks import require_within
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

MAX_XML_DEPTH = 100  # Real files, yEd's included, need about ten.
MAX_XML_TAG_BYTES = 1 << 23  # Expat rescans an unfinished tag with every block
# Expat copies a namespace, and the attributes that a DOCTYPE declares, into every element.
MAX_XML_IMPLIED_CHARACTERS = 1 << 11

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
# yEd keeps a vertex's label deep inside its graphics, in this element of its own namespace.
_YED_LABEL = "NodeLabel"


def read_graphml(opened: GraphInput) -> EdgeList:
    """Read the one directed graph. Edge ids and edge data become extra columns."""
    graph = _Graph(opened)
    fed = 0
    try:
        for done, block in enumerate(dropwhile(str.isspace, opened.blocks)):
            report("parsing XML", done, len(opened.blocks))
            if not fed:  # XML allows nothing before its declaration, but people leave blank lines
                graph.blank_lines = block.count("\n", 0, len(block) - len(block.lstrip()))
                block = block.lstrip()
            graph.parser.feed(block)
            fed += len(block.encode())
            unparsed = fed - graph.expat.CurrentByteIndex
            require_within(unparsed, MAX_XML_TAG_BYTES, "bytes", f"{graph.place}: a tag")
        graph.parser.close()
    except DefusedXmlException:
        raise InputError(f"{graph.place}: XML entities are not allowed") from None
    except (ParseError, UnicodeError) as error:
        reason = str(error).partition(": line")[0]
        raise InputError(f"{graph.place}: not valid XML: {reason}") from None
    edges = graph.edge_list()
    if opened.labels is None:
        return edges
    return relabelled(edges, graph.labels(edges), opened.labels, opened.name)


@attrs.define
class _Column:
    title: str
    default: str
    values: dict[int, str]  # by edge


def _joined(columns: Iterable[_Column]) -> list[_Column]:
    """Join the columns of one name, where that loses no value.

    A key has one type, so networkx writes two keys for a weight that is now 2 and now 2.5.
    """
    joined: list[_Column] = []
    first_named: dict[str, _Column] = {}
    for column in columns:
        first = first_named.setdefault(column.title, column)
        is_disjoint = first.values.keys().isdisjoint(column.values.keys())
        defaults = {first.default, column.default} - {""}
        if first is not column and is_disjoint and len(defaults) <= 1:
            first.values.update(column.values)
            first.default = first.default or column.default
        else:
            joined.append(column)
    return joined


class _Graph:
    """A parser target that keeps only edges, their data, and the labels that were asked for."""

    def __init__(self, opened: GraphInput) -> None:
        self.parser = XMLParser(target=self)
        self.expat = self.parser.parser
        self.expat.StartNamespaceDeclHandler = self._declare_namespace
        self.expat.AttlistDeclHandler = self._declare_attribute
        self._declared_characters = 0
        self.blank_lines = 0
        self._name, self._both_ways = opened.name, opened.both_ways
        self._wanted = opened.labels
        self._namespaces = {"", _GRAPHML}
        self._open: list[str] = []  # Foreign elements keep their namespace here.
        self._directed: bool | None = None  # None until the graph opens
        self._tails: list[str] = []
        self._heads: list[str] = []
        self._lines: list[int] = []
        self._ids: dict[int, str] = {}
        self._key = ""  # of the <key> opened last
        self._node = ""  # the id of the <node> opened last
        # For each key of edges: its column's title, its default, and its value by edge.
        self._titles: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._values: dict[str, dict[int, str]] = {}
        # For each key of nodes, its name; and of the wanted one, its value by node.
        self._node_keys: dict[str, str] = {}
        self._labels: dict[str, str] = {}
        self._yed_labels: dict[str, str] = {}
        self._graphics: str | None = None  # yEd's key for a node's graphics, which hold its label
        # The text of the element being gathered, its depth, and what takes the text at its end.
        self._text: list[str] = []
        self._text_depth = 0
        self._store: Callable[[str], object] | None = None

    @property
    def place(self) -> str:
        return f"{self._name}, line {self._line}"

    def start(self, qualified: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = qualified.removeprefix("{").rpartition("}")
        if not self._open:
            if tag != "graphml":
                self._refuse(
                    f"not GraphML: the root element is {shown(tag)}; check {option('input_format')}"
                )
            self._namespaces.add(namespace)
        parent = self._open[-1] if self._open else None
        is_value = "data" in self._open or "default" in self._open
        is_foreign = namespace not in self._namespaces
        self._open.append(qualified if is_foreign else tag)
        require_within(len(self._open), MAX_XML_DEPTH, "nested elements", self.place)
        if tag == _YED_LABEL and self._wanted == "label" and "node" in self._open:
            if not self._store and not self._yed_labels.get(self._node):
                self._gather(partial(self._yed_labels.__setitem__, self._node))
        elif not is_value and not is_foreign:
            self._start_own(tag, parent, attributes)

    def data(self, text: str) -> None:
        if self._store:
            self._text.append(text)

    def end(self, _tag: str) -> None:
        if self._store and len(self._open) == self._text_depth:
            self._store("".join(self._text).strip())
            self._store = None
        self._open.pop()

    def close(self) -> None:
        """The parser calls this at the end; there is no tree to hand back."""

    def edge_list(self) -> EdgeList:
        def cells(column: _Column) -> Iterator[str]:
            return (column.values.get(edge, column.default) for edge in range(len(self._tails)))

        by_key = (
            _Column(self._titles.get(key, key) or "data", self._defaults.get(key, ""), values)
            for key, values in self._values.items()
        )
        columns = _joined(by_key)
        if self._ids:
            columns.insert(0, _Column("id", "", self._ids))
        titled = [(column.title, cells(column)) for column in columns]
        return EdgeList.of_names(self._tails, self._heads, self._lines, titled)

    def labels(self, edges: EdgeList) -> dict[str, str]:
        keys = [key for key in self._node_keys if self._is_wanted(key)]
        if not (keys or self._labels or self._yed_labels):
            offered = shown(*self._node_keys.values()) if self._node_keys else "none"
            raise InputError(
                f"{self._name}: no attribute of the vertices is named {shown(self._wanted or '')} "
                f"for {option('labels')}; they have {offered}"
            )
        default = next((self._defaults[key] for key in keys if key in self._defaults), "")
        labels = dict.fromkeys(edges.texts.by_code, default) | self._yed_labels | self._labels
        return {node: unicodedata.normalize("NFC", label) for node, label in labels.items()}

    def _start_own(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        if tag == "edge":
            self._add_edge(parent, attributes)
        elif tag == "data" and parent == "edge":
            values = self._values.setdefault(attributes.get("key", ""), {})
            self._gather(partial(values.__setitem__, len(self._tails) - 1))
            self._check_size()
        elif tag == "node":
            self._node = attributes.get("id", "")
        elif tag == "data" and parent == "node" and self._is_wanted(attributes.get("key", "")):
            self._gather(partial(self._labels.__setitem__, self._node))
        elif tag == "key":
            self._add_key(attributes)
        elif tag == "default" and parent == "key":
            self._gather(partial(self._defaults.__setitem__, self._key))
            if self._key in self._titles:
                self._values.setdefault(self._key, {})
                self._check_size()
        elif tag == "graph":
            if self._directed is not None:
                self._refuse("a second or nested graph; save one flat graph a file")
            self._directed = attributes.get("edgedefault") == "directed"
        elif tag in ("hyperedge", "locator"):
            self._refuse(f"<{tag}> is not supported; list every edge as an <edge>")

    def _add_key(self, attributes: dict[str, str]) -> None:
        self._key = attributes.get("id", "")
        title = attributes.get("attr.name") or attributes.get("yfiles.type") or self._key
        if attributes.get("for", "all") in ("edge", "all"):
            self._titles[self._key] = title
        if attributes.get("for", "all") in ("node", "all"):
            self._node_keys[self._key] = title
            if title == "nodegraphics":
                self._node_keys[self._key] = "label"
                self._graphics = self._key

    def _add_edge(self, parent: str | None, attributes: dict[str, str]) -> None:
        tail, head = attributes.get("source"), attributes.get("target")
        if parent != "graph" or not tail or not head:
            self._refuse("an edge needs a source and a target, and must lie directly in a graph")
        stated = attributes.get("directed")
        is_directed = self._directed if stated is None else stated in ("true", "1")
        if not is_directed and not self._both_ways:
            raise undirected(
                self.place,
                'the edge, with no edgedefault="directed",' if stated is None else "the edge",
            )
        if "id" in attributes:
            self._ids[len(self._tails)] = attributes["id"]
        self._tails.append(tail)
        self._heads.append(head)
        self._lines.append(self._line)
        self._check_size()

    def _is_wanted(self, key: str) -> bool:
        """Whether the option `labels` names this key, by its name or its id."""
        return key != self._graphics and self._wanted in (key, self._node_keys.get(key, key))

    def _gather(self, store: Callable[[str], object]) -> None:
        """Hand the text of the element just opened to `store`, when it closes."""
        self._text, self._text_depth, self._store = [], len(self._open), store

    @property
    def _line(self) -> int:
        return int(self.expat.CurrentLineNumber) + self.blank_lines

    def _declare_namespace(self, _prefix: str | None, uri: str | None) -> None:
        self._check_implied("a namespace", len(uri or ""))

    def _declare_attribute(
        self, _element: str, name: str, _type: str, default: str | None, _required: int
    ) -> None:
        self._declared_characters += len(name) + len(default or "")
        self._check_implied("the DOCTYPE's list of attributes", self._declared_characters)

    def _check_implied(self, what: str, characters: int) -> None:
        where = f"{self.place}: {what}"
        require_within(characters, MAX_XML_IMPLIED_CHARACTERS, "characters", where)

    def _check_size(self) -> None:
        check_size(self.place, len(self._tails), len(self._values) + bool(self._ids))

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self.place}: {reason}")
