"""GraphML, streamed through expat. Vertices are the nodes' ids, and an edge's data are its columns.

igraph numbers its nodes n0, n1, ... and keeps their names in the attribute `name`, so there those
are the vertices. The edges of nested graphs belong to the graph around them, and ports play no
part. A document that declares entities is refused, and expat is given no way to fetch anything.
"""

from collections import ChainMap
from collections.abc import Iterator
from xml.parsers import expat

from edgehue.errors import InputError
from edgehue.formats.graph6 import no_such_graph, several_graphs
from edgehue.primitives.wording import excerpt
from edgehue.tables.options import ReadOptions
from edgehue.tables.table import Keyed, Table, attribute_name, table_of_keyed
from edgehue.tables.text import MOST_DEPTH, MOST_LINE_BYTES, Text

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_OWN_COLUMNS = ["source", "target", "id"]
_IGRAPH_NAME = "v_name"


def graphml_table(text: Text, options: ReadOptions) -> Table:
    document = _Document(text, options.graph)
    # The sides depend on all the edges, so then they are held.
    runs = list(document.edges()) if options.bipartite else document.edges()
    table = table_of_keyed(
        text.name, "GraphML", runs, document.columns, ends=(0, 1), is_document=True
    )
    table.is_undirected = document.has_undirected
    return table


class _NodeNames:
    """The names of the nodes before the first edge, while their ids are igraph's."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._by_id: dict[str, str] | None = None  # set once it is decided

    def begin(self, node: str) -> None:
        if self._by_id is None and node == f"n{len(self._names)}":
            self._names.append("")
        elif self._by_id is None:
            self._by_id = {}

    def name(self, name: str) -> None:
        if self._by_id is None and self._names:
            self._names[-1] = name

    def by_id(self) -> dict[str, str]:
        """Empty unless every node has a name of its own."""
        if self._by_id is None:
            are_names = len(set(self._names) - {""}) == len(self._names)
            self._by_id = {f"n{n}": name for n, name in enumerate(self._names) if are_names}
        return self._by_id


class _Document:
    def __init__(self, text: Text, graph: int | None) -> None:
        self.columns = ["source", "target"]
        self.has_undirected = False
        self._are_directed: list[bool] = []  # the open graphs
        self._nodes = _NodeNames()
        self._text = text
        self._wanted = graph
        self._graphs = 0
        self._open: list[str] = []
        self._names: dict[str, str] = {}  # of the edges' keys, by id
        self._defaults: dict[str, str] = {}
        self._key: str | None = None  # the column that `_value` is for
        self._value: list[str] = []
        self._value_size = 0
        self._edges: list[tuple[int, dict[str, str]]] = []  # the open ones, with their lines
        self._run: list[Keyed] = []
        self._parser = parser = expat.ParserCreate("utf-8", " ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._doctype
        parser.SkippedEntityHandler = lambda name, _: self._refuse(
            f"the entity &{name}; is unknown"
        )

    def edges(self) -> Iterator[list[Keyed]]:
        waiting: list[bytes] = []
        fed = 0
        for piece in self._text.pieces():
            waiting.append(piece)
            # expat scans an unfinished tag again with each piece, so the pieces double.
            unfinished = fed - max(0, self._parser.CurrentByteIndex)
            if unfinished > MOST_LINE_BYTES:
                self._refuse("a tag or comment may take less than 16 MiB")
            if self._text.ended or sum(map(len, waiting)) >= unfinished:
                data, waiting = b"".join(waiting), []
                fed += len(data)
                self._feed(data)
                run, self._run = self._run, []
                yield run
        if self._graphs < (self._wanted or 1):
            raise no_such_graph(self._text.name, self._wanted, self._graphs)

    def _feed(self, data: bytes) -> None:
        try:
            self._parser.Parse(data, self._text.ended)
        except expat.ExpatError as error:
            raise InputError(
                f"{self._text.name}, line {error.lineno}: the XML is damaged or truncated "
                f"({expat.ErrorString(error.code)})"
            ) from None

    def _refuse(self, reason: str) -> None:
        raise InputError(f"{self._text.name}, line {self._parser.CurrentLineNumber}: {reason}")

    def _doctype(self, name: str, system: str | None, public: str | None, is_inline: int) -> None:
        if is_inline:
            self._refuse("the DOCTYPE may declare entities, which are never expanded; remove it")

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        namespace, _, name = qualified.rpartition(" ")
        if not self._open and name != "graphml":
            self._refuse(
                f"it looks like XML of {excerpt(name)}, and not GraphML; export the edges as CSV"
            )
        if len(self._open) == MOST_DEPTH:
            self._refuse(f"elements may be nested {MOST_DEPTH} deep at most")
        parent = self._open[-1] if self._open else ""
        # What an application keeps inside `data` is not GraphML, whatever it is called.
        is_in_graphml = not namespace or namespace.startswith(_NAMESPACE)
        is_ours = is_in_graphml and parent not in ("data", "other")
        self._open.append(name if is_ours or not parent else "other")
        is_wanted = self._graphs == (self._wanted or 1)
        if self._open[-1] == "graph":
            self._are_directed.append(attributes.get("edgedefault") == "directed")
        match parent, self._open[-1]:
            case "graphml", "key":
                self._declare(attributes)
            case "graphml", "graph":
                self._graphs += 1
                if self._graphs > 1 and self._wanted is None:
                    raise several_graphs(self._text.name)
            case _, "edge" if is_wanted:
                self._begin_edge(attributes)
            case _, "node" if is_wanted:
                self._nodes.begin(attributes.get("id", ""))
            case "node", "data" if is_wanted and attributes.get("key") == _IGRAPH_NAME:
                self._key = "name"
            case "edge", "data" if is_wanted:
                self._key = self._names.get(attributes.get("key", ""))
            case _, "hyperedge" | "locator" if is_wanted:
                self._refuse(f"a <{name}> is not read; list each edge as an <edge> in this file")
        if name in ("data", "default"):
            self._value, self._value_size = [], 0

    def _declare(self, attributes: dict[str, str]) -> None:
        self._key = None
        if attributes.get("for", "all") in ("edge", "all") and "yfiles.type" not in attributes:
            key = attributes.get("id", "")
            self._key = self._names[key] = attribute_name(attributes.get("attr.name", key))
            self.columns.append(self._key)

    def _begin_edge(self, attributes: dict[str, str]) -> None:
        if not (attributes.get("source") and attributes.get("target")):
            self._refuse("an <edge> needs a source and a target")
        own = {name: attributes[name] for name in _OWN_COLUMNS if name in attributes}
        is_directed = attributes.get("directed", "true" if any(self._are_directed[-1:]) else "")
        self.has_undirected |= is_directed not in ("true", "1")
        if names := self._nodes.by_id():
            for end in ("source", "target"):
                if own[end] not in names:
                    self._refuse(f"the node {excerpt(own[end])} must come before the first edge")
                own[end] = names[own[end]]
        self._edges.append((self._parser.CurrentLineNumber, own))

    def _characters(self, data: str) -> None:
        if self._key is not None and self._open[-1] in ("data", "default"):
            self._value.append(data)
            self._value_size += len(data)
            if self._value_size > MOST_LINE_BYTES:
                self._refuse("a value may take less than 16 MiB")

    def _end(self, qualified: str) -> None:
        name = self._open.pop()
        if name == "graph":
            self._are_directed.pop()
        if self._key is not None and name == "data" and self._open[-1] == "node":
            self._nodes.name("".join(self._value).strip())
        elif self._key is not None and name in ("data", "default"):
            holder = self._edges[-1][1] if name == "data" and self._edges else self._defaults
            holder[self._key] = "".join(self._value).strip()
        if name in ("data", "key"):
            self._key = None
        elif name == "edge" and self._graphs == (self._wanted or 1) and self._edges:
            line, own = self._edges.pop()
            self._run.append((line, ChainMap(own, self._defaults) if self._defaults else own))
