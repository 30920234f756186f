"""Read the edges of a GraphML file without building its tree."""

from collections.abc import Iterable
from itertools import dropwhile
from typing import NoReturn

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, XMLParser

from ucframe._errors import InputError, TooLargeError
from ucframe._io.graphs.edge_list import UNDIRECTED, EdgeList, check_size, unique_names
from ucframe._io.rows import shown

MAX_XML_DEPTH = 100
MAX_XML_TAG_BYTES = 1 << 23  # Expat rescans an unfinished tag with every block


def read_graphml(blocks: Iterable[str], name: str) -> EdgeList:
    """Read the one directed graph. Edge ids and edge data become extra columns."""
    graph = _Graph(name)
    fed = 0
    try:
        for block in dropwhile(str.isspace, blocks):
            if not fed:  # XML allows nothing before its declaration, but people leave blank lines
                graph.blank_lines = block.count("\n", 0, len(block) - len(block.lstrip()))
                block = block.lstrip()
            graph.parser.feed(block)
            fed += len(block.encode())
            if fed - graph.expat.CurrentByteIndex > MAX_XML_TAG_BYTES:
                raise TooLargeError(
                    f"{graph.place}: a tag is past the limit of {MAX_XML_TAG_BYTES:,} bytes"
                )
        graph.parser.close()
    except DefusedXmlException:
        raise InputError(f"{graph.place}: XML entities are not allowed") from None
    except (ParseError, UnicodeError) as error:
        reason = str(error).partition(": line")[0]
        raise InputError(f"{graph.place}: not valid XML: {reason}") from None
    return graph.edge_list()


class _Graph:
    """A parser target that keeps only edges and their data."""

    def __init__(self, name: str) -> None:
        self.parser = XMLParser(target=self)
        self.expat = self.parser.parser
        self.blank_lines = 0
        self._name = name
        self._open: list[str] = []
        self._directed: bool | None = None  # None until the graph opens
        self._tails: list[str] = []
        self._heads: list[str] = []
        self._key = ""  # of the <key> or <data> element opened last
        self._text: list[str] | None = None  # not None inside an edge's value or a default
        self._titles: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._ids: dict[int, str] = {}
        self._values: dict[str, dict[int, str]] = {}

    @property
    def place(self) -> str:
        return f"{self._name}, line {self.expat.CurrentLineNumber + self.blank_lines}"

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition("}")[2]
        parent = self._open[-1] if self._open else None
        foreign = "data" in self._open or "default" in self._open
        self._open.append(tag)
        if len(self._open) > MAX_XML_DEPTH:
            raise TooLargeError(f"{self.place}: past the limit of {MAX_XML_DEPTH} nested elements")
        if parent is None and tag != "graphml":
            self._refuse(f"not GraphML: the root element is {shown(tag)}; check --input-format")
        elif foreign:
            return
        elif tag == "edge":
            self._add_edge(parent, attributes)
        elif tag == "data" and parent == "edge":
            self._key, self._text = attributes.get("key", ""), []
        elif tag == "key":
            self._key = attributes.get("id", "")
            if attributes.get("for", "all") in ("edge", "all"):
                title = attributes.get("attr.name") or attributes.get("yfiles.type")
                self._titles[self._key] = title or self._key
        elif tag == "default" and parent == "key" and self._key in self._titles:
            self._text = []
        elif tag == "graph":
            if self._directed is not None:
                self._refuse("a second or nested graph; save one flat graph a file")
            self._directed = attributes.get("edgedefault") == "directed"
        elif tag in ("hyperedge", "locator"):
            self._refuse(f"<{tag}> is not supported; list every edge as an <edge>")

    def data(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def end(self, _tag: str) -> None:
        tag = self._open.pop()
        if self._text is None or "data" in self._open or "default" in self._open:
            return
        value, self._text = "".join(self._text).strip(), None
        if tag == "default":
            self._defaults[self._key] = value
            self._values.setdefault(self._key, {})
        else:
            self._values.setdefault(self._key, {})[len(self._tails) - 1] = value
        self._check_size()

    def close(self) -> None:
        """The parser calls this at the end; there is no tree to hand back."""

    def edge_list(self) -> EdgeList:
        columns = [
            (self._titles.get(key, key) or "data", values, self._defaults.get(key, ""))
            for key, values in self._values.items()
        ]
        if self._ids:
            columns.insert(0, ("id", self._ids, ""))
        edges = range(len(self._tails))
        return EdgeList(
            self._tails,
            self._heads,
            unique_names(title for title, _, _ in columns),
            [[values.get(edge, default) for edge in edges] for _, values, default in columns],
        )

    def _add_edge(self, parent: str | None, attributes: dict[str, str]) -> None:
        tail, head = attributes.get("source"), attributes.get("target")
        if parent != "graph" or not tail or not head:
            self._refuse("an edge needs a source and a target, and must lie directly in a graph")
        stated = attributes.get("directed")
        if not (self._directed if stated is None else stated in ("true", "1")):
            self._refuse(
                f"the edge is undirected, and {UNDIRECTED}; "
                'a directed graph has edgedefault="directed"'
            )
        if "id" in attributes:
            self._ids[len(self._tails)] = attributes["id"]
        self._tails.append(tail)
        self._heads.append(head)
        self._check_size()

    def _check_size(self) -> None:
        check_size(self.place, len(self._tails), len(self._values) + bool(self._ids))

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self.place}: {reason}")
